package summary

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file pools a row's trials into its estimate. The plain mean of the trials would keep the bias of one trial,
// however many there are: a ratio of sums, a fitted coefficient and a rule for stopping each have a bias of the order 1/n.

// pool is a value and a weight for each trial that has an estimate.
type pool struct {
	values  []float64
	weights []float64 // nil if they are equal
}

// first returns the estimate from the first count trials.
func (p pool) first(count int) stats.Contrast {
	if p.weights == nil {
		return stats.Pool(p.values[:count], nil)
	}
	return stats.Pool(p.values[:count], p.weights[:count])
}

func (s *Row) newPool() pool {
	p := pool{values: s.Column(func(o *trial.Outcome) float64 { return o.Estimate })}
	if len(s.Outcomes) < 2 {
		return p
	}
	p.weights = s.trialWeights()
	if len(s.Source.Controls) > 0 {
		s.shareCoefficients(p.values)
	}
	return p
}

// trialWeights returns each trial's divisor, so that the estimate is one sum over all the draws divided by another.
// For self-normalized weights that is Σw·g / Σw. A trial that has missed the heavy draws then counts for little.
// Under a tolerance it is the mean of all the draws, which has no bias, by Wald's identity.
func (s *Row) trialWeights() []float64 {
	points := func(o *trial.Outcome) float64 { return float64(o.Hits + o.Misses) }
	switch {
	case s.Traits.Rejects:
		return s.Column(func(o *trial.Outcome) float64 { return o.Draws })
	case s.Traits.SelfNormalized:
		heaviest := slices.Max(s.Column(func(o *trial.Outcome) float64 { return o.LogNormalization }))
		return s.Column(func(o *trial.Outcome) float64 {
			if s.staged {
				return points(o) * special.Exp(o.LogNormalization-heaviest)
			}
			return special.Exp(o.LogNormalization - heaviest)
		})
	case s.staged:
		return s.Column(points)
	}
	return nil
}

// shareCoefficients gives every trial the same coefficients, in place of those that it has fitted to its own draws.
// As in one regression over all the draws, a trial counts as much as its controls vary.
func (s *Row) shareCoefficients(estimates []float64) {
	variation := make([]float64, len(s.Outcomes))
	for j := range s.Source.Controls {
		errors := s.Column(func(o *trial.Outcome) float64 { return o.Checks.Controls[j].StdError })
		if usual := stats.RootMeanSquare(errors); usual > 0 {
			for i, own := range errors {
				variation[i] += float64(Square(own / usual))
			}
		}
	}
	if !(slices.Max(variation) > 0) {
		return
	}
	for j := range s.Source.Controls {
		shared := stats.Pool(s.Column(func(o *trial.Outcome) float64 { return o.Coefficients[j] }), variation).Value
		for i, o := range s.Outcomes {
			estimates[i] += float64((o.Coefficients[j] - shared) * o.Checks.Controls[j].Gap)
		}
	}
}

// pooledESS returns the effective sample size of all the trials' self-normalized weights together, (Σw)²/Σw²,
// as a share for each trial, with its standard error. A trial's own is far too high if it has missed the heavy draws.
func (s *Row) pooledESS() (ess, stdError float64) {
	sums, squares := make([]float64, s.Replicates), make([]float64, s.Replicates)
	for i, o := range s.Outcomes {
		if sums[i] = 1; s.pool.weights != nil {
			sums[i] = s.pool.weights[i]
		}
		squares[i] = sums[i] * sums[i] / o.ESS
	}
	meanSum, meanSquare := stats.Describe(sums).Mean, stats.Describe(squares).Mean
	ess = meanSum * meanSum / meanSquare
	for i := range sums { // each trial's influence on the logarithm
		sums[i] = 2*sums[i]/meanSum - squares[i]/meanSquare
	}
	return ess, ess * stats.Describe(sums).StdError()
}
