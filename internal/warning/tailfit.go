package warning

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file fits a generalized Pareto law to the most extreme summands of a row, and decides whether the fit can be
// believed. Many samples with a finite variance give a large k: a cluster of large values, the steps of a discrete
// law, or a tail that ends at a bound. So a tail counts as long only if it stays heavy to its very end.

const (
	// tailRoots times the root of the number of summands are fitted, as Pareto smoothed importance sampling does.
	tailRoots = 3
	// summandsPerTailValue keeps the fit to the outer fifth of a small sample.
	summandsPerTailValue = 5

	// leastGrowthPower says how far out a tail of m values must end: m to this power times as far from the mean as
	// it starts. A Pareto tail of the shape k ends about mᵏ times as far.
	leastGrowthPower = 0.2
	// leastHill is a little under ½, to allow for the noise of Hill's estimate of k.
	leastHill = 0.45

	// topCount is the number of greatest values that show a bound by lying close together.
	topCount = 5
	// closeShare is the share of the tail's range that is close. A heavy tail next to never has them within it.
	closeShare = 0.05
)

// endLengths are the numbers of greatest values that are fitted again by themselves, to see how the tail ends.
var endLengths = []int{100, 40}

// fittedTail is one tail of a row.
type fittedTail struct {
	stats.Tail
	// side is trial.UpperTail, trial.LowerTail or trial.WeightTail.
	side int
	// long says that its variance is probably infinite.
	long bool
}

// heaviestTail returns the long tail with the greatest k. If none is long, it is the heavier one of the summands.
// Self-normalized weights are fitted too, since they are the summands of the divisor.
func heaviestTail(row *summary.Row) fittedTail {
	heaviest := fitTail(row, trial.UpperTail)
	for _, side := range []int{trial.LowerTail, trial.WeightTail} {
		tail := fitTail(row, side)
		if side == trial.WeightTail && !tail.long {
			continue
		}
		if tail.isHeavierThan(heaviest) {
			heaviest = tail
		}
	}
	return heaviest
}

func (t fittedTail) isHeavierThan(other fittedTail) bool {
	if t.long != other.long {
		return t.long
	}
	return t.K > other.K || math.IsNaN(other.K)
}

// fitTail fits one tail, pooled over the first trials. Its K is NaN if there are too few values.
func fitTail(row *summary.Row, side int) fittedTail {
	values, mean := tailValues(row, side)
	if len(values) < 2 {
		return fittedTail{Tail: stats.Tail{K: math.NaN()}, side: side}
	}

	values = stats.SpreadTies(values)
	fit := stats.FitTail(values)
	mayHaveNoVariance := fit.K > infiniteVarianceK+fit.StdError(infiniteVarianceK)
	long := mayHaveNoVariance && growsLikeAPower(values, mean) && !hasReachedBound(values, fit.K)
	return fittedTail{Tail: fit, side: side, long: long}
}

// tailValues returns the values of one tail in ascending order, and the mean of all the summands on the same scale.
// The lower tail is negated, so that it is an upper one too.
func tailValues(row *summary.Row, side int) (values []float64, mean float64) {
	var lists []stats.Greatest
	var sumOfMeans stats.Wide
	summands := 0.0
	for _, o := range row.InspectedOutcomes() {
		own := o.Checks.Tails[side]
		if row.Traits.Correlated {
			// A state that the chain stays in is one value.
			own.Values = slices.Compact(slices.Clone(own.Values))
		}
		lists = append(lists, own.Greatest)
		sumOfMeans = sumOfMeans.Add(own.Mean)

		if side == trial.WeightTail {
			summands += float64(o.Evaluations)
		} else {
			summands += float64(o.Hits)
		}
	}

	// One more value is the threshold that the others exceed.
	excesses := int(min(summary.MaxTail, tailRoots*math.Sqrt(summands), summands/summandsPerTailValue))
	tail := stats.JoinGreatest(lists).Last(excesses + 1)
	meanOfMeans := sumOfMeans.Times(1 / float64(len(lists)))
	return tail.Values, meanOfMeans.Shift(-tail.Exponent).Float()
}

// growsLikeAPower reports whether the values' distances from the mean grow as those of a heavy tail do.
func growsLikeAPower(values []float64, mean float64) bool {
	// A tail that ends near where it starts is a cluster or a step, which adds little to the variance.
	start := values[0] - mean
	end := values[len(values)-1] - mean
	if end < math.Pow(float64(len(values)), leastGrowthPower)*start {
		return false
	}

	// Steps that a little noise has blurred look heavy to the Pareto fit, but not to Hill's estimate.
	// That is NaN if the tail starts below the mean, and then says nothing against it.
	hill := stats.Hill(values, mean)
	for _, length := range endLengths {
		hill = max(hill, stats.Hill(endOfTail(values, length), mean))
	}
	return !(hill < leastHill)
}

// hasReachedBound reports whether a tail with the fitted shape k flattens at its end.
func hasReachedBound(values []float64, k float64) bool {
	for _, length := range endLengths {
		end := stats.FitTail(endOfTail(values, length))
		if end.K < min(k, heavyK)-beyondChance*end.StdError(heavyK) {
			return true
		}
	}

	greatest := values[len(values)-1]
	spreadOfTop := greatest - values[len(values)-topCount]
	return !(spreadOfTop > closeShare*(greatest-values[0]))
}

// endOfTail returns up to so many of the greatest values, after the one that they exceed.
func endOfTail(values []float64, length int) []float64 {
	return values[max(0, len(values)-1-length):]
}
