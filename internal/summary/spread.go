package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file measures how much one trial varies, which is what methods are compared by.
//
// The variance of R trials is itself an estimate. With the kurtosis κ its relative standard error is about
// √((κ − 1)/R), which for 200 normal trials is a tenth. A sample's own κ is mostly too low, so all else that is known
// of the trials may raise it.

// spread is what is known of the standard deviation of one trial of n evaluations.
// Its errors are relative, and are those of its square.
type spread struct {
	// across comes from the trials' estimates.
	across      float64
	acrossError float64
	// own comes from the trials' own standard errors.
	own      float64
	ownError float64
	// ownSkew is the skewness of the square of own, beyond what light tails give.
	ownSkew float64
	// unseenShare is what a rare jump that no draw has met might add to the square of own.
	unseenShare float64
}

var unknownSpread = spread{across: math.NaN(), acrossError: math.NaN(), own: math.NaN(), ownError: math.NaN()}

// TrialSD is the standard deviation of one trial of n evaluations, as the ratios take it.
func (r *Row) TrialSD() float64 { return r.spread.across }

// OwnErrorAtBudget is the same by the trials' own errors.
func (r *Row) OwnErrorAtBudget() float64 { return r.spread.own }

// measureSpread sets the figures of one trial.
func (r *Row) measureSpread() {
	own := r.OwnError()
	r.MeanStdError = results.NumberOf(own)
	r.MCSE.MeanStdError = results.NumberOf(own * r.ownVarianceError() / 2)

	if r.TrialEstimates.Count > 1 && !r.trialsAgreeByChance() {
		r.measureVariance()
	}
	r.spread = r.spreadAtBudget()
}

func (r *Row) measureVariance() {
	sd := r.TrialEstimates.SD
	relativeError := r.varianceError(r.TrialEstimates)
	r.SD = results.NumberOf(sd)
	r.MCSE.SD = results.NumberOf(sd * r.scaleBar(relativeError, 0.5))

	// The square of a tiny SD may underflow, and must not then pass for 0.
	store := positiveNumber
	if sd == 0 {
		store = results.NumberOf
	}
	r.Variance = store(sd * sd)
	r.MCSE.Variance = store(sd * sd * r.scaleBar(relativeError, 1))
}

// scaleBar is the relative error bar of a power of the trials' variance, which has that relative standard error.
//
// Among many trials, a relative error over 1 means that one or two of them make up the variance. It is then no
// likelier to be far too low than without them, whereas a χ² law of under two degrees of freedom would allow for
// thousands of times the estimate.
func (r *Row) scaleBar(relativeError, power float64) float64 {
	if r.TrialEstimates.Count >= EnoughDF {
		relativeError = min(relativeError, 1)
	}
	return stats.ScaleBar(relativeError, power)
}

// exponentialKurtosis is that of the exponential law.
const exponentialKurtosis = 9

// varianceError is the relative standard error of the variance of some figure of the trials.
func (r *Row) varianceError(trials stats.Sample) float64 {
	// Normal values whose variances differ have the kurtosis 3·(1 + their relative variance). That shows in a few
	// trials, where their own kurtosis cannot. But the own errors of a quantile scatter mostly because each trial
	// knows the density only roughly.
	if !r.hasTolerance && !r.isRanked() {
		trials.Kurtosis = max(trials.Kurtosis, stats.NormalKurtosis*(1+r.ownScatter()))
	}

	// Where pairs are symmetric about a quantile, its error is the distance to the nearest draw, which is exponential.
	if r.Traits.Paired && r.isRanked() {
		trials.Kurtosis = max(trials.Kurtosis, exponentialKurtosis)
	}
	return math.Hypot(trials.VarianceError(), r.varianceOfRecord())
}

// spreadAtBudget is that of a trial of exactly n evaluations, so that methods compare at equal cost.
func (r *Row) spreadAtBudget() spread {
	trials := r.TrialEstimates
	switch {
	case r.hasTolerance:
		trials = stats.Describe(r.PerTrial(func(o *trial.Outcome) float64 {
			return r.scaleToBudget(o) * (o.Estimate - r.Pooled.Value)
		}))
	case !r.SD.Known():
		trials.SD = math.NaN()
	case r.curvature.poleNearTrials:
		// The trials of a ratio whose divisor may come near 0 have no variance. Their influences on the pooled
		// estimate have.
		trials = stats.Describe(r.pool.values)
	}

	ownErrors := r.PerTrial(func(o *trial.Outcome) float64 { return r.scaleToBudget(o) * o.StdError })
	skew := r.ownSkew()
	return spread{
		across:      trials.SD,
		acrossError: r.varianceError(trials),
		own:         stats.RootMeanSquare(ownErrors),
		ownError:    math.Hypot(r.ownNoise(ownErrors, skew), r.varianceOfRecord()),
		ownSkew:     skew,
		unseenShare: r.varianceOfUnseenJump(),
	}
}

// scaleToBudget is the factor by which a trial's error would fall if a tolerance had not stopped it before n.
func (r *Row) scaleToBudget(o *trial.Outcome) float64 {
	if !r.hasTolerance {
		return 1
	}
	return math.Sqrt(float64(o.Evaluations) / float64(r.N))
}
