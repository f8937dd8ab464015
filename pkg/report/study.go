package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/digits"
	"github.com/mcrun/mcrun/internal/label"
	"github.com/mcrun/mcrun/internal/plaintext"
	"github.com/mcrun/mcrun/internal/source"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows what goes across rows: rates, the cost of an accuracy, sweeps and expectations.

// atLargest returns the section with only the lines of the largest budget, and without their marks.
func (s *section) atLargest() *section {
	experiment := *s.experiment
	experiment.N = []int64{slices.Max(experiment.N)}
	largest := &section{experiment: &experiment, integrand: s.integrand}
	for _, l := range s.lines {
		if l.marks = ""; l.N == experiment.N[0] {
			largest.lines = append(largest.lines, l)
		}
	}
	return largest
}

func (s *section) rateTable() table {
	fitted := func(cell func(results.Rate) string) func(line) string {
		return func(l line) string {
			if l.rate == nil || !l.rate.Slope.Known() {
				return digits.Missing
			}
			return cell(*l.rate)
		}
	}
	places := func(r results.Rate) float64 {
		if r.MCSE.Known() {
			return max(r.MCSE.Float64(), 0.01)
		}
		return 0.1
	}
	return s.atLargest().tabulate(
		column{"slope of log error", fitted(func(r results.Rate) string { return digits.Supported(r.Slope.Float64(), places(r)) })},
		column{s.intervalHeader(), fitted(func(r results.Rate) string {
			if !r.Low.Known() {
				return digits.Missing
			}
			return digits.Supported(r.Low.Float64(), places(r)) + " to " + digits.Supported(r.High.Float64(), places(r))
		})},
		column{"fitted to n", fitted(func(r results.Rate) string { return digits.Count(r.N[0]) + " to " + digits.Count(r.N[len(r.N)-1]) })})
}

func (s *section) neededTable() table {
	needed := func(cell func(line) string) func(line) string {
		return func(l line) string {
			switch {
			case l.Needed == nil || cell(l) == digits.Missing:
				return digits.Missing
			case l.Needed.AtMost:
				return "at most " + cell(l)
			}
			return cell(l)
		}
	}
	return s.atLargest().tabulate(
		column{"n needed", needed(func(l line) string { return digits.Significant(l.Needed.N.Float64(), 2) })},
		column{"time needed", needed(func(l line) string { return duration(l.timing.NeededSeconds) })})
}

// accuracyText says "± 0.05 or ± 0.1%".
func accuracyText(a results.Accuracy) string {
	var parts []string
	if a.Abs > 0 {
		parts = append(parts, "± "+digits.Short(a.Abs, 6))
	}
	if a.Rel > 0 {
		parts = append(parts, "± "+digits.Percent(a.Rel, 6))
	}
	return strings.Join(parts, " or ")
}

// rateSentence names the rates of the point that the lines are of.
func rateSentence(lines []line) string {
	var parts []string
	for _, l := range lines {
		if l.rate != nil && l.rate.Slope.Known() {
			parts = append(parts, digits.Typeset(digits.Supported(l.rate.Slope.Float64(), 0.1))+" for "+methodName(l))
		}
	}
	if parts == nil {
		return ""
	}
	return "The error falls as n to the power " + source.Join(parts, "and") + "."
}

// sweepFinding says which method is best where, and where within the range a method does best if the answer stays the same.
func (s *section) sweepFinding() string {
	wins, lines, points := map[string]int{}, s.atLargest().lines, 0
	var sentences []string
	for atPoint := range slices.Chunk(lines, max(1, len(s.experiment.Methods))) {
		if points++; s.bestOf(atPoint) != nil && !slices.ContainsFunc(atPoint, func(l line) bool { return l.disputed }) {
			wins[methodName(*s.bestOf(atPoint))]++
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(wins), func(a, b string) int { return cmp.Or(wins[b]-wins[a], strings.Compare(a, b)) }) {
		sentences = append(sentences, fmt.Sprintf("by %s at %d of them", name, wins[name]))
	}
	switch {
	case len(wins) == 0:
		sentences = []string{"No method gave an estimate whose error can be trusted."}
	case len(s.experiment.Methods) > 1:
		sentences = []string{fmt.Sprintf("Of the %d points of the sweep, the least variance at equal cost, of those that can be trusted, is given %s.", points, source.Join(sentences, "and"))}
	default:
		sentences = []string{fmt.Sprintf("The sweep has %d points.", points)}
	}
	for _, method := range s.experiment.Methods {
		own := slices.DeleteFunc(slices.Clone(s.lines), func(l line) bool { return l.Method != method.Name || l.N != lines[0].N })
		sentences = append(sentences, s.optimumSentence(own))
		if doubted := slices.DeleteFunc(own, func(l line) bool { return doubt(l) == "" && !l.disputed }); len(doubted) > 0 {
			sentences = append(sentences, fmt.Sprintf("The method %s has a warning or a failure at %d of the points.", methodName(doubted[0]), len(doubted)))
		}
	}
	return strings.Join(slices.DeleteFunc(sentences, func(sentence string) bool { return sentence == "" }), " ")
}

func (s *section) optimumSentence(own []line) string {
	best := s.bestOf(own)
	if best == nil || best == &own[0] || best == &own[len(own)-1] || !s.integrand.Exact.Known() || !slices.ContainsFunc(own, func(l line) bool { return s.errorAtEqualCost(l) > 1.5*s.errorAtEqualCost(*best) }) {
		return ""
	}
	return fmt.Sprintf("The variance of %s is least at %s, where its estimate is **%s**.",
		methodName(*best), plaintext.Markdown(label.Point(best.Params)), digits.Typeset(estimateCell(*best)))
}

func expectationTable(expectations []results.Expectation, all bool) (t table) {
	for _, e := range expectations {
		verdict := "FAILED"
		if e.Passed {
			verdict = "holds"
		}
		if all || !e.Passed {
			t = append(t, []string{e.Text, e.Found, pValueCell(e.PValue), verdict})
		}
	}
	if t == nil {
		return nil
	}
	return append(table{{"expected", "found", "p-value", "verdict"}}, t...)
}

func expectationSentence(expectations []results.Expectation) string {
	switch failed := max(0, len(expectationTable(expectations, false))-1); {
	case len(expectations) == 0:
		return ""
	case len(expectations) == 1 && failed == 0:
		return "The expectation holds."
	case len(expectations) == 1:
		return "The expectation FAILED."
	case len(expectations) == 2 && failed == 0:
		return "Both expectations hold."
	case failed == 0:
		return fmt.Sprintf("All %d expectations hold.", len(expectations))
	default:
		return fmt.Sprintf("%d of the %d expectations FAILED.", failed, len(expectations))
	}
}
