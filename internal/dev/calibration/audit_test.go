package calibration

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file compares the figures of a row with the truth. Each figure makes a claim, such as "the sd is 0.31, and the
// true one lies between 0.27 and 0.35". The truth comes from theory, or from the whole pool that the row was drawn
// from.
// A tally counts how many claims hold.

// known is a true value, as far as a pool can tell it.
type known struct {
	value    float64
	stdError float64
}

// nearestTo returns the value within so many standard errors that is nearest to x.
func (k known) nearestTo(x, errors float64) float64 {
	return max(k.value-errors*k.stdError, min(x, k.value+errors*k.stdError))
}

// truth is what a whole pool says of one quantity at one n.
type truth struct {
	// estimate and constant (the normalizing one) are the pool's own, but no further from the exact values than chance
	// explains. So a bias counts against a row.
	estimate float64
	constant float64
	// sd is that of one trial.
	sd float64
	// relativeError is that of sd² as an estimate of the population's variance.
	relativeError float64
	// evaluations is the mean cost of a trial.
	evaluations float64
}

// truthOf reads the truth from a row that has all the trials of a pool.
func truthOf(whole *summary.Row, quantity gridQuantity, target *gridTarget) truth {
	exactEstimate := known{value: quantity.exact, stdError: whole.StdError.Float64()}
	exactConstant := known{value: target.constant, stdError: whole.MCSE.Details.NormalizingConstant.Float64()}
	return truth{
		estimate:      exactEstimate.nearestTo(whole.Pooled.Value, 2),
		constant:      exactConstant.nearestTo(whole.Details.NormalizingConstant.Float64(), 2),
		sd:            whole.TrialSD(),
		relativeError: whole.TrialEstimates.VarianceError(),
		evaluations:   whole.MeanOverTrials(func(o *trial.Outcome) float64 { return float64(o.Evaluations) }),
	}
}

// claim is a figure with the range that it says holds the truth.
type claim struct {
	value float64
	low   float64
	high  float64
}

// noClaim stands for a figure that a row does not give.
var noClaim = claim{math.NaN(), math.NaN(), math.NaN()}

func intervalClaim(value results.Number, interval *results.Interval) claim {
	if interval == nil {
		return noClaim
	}
	return claim{value.Float64(), interval.Low.Float64(), interval.High.Float64()}
}

// barClaim reads an error bar as a reader would: the truth lies within two of them.
func barClaim(value, bar results.Number) claim {
	reach := stats.NormalCritical * bar.Float64()
	return claim{value.Float64(), value.Float64() - reach, value.Float64() + reach}
}

func (c claim) isMade() bool { return !math.IsNaN(c.low + c.high) }

func (c claim) holds(x float64) bool { return c.low <= x && x <= c.high }

// audited is a row with all that its figures are held against.
type audited struct {
	*summary.Row
	// rate is set at the largest n, and so is trueSlope.
	rate      *results.Rate
	trueSlope float64
	// own is the truth for the row's method, and baseline that for plain sampling.
	own      truth
	baseline truth
}

// figure is a number with an error bar or an interval.
type figure struct {
	name  string
	claim func(a audited) claim
	// truth has a standard error if the figure comes from the trials' own errors. Those know the population's variance
	// better than the pool does.
	truth func(a audited) known
}

// trueRatio is the variance of plain sampling over that of the method.
func trueRatio(a audited) float64 { return summary.Square(a.baseline.sd / a.own.sd) }

// roughlyTrueRatio adds the error that the pool's own variances leave it.
func roughlyTrueRatio(a audited) known {
	ratio := trueRatio(a)
	return known{value: ratio, stdError: ratio * math.Hypot(a.own.relativeError, a.baseline.relativeError)}
}

var figures = []figure{
	{
		"estimate",
		func(a audited) claim { return intervalClaim(a.Estimate, a.Interval) },
		func(a audited) known { return known{value: a.own.estimate} },
	},
	{
		"variance_ratio",
		func(a audited) claim {
			if a.VarianceRatio == nil || a.Traits.Plain {
				return noClaim
			}
			return intervalClaim(a.VarianceRatio.Value, &a.VarianceRatio.Interval)
		},
		func(a audited) known { return known{value: trueRatio(a)} },
	},
	{
		"pooled_variance_ratio",
		func(a audited) claim { return barClaim(a.PooledVarianceRatio, a.MCSE.PooledVarianceRatio) },
		roughlyTrueRatio,
	},
	{
		"gain", // the one of those two that a report shows
		func(a audited) claim {
			if a.Gain() == nil || a.Traits.Plain {
				return noClaim
			}
			return intervalClaim(a.Gain().Value, &a.Gain().Interval)
		},
		func(a audited) known {
			if a.PooledVarianceInterval != nil {
				return roughlyTrueRatio(a)
			}
			return known{value: trueRatio(a)}
		},
	},
	{
		"sd",
		func(a audited) claim { return barClaim(a.SD, a.MCSE.SD) },
		func(a audited) known { return known{value: a.own.sd} },
	},
	{
		"needed",
		func(a audited) claim {
			if a.Needed == nil {
				return noClaim
			}
			return barClaim(a.Needed.N, a.Needed.MCSE)
		},
		trueNeeded,
	},
	{
		"normalizing_constant",
		func(a audited) claim {
			return barClaim(a.Details.NormalizingConstant, a.MCSE.Details.NormalizingConstant)
		},
		func(a audited) known { return known{value: a.own.constant} },
	},
	{
		"slope",
		func(a audited) claim {
			if a.rate == nil {
				return noClaim
			}
			return intervalClaim(a.rate.Slope, &a.rate.Interval)
		},
		func(a audited) known { return known{value: a.trueSlope} },
	},
}

// trueNeeded extrapolates from the true error of a trial, by n^−½ or by the true slope, as the row has.
// If the error goes as n^slope, a half-width h at the cost c falls to the wanted w at n = c·(h/w)^(−1/slope).
func trueNeeded(a audited) known {
	cost := float64(a.N)
	slope := -0.5
	if a.Needed.Slope != slope {
		cost = a.own.evaluations
		slope = a.trueSlope
	}
	n := cost * math.Pow(stats.NormalCritical*a.own.sd/gridHalfWidth, -1/slope)
	if a.Needed.AtMost {
		n = max(n, a.own.evaluations)
	}
	return known{value: n, stdError: n * a.own.relativeError / (-2 * slope)}
}

// slopeOf fits a line to log(true error) against log(cost), at those of the budgets that a rate has used.
func slopeOf(truths []truth, budgets, fitted []int64) float64 {
	var x, y []float64
	for k, t := range truths {
		if slices.Contains(fitted, budgets[k]) {
			x = append(x, math.Log(t.evaluations))
			y = append(y, math.Log(t.sd))
		}
	}
	return stats.Slope(x, y, make([]float64, len(x)), 1).Value
}

// tally gathers the claims of one figure in one cell.
type tally struct {
	claims []claim
	truths []known
}

func (t *tally) add(f figure, a audited) {
	c := f.claim(a)
	if c.isMade() {
		t.claims = append(t.claims, c)
		t.truths = append(t.truths, f.truth(a))
	}
}

// covered counts the claims that hold. An uncertain truth is taken as near to the median claim as its error allows:
// four standard errors, since one that is further off fails its whole cell, and there are thousands.
func (t *tally) covered() float64 {
	if len(t.claims) == 0 {
		return 0
	}

	relative := make([]float64, len(t.claims))
	for i, c := range t.claims {
		relative[i] = c.value / t.truths[i].value
	}
	slices.Sort(relative)
	median := relative[len(relative)/2]

	count := 0.0
	for i, c := range t.claims {
		truth := t.truths[i].value
		if t.truths[i].stdError > 0 {
			truth = t.truths[i].nearestTo(median*truth, 4)
		}
		if c.holds(truth) {
			count++
		}
	}
	return count
}

func (t *tally) coverage() float64 { return t.covered() / float64(len(t.claims)) }
