package summary

import (
	"maps"
	"math"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file fills a row's details: the figures that only some methods have, such as an acceptance rate.
// Most are the mean over the trials, with its error bar at the same place under MCSE.

func (r *Row) measureDetails() {
	r.Details = r.Source.Details
	r.Details.Named = maps.Clone(r.Details.Named)
	r.addErrorBound()

	r.summarizeTrials(&r.Details, meanOf)
	r.summarizeTrials(&r.MCSE.Details, errorBarOfMean)
	r.addConstantDiagnostics()

	if r.Traits.Correlated {
		r.measureMixing()
	}
	r.measureNormalizingConstant()
}

func meanOf(values []float64) float64 { return stats.Describe(values).Mean }

func errorBarOfMean(values []float64) float64 {
	mean := stats.MeanOf(values)
	return stats.ErrorBar(mean.StdError, mean.DF)
}

// addErrorBound adds the Koksma–Hlawka bound of the first trial, if the file gives the integrand's variation.
func (r *Row) addErrorBound() {
	bound := r.Source.Bound
	if bound == nil || math.IsNaN(bound.Variations[r.Index]) {
		return
	}
	discrepancy := r.Source.discrepancyOfFirstTrial()
	setDetail(&r.Details, trial.StarDiscrepancy, "", discrepancy)
	setDetail(&r.Details, trial.Bound, "", discrepancy*bound.Variations[r.Index])
}

// summarizeTrials sets each detail that varies from trial to trial, to a summary of those values.
func (r *Row) summarizeTrials(d *results.Details, summarize func([]float64) float64) {
	// A trial without an estimate still has an effective size, if only of 0.
	var sizes []float64
	for _, outcomes := range r.Source.Outcomes {
		if ess := outcomes[r.Index].ESS; !math.IsNaN(ess) {
			sizes = append(sizes, ess)
		}
	}
	d.ESS = results.NumberOf(summarize(sizes))
	d.Coefficients = r.summarizeLists(func(o *trial.Outcome) []float64 { return o.Coefficients }, summarize)
	d.Allocation = r.summarizeLists(func(o *trial.Outcome) []float64 { return o.Allocation }, summarize)

	for _, diagnostic := range r.Source.Diagnostics {
		if diagnostic.Constant || r.Statistics == nil {
			continue
		}
		for j := range r.Statistics[0].Get(diagnostic.Name) {
			element := ""
			if diagnostic.Elements != nil {
				element = diagnostic.Elements[j]
			}
			setDetail(d, diagnostic.Name, element, summarize(r.Statistic(diagnostic.Name, j)))
		}
	}
}

// summarizeLists summarizes a list that each trial has, element by element.
func (r *Row) summarizeLists(
	listOf func(*trial.Outcome) []float64, summarize func([]float64) float64,
) []results.Number {
	if len(r.Outcomes) == 0 {
		return nil
	}

	var summaries []results.Number
	for j := range listOf(r.Outcomes[0]) {
		values := r.PerTrial(func(o *trial.Outcome) float64 { return listOf(o)[j] })
		summaries = append(summaries, results.NumberOf(summarize(values)))
	}
	return summaries
}

// addConstantDiagnostics adds those that are the same in all the trials, and so have no error.
func (r *Row) addConstantDiagnostics() {
	for _, diagnostic := range r.Source.Diagnostics {
		if diagnostic.Constant && r.Statistics != nil {
			setDetail(&r.Details, diagnostic.Name, "", r.Statistics[0].First(diagnostic.Name))
		}
	}
}

// setDetail stores a diagnostic, or one named element of it. Some have fields of their own in the stored format.
func setDetail(d *results.Details, name, element string, value float64) {
	number := results.NumberOf(value)
	switch name {
	case trial.Acceptance:
		d.AcceptanceRate = number
	case trial.LogBound:
		d.LogBound = number
		d.Bound = positiveNumber(special.Exp(number.Float64()))
	case trial.Distinct:
		d.Distinct = number
	case trial.Tuned:
		d.Tuned = withEntry(d.Tuned, element, number)
	case trial.StepSize:
		d.Step = withEntry(d.Step, element, number)
	default:
		d.Named = withEntry(d.Named, strings.TrimSuffix(name+"."+element, "."), number)
	}
}

// withEntry adds to a map that may be nil.
func withEntry(numbers map[string]results.Number, key string, value results.Number) map[string]results.Number {
	if numbers == nil {
		numbers = map[string]results.Number{}
	}
	numbers[key] = value
	return numbers
}

// noteChoice adds how a tournament has chosen the method, if one has.
func (r *Row) noteChoice() {
	choice := r.Source.Choice
	if choice == nil {
		return
	}

	r.Details.Chosen = choice.Table
	r.Details.SelectionEvaluations = results.NumberOf(float64(choice.Tournament.Evaluations))
	if r.Index == 0 {
		r.Details.Tournament = choice.Tournament
	}
}
