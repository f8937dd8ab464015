package render

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has what a lab may quote of a row. The names are those of results.json, and the digits those of the tables.

type field struct {
	cell func(line) string
	// shared names the selectors that make no difference to it.
	shared []string
	// ratio says that it rests on the baseline's row too, and words that it is no number.
	ratio, words bool
}

func plain(cell func(line) string) field { return field{cell: cell} }
func ratio(cell func(line) string) field { return field{cell: cell, ratio: true} }

func significant(count int, of func(line) results.Number) field {
	return plain(func(l line) string { return digits.Significant(of(l).Float64(), count) })
}

// end takes the first or the second number of an interval.
func end(index int, interval func(line) string) func(line) string {
	return func(l line) string { return strings.Split(interval(l)+" to "+digits.Missing, " to ")[index] }
}

// beside writes a number as a table does before its ± sign.
func beside(x, err results.Number, otherwise int) string {
	switch {
	case !x.Known():
		return digits.Missing
	case !(err.Float64() > 0):
		return digits.Short(x.Float64(), otherwise)
	}
	return digits.Beside(x.Float64(), x.Float64(), err.Float64())
}

func bareEstimate(l line) string {
	if cell := estimateCell(l); !strings.Contains(cell, "±") {
		return cell
	}
	return beside(l.Estimate, l.StdError, 6)
}

func stdErrorCell(l line) string {
	switch {
	case l.exact():
		return "0"
	case !l.StdError.Known():
		return digits.Missing
	}
	return digits.Significant(l.StdError.Float64(), 2)
}

func quotedRatio(l line) string {
	return cmp.Or(map[string]string{"baseline": "1", "exact": "∞"}[ratioCell(l)], ratioCell(l))
}

func slopeCell(l line) string {
	if l.rate == nil || !l.rate.Slope.Known() {
		return digits.Missing
	}
	return digits.Supported(l.rate.Slope.Float64(), slopePlaces(*l.rate))
}

func diagnostic(header string) field {
	return plain(diagnostics[slices.IndexFunc(diagnostics, func(c column) bool { return c.header == header })].cell)
}

// rowFields is a function, since most commands need none of them.
func rowFields() map[string]field {
	return map[string]field{
		"estimate": plain(bareEstimate), "std_error": plain(stdErrorCell), "estimate_and_error": plain(estimateCell),
		"interval": plain(intervalCell), "interval.low": plain(end(0, intervalCell)), "interval.high": plain(end(1, intervalCell)),
		"trial_mean": plain(func(l line) string { return beside(l.TrialMean, l.MCSE.TrialMean, 6) }),
		"sd":         plain(sdCell), "variance": plain(func(l line) string { return spread(l, l.Variance) }),
		"mean_std_error": significant(2, func(l line) results.Number { return l.MeanStdError }),

		"exact":    {cell: func(l line) string { return digits.Short(l.Exact.Float64(), 7) }, shared: []string{"method", "n"}},
		"bias":     plain(func(l line) string { return beside(l.Bias, l.MCSE.Bias, 2) }),
		"rmse":     plain(func(l line) string { return beside(l.RMSE, l.MCSE.RMSE, 2) }),
		"coverage": plain(func(l line) string { return coverageCell(l, false) }),

		"variance_ratio": ratio(quotedRatio), "variance_ratio.value": ratio(quotedRatio),
		"variance_ratio.low": ratio(end(0, ratioIntervalCell)), "variance_ratio.high": ratio(end(1, ratioIntervalCell)),
		"pooled_variance_ratio": ratio(pooledCell), "efficiency": ratio(efficiencyCell), "cpu_seconds": plain(timeCell),
		"slope": {cell: slopeCell, shared: []string{"n"}}, "needed": {cell: neededCell, shared: []string{"n"}},

		"n":           {cell: func(l line) string { return digits.Count(l.N) }, shared: []string{"method", "of", "swept"}},
		"replicates":  {cell: func(l line) string { return digits.Count(int64(l.Replicates)) }, shared: []string{"method", "of", "n", "swept"}},
		"evaluations": {cell: func(l line) string { return countCell(l.Evaluations) }, shared: []string{"of"}},

		"ess":             significant(3, func(l line) results.Number { return l.Details.ESS }),
		"pareto_k":        significant(2, func(l line) results.Number { return l.Details.ParetoK }),
		"acceptance_rate": ofMethod(diagnostic("acceptance rate")), "r_hat": diagnostic("R-hat"), "bound": ofMethod(diagnostic("bound")),
		"coefficients": diagnostic("control coefficients"), "allocation": ofMethod(diagnostic("points by stratum")),
		"normalizing_constant": ofMethod(plain(func(l line) string {
			d := l.Details
			return beside(d.NormalizingConstant, results.NumberOf(d.NormalizingConstant.Float64()*d.NormalizingConstantError.Float64()), 3)
		})),
		"log_normalizing_constant": ofMethod(plain(func(l line) string {
			return beside(l.Details.LogNormalizingConstant, l.Details.NormalizingConstantError, 4)
		})),
		"distinct": ofMethod(plain(func(l line) string { return countCell(l.Details.Distinct) })),
		"nodes":    ofMethod(plain(func(l line) string { return countCell(l.Details.Nodes) })),
		"chosen":   {cell: func(l line) string { return cmp.Or(chosenKind(l.Row), digits.Missing) }, shared: []string{"of"}, words: true},
	}
}

// ofMethod is for a figure that all the quantities of a trial have alike.
func ofMethod(f field) field {
	f.shared = []string{"of"}
	return f
}

// findField also knows the details that go by a name of the experiment's or of a method's own. It returns the names to choose from if there is none such.
func findField(name string, e *results.Experiment) (f field, choices []string) {
	inner, anyDetail := strings.CutPrefix(name, "details.")
	fields := rowFields()
	if slices.ContainsFunc(e.Methods, func(m results.Method) bool { return m.Deterministic }) { // such a method has one trial
		fields["replicates"] = field{cell: fields["replicates"].cell, shared: []string{"of", "n", "swept"}}
	}
	if f, ok := fields[strings.ReplaceAll(strings.ToLower(inner), "-", "_")]; ok {
		return f, nil
	}
	short := func(count int, of func(results.Details) results.Number) field {
		return ofMethod(plain(func(l line) string {
			if x := of(l.Details).Float64(); math.Abs(x) < 1e3 || x != math.Floor(x) {
				return digits.Short(x, count)
			}
			return countCell(of(l.Details))
		}))
	}
	if parameter, ok := strings.CutPrefix(inner, "tuned."); ok {
		return short(4, func(d results.Details) results.Number { return d.Tuned[parameter] }), nil
	} else if variable, ok := strings.CutPrefix(inner, "step."); ok {
		return short(2, func(d results.Details) results.Number { return d.Step[variable] }), nil
	}
	choices = slices.Sorted(maps.Keys(fields))
	for _, account := range accountsOf(e) {
		choices = append(choices, slices.Sorted(maps.Keys(account.Labels))...)
	}
	// What auto will choose is not known before the run.
	if anyDetail && slices.ContainsFunc(e.Methods, func(m results.Method) bool { return slices.Contains(m.Kinds, "auto") }) || slices.Contains(choices, inner) {
		return short(3, func(d results.Details) results.Number { return d.Named[inner] }), nil
	}
	return f, append(choices, pValue)
}
