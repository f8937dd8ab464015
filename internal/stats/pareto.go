package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/special"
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
func FitTail(values []float64) Tail {
	// The threshold is halfway to the next value, which matters if they are discrete. What differs by rounding alone is a tie.
	var excesses []float64
	if first := slices.IndexFunc(values, func(x float64) bool { return x > values[0]*(1+1e-11) }); first > 0 {
		for _, x := range values[first:] {
			excesses = append(excesses, x-(values[0]+values[first])/2)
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
