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

// statedError reads a summary and its stated standard error from a run.
type statedError struct {
	name string
	read func(r *results.Results, row *results.Row) (value, stdError results.Number)
}

type number = results.Number

var statedErrors = []statedError{
	{"estimate", func(_ *results.Results, r *results.Row) (number, number) { return r.Estimate, r.StdError }},
	{"variance", func(_ *results.Results, r *results.Row) (number, number) { return r.Variance, r.MCSE.Variance }},
	{"sd", func(_ *results.Results, r *results.Row) (number, number) { return r.SD, r.MCSE.SD }},
	{"rmse", func(_ *results.Results, r *results.Row) (number, number) { return r.RMSE, r.MCSE.RMSE }},
	{"coverage", func(_ *results.Results, r *results.Row) (number, number) { return r.Coverage, r.MCSE.Coverage }},
	{"mean_std_error", func(_ *results.Results, r *results.Row) (number, number) { return r.MeanStdError, r.MCSE.MeanStdError }},
	{"variance_ratio", func(_ *results.Results, r *results.Row) (number, number) {
		return r.VarianceRatio.Value, r.MCSE.VarianceRatio
	}},
	{"pooled_variance_ratio", func(_ *results.Results, r *results.Row) (number, number) {
		return r.PooledVarianceRatio, r.MCSE.PooledVarianceRatio
	}},
	{"ess", func(_ *results.Results, r *results.Row) (number, number) { return r.Details.ESS, r.MCSE.Details.ESS }},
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

// standardErrors holds each stated standard error against the spread of its figure over the seeds.
func standardErrors(t *testing.T, all [][]*results.Results) string {
	rates := overSeeds(t, "n = [16, 64, 256]\naccuracy = { abs = 1e-5 }\nexact = 'e - 1'\nmethod = { kind = 'stratified', strata = 'n' }\n"+expOfUniform)
	names := []string{}
	for _, p := range problems {
		names = append(names, p.name)
	}
	all, names = append(all[:len(all):len(all)], rates), append(names, "rates")
	table := []string{"| figure | stated standard error ÷ spread over the seeds |", "|---|---|"}
	for _, f := range statedErrors {
		least, greatest := math.Inf(1), 0.0
		for k, runs := range all {
			var values, errors []float64
			for _, r := range runs {
				if value, stdError := f.read(r, &r.Rows[len(r.Rows)-1]); stdError.Known() {
					values, errors = append(values, value.Float64()), append(errors, stdError.Float64())
				}
			}
			if len(values) < len(runs)*9/10 {
				continue
			}
			spread := stats.Describe(values)
			ratio := stats.RootMeanSquare(errors) / spread.SD
			least, greatest = min(least, ratio), max(greatest, ratio)
			slack := 0.05 + 2*spread.VarianceError()
			tooLarge := math.Log(ratio) > slack && !allowsForMore(f.name, names[k])
			if !(math.Log(ratio) > -slack) || tooLarge {
				t.Errorf("%s: the standard error of %s is %.2f times its spread", names[k], f.name, ratio)
			}
		}
		if greatest == 0 {
			t.Errorf("no problem has %s", f.name)
		}
		table = append(table, fmt.Sprintf("| `%s` | %s |", f.name, strings.TrimSuffix(fmt.Sprintf("%.2f to %.2f", least, greatest), fmt.Sprintf(" to %.2f", least))))
	}
	covered := share(t, "slopes covered", 0.92, 0.98, func(seed int) bool { return covers(&rates[seed].Rates[1].Interval, -1.5) })
	return strings.Join(table, "\n") + "\n\nThe interval of a slope, from three values of n, covers the true −3/2 in " + covered + "."
}
