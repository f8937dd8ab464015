package run

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

func (s *summary) measureDetails(integrand int) {
	// A trial in which no point had weight has no estimate, but its constant of 0 counts.
	ess, logs := make([]float64, 0, len(s.job.outcomes)), make([]float64, 0, len(s.job.outcomes))
	for _, outcomes := range s.job.outcomes {
		o := &outcomes[integrand]
		if logs = append(logs, o.LogNormalization); !math.IsNaN(o.ESS) {
			ess = append(ess, o.ESS)
		}
		if o.Diagnostics != nil {
			s.diagnostics = append(s.diagnostics, o.Diagnostics)
		}
	}
	// The same walk gives the details, and their standard errors.
	s.Details = s.job.Details
	s.fillDetails(&s.Details, ess, func(values []float64) float64 { return stats.Describe(values).Mean })
	s.fillDetails(&s.MCSE.Details, ess, func(values []float64) float64 { return stats.Describe(values).StdError() })
	d := &s.Details
	if len(s.diagnostics) > 0 {
		d.LogBound = s.diagnostics[0].LogBound
		d.Bound = representable(special.Exp(d.LogBound.Float64()), 1)
	}
	if greatest := slices.Max(logs); special.IsFinite(greatest) {
		if !s.job.Rejects {
			ess, stdError := s.pooledESS()
			d.ESS, s.MCSE.Details.ESS = results.NumberOf(ess), results.NumberOf(stdError)
		}
		for i, log := range logs {
			logs[i] = special.Exp(log - greatest)
		}
		scaled := stats.Describe(logs)
		log, relative := greatest+special.Log(scaled.Mean), scaled.StdError()/scaled.Mean
		d.LogNormalizingConstant, d.NormalizingConstant, d.NormalizingConstantError = results.NumberOf(log), representable(special.Exp(log), 1), results.NumberOf(relative)
		s.MCSE.Details.LogNormalizingConstant, s.MCSE.Details.NormalizingConstant = d.NormalizingConstantError, results.NumberOf(relative*d.NormalizingConstant.Float64())
	}
}

// fillDetails sets the details that summarize a figure of each trial.
func (s *summary) fillDetails(d *results.Details, ess []float64, summarize func([]float64) float64) {
	d.ESS = results.NumberOf(summarize(ess))
	list := func(field func(*trial.Outcome) []float64) (numbers []results.Number) {
		for j := 0; len(s.outcomes) > 0 && j < len(field(s.outcomes[0])); j++ {
			numbers = append(numbers, results.NumberOf(summarize(s.column(func(o *trial.Outcome) float64 { return field(o)[j] }))))
		}
		return numbers
	}
	d.Coefficients = list(func(o *trial.Outcome) []float64 { return o.Coefficients })
	d.Allocation = list(func(o *trial.Outcome) []float64 { return o.Allocation })
	if len(s.diagnostics) == 0 {
		return
	}
	named := func(names []string, field func(*trial.Diagnostics) []float64) (numbers map[string]results.Number) {
		for j := range field(s.diagnostics[0]) {
			if numbers == nil {
				numbers = map[string]results.Number{}
			}
			numbers[names[j]] = results.NumberOf(summarize(s.diagnosed(func(t *trial.Diagnostics) float64 { return field(t)[j] })))
		}
		return numbers
	}
	d.AcceptanceRate = results.NumberOf(summarize(s.diagnosed(func(t *trial.Diagnostics) float64 { return t.Acceptance.Float64() })))
	d.Distinct = results.NumberOf(summarize(s.diagnosed(func(t *trial.Diagnostics) float64 { return t.Distinct.Float64() })))
	d.Tuned = named(s.job.Tuned, func(t *trial.Diagnostics) []float64 { return t.Tuned })
	d.Step = named(s.job.Monitored, func(t *trial.Diagnostics) []float64 { return t.Steps })
}

// diagnosed lists a figure of all the trials, those without an estimate included.
func (s *summary) diagnosed(field func(*trial.Diagnostics) float64) []float64 {
	values := make([]float64, len(s.diagnostics))
	for i, d := range s.diagnostics {
		values[i] = field(d)
	}
	return values
}
