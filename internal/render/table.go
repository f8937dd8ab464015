package render

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// table is cells of plain text. Its first row is the header, and its first column the methods.
type table [][]string

type column struct {
	header string
	cell   func(line) string
}

// tabulate leaves out the columns that have nothing to show, and is nil if none has.
func (s *section) tabulate(columns ...column) table {
	columns = slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		return !slices.ContainsFunc(s.lines, func(l line) bool { return c.cell(l) != digits.Missing })
	})
	if len(columns) == 0 {
		return nil
	}
	t, lines := make(table, 1+len(s.lines)), slices.Clone(s.lines)
	slices.SortStableFunc(lines, func(a, b line) int { return a.place - b.place }) // a sweep's points together
	for _, c := range append(s.leadingColumns(), columns...) {
		t[0] = append(t[0], c.header)
		for i, l := range lines {
			t[i+1] = append(t[i+1], c.cell(l))
		}
	}
	return t
}

func (s *section) leadingColumns() []column {
	leading := []column{{"method", func(l line) string { return l.Method + l.marks }}}
	for _, axis := range s.experiment.Sweep {
		leading = append(leading, column{axis.Name, func(l line) string { return label.Swept(axis.Name, l.Params, l.Labels) }})
	}
	if len(s.experiment.N) > 1 {
		leading = append(leading, column{"n", func(l line) string { return digits.Count(l.N) }})
	}
	return leading
}

func (s *section) intervalHeader() string { return digits.Percent(s.experiment.Level, 6) + " interval" }

func (s *section) summaryTable() table {
	columns := append([]column{{"estimate ± s.e.", estimateCell}}, s.varyingColumns()...)
	if len(s.experiment.Methods) > 1 {
		columns = append(columns, column{"variance ratio", ratioCell}, column{s.intervalHeader(), ratioVerdictCell},
			column{"pooled", pooledCell}, column{"efficiency", efficiencyCell})
	} else {
		columns = append(columns, column{s.intervalHeader(), intervalCell}, column{"SD of a trial", sdCell})
	}
	columns = append(columns, column{"coverage", func(l line) string { return coverageCell(l, false) }})
	if slices.ContainsFunc(s.lines, func(l line) bool { return l.Deterministic }) {
		columns = append(columns, column{"error of a trial", errorCell})
	}
	return s.tabulate(columns...)
}

// errorCell is what a method that is not random can be compared by: its error, beside the others' root mean square error.
func errorCell(l line) string {
	if l.RMSE.Float64() <= 1e-15*math.Abs(l.Exact.Float64()) {
		return "0" // to rounding
	}
	return digits.Significant(l.RMSE.Float64(), 2)
}

func (s *section) estimateTable() table {
	return s.tabulate(slices.Concat([]column{{"estimate ± standard error", estimateCell}}, s.varyingColumns(), []column{
		{s.intervalHeader(), intervalCell}, {"mean of the trials", trialMeanCell}, {"SD of a trial", sdCell}, {"variance of a trial", func(l line) string { return spread(l, l.Variance) }},
	})...)
}

// varyingColumns show what is usually the same for all rows.
func (s *section) varyingColumns() (columns []column) {
	if !s.integrand.Exact.Known() {
		columns = append(columns, column{"exact", func(l line) string { return digits.Short(l.Exact.Float64(), 7) }})
	}
	if s.experiment.Tolerance != nil {
		columns = append(columns, column{"mean evaluations", func(l line) string { return countCell(l.Evaluations) }})
	}
	return columns
}

func (s *section) comparisonTable() table {
	if len(s.experiment.Methods) < 2 {
		return nil
	}
	return s.tabulate(column{"variance ratio", ratioCell}, column{s.intervalHeader(), ratioIntervalCell},
		column{"variance reduction", reductionCell}, column{"per pair", s.perPairCell}, column{"pooled ratio", pooledCell})
}

func (s *section) accuracyTable() table {
	withError := func(l line, value, err results.Number) string {
		if l.exact() && !l.Warns(results.Biased) && value.Known() {
			return "0"
		}
		if !err.Known() {
			return digits.Significant(value.Float64(), 2)
		}
		return digits.WithError(value.Float64(), err.Float64())
	}
	return s.tabulate(
		column{"bias of a trial", func(l line) string { return withError(l, l.Bias, l.MCSE.Bias) }},
		column{"RMSE of a trial", func(l line) string { return withError(l, l.RMSE, l.MCSE.RMSE) }},
		column{"coverage", func(l line) string { return coverageCell(l, true) }})
}

func estimateCell(l line) string {
	switch {
	case l.Error != nil:
		return failedHeading
	case l.exact() && math.Abs(l.Estimate.Float64()) <= 10*l.StdError.Float64()*math.Sqrt(float64(l.Replicates)):
		return "0" // all its digits are rounding noise
	case l.exact():
		return digits.Short(l.Estimate.Float64(), 13)
	case l.Deterministic && l.RMSE.Known():
		return digits.Supported(l.Estimate.Float64(), max(l.RMSE.Float64(), 1e-12*math.Abs(l.Estimate.Float64())))
	case !l.StdError.Known():
		return digits.Short(l.Estimate.Float64(), 6)
	}
	return digits.WithError(l.Estimate.Float64(), l.StdError.Float64())
}

// trialMeanCell is shown only where pooling has moved the estimate noticeably.
func trialMeanCell(l line) string {
	if !(math.Abs(l.TrialMean.Float64()-l.Estimate.Float64()) > l.StdError.Float64()) || l.exact() {
		return digits.Missing
	}
	return digits.WithError(l.TrialMean.Float64(), l.MCSE.TrialMean.Float64())
}

func intervalCell(l line) string {
	if l.Interval == nil || l.exact() {
		return digits.Missing
	}
	low, high := l.Interval.Low.Float64(), l.Interval.High.Float64()
	err := l.StdError.Float64()
	if !l.StdError.Known() { // a bound on an event that never, or always, occurred
		return digits.Supported(low, high-low) + " to " + digits.Supported(high, high-low)
	}
	return digits.Beside(low, l.Estimate.Float64(), err) + " to " + digits.Beside(high, l.Estimate.Float64(), err)
}

func sdCell(l line) string { return spread(l, l.SD) }

// spread shows a variance or its root to the digits that its own error supports.
func spread(l line, value results.Number) string {
	if l.exact() && value.Known() {
		return "0"
	}
	count := 2
	if l.MCSE.Variance.Float64() < 0.01*l.Variance.Float64() {
		count = 3
	}
	return digits.Significant(value.Float64(), count)
}

func ratioTexts(ratio *results.Ratio) (value, interval string) {
	if ratio == nil {
		return digits.Missing, digits.Missing
	}
	return digits.Ratio(ratio.Value.Float64(), ratio.Low.Float64(), ratio.High.Float64())
}

func ratioCell(l line) string {
	switch {
	case l.baseline && l.VarianceRatio != nil:
		return "baseline"
	case l.exact():
		return "exact"
	}
	value, _ := ratioTexts(l.VarianceRatio)
	return value
}

const noClearDifference = "no clear difference"

func ratioIntervalCell(l line) string {
	if l.baseline || l.VarianceRatio == nil {
		return digits.Missing
	}
	_, interval := ratioTexts(l.VarianceRatio)
	return interval
}

func ratioVerdictCell(l line) string {
	if !l.baseline && l.VarianceRatio != nil && unclear(l.VarianceRatio) {
		return ratioIntervalCell(l) + " (" + noClearDifference + ")"
	}
	return ratioIntervalCell(l)
}

// reductionCell shows 1 − 1/ratio, with as many nines as it takes to tell good methods apart.
func reductionCell(l line) string {
	if l.baseline || l.VarianceRatio == nil {
		return digits.Missing
	}
	ratio := l.VarianceRatio.Value.Float64()
	switch {
	case unclear(l.VarianceRatio):
		return noClearDifference
	case ratio < 1:
		return "none: " + digits.Significant(1/ratio, 2) + " times more"
	case ratio > 1e5:
		return "over 99.999%"
	}
	return digits.Percent(1-1/ratio, max(2, digits.Decade(ratio, 17)+2))
}

// perPairCell compares one pair with one draw of the baseline, as some courses do. That ignores the pair's second evaluation.
func (s *section) perPairCell(l line) string {
	if !l.paired() || s.baselineOf(l).paired() {
		return digits.Missing
	}
	ratio := l.PooledVarianceRatio.Float64()
	if l.VarianceRatio != nil {
		ratio = l.VarianceRatio.Value.Float64()
	}
	return digits.Significant(2*ratio, 2)
}

func pooledCell(l line) string {
	if l.baseline {
		return digits.Missing
	}
	count := 3
	if l.MCSE.PooledVarianceRatio.Float64() > 0.03*l.PooledVarianceRatio.Float64() {
		count = 2
	}
	return digits.Significant(l.PooledVarianceRatio.Float64(), count)
}

func efficiencyCell(l line) string {
	if l.baseline || l.timing.Efficiency == nil {
		return digits.Missing
	}
	return digits.Significant(l.timing.Efficiency.Value.Float64(), 2)
}

func timeCell(l line) string { return duration(l.timing.CPUSeconds) }

func duration(seconds results.Number) string {
	if !seconds.Known() {
		return digits.Missing
	}
	length, name := 1e-6, "µs"
	for _, unit := range []struct {
		from, length float64
		name         string
	}{{1e-4, 1e-3, "ms"}, {0.1, 1, "s"}, {100, 60, "min"}, {6000, 3600, "h"}, {2 * 86400, 86400, "days"}, {2 * 365.25 * 86400, 365.25 * 86400, "years"}} {
		if seconds.Float64() >= unit.from {
			length, name = unit.length, unit.name
		}
	}
	return digits.Significant(seconds.Float64()/length, 2) + " " + name
}

// coverageCell is missing for a single trial, whose coverage is only ever 0 or 1.
func coverageCell(l line, withError bool) string {
	if !l.Coverage.Known() || l.Replicates < 2 {
		return digits.Missing
	}
	if err := l.MCSE.Coverage.Float64(); withError && err > 0 {
		return "(" + digits.WithError(100*l.Coverage.Float64(), 100*err) + ")%"
	}
	return digits.Percent(l.Coverage.Float64(), 3)
}
