package summary

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file pools a row's trials into its estimate. The plain mean of the trials would keep the bias of one trial,
// however many there are: a ratio of sums, a fitted coefficient and a rule for stopping each have a bias of the order 1/n.

// pool is a value and a weight for each trial that counts.
type pool struct {
	values   []float64
	weights  []float64 // nil if they are equal
	outcomes []*trial.Outcome
}

// first returns the estimate from the first count trials.
func (p pool) first(count int) stats.Contrast {
	if p.weights == nil {
		return stats.Pool(p.values[:count], nil)
	}
	return stats.Pool(p.values[:count], p.weights[:count])
}

func (s *Row) newPool() pool {
	p := pool{outcomes: s.Outcomes}
	pooler := s.Source.Poolers[s.Index]
	if pooler != nil { // a trial without an estimate, as for want of a hit, still has draws
		p.outcomes = nil
		for _, outcomes := range s.Source.Outcomes {
			if o := &outcomes[s.Index]; !math.IsNaN(o.Sums.Means[0]) {
				p.outcomes = append(p.outcomes, o)
			}
		}
	}
	if p.values = p.column(func(o *trial.Outcome) float64 { return o.Estimate }); len(p.outcomes) > 1 {
		p.weights = s.trialWeights(p)
	}
	if pooler != nil && len(p.outcomes) > 0 {
		s.poolFunction(pooler, p)
	}
	if len(s.Source.Controls) > 0 && len(p.outcomes) > 1 && !s.Stepped() {
		s.shareCoefficients(p)
	}
	return p
}

func (p pool) column(field func(*trial.Outcome) float64) []float64 {
	values := make([]float64, len(p.outcomes))
	for i, o := range p.outcomes {
		values[i] = field(o)
	}
	return values
}

// poolFunction gives each trial the pooled estimate plus its own influence on that, which then pool as the trials of a mean do.
func (s *Row) poolFunction(pooler trial.Pooler, p pool) {
	sums, shares := make([]*trial.Sums, len(p.outcomes)), slices.Clone(p.weights)
	for i, o := range p.outcomes {
		sums[i], _ = o.Sums.Loaded() // the runner asks the shelf for any error, and then gives no results
	}
	if shares == nil {
		shares = slices.Repeat([]float64{1}, len(sums))
	}
	vec.Affine(shares, shares, 0, 1/vec.Sum(shares))
	df := max(1, stats.Pool(shares, p.weights).DF) // which only the weights decide
	confidence := trial.Confidence{Critical: stats.StudentCritical(s.Level, df), Binomial: s.drawsCountAlike()}
	s.Function = new(pooler.Pool(sums, shares, confidence))
	s.Hits = s.Function.Hits
	for i := 0; i < len(sums) && len(sums) > 1; i++ {
		p.values[i] = s.Function.Estimate + s.Function.Influences[i]
		for j := 0; j < len(s.Source.Controls) && !s.Stepped(); j++ {
			p.values[i] -= float64(p.outcomes[i].Coefficients[j] * p.outcomes[i].Checks.Controls[j].Gap)
		}
	}
}

// drawsCountAlike reports whether the draws are independent and have no weights, so that the mass of any tail is binomial.
func (s *Row) drawsCountAlike() bool {
	weighted := s.Traits.SelfNormalized || !math.IsNaN(s.Source.Outcomes[0][s.Index].ESS)
	return s.Traits.Independent && !s.Traits.Interacting && !weighted
}

// settle takes the function's own value, which is exact at an atom, unless controls have moved it.
func (s *Row) settle() {
	if len(s.pool.values) > 1 && (len(s.Source.Controls) == 0 || s.Stepped()) {
		s.Pooled.Value = s.Function.Estimate
	}
	s.Pooled.StdError = max(s.Pooled.StdError, s.Function.Floor)
}

// woodruffInterval returns the interval of a quantile that inverts the law of all the draws, or nil if the row has none.
func (s *Row) woodruffInterval() *results.Interval {
	f := s.Function
	if f == nil || !(f.Low < f.High) || len(s.pool.values) < 2 || len(s.Source.Controls) > 0 && !f.Stepped {
		return nil
	}
	return &results.Interval{Low: results.NumberOf(f.Low), High: results.NumberOf(f.High)}
}

// Stepped reports whether the row is of a quantile at an atom or a gap, on which trials may well all agree.
func (s *Row) Stepped() bool { return s.Function != nil && s.Function.Stepped }

// MeanSummand is the mean of what the row's tails and searches go by: its integrand, or else its influence function.
func (s *Row) MeanSummand() float64 {
	if s.Function == nil {
		return s.Pooled.Value
	}
	return stats.Pool(s.pool.column(func(o *trial.Outcome) float64 { return o.Sums.Means[0] }), s.pool.weights).Value
}

// trialWeights returns each trial's divisor, so that the estimate is one sum over all the draws divided by another.
// For self-normalized weights that is Σw·g / Σw. A trial that has missed the heavy draws then counts for little.
// Under a tolerance it is the mean of all the draws, which has no bias, by Wald's identity.
func (s *Row) trialWeights(p pool) []float64 {
	points := func(o *trial.Outcome) float64 { return float64(o.Hits + o.Misses) }
	switch {
	case s.Traits.Rejects:
		return p.column(func(o *trial.Outcome) float64 { return o.Draws })
	case s.Traits.SelfNormalized:
		heaviest := slices.Max(p.column(func(o *trial.Outcome) float64 { return o.LogNormalization }))
		return p.column(func(o *trial.Outcome) float64 {
			if s.staged {
				return points(o) * special.Exp(o.LogNormalization-heaviest)
			}
			return special.Exp(o.LogNormalization - heaviest)
		})
	case s.staged:
		return p.column(points)
	}
	return nil
}

// shareCoefficients gives every trial the same coefficients, in place of those that it has fitted to its own draws.
// As in one regression over all the draws, a trial counts as much as its controls vary.
func (s *Row) shareCoefficients(p pool) {
	variation := make([]float64, len(p.outcomes))
	for j := range s.Source.Controls {
		errors := p.column(func(o *trial.Outcome) float64 { return o.Checks.Controls[j].StdError })
		if usual := stats.RootMeanSquare(errors); usual > 0 {
			for i, own := range errors {
				variation[i] += float64(Square(own / usual))
			}
		}
	}
	for i, o := range p.outcomes {
		if math.IsNaN(o.Estimate) { // it has fitted nothing
			variation[i] = 0
		}
	}
	if !(slices.Max(variation) > 0) {
		return
	}
	for j := range s.Source.Controls {
		shared := stats.Pool(p.column(func(o *trial.Outcome) float64 { return o.Coefficients[j] }), variation).Value
		for i, o := range p.outcomes {
			p.values[i] += float64((o.Coefficients[j] - shared) * o.Checks.Controls[j].Gap)
		}
	}
}

// pooledESS returns the effective sample size of all the trials' self-normalized weights together, (Σw)²/Σw²,
// as a share for each trial, with its standard error. A trial's own is far too high if it has missed the heavy draws.
func (s *Row) pooledESS() (ess, stdError float64) {
	sums, squares := make([]float64, s.Replicates), make([]float64, s.Replicates)
	for i, o := range s.pool.outcomes {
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

// AnchoredAsFirst reports whether the trial of that number has measured the row from the same anchors as the first.
func (s *Row) AnchoredAsFirst(replicate int) bool {
	first, own := s.Source.Outcomes[0][s.Index].Sums, s.Source.Outcomes[replicate][s.Index].Sums
	return first == nil || slices.Compare(first.Anchors, own.Anchors) == 0
}

// EffectiveTrials is (Σw)²/Σw² for the weights by which the trials are pooled.
func (s *Row) EffectiveTrials() float64 {
	if s.pool.weights == nil {
		return float64(len(s.pool.values))
	}
	return float64(len(s.pool.weights)) * Square(stats.Describe(s.pool.weights).Mean/stats.RootMeanSquare(s.pool.weights))
}
