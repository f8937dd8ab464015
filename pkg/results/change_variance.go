package results

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file tests whether a row's variance has changed. The spread of the trials is always valid, but noisy. The
// trials' own standard errors are far keener, but blind to a fault such as repeated draws. Where both can be had,
// each test gets half of the chance.

const (
	// factorLevel is that of the interval of a change's VarianceFactor.
	factorLevel = 0.95
	// noChange is the relative difference that counts for none.
	noChange = 1e-9
)

// testVariance returns the new variance over the old, and the two-sided p-value, which is NaN if there is no test.
// The variances are per evaluation, which differ from those per trial only under a tolerance.
func (c *Change) testVariance(old, recent *Row) (factor, p float64) {
	hasOneTrial := min(old.Replicates, recent.Replicates) < 2
	trustsOwnErrors := old.trustsOwnErrors() && recent.trustsOwnErrors()
	switch {
	case old.hasNoNoise() && recent.hasNoNoise(), !old.hasNoNoise() && !old.StdError.Known():
		return 1, math.NaN()
	case old.hasNoNoise() && recent.StdError.Known():
		return math.Inf(1), 0
	case recent.hasNoNoise() && old.Sound():
		return 0, 0
	case hasOneTrial && trustsOwnErrors:
		return c.testSingleTrials(old, recent)
	case hasOneTrial || !recent.StdError.Known():
		return 1, math.NaN()
	}

	factor, p = c.testSpread(old, recent)
	if !trustsOwnErrors {
		return factor, p
	}
	return c.testOwnErrors(old, recent, factor, p)
}

// testSingleTrials counts only a gross change. How far one trial's own variance may be off is unknown, so it is taken
// to be as rough as any: to have one degree of freedom.
func (c *Change) testSingleTrials(old, recent *Row) (factor, p float64) {
	errorRatio := recent.MeanStdError.Float64() / old.MeanStdError.Float64()
	factor = errorRatio * errorRatio * recent.Evaluations.Float64() / old.Evaluations.Float64()
	c.setFactor(factor, math.NaN(), math.NaN(), BasisOwnErrors)
	below, above := stats.RatioTails(factor, 1, 1)
	return factor, 2 * min(below, above)
}

// scaleOf is what a trial's error is multiplied by, so that it is that of n evaluations, in units of the old SD.
func scaleOf(t Trial, old *Row) float64 {
	unit := 1.0 // a row in doubt may have a standard error but no SD
	if old.SD.Float64() > 0 {
		unit = old.SD.Float64()
	}
	return math.Sqrt(float64(t.Evaluations)/float64(old.N)) / unit
}

// testSpread goes by the ranks of the trials' deviations, and so holds whatever their tails.
func (c *Change) testSpread(old, recent *Row) (factor, p float64) {
	deviations := func(r *Row, centre Number) []float64 {
		return r.column(func(t Trial) float64 { return scaleOf(t, old) * (t.Estimate.Float64() - centre.Float64()) })
	}
	before := stats.Describe(deviations(old, old.Estimate))
	after := stats.Describe(deviations(recent, recent.Estimate))
	sdRatio := after.SD / before.SD
	factor = sdRatio * sdRatio
	low, high := stats.RatioFactors(factorLevel, after.VarianceError(), before.VarianceError())
	c.setFactor(factor, low, high, BasisReplicates)

	// If the estimate has stayed, both are measured from one centre: the scores are then alike whatever the law.
	centre := old.Estimate
	hasMoved := len(c.Verdicts) > 0
	if hasMoved {
		centre = recent.Estimate
	}
	beforeScores, afterScores := stats.SpreadScores(deviations(old, old.Estimate), deviations(recent, centre))
	scores := stats.Change(beforeScores, afterScores, c.Paired)

	ranksHaveGrown := scores.Value > 0
	if ranksHaveGrown != (factor > 1) { // the ranks and the variances contradict each other
		return factor, 1
	}
	return factor, scores.PValue(noChange)
}

// testOwnErrors joins the test of the trials' own variances with what testSpread has found.
func (c *Change) testOwnErrors(old, recent *Row, spreadFactor, spreadP float64) (factor, p float64) {
	// roughMean is the relative error from which a few trials decide the mean of the variances.
	const roughMean = 0.07
	ownVariance := func(t Trial) float64 { return math.Pow(scaleOf(t, old)*t.StdError.Float64(), 2) }
	before := old.column(ownVariance)
	after := recent.column(ownVariance)
	base := stats.MeanOf(before).Value
	change := stats.Change(before, after, c.Paired)
	ownP := change.PValue(noChange * base)

	if change.StdError > roughMean*base && min(old.Replicates, recent.Replicates) >= manyTrials {
		// The logarithms are far steadier, and count unless the mean clearly goes against them.
		logs := stats.Change(logarithms(before, base), logarithms(after, base), c.Paired)
		meanAgrees := math.Copysign(1, logs.Value)*change.Value > -change.StdError
		logsP := logs.PValue(noChange)
		if meanAgrees && logsP < min(spreadP, hintPValue) {
			factor = math.Exp(logs.Value)
			c.setOwnFactor(factor, logs.StdError, logs.DF)
			return factor, min(1, 2*logsP)
		}
		ownP = 1
	}

	ownErrorsSayMore := ownP < spreadP || spreadP >= hintPValue
	if !ownErrorsSayMore {
		return spreadFactor, min(1, 2*spreadP)
	}
	factor = 1 + change.Value/base
	c.setOwnFactor(factor, stats.Change(relative(before), relative(after), c.Paired).StdError, change.DF)
	return factor, min(1, 2*min(spreadP, ownP))
}

// logarithms returns those of some variances. A small share of their usual size keeps that of 0 finite.
func logarithms(variances []float64, usual float64) []float64 {
	const floor = 1e-6
	logs := make([]float64, len(variances))
	for i, variance := range variances {
		logs[i] = math.Log(variance + floor*usual)
	}
	return logs
}

// relative returns the values over their mean.
func relative(values []float64) []float64 {
	mean := stats.Describe(values).Mean
	shares := make([]float64, len(values))
	for i, value := range values {
		shares[i] = value / mean
	}
	return shares
}

// setOwnFactor takes the standard error of the factor's logarithm, and its degrees of freedom.
func (c *Change) setOwnFactor(factor, logError, degreesOfFreedom float64) {
	reach := math.Exp(stats.StudentCritical(factorLevel, degreesOfFreedom) * logError)
	c.setFactor(factor, 1/reach, reach, BasisOwnErrors)
}

// setFactor takes the ends of its interval as multiples of it.
func (c *Change) setFactor(factor, low, high float64, basis Basis) {
	if factor > 0 && special.IsFinite(factor) {
		interval := Interval{Low: NumberOf(factor * low), High: NumberOf(factor * high)}
		c.VarianceFactor = &Ratio{Value: NumberOf(factor), Interval: interval, Basis: basis}
	}
}
