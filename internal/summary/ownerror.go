package summary

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file says how far the trials' own standard errors can be believed. Each rests on thousands of draws, and so their mean
// square is far more precise than the variance across the trials. But that is always right on average, and they are not.

// OwnError is the root mean square of the trials' own standard errors.
func (s *Row) OwnError() float64 { return stats.RootMeanSquare(s.Column(ownErrorOf)) }

// UncontrolledError is what OwnError would be without the row's controls.
func (s *Row) UncontrolledError() float64 {
	return stats.RootMeanSquare(s.Column(func(o *trial.Outcome) float64 { return o.Checks.UncontrolledError }))
}

func ownErrorOf(o *trial.Outcome) float64 { return o.StdError }

// ownDF adds up the degrees of freedom that the trials claim for them.
func (s *Row) ownDF() float64 {
	return s.TrialEstimates.Count * s.Mean(func(o *trial.Outcome) float64 { return o.DF })
}

// understates reports whether they are likely to be too small.
func (s *Row) understates() bool {
	return slices.ContainsFunc([]results.Code{results.LowESS, results.NotConverged, results.HeavyTail}, s.Warns)
}

// hasCalibratedOwnErrors reports whether a figure may rest on them alone, as the pooled ratio does.
func (s *Row) hasCalibratedOwnErrors() bool {
	return s.MeanStdError.Known() && !s.understates() && s.Spread.ownBias <= maxOwnBias
}

// trustsOwnErrors reports whether the tests of claims may use them.
func (s *Row) trustsOwnErrors() bool { return s.hasCalibratedOwnErrors() && len(s.Warnings) == 0 }

// maxOwnBias is the most that they may then be off.
const maxOwnBias = 0.25

// rankBias is that of a summary that ranks the draws. Its error goes by a density, which a trial knows only roughly,
// and is never under the gap between two draws, though a good design does far better. With many draws near it, it is slightRankBias.
const rankBias, slightRankBias = 1, 0.08

// ownBias bounds how far the mean of the trials' own variances is from the true variance, as a share of it.
// Those of a mean of independent draws, pairs or strata are unbiased. All others are right only as n grows.
func (s *Row) ownBias() float64 {
	bias := 10 * float64(len(s.Source.Controls)) / s.Evaluations.Float64()
	switch {
	case s.Traits.Correlated: // what batch means miss is put back only roughly
		bias += 0.05 + 25/s.Details.ESS.Float64()
	case s.Traits.Rejects:
		bias += 5 / (s.Details.AcceptanceRate.Float64() * s.Evaluations.Float64())
	case s.Normalized():
		bias += 10 / s.Details.ESS.Float64()
	}
	switch {
	case s.Function == nil:
		return bias
	case s.Function.Ranked && !s.Function.OwnErrorsHold:
		return bias + rankBias
	case s.Function.Ranked:
		bias += slightRankBias
	}
	// The delta method puts estimates in the place of the true moments. What that costs is of the order of their relative variance,
	// which shows in that of the trials' own variances.
	// A few trials may hide that, so the draws of one trial set a least bias too.
	draws := s.Hits / s.TrialEstimates.Count / s.copies()
	if s.Function.HighMoment {
		return bias + s.ownScatter() + EnoughForHighMoments/draws
	}
	return bias + s.ownScatter() + 10/draws
}

// ownScatter is the relative variance of the trials' own variances, or 0 if they show none.
func (s *Row) ownScatter() float64 {
	scatter := Square(s.squareError(ownErrorOf)) * s.TrialEstimates.Count
	if math.IsNaN(scatter) {
		return 0
	}
	return scatter
}

// ownNoise is the relative standard error of the mean of the trials' own variances.
func (s *Row) ownNoise(own func(*trial.Outcome) float64, skew float64) float64 {
	trials := s.TrialEstimates.Count
	// Variances are skewed, and so their scatter is too small just where their mean is. Few trials cannot show that skew.
	scatter := s.squareError(own) * (1 + 0.6*skew + 2/trials)
	// Trials whose errors rest on one or two strata may have the same by chance. So it is at least half of what normal draws give.
	noise := max(stats.ErrorBar(scatter, trials-1), math.Sqrt(0.5/s.ownDF()))
	if s.Source.Remedies != nil {
		noise = max(noise, pilotScatter/math.Sqrt(trials))
	}
	return noise
}

// pilotScatter is the least relative spread that is assumed of the variances of trials with a pilot.
// Most pilots end alike, but now and then one leaves its trial several times the variance.
const pilotScatter = 0.4

// ownSkew is the skewness of the mean of the trials' own variances, less what light tails give. A sample understates the
// error of a skewed mean, so errors and tests are widened by multiples of this, which make calibrate checks.
func (s *Row) ownSkew() float64 {
	own := s.OwnError()
	squares := stats.Describe(s.Column(func(o *trial.Outcome) float64 { return Square(o.StdError / own) }))
	if !(squares.Skewness > 1) {
		return 0
	}
	return (squares.Skewness - 1) / math.Sqrt(squares.Count)
}

// ownTrust is the degrees of freedom that the trials' own errors are worth, once their scatter and their bias count too.
// A variance with a relative standard error of e is worth 2/e², and the bound on the bias is taken for two standard errors.
func (s *Row) ownTrust() float64 {
	noise := max(Square(s.squareError(ownErrorOf)), 2/s.ownDF())
	return 2 / (noise + Square(s.Spread.ownBias/2))
}
