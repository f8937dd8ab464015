package render

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/store/upgrade"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file lists the fields that an inline value may take from a row, such as the std_error of
// `{mcrun} tail std_error method=plain`. The names are those of results.json, and the digits those of the tables.

// field is one figure of a row.
type field struct {
	cell func(line) doc.Cell
	// sameFor has the selectors that make no difference to it, and so need not be given.
	sameFor selectorKind
	// usesBaseline says that it rests on the baseline's row too, whose warnings then bear on it.
	usesBaseline bool
	// isWords says that it is no number.
	isWords bool
}

// pValueField is the one field of a histogram.
const pValueField = "p_value"

var rowFields = map[string]field{
	"estimate":           {cell: bareEstimateCell},
	"std_error":          {cell: stdErrorCell},
	"estimate_and_error": {cell: estimateCell},
	"interval":           {cell: intervalCell},
	"interval.low":       {cell: lowEnd(intervalCell)},
	"interval.high":      {cell: highEnd(intervalCell)},
	"trial_mean":         {cell: bareTrialMeanCell},
	"sd":                 {cell: sdCell},
	"variance":           {cell: varianceCell},
	"mean_std_error":     {cell: meanStdErrorCell},

	"exact":    {cell: exactCell, sameFor: byMethod | byBudget},
	"bias":     {cell: bareBiasCell},
	"rmse":     {cell: bareRMSECell},
	"coverage": {cell: coverageCell},

	"variance_ratio":        {cell: ratioNumberCell, usesBaseline: true},
	"variance_ratio.value":  {cell: ratioNumberCell, usesBaseline: true},
	"variance_ratio.low":    {cell: lowEnd(ratioIntervalCell), usesBaseline: true},
	"variance_ratio.high":   {cell: highEnd(ratioIntervalCell), usesBaseline: true},
	"pooled_variance_ratio": {cell: pooledRatioCell, usesBaseline: true},
	"efficiency":            {cell: efficiencyCell, usesBaseline: true},
	"cpu_seconds":           {cell: timeCell},
	"slope":                 {cell: slopeCell, sameFor: byBudget},
	"needed":                {cell: neededCell, sameFor: byBudget},

	"n":           {cell: budgetCell, sameFor: byMethod | byQuantity | byPoint},
	"replicates":  {cell: replicatesCell, sameFor: byMethod | byQuantity | byBudget | byPoint},
	"evaluations": {cell: evaluationsCell, sameFor: byQuantity},

	"ess":          {cell: anyESSCell},
	"pareto_k":     {cell: paretoKCell},
	"r_hat":        {cell: rHatCell},
	"coefficients": {cell: coefficientsCell},

	// All the quantities of a trial have these alike.
	"acceptance_rate":          {cell: acceptanceCell, sameFor: byQuantity},
	"bound":                    {cell: boundCell, sameFor: byQuantity},
	"allocation":               {cell: allocationCell, sameFor: byQuantity},
	"normalizing_constant":     {cell: bareNormalizingCell, sameFor: byQuantity},
	"log_normalizing_constant": {cell: logNormalizingCell, sameFor: byQuantity},
	"distinct":                 {cell: distinctCell, sameFor: byQuantity},
	"nodes":                    {cell: anyNodesCell, sameFor: byQuantity},
	"chosen":                   {cell: chosenCell, sameFor: byQuantity, isWords: true},
}

// findField also knows the details that go by a name of the experiment's or of a method's own, such as tuned.mu.
func findField(typed string, e *results.Experiment) (f field, isFound bool) {
	name, isDetail := strings.CutPrefix(typed, "details.")
	usualSpelling := strings.ReplaceAll(strings.ToLower(name), "-", "_")
	if f, isFound := rowFields[usualSpelling]; isFound {
		isDeterministic := func(method results.Method) bool { return method.Deterministic }
		if usualSpelling == "replicates" && slices.ContainsFunc(e.Methods, isDeterministic) {
			f.sameFor &^= byMethod // such a method has one trial
		}
		return f, true
	}

	if parameter, isTuned := strings.CutPrefix(name, "tuned."); isTuned {
		return detailField(tunedDigits, func(d results.Details) results.Number { return d.Tuned[parameter] }), true
	}
	if variable, isStep := strings.CutPrefix(name, "step."); isStep {
		return detailField(roughDigits, func(d results.Details) results.Number { return d.Step[variable] }), true
	}

	// What auto will choose is not known before the run, so with it any detail may exist.
	isAuto := func(method results.Method) bool { return slices.Contains(method.Kinds, "auto") }
	if isDetail && slices.ContainsFunc(e.Methods, isAuto) || slices.Contains(namedDetails(e), name) {
		return detailField(fairDigits, func(d results.Details) results.Number { return d.Named[name] }), true
	}
	return field{}, false
}

// fieldNames lists those to choose from.
func fieldNames(e *results.Experiment) []string {
	return slices.Concat(slices.Sorted(maps.Keys(rowFields)), namedDetails(e), []string{pValueField})
}

// namedDetails lists the diagnostics that the experiment's methods have declared in their accounts.
func namedDetails(e *results.Experiment) []string {
	var names []string
	for _, method := range e.Methods {
		labels := upgrade.AccountOf(e, method.Name).Labels
		names = append(names, slices.Sorted(maps.Keys(labels))...)
	}
	return names
}

// detailField shows a detail to so many digits, but a large count with all of them.
func detailField(significantDigits int, detail func(results.Details) results.Number) field {
	const large = 1000
	cell := func(l line) doc.Cell {
		number := detail(l.Details)
		x := number.Float64()
		if math.Abs(x) >= large && x == math.Floor(x) {
			return countCell(number)
		}
		return short(number, significantDigits)
	}
	return field{cell: cell, sameFor: byQuantity}
}

func lowEnd(interval func(line) doc.Cell) func(line) doc.Cell {
	return func(l line) doc.Cell { return orMissing(interval(l).Low) }
}

func highEnd(interval func(line) doc.Cell) func(line) doc.Cell {
	return func(l line) doc.Cell { return orMissing(interval(l).High) }
}

// bare returns a number as a table has it before its ± sign, but with its own power of ten. Without an error it gets
// so many digits.
func bare(x, stdError results.Number, digitsWithoutError int) doc.Cell {
	if x.Known() && stdError.Float64() > 0 {
		return plain(digits.Beside(x.Float64(), x.Float64(), stdError.Float64()))
	}
	return short(x, digitsWithoutError)
}

func bareEstimateCell(l line) doc.Cell {
	cell := estimateCell(l)
	if cell.Error == "" {
		return cell
	}
	return bare(l.Estimate, l.StdError, unknownErrorDigits)
}

func bareTrialMeanCell(l line) doc.Cell {
	return bare(l.TrialMean, l.MCSE.TrialMean, unknownErrorDigits)
}

func bareBiasCell(l line) doc.Cell {
	return bare(l.Bias, l.MCSE.Bias, roughDigits)
}

func bareRMSECell(l line) doc.Cell {
	return bare(l.RMSE, l.MCSE.RMSE, roughDigits)
}

func bareNormalizingCell(l line) doc.Cell {
	d := l.Details
	stdError := results.NumberOf(d.NormalizingConstant.Float64() * d.NormalizingConstantError.Float64())
	return bare(d.NormalizingConstant, stdError, fairDigits)
}

// logNormalizingCell takes the constant's relative error, which is the absolute error of its logarithm.
func logNormalizingCell(l line) doc.Cell {
	const logDigits = 4
	return bare(l.Details.LogNormalizingConstant, l.Details.NormalizingConstantError, logDigits)
}

func stdErrorCell(l line) doc.Cell {
	if l.isExact() {
		return plain("0")
	}
	return significant(l.StdError, roughDigits)
}

func meanStdErrorCell(l line) doc.Cell {
	return significant(l.MeanStdError, roughDigits)
}

// ratioNumberCell has a number where a table has a word.
func ratioNumberCell(l line) doc.Cell {
	switch {
	case l.isBaseline && l.Gain() != nil:
		return plain("1")
	case l.isExact():
		return plain("∞")
	}
	return ratioCell(l)
}

func replicatesCell(l line) doc.Cell {
	return plain(digits.Count(int64(l.Replicates)))
}

// anyESSCell and anyNodesCell also give what the diagnostics leave out.
func anyESSCell(l line) doc.Cell {
	return significant(l.Details.ESS, fairDigits)
}

func anyNodesCell(l line) doc.Cell {
	return countCell(l.Details.Nodes)
}

func paretoKCell(l line) doc.Cell {
	return significant(l.Details.ParetoK, roughDigits)
}

func distinctCell(l line) doc.Cell {
	return countCell(l.Details.Distinct)
}

func chosenCell(l line) doc.Cell {
	return orMissing(chosenKind(l.Row))
}
