package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// leastExcesses is the fewest values that a tail is fitted to.
const leastExcesses = 20

// Tail is a generalized Pareto law, fitted to the greatest of some values. Their
// moments of order 1/K and above are infinite: the variance from K = ½, and the mean from 1.
type Tail struct {
	K     float64 // NaN if there are too few distinct values
	Count float64
}

// StdError is that of K, were its true value k.
func (t Tail) StdError(k float64) float64 { return (1 + max(0, k)) / math.Sqrt(t.Count) }

// FitTail fits the excesses of ascending values over the first, by the empirical Bayes method of Zhang and Stephens (2009).
// Values with ties should go through SpreadTies first.
func FitTail(values []float64) Tail {
	var excesses []float64
	for _, x := range values {
		if !tied(values[0], x) {
			excesses = append(excesses, x-values[0])
		}
	}
	count := float64(len(excesses))
	if len(slices.Compact(slices.Clone(excesses))) < leastExcesses/4 || count < leastExcesses {
		return Tail{math.NaN(), count}
	}
	// For θ = −k/σ, the likeliest k is the mean of log(1 − θx).
	shape := func(theta float64) (k float64) {
		for _, x := range excesses {
			k += special.Log1p(-theta*x) / count
		}
		return k
	}
	thetas := make([]float64, 30+int(math.Sqrt(count)))
	logLikelihoods, quartile := make([]float64, len(thetas)), max(1e-290, excesses[int(count/4+0.5)-1])
	for j := range thetas {
		thetas[j] = 1/excesses[len(excesses)-1] + (1-math.Sqrt(float64(len(thetas))/(float64(j)+0.5)))/(3*quartile)
		k := shape(thetas[j])
		if logLikelihoods[j] = count * (special.Log(-thetas[j]/k) - k - 1); math.IsNaN(logLikelihoods[j]) {
			logLikelihoods[j] = math.Inf(-1)
		}
	}
	theta, total := 0.0, floats.LogSumExp(logLikelihoods)
	for j, log := range logLikelihoods {
		theta += thetas[j] * special.Exp(log-total)
	}
	return Tail{shape(theta), count}
}

// Hill returns Hill's (1975) estimate of K from ascending values: the mean log of their distances from a centre, over that of the first.
func Hill(values []float64, centre float64) (k float64) {
	for _, x := range values[1:] {
		k += special.Log((x-centre)/(values[0]-centre)) / float64(len(values)-1)
	}
	return k
}

// tied reports whether two values differ by rounding alone.
func tied(lower, upper float64) bool { return upper-lower <= 1e-12*math.Abs(upper) }

// SpreadTies replaces the steps of a discrete tail, given in ascending order, by a smooth curve through them.
// For example, 2^K has only the values 2, 4, 8, …, and the copies of 8 are spread out between 4 and 8.
//
// Between two values, the number of greater ones is made to fall geometrically, while the distances grow as the neighbouring gaps do.
// The copies of the very greatest value stay in place as far as there are more of them than that fall explains, for it is then a bound.
func SpreadTies(values []float64) []float64 {
	var starts []int // of each run of tied values
	for i, x := range values {
		if i == 0 || !tied(values[starts[len(starts)-1]], x) {
			starts = append(starts, i)
		}
	}
	spread, steps := slices.Clone(values), len(starts)-1
	if steps < 2 {
		return spread
	}
	gap := func(step int) float64 { return values[starts[step]] - values[starts[step-1]] }
	starts = append(starts, len(values))
	for step := 1; step <= steps; step++ {
		first, end := starts[step], starts[step+1]
		if end-first == 1 {
			continue
		}
		from, to := max(1, step-1), min(steps, step+1)
		logGrowth := (special.Log(gap(to)) - special.Log(gap(from))) / float64(to-from)
		atLeast, above := float64(len(values)-first), float64(len(values)-end)
		if above == 0 {
			above = atLeast * atLeast / float64(len(values)-starts[step-1])
		}
		for i := first; i < end; i++ {
			share := min(1, special.Log(atLeast/(float64(len(values)-i)-0.5))/special.Log(atLeast/above))
			if math.Abs(logGrowth) > 1e-6 {
				share = special.Expm1(share*logGrowth) / special.Expm1(logGrowth)
			}
			spread[i] = values[first-1] + float64(share*gap(step))
		}
	}
	return spread
}
