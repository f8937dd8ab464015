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

// atLargest returns the section with only the lines of the largest budget.
func (s *section) atLargest() *section {
	experiment := *s.experiment
	experiment.N = []int64{slices.Max(experiment.N)}
	largest := &section{experiment: &experiment, integrand: s.integrand, first: s.first}
	largest.lines = slices.DeleteFunc(slices.Clone(s.lines), func(l line) bool { return l.N != experiment.N[0] })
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

func (s *section) neededTable() table { return s.atLargest().tabulate(neededColumns...) }

func (s *section) costTable() table {
	return s.atLargest().tabulate(append([]column{{"time of a trial", timeCell}, {"efficiency", efficiencyCell}}, neededColumns...)...)
}

var neededColumns = []column{{"n needed", neededCell}, {"time needed", func(l line) string { return bounded(l, duration(l.timing.NeededSeconds)) }}}

func neededCell(l line) string {
	if l.Needed == nil {
		return digits.Missing
	}
	return bounded(l, digits.Significant(l.Needed.N.Float64(), 2))
}

func bounded(l line, cost string) string {
	if l.Needed != nil && l.Needed.AtMost && cost != digits.Missing {
		return "at most " + cost
	}
	return cost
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

// rateSentence names the rates of the point that the lines are of: of many, only the slowest and the fastest.
func rateSentence(lines []line) string {
	lines = slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return l.rate == nil || !l.rate.Slope.Known() })
	rate := func(l line) string {
		return digits.Typeset(digits.Supported(l.rate.Slope.Float64(), 0.1)) + " for " + methodName(l)
	}
	if len(lines) > 4 {
		slices.SortStableFunc(lines, func(a, b line) int { return cmp.Compare(b.rate.Slope.Float64(), a.rate.Slope.Float64()) })
		return "The error falls as n to a power from " + rate(lines[0]) + " to " + rate(lines[len(lines)-1]) + "."
	}
	var parts []string
	for _, l := range lines {
		parts = append(parts, rate(l))
	}
	if parts == nil {
		return ""
	}
	return "The error falls as n to the power " + source.Join(parts, "and") + "."
}

// sweepFinding says which method is best where, and where within the range a method does best if the answer stays the same.
func (s *section) sweepFinding() []string {
	largest := s.atLargest()
	points, wins, nearest := largest.points(), map[string]int{}, map[string]int{}
	for _, lines := range points {
		if best := s.bestOf(lines); best != nil && !slices.ContainsFunc(lines, func(l line) bool { return l.disputed }) {
			wins[methodName(*best)]++
		}
		if known := slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return !l.RMSE.Known() }); len(known) > 0 {
			nearest[methodName(slices.MinFunc(known, func(a, b line) int { return cmp.Compare(a.RMSE.Float64(), b.RMSE.Float64()) }))]++
		}
	}
	answer := []string{fmt.Sprintf("The sweep of %s has %d points.", plaintext.Markdown(s.sweptNames()), len(points)), largest.rangeSentence()}
	switch {
	case len(wins) == 0:
		answer = append(answer, "No method gave an estimate whose error can be trusted.")
	case len(s.experiment.Methods) > 1:
		answer = append(answer, "Of the methods that can be trusted, the least variance is that of "+tally(wins, len(points))+"."+largest.gainSentence())
	}
	if len(nearest) > 0 && slices.ContainsFunc(largest.lines, func(l line) bool { return l.Deterministic }) {
		answer = append(answer, "Counting those that are not random too, the least error is that of "+tally(nearest, len(points))+".")
	}
	doubted := map[string]int{}
	for _, method := range s.experiment.Methods {
		own := slices.DeleteFunc(slices.Clone(largest.lines), func(l line) bool { return l.Method != method.Name })
		if len(s.experiment.Methods) <= 4 {
			answer = append(answer, s.optimumSentence(own))
		}
		for _, l := range own {
			if one, _ := doubt(l); one != "" || l.disputed {
				doubted[methodName(l)]++
			}
		}
	}
	if len(doubted) > 0 {
		return paragraphs(answer, []string{"There are warnings or failures for " + tally(doubted, len(points)) + "."})
	}
	return paragraphs(append(answer, "There are no warnings."))
}

// tally says at how many of the points each method has something, the most first.
func tally(counts map[string]int, points int) string {
	names := map[int][]string{}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		names[counts[name]] = append(names[counts[name]], name)
	}
	var parts []string
	for _, count := range slices.Backward(slices.Sorted(maps.Keys(names))) {
		where := fmt.Sprintf(" at %d of the points", count)
		if count == points {
			where = " at every point"
		}
		parts = append(parts, source.Join(names[count], "and")+where)
	}
	return strings.Join(parts, "; ")
}

// rangeSentence gives the best estimates at the two ends of a sweep that changes the answer, or else the best of all.
func (s *section) rangeSentence() string {
	points := s.points()
	first, last := s.bestOf(points[0]), s.bestOf(points[len(points)-1])
	at := func(l *line) string {
		return "**" + digits.Typeset(estimateCell(*l)) + "** at " + plaintext.Markdown(label.Point(l.Params))
	}
	switch best := s.bestOf(s.lines); {
	case s.integrand.Exact.Known() && best != nil:
		return "The exact value is " + digits.Typeset(digits.Short(s.integrand.Exact.Float64(), 10)) + " at all of them, and the best estimate " + at(best) + ", by " + methodName(*best) + "."
	case first == nil || last == nil || first.disputed || last.disputed:
		return ""
	}
	return "The estimate goes from " + at(first) + " to " + at(last) + "."
}

// gainSentence gives the range of the best methods' variance ratios over the points of a section of one budget.
func (s *section) gainSentence() string {
	var winners []line
	for _, lines := range s.points() {
		if best := s.bestOf(lines); best != nil && !best.baseline && best.VarianceRatio != nil && s.measured(*best) {
			winners = append(winners, *best)
		}
	}
	if len(winners) < 2 {
		return ""
	}
	slices.SortStableFunc(winners, func(a, b line) int {
		return cmp.Compare(a.VarianceRatio.Value.Float64(), b.VarianceRatio.Value.Float64())
	})
	at := func(l line) string {
		return digits.Typeset(ratioCell(l)) + " (" + plaintext.Markdown(label.Point(l.Params)) + ")"
	}
	return " Where " + s.baselineName() + " is beaten, the variance ratio runs from " + at(winners[0]) + " to " + at(winners[len(winners)-1]) + "."
}

func (s *section) optimumSentence(own []line) string {
	best := s.bestOf(own)
	if best == nil || best == &own[0] || best == &own[len(own)-1] || !s.integrand.Exact.Known() || !slices.ContainsFunc(own, func(l line) bool { return s.errorAtEqualCost(l) > 1.5*s.errorAtEqualCost(*best) }) {
		return ""
	}
	return fmt.Sprintf("The variance of %s is least at %s.", methodName(*best), plaintext.Markdown(label.Point(best.Params)))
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
