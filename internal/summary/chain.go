package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file measures how slowly a row's chains mix, from all of them together. A trial alone has only its batch means,
// whose standard error is too small, and whose effective sample size too large, unless each batch is far longer than the chain's memory.

// Mixing is what a row's chains are worth. Its figures are NaN if the integrand has not varied along them.
type Mixing struct {
	// Draws is the mean number in a chain, and ESS the number of independent draws whose mean would be as precise.
	Draws, ESS float64
	// Error is the relative standard error of ESS.
	Error float64
	// Discord is the variance across the chains over what their own errors explain, if that is clearly above 1, and otherwise 0.
	Discord float64
}

const (
	// Chains are in discord if chance gives so great a ratio less often than discordAlarm, and it is over leastDiscord.
	discordAlarm, leastDiscord = 2e-4, 1.3
	// maxBatches is the most that a chain has. Under a tolerance the correlation is that of the last stage's.
	maxBatches = 32
)

// batchFigures are those of the trials, in units of their root mean square error, so that no square can underflow.
type batchFigures struct {
	stats.Batching
	squaredErrors, variances []float64
	// correlation is that of consecutive batch means, over all the chains, with its standard error.
	correlation, correlationError float64
}

func (s *Row) batchFigures(unit float64) (f batchFigures) {
	f.Draws = s.Mean(func(o *trial.Outcome) float64 { return float64(o.Hits + o.Misses) })
	f.Batches = min(f.Draws, 1+s.Mean(func(o *trial.Outcome) float64 { return o.DF }))
	var sum, squares float64
	for _, o := range s.Outcomes {
		squaredError, variance := 0.0, 0.0
		if o.ESS > 0 { // a trial's is variance ÷ squaredError × (df − 2)/df
			squaredError = Square(o.StdError / unit)
			variance = squaredError * o.ESS * o.DF / max(1, o.DF-2)
			f.correlation += float64(squaredError * o.Statistics.First(trial.BatchCorrelation))
		}
		f.squaredErrors, f.variances = append(f.squaredErrors, squaredError), append(f.variances, variance)
		sum, squares = sum+squaredError, squares+float64(squaredError*squaredError)
	}
	f.correlation /= sum
	f.correlationError = math.Sqrt(squares/min(f.Batches, maxBatches)) / sum
	return f
}

// measureMixing widens the trials' own errors by what their batch means overlook. The stored trials stay as they are. It has three witnesses:
//
//   - The ratio of the squared error to the variance, which is precise, and is all that an AR(1) chain needs.
//   - The correlation of consecutive batch means, less its standard error, which shows a slow drift under fast noise.
//   - The spread across the chains, which is noisy but overlooks nothing (Vats and Knudson 2021).
func (s *Row) measureMixing() {
	s.Mixing = Mixing{Draws: math.NaN(), ESS: math.NaN(), Error: math.NaN()}
	unit := s.OwnError()
	if !(unit > 0) {
		return
	}
	f := s.batchFigures(unit)
	squaredError, variance := stats.Describe(f.squaredErrors).Mean, stats.Describe(f.variances).Mean
	if !(variance > 0 && special.IsFinite(variance)) {
		return
	}
	ratio, chains := squaredError/variance, float64(len(s.Outcomes))
	df := chains * (f.Batches - 1)
	fitted := f.WithErrorRatio(ratio)
	shortfall := f.Shortfall(fitted)

	// The slower the chain, the more an error in the ratio is magnified.
	const nudge = 1.01
	magnification := 1 + special.Log(f.Shortfall(f.WithErrorRatio(ratio*nudge))/shortfall)/special.Log(nudge)
	// The batch means give a χ² with df degrees of freedom. Their share of the variance is in both terms of the ratio, and cancels.
	normalError := math.Sqrt(2 / df * max(1/f.Batches, 1-float64(ratio*f.Batches)))
	relativeError := magnification * max(normalError, f.ratioError(squaredError, variance))

	if drifting := f.WithCorrelation(f.correlation - f.correlationError); drifting > fitted {
		shortfall = f.Shortfall(drifting)
		relativeError = special.Hypot(relativeError, 2*f.correlationError)
	}
	if discord := Square(s.TrialEstimates.SD/unit) / shortfall; discord > leastDiscord && !s.staged && !s.Stepped() {
		acrossError := s.TrialEstimates.VarianceError()
		if _, chance := stats.RatioTails(discord, acrossError, relativeError); chance < discordAlarm {
			s.Mixing.Discord, shortfall, relativeError = discord, shortfall*discord, acrossError
		}
	}

	// The variance of the law is that within a chain plus that of the chain's mean. The reciprocal of a variance is too large by df/(df − 2).
	meanVariance := shortfall * squaredError
	total := float64(variance*(f.Draws-1)/f.Draws) + meanVariance
	s.Mixing.Draws, s.Mixing.Error = f.Draws, relativeError
	s.Mixing.ESS = max(1, total/meanVariance*max(1, df-2)/df)

	// What the trials share of that error takes degrees of freedom from each.
	lost := 1 + (magnification*magnification-1)/chains
	for i, o := range s.Outcomes {
		widened := *o
		widened.StdError, widened.DF = o.StdError*math.Sqrt(shortfall), max(1, o.DF/lost)
		s.Outcomes[i] = &widened
	}
}

// ratioError is the relative standard error of the ratio of the two means, by the delta method across the trials. It is 0 for one trial.
func (f batchFigures) ratioError(squaredError, variance float64) float64 {
	if len(f.variances) < 2 {
		return 0
	}
	influences := make([]float64, len(f.variances))
	for i := range influences {
		influences[i] = f.squaredErrors[i]/squaredError - f.variances[i]/variance
	}
	return stats.Describe(influences).StdError()
}

// describeMixing gives the row the effective sample size of all its chains together, in place of the mean of their own.
func (s *Row) describeMixing() {
	s.measureMixing()
	s.Details.ESS = results.NumberOf(s.Mixing.ESS)
	s.MCSE.Details.ESS = results.NumberOf(s.Mixing.ESS * s.Mixing.Error)
}
