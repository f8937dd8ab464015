package run

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/special"
	"github.com/mcrun/mcrun/internal/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

func (s *summary) measureDetails(integrand int) {
	// A trial in which no point had weight has no estimate, but its constant of 0 counts.
	var ess, logs []float64
	for _, outcomes := range s.job.outcomes {
		o := &outcomes[integrand]
		if logs = append(logs, o.LogNormalization); !math.IsNaN(o.ESS) {
			ess = append(ess, o.ESS)
		}
		if o.Diagnostics != nil {
			s.diagnostics = append(s.diagnostics, o.Diagnostics)
		}
	}
	s.Details = s.job.Details
	s.measureDiagnostics()
	d := &s.Details
	d.ESS = results.NumberOf(stats.Describe(ess).Mean)
	if greatest := slices.Max(logs); special.IsFinite(greatest) {
		floats.AddConst(-greatest, logs)
		for i, log := range logs {
			logs[i] = math.Exp(log)
		}
		scaled := stats.Describe(logs)
		log := greatest + math.Log(scaled.Mean)
		d.LogNormalizingConstant, d.NormalizingConstant = results.NumberOf(log), representable(special.Exp(log), 1)
		d.NormalizingConstantError = results.NumberOf(scaled.StdError() / scaled.Mean)
	}
	d.Coefficients = s.meanList(func(o *trial.Outcome) []float64 { return o.Coefficients })
	d.Allocation = s.meanList(func(o *trial.Outcome) []float64 { return o.Allocation })
}

func (s *summary) meanList(field func(*trial.Outcome) []float64) (means []results.Number) {
	if len(s.outcomes) == 0 {
		return nil
	}
	for j := range field(s.outcomes[0]) {
		means = append(means, results.NumberOf(s.mean(func(o *trial.Outcome) float64 { return field(o)[j] })))
	}
	return means
}

// diagnosed returns the mean of a figure over all the trials, those without an estimate included.
func (s *summary) diagnosed(field func(*trial.Diagnostics) float64) results.Number {
	values := make([]float64, len(s.diagnostics))
	for i, d := range s.diagnostics {
		values[i] = field(d)
	}
	return results.NumberOf(stats.Describe(values).Mean)
}

func (s *summary) measureDiagnostics() {
	if len(s.diagnostics) == 0 {
		return
	}
	d, first := &s.Details, s.diagnostics[0]
	d.AcceptanceRate = s.diagnosed(func(t *trial.Diagnostics) float64 { return t.Acceptance.Float64() })
	d.Distinct = s.diagnosed(func(t *trial.Diagnostics) float64 { return t.Distinct.Float64() })
	d.LogBound, d.Bound = first.LogBound, representable(special.Exp(first.LogBound.Float64()), 1)
	named := func(names []string, field func(*trial.Diagnostics) []float64) (means map[string]results.Number) {
		for j := range field(first) {
			if means == nil {
				means = map[string]results.Number{}
			}
			means[names[j]] = s.diagnosed(func(t *trial.Diagnostics) float64 { return field(t)[j] })
		}
		return means
	}
	d.Tuned = named(s.job.Tuned, func(t *trial.Diagnostics) []float64 { return t.Tuned })
	d.Step = named(s.job.Monitored, func(t *trial.Diagnostics) []float64 { return t.Steps })
}
