package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file says how far the trials' own standard errors can be believed.
//
// Each rests on thousands of draws, so their mean square is far more precise than the variance across a few trials.
// But the variance across the trials is always right on average, and they are not: the delta method, batch means and
// fitted coefficients are all right only as n grows. So a row bounds their bias, and measures their noise.
//
// The constants here are not derived. They are what make calibrate has shown to be enough.

// OwnError is the root mean square of the trials' own standard errors.
func (r *Row) OwnError() float64 { return stats.RootMeanSquare(r.PerTrial(ownErrorOf)) }

// UncontrolledError is what OwnError would be without the row's controls.
func (r *Row) UncontrolledError() float64 {
	return stats.RootMeanSquare(r.PerTrial(func(o *trial.Outcome) float64 { return o.Checks.UncontrolledError }))
}

// ownDF adds up the degrees of freedom that the trials claim for them.
func (r *Row) ownDF() float64 { return r.TrialEstimates.Count * r.MeanOverTrials(ownDFOf) }

// ownErrorsUnderstate reports whether a warning shows that they are likely to be too small.
func (r *Row) ownErrorsUnderstate() bool {
	return r.warnsOfAny(results.LowESS, results.NotConverged, results.HeavyTail)
}

// maxOwnBias is the most that they may be off, for a figure to rest on them alone.
const maxOwnBias = 0.25

// hasCalibratedOwnErrors reports whether a figure may rest on them alone, as the pooled ratio does.
func (r *Row) hasCalibratedOwnErrors() bool {
	return r.MeanStdError.Known() && !r.ownErrorsUnderstate() && r.ownBias <= maxOwnBias
}

// trustsOwnErrors reports whether the tests of claims may use them.
func (r *Row) trustsOwnErrors() bool { return r.hasCalibratedOwnErrors() && len(r.Warnings) == 0 }

// Most biases of an own variance are of the order 1/m, for the m draws that count. These are the numerators.
const (
	// controlBias is for each control, over n.
	controlBias = 10
	// weightBias is over the effective size of self-normalized weights.
	weightBias = 10
	// rejectionBias is over the accepted draws.
	rejectionBias = 5
	// chainBias is over a chain's effective size.
	chainBias = 25
	// deltaMethodBias is over a trial's draws. For a skewness or a kurtosis it is EnoughForHighMoments.
	deltaMethodBias = 10
)

// These biases do not fall with n.
const (
	// leastChainBias is there because what batch means miss is put back only roughly.
	leastChainBias = 0.05
	// slightRankBias is that of a quantile with many draws near it.
	slightRankBias = 0.08
	// grossBias leaves the own errors nearly worthless. Any other quantile has it: its error goes by a density, which
	// a trial knows only roughly, and is never under the gap between two draws, though a good design does far better.
	grossBias = 1
)

// boundOwnBias bounds how far the mean of the trials' own variances is from the true variance, as a share of it.
// It is 0 for a mean of independent draws, pairs or strata.
func (r *Row) boundOwnBias() float64 {
	bias := r.ownBiasOfMethod()
	if r.Function == nil {
		return bias
	}
	return r.withOwnBiasOfFunction(bias)
}

// ownBiasOfMethod is the part that even a mean would have.
func (r *Row) ownBiasOfMethod() float64 {
	evaluations := r.Evaluations.Float64()
	ess := r.Details.ESS.Float64()

	bias := controlBias * float64(len(r.Source.Controls)) / evaluations
	switch {
	case r.Traits.Correlated:
		bias += leastChainBias + chainBias/ess
	case r.Traits.Rejects:
		bias += rejectionBias / (r.Details.AcceptanceRate.Float64() * evaluations)
	case r.Normalized():
		bias += weightBias / ess
	}
	return bias
}

// withOwnBiasOfFunction adds the part of an estimate that is more than a mean.
func (r *Row) withOwnBiasOfFunction(bias float64) float64 {
	if r.Function.Ranked {
		if !r.Function.OwnErrorsHold {
			return bias + grossBias
		}
		bias += slightRankBias
	}

	// The delta method puts estimates in the place of the true moments. What that costs is of the order of their
	// relative variance, which shows in that of the trials' own variances.
	bias += r.ownScatter()

	// A few trials may hide that, so the draws of one trial set a least bias too.
	independentDraws := r.Hits / r.TrialEstimates.Count / r.drawsPerIndependent()
	if r.Function.HighMoment {
		return bias + EnoughForHighMoments/independentDraws
	}
	return bias + deltaMethodBias/independentDraws
}

// ownVarianceError is the relative standard error of the mean of the trials' own variances, by their scatter.
func (r *Row) ownVarianceError() float64 { return meanSquareError(r.PerTrial(ownErrorOf)) }

// ownScatter is the relative variance of the trials' own variances, or 0 if they show none.
func (r *Row) ownScatter() float64 {
	scatter := Square(r.ownVarianceError()) * r.TrialEstimates.Count
	if math.IsNaN(scatter) {
		return 0
	}
	return scatter
}

const (
	// lightSkewness is what the own variances of light-tailed draws may have.
	lightSkewness = 1
	// skewFactor times their skew beyond that widens an error which rests on them.
	skewFactor = 0.6
	// pilotScatter is the least relative spread that is assumed of the variances of trials with a pilot.
	// Most pilots end alike, but now and then one leaves its trial several times the variance.
	pilotScatter = 0.4
)

// ownSkew is the skewness of the mean of the trials' own variances, less what light tails give.
// A sample understates the error of a skewed mean, so errors and tests are widened by multiples of this.
func (r *Row) ownSkew() float64 {
	variances := stats.Describe(relativeSquares(r.PerTrial(ownErrorOf)))
	if !(variances.Skewness > lightSkewness) {
		return 0
	}
	return (variances.Skewness - lightSkewness) / math.Sqrt(variances.Count)
}

// ownNoise is the relative error bar of the mean square of some own errors, which have that skew.
func (r *Row) ownNoise(ownErrors []float64, skew float64) float64 {
	trials := r.TrialEstimates.Count

	// Variances are skewed, and so their scatter is too small just where their mean is.
	// Few trials cannot show that skew, and get 2/R in its place.
	scatter := meanSquareError(ownErrors) * (1 + skewFactor*skew + 2/trials)
	noise := stats.ErrorBar(scatter, trials-1)

	// Trials whose errors rest on one or two strata may have the same by chance.
	// So it is at least half of the √(2/df) that normal draws give.
	noise = max(noise, math.Sqrt(0.5/r.ownDF()))

	if hasPilot := r.Source.Remedies != nil; hasPilot {
		noise = max(noise, pilotScatter/math.Sqrt(trials))
	}
	return noise
}

// effectiveOwnDF is the degrees of freedom that the own errors are worth, once their scatter and their bias count too.
// A variance with the relative standard error e is worth 2/e². The bound on the bias counts as two standard errors.
func (r *Row) effectiveOwnDF() float64 {
	squaredNoise := max(Square(r.ownVarianceError()), 2/r.ownDF())
	return 2 / (squaredNoise + Square(r.ownBias/2))
}
