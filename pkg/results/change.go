package results

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file tests one pair of rows.

const (
	// These shares of a row's alpha go to each verdict. A grown variance is the hardest to see, and matters more than a shrunken one.
	estimateShare, growthShare, shrinkageShare = 0.2, 0.75, 0.05
	// agreement is the relative difference that processors or the order of a sum may cause.
	agreement = 1e-10
	// hint is the p-value under which a row without a verdict is unclear.
	hint = 0.01
	// manyTrials give a standard error that the trials' own cannot much improve on.
	manyTrials = 30
)

func (r *Row) exact() bool { return r.Deterministic || r.Warns(ZeroVariance) && r.StdError.Known() }

func (r *Row) trustsOwnErrors() bool { return r.MeanStdError.Known() && len(r.Warnings) == 0 }

// pooling is how far the estimate lies from the mean of the trials. Folders of numerics version 1 do not say.
func (r *Row) pooling() float64 {
	if !r.TrialMean.Known() {
		return 0
	}
	return math.Abs(r.Estimate.Float64() - r.TrialMean.Float64())
}

func sameTrials(old, recent *Row) bool {
	near := func(a, b Number, scale float64) bool {
		return a == b || math.Abs(a.Float64()-b.Float64()) <= agreement*scale
	}
	for i := range min(len(old.Trials), len(recent.Trials)) {
		a, b := old.Trials[i], recent.Trials[i]
		// A mean of 1e9 must not hide a change in a spread of 1.
		scale := math.Abs(a.Estimate.Float64())
		if sd := old.SD.Float64(); sd > 0 && !old.exact() {
			scale = min(max(scale, sd), 1e5*sd)
		}
		if !near(a.Estimate, b.Estimate, scale) || !near(a.StdError, b.StdError, scale) {
			return false
		}
	}
	return true
}

// column lists a figure of the trials that have an estimate.
func (r *Row) column(field func(Trial) float64) (values []float64) {
	for _, t := range r.Trials {
		if t.Estimate.Known() {
			values = append(values, field(t))
		}
	}
	return values
}

func (c *Change) test(old, recent *Row, alpha float64) {
	estimateP := c.testEstimate(old, recent)
	c.EstimatePValue = NumberOf(estimateP)
	if estimateP < estimateShare*alpha {
		c.Verdicts = append(c.Verdicts, Moved)
	}
	factor, varianceP := c.testVariance(old, recent)
	c.VariancePValue = NumberOf(varianceP)
	switch {
	case factor > 1 && varianceP/2 < growthShare*alpha:
		c.Verdicts = append(c.Verdicts, VarianceGrew)
	case factor < 1 && varianceP/2 < shrinkageShare*alpha:
		c.Verdicts = append(c.Verdicts, VarianceShrank)
	}
	if c.Verdicts != nil {
		return
	}

	// A test's normal score grows as the root of the replicates. It should pass the bar nine times in ten.
	score := func(p float64) float64 { return -special.NormalQuantile(p/2, 1-p/2) }
	trials, needed := float64(min(old.Replicates, recent.Replicates)), 0.0
	growth := func(seen, share float64) float64 { return math.Pow((score(share*alpha)+1.28)/seen, 2) }
	if estimateP < hint {
		needed = trials * growth(score(estimateP), estimateShare)
	}
	if varianceP < hint && factor > 1 {
		needed = max(needed, trials*growth(score(varianceP), 2*growthShare))
	} else if varianceP < hint {
		needed = max(needed, trials*growth(score(varianceP), 2*shrinkageShare))
	}
	if !old.exact() && (c.VarianceFactor == nil || !(c.VarianceFactor.High.Float64() < 2)) {
		// The log of a ratio of two normal variances has the standard error 2/√R.
		needed = max(needed, 2*trials, growth(math.Ln2/2, 2*growthShare))
	}
	if c.Verdicts = []Verdict{NoDifference}; needed > 0 {
		c.Verdicts = []Verdict{Unclear}
	}
	if step := math.Pow10(int(math.Log10(max(10, needed))) - 1); old.StdError.Known() || old.Replicates == 1 {
		c.Replicates = int(math.Ceil(needed/step) * step)
	}
}

func (c *Change) testEstimate(old, recent *Row) (p float64) {
	estimate := func(t Trial) float64 { return t.Estimate.Float64() }
	before, after := old.column(estimate), recent.column(estimate)
	unseen := 0.0
	alone := func(r, other *Row, values []float64) stats.Contrast {
		mean := stats.Contrast{Value: r.Estimate.Float64(), StdError: r.StdError.Float64(), DF: float64(len(values) - 1)}
		switch count := float64(len(values)); {
		case r.Deterministic:
			mean.StdError, mean.DF = 0, 1
		case !r.StdError.Known() && r.Interval != nil:
			// An event that never, or always, occurred. At the level 95%, four times its bound is passed once in 160,000.
			mean.StdError, mean.DF, unseen = 0, 1, unseen+4*(r.Interval.High.Float64()-r.Interval.Low.Float64())
		case r.Warns(NoHits) && other.StdError.Known() && !other.Warns(FewHits):
			mean.StdError, mean.DF = 0, 1
		case count < manyTrials && r.trustsOwnErrors() || count == 1:
			// The fewest degrees of freedom that a trial's own standard error usually has are those of a chain's batches.
			mean.StdError, mean.DF = r.MeanStdError.Float64()/math.Sqrt(count), count*max(1, min(30, r.Evaluations.Float64()/4))
		}
		return mean
	}
	change := alone(recent, old, after).Minus(alone(old, recent, before))
	unpaired, complete := change.StdError, len(before) == old.Replicates && len(after) == recent.Replicates
	if c.Paired = c.Paired && complete; c.Paired && min(len(before), len(after)) >= 10 && change.StdError > 0 {
		// Pairs show how the mean of the trials has moved. That speaks for the estimates unless pooling has moved those much.
		if paired := stats.Change(before, after, true); max(old.pooling(), recent.pooling()) < 0.1*unpaired {
			change = paired
		} else {
			change.StdError = old.StdError.Float64() + recent.StdError.Float64() // the most that it can be, whatever their correlation
		}
	}
	slack := agreement * math.Abs(old.Estimate.Float64())
	if old.exact() && recent.exact() {
		slack += 100 * change.StdError // all of it is rounding
	} else if unpaired > 0 {
		slack = min(slack, 1e-3*unpaired)
	}
	return change.PValue(slack + unseen)
}

// testVariance compares the variances per evaluation, which differ from those per trial only under a tolerance.
func (c *Change) testVariance(old, recent *Row) (factor, p float64) {
	switch {
	case old.exact() && recent.exact() || !old.exact() && !old.StdError.Known():
		return 1, math.NaN()
	case old.exact() && recent.StdError.Known():
		return math.Inf(1), 0
	case recent.exact() && old.Sound():
		return 0, 0
	case min(old.Replicates, recent.Replicates) < 2 && old.trustsOwnErrors() && recent.trustsOwnErrors():
		// How far one trial's own variance may be off is unknown, so it is taken to be as rough as any: only a gross change counts.
		factor = math.Pow(recent.MeanStdError.Float64()/old.MeanStdError.Float64(), 2) * recent.Evaluations.Float64() / old.Evaluations.Float64()
		c.setFactor(factor, math.NaN(), math.NaN(), BasisOwnErrors)
		below, above := stats.RatioTails(factor, 1, 1)
		return factor, 2 * min(below, above)
	case old.Replicates < 2 || recent.Replicates < 2 || !recent.StdError.Known():
		return 1, math.NaN()
	}
	unit := 1.0 // a row in doubt may have a standard error but no SD
	if old.SD.Float64() > 0 {
		unit = old.SD.Float64()
	}
	weight := func(t Trial) float64 { return math.Sqrt(float64(t.Evaluations)/float64(old.N)) / unit }
	// If the estimate has stayed, both are measured from one centre: the scores are then alike whatever the trials' law.
	deviations := func(r *Row, centre float64) []float64 {
		return r.column(func(t Trial) float64 { return weight(t) * (t.Estimate.Float64() - centre) })
	}
	before, after := stats.Describe(deviations(old, old.Estimate.Float64())), stats.Describe(deviations(recent, recent.Estimate.Float64()))
	factor = (after.SD / before.SD) * (after.SD / before.SD)
	low, high := stats.RatioFactors(0.95, after.VarianceError(), before.VarianceError())
	c.setFactor(factor, low, high, BasisReplicates)
	centre := old.Estimate.Float64()
	if len(c.Verdicts) > 0 {
		centre = recent.Estimate.Float64()
	}
	beforeScores, afterScores := stats.SpreadScores(deviations(old, old.Estimate.Float64()), deviations(recent, centre))
	scores := stats.Change(beforeScores, afterScores, c.Paired)
	if p = scores.PValue(1e-9); scores.Value > 0 != (factor > 1) {
		p = 1
	}
	if !old.trustsOwnErrors() || !recent.trustsOwnErrors() {
		return factor, p
	}

	// The trials' own standard errors are far keener, but blind to a fault such as repeated draws. Each test gets half of the chance.
	own := func(t Trial) float64 { return math.Pow(weight(t)*t.StdError.Float64(), 2) }
	base, change := stats.MeanOf(old.column(own)), stats.Change(old.column(own), recent.column(own), c.Paired)
	ownP := change.PValue(1e-9 * base.Value)
	if change.StdError > 0.07*base.Value && min(old.Replicates, recent.Replicates) >= manyTrials {
		// A few trials decide so rough a mean. The logarithms are far steadier, and count unless the mean clearly goes against them.
		logOwn := func(t Trial) float64 { return math.Log(own(t) + 1e-6*base.Value) }
		if logs := stats.Change(old.column(logOwn), recent.column(logOwn), c.Paired); math.Copysign(1, logs.Value)*change.Value > -change.StdError {
			if logsP := logs.PValue(1e-9); logsP < min(p, hint) {
				reach := math.Exp(stats.StudentCritical(0.95, logs.DF) * logs.StdError)
				c.setFactor(math.Exp(logs.Value), 1/reach, reach, BasisOwnErrors)
				return math.Exp(logs.Value), min(1, 2*logsP)
			}
		}
		ownP = 1
	}
	if ownP < p || p >= hint {
		factor, p = 1+change.Value/base.Value, min(p, ownP)
		reach := math.Exp(stats.StudentCritical(0.95, change.DF) * stats.Change(
			relative(old.column(own)), relative(recent.column(own)), c.Paired).StdError)
		c.setFactor(factor, 1/reach, reach, BasisOwnErrors)
	}
	return factor, min(1, 2*p)
}

// relative divides values by their mean.
func relative(values []float64) []float64 {
	mean := stats.Describe(values).Mean
	for i := range values {
		values[i] /= mean
	}
	return values
}

func (c *Change) setFactor(factor, low, high float64, basis Basis) {
	if factor > 0 && special.IsFinite(factor) {
		c.VarianceFactor = &Ratio{NumberOf(factor), Interval{NumberOf(factor * low), NumberOf(factor * high)}, basis}
	}
}
