package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows what goes across rows: rates, the cost of an accuracy, and expectations.

// atLargest returns the section with only the lines of the largest budget.
func (s *section) atLargest() *section {
	experiment := *s.experiment
	experiment.N = []int64{slices.Max(experiment.N)}
	largest := &section{experiment: &experiment, integrand: s.integrand, first: s.first, home: s.home}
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
	return s.atLargest().tabulate(
		column{"slope of log error", slopeCell},
		column{s.intervalHeader(), fitted(func(r results.Rate) string {
			if !r.Low.Known() {
				return digits.Missing
			}
			return digits.Supported(r.Low.Float64(), slopePlaces(r)) + " to " + digits.Supported(r.High.Float64(), slopePlaces(r))
		})},
		column{"fitted to n", fitted(func(r results.Rate) string { return digits.Count(r.N[0]) + " to " + digits.Count(r.N[len(r.N)-1]) })})
}

// slopePlaces is the error to which a slope is rounded.
func slopePlaces(r results.Rate) float64 {
	if r.MCSE.Known() {
		return max(r.MCSE.Float64(), 0.01)
	}
	return 0.1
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
	n, bar := l.Needed.N.Float64(), l.Needed.MCSE.Float64()
	upper := roundedUp(n + stats.NormalCritical*bar)
	switch {
	case !(bar > roughNeeded*n):
		return bounded(l, roundedUp(n))
	case l.Needed.AtMost:
		return bounded(l, upper)
	}
	return roundedUp(n) + " (or up to " + upper + ")"
}

// roughNeeded is the relative error bar from which needed is shown with its upper end, which is then over half as much again.
const roughNeeded = 0.25

func roundedUp(count float64) string { return digits.Short(digits.RoundedUp(count), 2) }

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
