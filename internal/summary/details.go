package summary

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

func (s *Row) measureDetails(integrand int) {
	// A trial in which no point had weight has no estimate, but its constant of 0 counts.
	ess, logs := make([]float64, 0, len(s.Source.Outcomes)), make([]float64, 0, len(s.Source.Outcomes))
	for _, outcomes := range s.Source.Outcomes {
		o := &outcomes[integrand]
		if logs = append(logs, o.LogNormalization); !math.IsNaN(o.ESS) {
			ess = append(ess, o.ESS)
		}
		if o.Statistics != nil {
			s.Statistics = append(s.Statistics, o.Statistics)
		}
	}
	// The same walk gives the details, and their standard errors.
	s.Details = s.Source.Details
	s.Details.Named = maps.Clone(s.Details.Named)
	if bound := s.Source.Bound; bound != nil && !math.IsNaN(bound.Variations[integrand]) {
		s.Source.findDiscrepancy.Do(func() { s.Source.discrepancy = bound.Discrepancy(s.Source.Streams.Child(0)) })
		setDetail(&s.Details, trial.StarDiscrepancy, "", results.NumberOf(s.Source.discrepancy))
		setDetail(&s.Details, trial.Bound, "", results.NumberOf(s.Source.discrepancy*bound.Variations[integrand]))
	}
	s.fillDetails(&s.Details, ess, func(values []float64) float64 { return stats.Describe(values).Mean })
	s.fillDetails(&s.MCSE.Details, ess, func(values []float64) float64 {
		mean := stats.MeanOf(values)
		return stats.ErrorBar(mean.StdError, mean.DF)
	})
	if s.Traits.Correlated {
		s.describeMixing()
	}
	d := &s.Details
	for _, diagnostic := range s.Source.Diagnostics {
		if diagnostic.Constant && s.Statistics != nil {
			setDetail(d, diagnostic.Name, "", results.NumberOf(s.Statistics[0].First(diagnostic.Name)))
		}
	}
	if greatest := slices.Max(logs); special.IsFinite(greatest) {
		if s.Traits.SelfNormalized && !s.Traits.Rejects {
			ess, stdError := s.pooledESS()
			d.ESS, s.MCSE.Details.ESS = results.NumberOf(ess), results.NumberOf(stdError)
		}
		for i, log := range logs {
			logs[i] = special.Exp(log - greatest)
		}
		scaled := stats.Describe(logs)
		s.LogConstant = s.constantError(scaled)
		s.LogConstant.Value = greatest + special.Log(scaled.Mean)
		log, relative := s.LogConstant.Value, stats.ErrorBar(s.LogConstant.StdError, s.LogConstant.DF)
		d.LogNormalizingConstant, d.NormalizingConstant, d.NormalizingConstantError = results.NumberOf(log), representable(special.Exp(log), 1), results.NumberOf(relative)
		s.MCSE.Details.LogNormalizingConstant, s.MCSE.Details.NormalizingConstant = d.NormalizingConstantError, results.NumberOf(relative*d.NormalizingConstant.Float64())
	}
}

// constantError is the relative standard error of the normalizing constant, from the trials' own, on any scale.
func (s *Row) constantError(constants stats.Sample) stats.Contrast {
	relative := stats.Contrast{StdError: constants.StdError() / constants.Mean, DF: constants.Count - 1}
	if s.Traits.Independent && !s.Traits.Interacting && s.Details.ESS.Known() {
		// The mean of m independent weights has the relative variance 1/ESS − 1/m.
		ess := s.Details.ESS.Float64() * constants.Count
		draws := s.draws()
		own := stats.Contrast{StdError: math.Sqrt(1/ess - 1/draws), DF: ess - 1}
		if constants.Count == 1 {
			relative = own
		} else {
			relative = withOwnError(relative, own)
		}
	}
	return relative
}

// fillDetails sets the details that summarize a figure of each trial.
func (s *Row) fillDetails(d *results.Details, ess []float64, summarize func([]float64) float64) {
	d.ESS = results.NumberOf(summarize(ess))
	list := func(field func(*trial.Outcome) []float64) (numbers []results.Number) {
		for j := 0; len(s.Outcomes) > 0 && j < len(field(s.Outcomes[0])); j++ {
			numbers = append(numbers, results.NumberOf(summarize(s.Column(func(o *trial.Outcome) float64 { return field(o)[j] }))))
		}
		return numbers
	}
	d.Coefficients = list(func(o *trial.Outcome) []float64 { return o.Coefficients })
	d.Allocation = list(func(o *trial.Outcome) []float64 { return o.Allocation })
	for _, diagnostic := range s.Source.Diagnostics {
		for j := 0; s.Statistics != nil && !diagnostic.Constant && j < len(s.Statistics[0].Get(diagnostic.Name)); j++ {
			element := ""
			if diagnostic.Elements != nil {
				element = diagnostic.Elements[j]
			}
			setDetail(d, diagnostic.Name, element, results.NumberOf(summarize(s.Statistic(diagnostic.Name, j))))
		}
	}
}

// setDetail stores a diagnostic, or one element of it. Those of the first release have fields of their own.
func setDetail(d *results.Details, name, element string, value results.Number) {
	put := func(numbers *map[string]results.Number, key string) {
		if *numbers == nil {
			*numbers = map[string]results.Number{}
		}
		(*numbers)[key] = value
	}
	switch name {
	case trial.Acceptance:
		d.AcceptanceRate = value
	case trial.LogBound:
		d.LogBound, d.Bound = value, representable(special.Exp(value.Float64()), 1)
	case trial.Distinct:
		d.Distinct = value
	case trial.Tuned:
		put(&d.Tuned, element)
	case trial.StepSize:
		put(&d.Step, element)
	default:
		put(&d.Named, strings.TrimSuffix(name+"."+element, "."))
	}
}

// Statistic lists number j of one, in all the trials, those without an estimate included.
func (s *Row) Statistic(name string, j int) []float64 {
	values := make([]float64, len(s.Statistics))
	for i, own := range s.Statistics {
		if values[i] = math.NaN(); j < len(own.Get(name)) {
			values[i] = own.Get(name)[j]
		}
	}
	return values
}

// noteChoice adds how a tournament has chosen the method, if one has.
func (s *Row) noteChoice() {
	if c := s.Source.Choice; c != nil {
		if s.Details.Chosen, s.Details.SelectionEvaluations = c.Table, results.NumberOf(float64(c.Tournament.Evaluations)); s.Index == 0 {
			s.Details.Tournament = c.Tournament
		}
	}
}
