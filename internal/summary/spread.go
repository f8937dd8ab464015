package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file measures how much one trial varies, which is what methods are compared by.

// spread is what is known of the standard deviation of one trial of n evaluations. Its errors are relative, and those of its square.
type spread struct {
	// across comes from the trials' estimates.
	across, acrossError float64
	// Own comes from the trials' own standard errors. ownBias and ownSkew are as the methods of Row give them.
	Own, ownError    float64
	ownBias, ownSkew float64
	basis            results.Basis
}

var unknownSpread = spread{across: math.NaN(), acrossError: math.NaN(), Own: math.NaN(), ownError: math.NaN(), basis: results.BasisReplicates}

// measureSpread sets the figures of one trial.
func (s *Row) measureSpread() {
	own := s.OwnError()
	s.MeanStdError = results.NumberOf(own)
	s.MCSE.MeanStdError = results.NumberOf(own * s.squareError(ownErrorOf) / 2)
	if s.TrialEstimates.Count > 1 && !s.agreeByChance() {
		sd := s.TrialEstimates.SD
		relativeError := s.varianceError(s.TrialEstimates)
		s.SD = results.NumberOf(sd)
		s.MCSE.SD = results.NumberOf(sd * s.scaleBar(relativeError, 0.5))
		s.Variance = representable(sd*sd, sd)
		s.MCSE.Variance = representable(sd*sd*s.scaleBar(relativeError, 1), sd)
	}
	s.Spread = s.spreadAtBudget()
}

// scaleBar is stats.ScaleBar for a power of the trials' variance.
//
// Among many trials, a relative error over 1 means that one or two of them make up the variance. It is then no likelier to be far too low than
// without them, whereas a χ² law of under two degrees of freedom would allow for thousands of times the estimate.
func (s *Row) scaleBar(relativeError, power float64) float64 {
	if s.TrialEstimates.Count >= EnoughDF {
		relativeError = min(relativeError, 1)
	}
	return stats.ScaleBar(relativeError, power)
}

// TrialSD is the standard deviation of one trial, as the ratios take it.
func (s *Row) TrialSD() float64 { return s.Spread.across }

const exponentialKurtosis = 9

// varianceError is the relative standard error of the variance of some figure of the trials.
func (s *Row) varianceError(trials stats.Sample) float64 {
	// Normal values whose variances differ have the kurtosis 3·(1 + their relative variance). That shows in a few trials, where their own kurtosis cannot.
	// But the own errors of a quantile scatter mostly because each trial knows the density only roughly.
	ranked := s.Function != nil && s.Function.Ranked
	if !s.staged && !ranked {
		trials.Kurtosis = max(trials.Kurtosis, 3*(1+s.ownScatter()))
	}
	// Where pairs are symmetric about a quantile, its error is the distance to the nearest draw, which is exponential.
	if s.Traits.Paired && ranked {
		trials.Kurtosis = max(trials.Kurtosis, exponentialKurtosis)
	}
	return math.Hypot(trials.VarianceError(), s.unseenVariance())
}

// spreadAtBudget scales the trials that a tolerance has stopped, so that methods still compare at equal n.
func (s *Row) spreadAtBudget() spread {
	scale := func(*trial.Outcome) float64 { return 1 }
	trials := s.TrialEstimates
	switch {
	case s.staged:
		scale = func(o *trial.Outcome) float64 { return math.Sqrt(float64(o.Evaluations) / float64(s.N)) }
		trials = stats.Describe(s.Column(func(o *trial.Outcome) float64 { return scale(o) * (o.Estimate - s.Pooled.Value) }))
	case !s.SD.Known():
		trials.SD = math.NaN()
	case s.bend.trialPole:
		// The trials of a ratio whose divisor may come near 0 have no variance. Their influences on the pooled estimate have.
		trials = stats.Describe(s.pool.values)
	}
	own := func(o *trial.Outcome) float64 { return scale(o) * o.StdError }
	skew := s.ownSkew()
	return spread{
		across:      trials.SD,
		acrossError: s.varianceError(trials),
		Own:         stats.RootMeanSquare(s.Column(own)),
		ownError:    math.Hypot(s.ownNoise(own, skew), s.unseenVariance()),
		ownBias:     s.Spread.ownBias,
		ownSkew:     skew,
		basis:       results.BasisReplicates,
	}
}

// squareError is the relative standard error of a figure's mean square.
func (s *Row) squareError(field func(*trial.Outcome) float64) float64 {
	values := s.Column(field)
	root := stats.RootMeanSquare(values)
	for i, x := range values {
		values[i] = Square(x / root)
	}
	return stats.Describe(values).StdError()
}

// Square returns x².
func Square(x float64) float64 { return x * x }

// representable is NumberOf for a power of root, or a multiple of one, which is undefined if it has underflowed.
func representable(power, root float64) results.Number {
	if root != 0 && power < special.SmallestNormal {
		return results.Number{}
	}
	return results.NumberOf(power)
}
