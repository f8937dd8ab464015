package calibration

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file checks the sizes of error bars. A figure's true standard error is its standard deviation over many seeds.
// So
// the root mean square of the stated errors, divided by that spread, should be near 1.

// statedError reads a summary and its stated standard error from a run. Both are unknown if the run has none.
type statedError struct {
	name string
	read func(r *results.Results, row *results.Row) (value, stdError results.Number)
}

type number = results.Number

var statedErrors = []statedError{
	{"estimate", func(_ *results.Results, r *results.Row) (number, number) {
		return r.Estimate, r.StdError
	}},
	{"variance", func(_ *results.Results, r *results.Row) (number, number) {
		return r.Variance, r.MCSE.Variance
	}},
	{"sd", func(_ *results.Results, r *results.Row) (number, number) {
		return r.SD, r.MCSE.SD
	}},
	{"rmse", func(_ *results.Results, r *results.Row) (number, number) {
		return r.RMSE, r.MCSE.RMSE
	}},
	{"coverage", func(_ *results.Results, r *results.Row) (number, number) {
		return r.Coverage, r.MCSE.Coverage
	}},
	{"mean_std_error", func(_ *results.Results, r *results.Row) (number, number) {
		return r.MeanStdError, r.MCSE.MeanStdError
	}},
	{"variance_ratio", func(_ *results.Results, r *results.Row) (number, number) {
		return r.VarianceRatio.Value, r.MCSE.VarianceRatio
	}},
	{"pooled_variance_ratio", func(_ *results.Results, r *results.Row) (number, number) {
		return r.PooledVarianceRatio, r.MCSE.PooledVarianceRatio
	}},
	{"ess", func(_ *results.Results, r *results.Row) (number, number) {
		return r.Details.ESS, r.MCSE.Details.ESS
	}},
	{"acceptance_rate", func(_ *results.Results, r *results.Row) (number, number) {
		return r.Details.AcceptanceRate, r.MCSE.Details.AcceptanceRate
	}},
	{"normalizing_constant", func(_ *results.Results, r *results.Row) (number, number) {
		return r.Details.NormalizingConstant, r.MCSE.Details.NormalizingConstant
	}},
	{"pareto_k", func(_ *results.Results, r *results.Row) (number, number) {
		if r.Details.ParetoK.Float64() < 0.1 { // the formula is not meant for bounded summands
			return number{}, number{}
		}
		return r.Details.ParetoK, r.MCSE.Details.ParetoK
	}},
	{"needed.n", func(_ *results.Results, r *results.Row) (number, number) {
		if r.Needed == nil || r.Needed.AtMost {
			return number{}, number{}
		}
		return r.Needed.N, r.Needed.MCSE
	}},
	{"slope", func(r *results.Results, _ *results.Row) (number, number) {
		if len(r.Rates) == 0 {
			return number{}, number{}
		}
		return r.Rates[1].Slope, r.Rates[1].MCSE
	}},
}

// allowsForMore reports whether an error bar is meant to cover more than the figure's spread:
// the bias that the trials' own errors may have, or a record draw that no trial has met.
func allowsForMore(figure, problem string) bool {
	switch figure {
	case "pooled_variance_ratio", "needed.n":
		return !slices.Contains([]string{"light tails", "rare event", "stratified", "QMC", "rates"}, problem)
	case "variance", "sd", "rmse", "variance_ratio":
		return problem == roughProblem
	}
	return false
}

// standardErrors holds each stated standard error against the spread of its figure over the seeds. It returns the
// manual's text.
func standardErrors(t *testing.T, all [][]*results.Results) string {
	// One more problem has several values of n, and so a slope and a needed n.
	rates := overSeeds(t, "n = [16, 64, 256]\naccuracy = { abs = 1e-5 }\nexact = 'e - 1'\n"+
		"method = { kind = 'stratified', strata = 'n' }\n"+expOfUniform)
	all = append(slices.Clone(all), rates)
	var names []string
	for _, p := range problems {
		names = append(names, p.name)
	}
	names = append(names, "rates")

	table := []string{"| figure | stated standard error ÷ spread over the seeds |", "|---|---|"}
	for _, f := range statedErrors {
		least := math.Inf(1)
		greatest := 0.0
		for k, runs := range all {
			ratio, ok := f.check(t, names[k], runs)
			if ok {
				least = min(least, ratio)
				greatest = max(greatest, ratio)
			}
		}
		if greatest == 0 {
			t.Errorf("no problem has %s", f.name)
		}
		table = append(table, fmt.Sprintf("| `%s` | %s |", f.name, formatRange(least, greatest)))
	}

	covered := checkShare(t, "slopes covered", lowCoverage, highCoverage, func(seed int) bool {
		return covers(&rates[seed].Rates[1].Interval, -1.5)
	})
	return strings.Join(table, "\n") +
		"\n\nThe interval of a slope, from three values of n, covers the true −3/2 in " + covered + "."
}

// check checks and returns the ratio of the stated error to the spread, in the last row of one problem's runs. It is
// not
// ok if fewer than nine in ten runs state the error.
func (f statedError) check(t *testing.T, problem string, runs []*results.Results) (ratio float64, ok bool) {
	var values, stdErrors []float64
	for _, r := range runs {
		value, stdError := f.read(r, &r.Rows[len(r.Rows)-1])
		if stdError.Known() {
			values = append(values, value.Float64())
			stdErrors = append(stdErrors, stdError.Float64())
		}
	}
	if len(values) < len(runs)*9/10 {
		return 0, false
	}

	spread := stats.Describe(values)
	ratio = stats.RootMeanSquare(stdErrors) / spread.SD

	// The ratio may be off by 5%, and by more as far as the spread is itself uncertain.
	slack := 0.05 + 2*spread.VarianceError()
	tooSmall := !(math.Log(ratio) > -slack) // true for NaN too
	tooLarge := math.Log(ratio) > slack && !allowsForMore(f.name, problem)
	if tooSmall || tooLarge {
		t.Errorf("%s: the standard error of %s is %.2f times its spread", problem, f.name, ratio)
	}
	return ratio, true
}

// formatRange writes "0.98 to 1.03", or one number if both ends round to it.
func formatRange(least, greatest float64) string {
	low := fmt.Sprintf("%.2f", least)
	high := fmt.Sprintf("%.2f", greatest)
	if low == high {
		return low
	}
	return low + " to " + high
}
