package run

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/digits"
	"github.com/mcrun/mcrun/internal/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// heavyK is where an average stops being of practical use (Vehtari, Simpson, Gelman, Yao and Gabry 2024).
	heavyK = 0.7
	// The tail is at most maxTail summands, from the first trials. Short trials are cheap, so more of them take part.
	maxTail                             = 1000
	leastInspected, mostInspected       = 256, 4096
	inspectedEvaluations          int64 = 1 << 22
	// sure is the normal score beyond which chance is no explanation: once in a hundred.
	sure = 2.33
)

func (j *job) inspected() int {
	return min(len(j.outcomes), int(max(leastInspected, min(mostInspected, inspectedEvaluations/j.N))))
}

// largestOf is how many summands a trial keeps: well over its likely share of the tail.
func (j *job) largestOf(replicate int) int {
	if replicate >= j.inspected() || j.method.Deterministic {
		return 0
	}
	return min(maxTail+1, 4*maxTail/j.inspected()+16)
}

// judgeTail fits the tail of the summands. Self-normalized weights are summands too, of the divisor.
func (s *summary) judgeTail() {
	if !s.StdError.Known() || s.Warns(results.ZeroVariance) {
		return
	}
	inspected := s.outcomes[:min(len(s.outcomes), s.job.inspected())]
	hits, evaluations := 0.0, 0.0
	var summands, weights []float64
	for _, o := range inspected {
		if hits, evaluations = hits+float64(o.Hits), evaluations+float64(o.Evaluations); o.Checks != nil {
			own := o.Checks.Summands
			if s.job.Lingers { // a state that the chain stays in is one value
				own = slices.Compact(slices.Clone(own))
			}
			summands, weights = append(summands, own...), append(weights, o.Checks.Weights...)
		}
	}
	tail, long := fitTail(summands, hits)
	if ofWeights, alsoLong := fitTail(weights, evaluations); alsoLong && (!long || ofWeights.K > tail.K) {
		tail, long = ofWeights, true
	}
	s.Details.ParetoK = results.NumberOf(tail.K)
	if s.Details.ParetoK.Known() {
		s.MCSE.Details.ParetoK = results.NumberOf(tail.StdError(tail.K))
	}
	if s.longTailed = long && !s.controlsTakeTheTail(); !s.longTailed || tail.K <= max(heavyK, 0.5+sure*tail.StdError(0.5)) {
		return
	}
	outlook := "The mean itself may be infinite, and no n would then help."
	if tail.K < 0.98 { // the error of a mean falls as n^(k − 1)
		outlook = "By that k, halving the error would take about " + digits.Significant(math.Exp2(1/(1-tail.K)), 1) + " times as many samples, not 4."
	}
	s.warn(results.HeavyTail, "The largest values of weight × integrand have a heavy tail (Pareto k = %s, above %g), so their variance is infinite or far from seen. "+
		"The estimate is probably too small in size, and its standard error far too small. %s "+
		"Use a proposal with heavier tails, or one that draws more often where the values are largest.", digits.Significant(tail.K, 2), heavyK, outlook)
}

// fitTail fits the greatest of so many values, given their ranks. long says that their variance is
// probably infinite. That takes a tail which stays heavy to its end: one that flattens there has a bound, which the sample has reached.
func fitTail(ranks []float64, count float64) (tail stats.Tail, long bool) {
	length := min(len(ranks), int(min(maxTail, 3*math.Sqrt(count), count/5))+1)
	if length < 2 {
		return stats.Tail{K: math.NaN()}, false
	}
	slices.Sort(ranks)
	sizes := stats.Sizes(ranks[len(ranks)-length:])
	tail = stats.FitTail(sizes)
	if !(tail.K > 0.5+tail.StdError(0.5)) {
		return tail, false
	}
	for _, top := range []int{100, 40} {
		if end := stats.FitTail(sizes[max(0, length-1-top):]); end.K < min(tail.K, heavyK)-sure*end.StdError(heavyK) {
			return tail, false
		}
	}
	// Under a heavy tail, the five greatest values are next to never within a twentieth of its range.
	return tail, 1-sizes[length-5] > 0.05*(1-sizes[0])
}

// controlsTakeTheTail reports whether controls remove so much of the variance that they must share the integrand's tail, as when one is its pole.
func (s *summary) controlsTakeTheTail() bool {
	if len(s.job.Controls) == 0 {
		return false
	}
	without := stats.RootMeanSquare(s.column(func(o *trial.Outcome) float64 { return o.Checks.UncontrolledError }))
	return without > 100*s.SD.Float64() || without > 100*s.ownError() && s.estimates.Count == 1
}
