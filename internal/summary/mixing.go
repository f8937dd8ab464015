package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file measures how slowly a row's Markov chains mix, from all of them together.
//
// One chain has only its batch means: it is cut into up to 32 batches, and their spread gives its standard error.
// That is too small unless each batch is far longer than the chain's memory. The true variance of a chain's mean over
// what its batch means claim is called the shortfall here. Three things show it:
//
//  1. The ratio of the squared error to the integrand's variance. It is precise, and all that an AR(1) chain needs,
//     whose shortfall is known exactly: see stats.Batching.
//  2. The correlation of consecutive batch means, less its standard error. It shows a slow drift under fast noise.
//  3. The spread across the chains. It is noisy, but overlooks nothing (Vats and Knudson 2021).
//
// The row takes the greatest that they call for, and widens each trial's own error by its root.

// Mixing is what a row's chains are worth. Its figures are NaN if the integrand has not varied along them.
type Mixing struct {
	// Draws is the mean number in a chain.
	Draws float64
	// ESS is the effective sample size: the number of independent draws whose mean would be as precise as a chain's.
	ESS float64
	// RelativeError is the standard error of ESS, as a share of it.
	RelativeError float64
	// ExcessVariance is the variance across the chains over what their own errors explain, if that is clearly above
	// 1, and otherwise 0.
	ExcessVariance float64
}

const (
	// leastExcess is the excess variance that is let pass however many chains show it, since the AR(1) model is rough.
	leastExcess = 1.3
	// excessAlarm is the chance that sound chains are said to have one.
	excessAlarm = 2e-4
	// maxBatches is the most that a chain has. Under a tolerance the correlation is that of the last stage's.
	maxBatches = 32
)

// shortfall is the factor by which the batch means' variance is too small.
type shortfall struct {
	factor float64
	// relativeError is the standard error of the corrected variance, as a share of it.
	relativeError float64
}

// measureMixing gives the row the effective size of all its chains together, in place of the mean of their own.
func (r *Row) measureMixing() {
	r.Mixing = Mixing{Draws: math.NaN(), ESS: math.NaN(), RelativeError: math.NaN()}
	unit := r.OwnError()
	if unit > 0 {
		r.correctBatchMeans(r.describeBatches(unit))
	}
	r.Details.ESS = results.NumberOf(r.Mixing.ESS)
	r.MCSE.Details.ESS = results.NumberOf(r.Mixing.ESS * r.Mixing.RelativeError)
}

// correctBatchMeans sets the row's Mixing, and widens its trials' own errors.
func (r *Row) correctBatchMeans(b batchMeans) {
	if !(b.meanVariance > 0 && special.IsFinite(b.meanVariance)) {
		return
	}

	short := b.shortfallWithinChains()
	excess := Square(r.TrialEstimates.SD/b.unit) / short.factor
	if excess > leastExcess && !r.hasTolerance && !r.Stepped() {
		acrossError := r.TrialEstimates.VarianceError()
		_, chance := stats.RatioTails(excess, acrossError, short.relativeError)
		if chance < excessAlarm {
			r.Mixing.ExcessVariance = excess
			short = shortfall{factor: short.factor * excess, relativeError: acrossError}
		}
	}

	r.Mixing.Draws = b.Draws
	r.Mixing.ESS = b.effectiveSize(short.factor)
	r.Mixing.RelativeError = short.relativeError

	// All the trials share the error of the shortfall, which takes degrees of freedom from each.
	dfDivisor := 1 + (float64(Square(b.magnification()))-1)/b.chains()
	for i, o := range r.Outcomes {
		widened := *o // the stored trial stays as it is
		widened.StdError = o.StdError * math.Sqrt(short.factor)
		widened.DF = max(1, o.DF/dfDivisor)
		r.Outcomes[i] = &widened
	}
}

// batchMeans is what the chains have found by their batch means.
type batchMeans struct {
	stats.Batching
	// unit is the root mean square of their own errors. The rest is in that unit, so that no square can underflow.
	unit float64
	// squaredErrors has the square of each chain's own error, and variances the integrand's variance along it.
	squaredErrors []float64
	variances     []float64
	// These are their means.
	meanSquaredError float64
	meanVariance     float64
	// correlation is that of consecutive batch means, over all the chains.
	correlation      float64
	correlationError float64
}

func (r *Row) describeBatches(unit float64) batchMeans {
	b := batchMeans{unit: unit}
	b.Draws = r.MeanOverTrials(drawsOf)
	b.Batches = min(b.Draws, 1+r.MeanOverTrials(ownDFOf))

	// Each chain's correlation counts as much as its batch means vary.
	var weightedCorrelations, sumOfWeights, sumOfSquaredWeights float64
	for _, o := range r.Outcomes {
		var squaredError, variance float64
		if o.ESS > 0 {
			// A trial's effective size is variance ÷ squared error × (df − 2)/df.
			squaredError = Square(o.StdError / unit)
			variance = squaredError * o.ESS * o.DF / max(1, o.DF-2)
			weightedCorrelations += float64(squaredError * o.Statistics.First(trial.BatchCorrelation))
		}
		b.squaredErrors = append(b.squaredErrors, squaredError)
		b.variances = append(b.variances, variance)
		sumOfWeights += squaredError
		sumOfSquaredWeights += float64(squaredError * squaredError)
	}

	b.meanSquaredError = stats.Describe(b.squaredErrors).Mean
	b.meanVariance = stats.Describe(b.variances).Mean
	b.correlation = weightedCorrelations / sumOfWeights
	b.correlationError = math.Sqrt(sumOfSquaredWeights/min(b.Batches, maxBatches)) / sumOfWeights
	return b
}

func (b batchMeans) chains() float64 { return float64(len(b.variances)) }

// df adds up the degrees of freedom of all the chains' batch means.
func (b batchMeans) df() float64 { return b.chains() * (b.Batches - 1) }

// errorRatio is the squared error over the variance. For m independent draws it is 1/m.
func (b batchMeans) errorRatio() float64 { return b.meanSquaredError / b.meanVariance }

// shortfallWithinChains is that of the slower of two AR(1) chains: the one with this error ratio, and the one with
// this correlation of its batch means.
func (b batchMeans) shortfallWithinChains() shortfall {
	byRatio := b.WithErrorRatio(b.errorRatio())
	relativeError := b.magnification() * b.errorOfRatio()

	byCorrelation := b.WithCorrelation(b.correlation - b.correlationError)
	if byCorrelation > byRatio {
		// A correlation ρ adds about 2ρ to the variance of a mean.
		return shortfall{
			factor:        b.Shortfall(byCorrelation),
			relativeError: special.Hypot(relativeError, 2*b.correlationError),
		}
	}
	return shortfall{factor: b.Shortfall(byRatio), relativeError: relativeError}
}

// magnification is the percentage by which the corrected variance grows if the error ratio is 1% higher.
// It is 1 for a fast chain, and grows as the chain gets slower.
func (b batchMeans) magnification() float64 {
	const step = 1.01
	here := b.Shortfall(b.WithErrorRatio(b.errorRatio()))
	beside := b.Shortfall(b.WithErrorRatio(b.errorRatio() * step))
	return 1 + special.Log(beside/here)/special.Log(step)
}

// errorOfRatio is the relative standard error of the error ratio: what normal batch means would give, or what the
// chains show, if that is more.
func (b batchMeans) errorOfRatio() float64 {
	// The batch means give a χ². Their share of the variance is in both terms of the ratio, and cancels.
	shareThatCounts := max(1/b.Batches, 1-float64(b.errorRatio()*b.Batches))
	ofNormalMeans := math.Sqrt(2 / b.df() * shareThatCounts)
	if b.chains() < 2 {
		return ofNormalMeans
	}

	// The delta method for a ratio of two means.
	influences := make([]float64, len(b.variances))
	for i := range influences {
		influences[i] = b.squaredErrors[i]/b.meanSquaredError - b.variances[i]/b.meanVariance
	}
	return max(ofNormalMeans, stats.Describe(influences).StdError())
}

// effectiveSize is the variance of the integrand over that of a chain's mean, which has that shortfall.
func (b batchMeans) effectiveSize(shortfall float64) float64 {
	// The variance under the target is that within a chain plus that of the chain's mean.
	ofMean := shortfall * b.meanSquaredError
	underTarget := float64(b.meanVariance*(b.Draws-1)/b.Draws) + ofMean

	// The reciprocal of an estimated variance is too large by df/(df − 2).
	return max(1, underTarget/ofMean*max(1, b.df()-2)/b.df())
}
