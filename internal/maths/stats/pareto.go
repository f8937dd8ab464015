package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file measures how heavy a tail is.
//
// For nearly any law, the excess x of a value over a high threshold has about a generalized Pareto law:
//
//	P(excess > x) = (1 + k·x/σ)^(−1/k)
//
// Its shape k is under 0 for a tail with a bound, and 0 for an exponential one. Above 0 the tail falls as a power, and
// the moments of the order 1/k and above are infinite: the variance from k = ½, and the mean from 1.

const (
	// leastExcesses is the fewest values that a tail is fitted to.
	leastExcesses = 20
	// leastDistinct of them must differ.
	leastDistinct = 5
	// leastGridPoints are tried for θ, and the root of the number of values more.
	leastGridPoints = 30
	// leastQuartile keeps the grid finite, though the first quartile of the excesses is next to nothing.
	leastQuartile = 1e-290
	// tieRounding is the share within which two values differ by rounding alone.
	tieRounding = 1e-12
)

// Tail is a generalized Pareto law, fitted to the greatest of some values.
type Tail struct {
	// K is its shape, or NaN if there are too few distinct values.
	K float64
	// Count is the number of excesses behind it.
	Count float64
}

// StdError is that of K, were its true value k.
func (t Tail) StdError(k float64) float64 { return (1 + max(0, k)) / math.Sqrt(t.Count) }

// FitTail fits the excesses of ascending values over the first. Values with ties should go through SpreadTies first.
//
// It uses the empirical Bayes method of Zhang and Stephens (2009). With θ = −k/σ given, the likeliest k has a closed
// form. So the likelihood is computed on a grid of θ, and their mean is taken with those likelihoods as weights.
func FitTail(values []float64) Tail {
	var excesses []float64
	for _, x := range values {
		if !areTied(values[0], x) {
			excesses = append(excesses, x-values[0])
		}
	}
	count := float64(len(excesses))
	distinct := len(slices.Compact(slices.Clone(excesses)))
	if distinct < leastDistinct || count < leastExcesses {
		return Tail{K: math.NaN(), Count: count}
	}

	thetas := gridOfThetas(excesses)
	logLikelihoods := make([]float64, len(thetas))
	for j, theta := range thetas {
		k := likeliestShape(excesses, theta)
		logLikelihoods[j] = count * (special.Log(-theta/k) - k - 1)
		if math.IsNaN(logLikelihoods[j]) {
			logLikelihoods[j] = math.Inf(-1)
		}
	}

	logTotal := floats.LogSumExp(logLikelihoods)
	meanTheta := 0.0
	for j, theta := range thetas {
		meanTheta += theta * special.Exp(logLikelihoods[j]-logTotal)
	}
	return Tail{K: likeliestShape(excesses, meanTheta), Count: count}
}

// gridOfThetas returns evenly spaced quantiles of the paper's prior. All are under 1 over the greatest excess, as the
// law requires, and the first quartile of the excesses gives their scale.
func gridOfThetas(excesses []float64) []float64 {
	count := float64(len(excesses))
	greatest := excesses[len(excesses)-1]
	quartile := max(leastQuartile, excesses[int(count/4+0.5)-1])

	thetas := make([]float64, leastGridPoints+int(math.Sqrt(count)))
	for j := range thetas {
		thetas[j] = 1/greatest + (1-math.Sqrt(float64(len(thetas))/(float64(j)+0.5)))/(3*quartile)
	}
	return thetas
}

// likeliestShape is the k for a given θ: the mean of log(1 − θx).
func likeliestShape(excesses []float64, theta float64) float64 {
	k := 0.0
	for _, x := range excesses {
		k += special.Log1p(-theta*x) / float64(len(excesses))
	}
	return k
}

// Hill returns the estimate of k by Hill (1975), from ascending values. It is the mean log of their distances from a
// centre, over the distance of the first.
func Hill(values []float64, centre float64) float64 {
	k := 0.0
	for _, x := range values[1:] {
		k += special.Log((x-centre)/(values[0]-centre)) / float64(len(values)-1)
	}
	return k
}

func areTied(lower, upper float64) bool { return upper-lower <= tieRounding*math.Abs(upper) }

// SpreadTies replaces the steps of a discrete tail, given in ascending order, by a smooth curve through them.
// For example, 2ᴷ has only the values 2, 4, 8, …, and the copies of 8 are spread out between 4 and 8.
//
// Between two values, the number of greater ones is made to fall geometrically, while the distances grow as the
// neighbouring gaps do. The copies of the very greatest value stay in place as far as there are more of them than that
// fall explains, for it is then a bound.
func SpreadTies(values []float64) []float64 {
	spread := slices.Clone(values)
	s := staircaseOf(values)
	if s.top < 2 {
		return spread
	}

	for step := 1; step <= s.top; step++ {
		if s.starts[step+1]-s.starts[step] > 1 {
			s.spreadStep(step, spread)
		}
	}
	return spread
}

// staircase is some ascending values as steps, each of which is a run of tied values. The lowest is step 0.
type staircase struct {
	values []float64
	// starts has the index of the first value of each step, and then the number of values.
	starts []int
	// top is the number of the highest step.
	top int
}

func staircaseOf(values []float64) staircase {
	var starts []int
	for i, x := range values {
		if i == 0 || !areTied(values[starts[len(starts)-1]], x) {
			starts = append(starts, i)
		}
	}
	return staircase{values: values, starts: append(starts, len(values)), top: len(starts) - 1}
}

// rise is how far a step lies above the one before.
func (s staircase) rise(step int) float64 {
	return s.values[s.starts[step]] - s.values[s.starts[step-1]]
}

// countFrom is the number of values on a step and above it.
func (s staircase) countFrom(step int) float64 { return float64(len(s.values) - s.starts[step]) }

// evenRises is the log of the growth under which the rises are all alike.
const evenRises = 1e-6

// spreadStep writes the smooth values of one step into their places.
func (s staircase) spreadStep(step int, spread []float64) {
	before := max(1, step-1)
	after := min(s.top, step+1)
	logGrowth := (special.Log(s.rise(after)) - special.Log(s.rise(before))) / float64(after-before)

	atLeast := s.countFrom(step)
	above := s.countFrom(step + 1)
	if step == s.top {
		// Nothing lies above it. This is how many would, if the counts went on falling by the same factor.
		above = atLeast * atLeast / s.countFrom(step-1)
	}

	first := s.starts[step]
	for i := first; i < s.starts[step+1]; i++ {
		greater := float64(len(s.values)-i) - 0.5
		share := min(1, special.Log(atLeast/greater)/special.Log(atLeast/above))
		if math.Abs(logGrowth) > evenRises {
			share = special.Expm1(share*logGrowth) / special.Expm1(logGrowth)
		}
		spread[i] = s.values[first-1] + float64(share*s.rise(step))
	}
}
