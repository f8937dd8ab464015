package warning

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var heavyTail = Kind{
	Code: results.HeavyTail, gravity: 5, Doubts: true, FarOff: true, Label: "heavy tail",
	One: "has so heavy a tail that its standard error cannot be trusted", Several: "have such heavy tails that their standard errors cannot be trusted",
}

const (
	// heavyK is where an average stops being of practical use (Vehtari, Simpson, Gelman, Yao and Gabry 2024).
	heavyK = 0.7
	// sure is the normal score beyond which chance is no explanation: once in a hundred.
	sure = 2.33
)

// judgeTail fits both tails of the summands. Self-normalized weights are summands too, of the divisor.
func judgeTail(_ *Judge, s *summary.Row) {
	if unbounded := slices.DeleteFunc(s.Statistic(trial.Ending, 0), func(ending float64) bool { return ending != trial.Unbounded }); 10*len(unbounded) > s.Replicates {
		s.Warn(results.HeavyTail, "The pilot has followed the integrand's mass to values that have a probability under 1e-280, and it had not faded there. "+
			"So the mean probably does not exist, as a Cauchy variable's does not, and the estimate is only that of the part within reach. Check that the integrand has a mean.")
		return
	}
	if constant := s.Warns(results.ZeroVariance); constant && !s.Traits.Paired || !constant && !s.StdError.Known() {
		return
	}
	tail, long, side := stats.Tail{K: math.NaN()}, false, 0
	for k := range len(trial.Checks{}.Tails) {
		own, alsoLong := fitTail(s, k)
		if !alsoLong && (long || k == trial.WeightTail) {
			continue
		}
		if alsoLong != long || own.K > tail.K || math.IsNaN(tail.K) {
			tail, long, side = own, alsoLong, k
		}
	}
	s.Details.ParetoK = results.NumberOf(tail.K)
	if s.Details.ParetoK.Known() {
		s.MCSE.Details.ParetoK = results.NumberOf(tail.StdError(tail.K))
	}
	k := digits.Significant(tail.K, 2)
	switch cancelled := long && cancelsTail(s); {
	case cancelled && s.Traits.Paired && tail.K > 1-3*tail.StdError(1):
		s.Warnings = slices.DeleteFunc(s.Warnings, func(w results.Warning) bool { return w.Code == results.ZeroVariance })
		s.Warn(results.HeavyTail, "The values have so heavy a tail (Pareto k = %s) that their mean may not exist, as a Cauchy variable's does not. "+
			"The halves of each pair cancel, which hides that: the estimate is then only a centre of symmetry. Check that the integrand has a mean.", k)
		return
	case cancelled || !long:
		return
	case fadesFarOut(s, side):
		s.Details.ParetoK, s.MCSE.Details.ParetoK = results.Number{}, results.Number{} // it is no Pareto tail
		return
	}
	if s.LongTailed = true; tail.K <= max(heavyK, 0.5+sure*tail.StdError(0.5)) {
		return
	}
	summands, quantity := "weight × integrand", "mean"
	if s.Function != nil {
		summands, quantity = "what the estimate averages, such as the squares behind a variance,", "quantity"
	}
	outlook := "The " + quantity + " itself may be infinite, and no n would then help."
	if tail.K < 0.98 { // the error of a mean falls as n^(k − 1)
		outlook = "By that k, halving the error would take about " + digits.Significant(math.Exp2(1/(1-tail.K)), 1) + " times as many samples, not 4."
	}
	s.Warn(results.HeavyTail, "The %s have a heavy tail (Pareto k = %s, above %g), so their variance is infinite or far from seen. "+
		"The estimate is probably %s, and its standard error far too small. %s "+
		"Use a proposal with heavier tails, or one that draws more often where the values are most extreme.",
		[...]string{"largest values of " + summands, "lowest values of " + summands, "weights"}[side], k, heavyK, leaning(s, side), outlook)
}

// leaning says which way a sample errs that lacks the far end of that tail.
func leaning(s *summary.Row, side int) string {
	switch {
	case side == trial.WeightTail || s.Normalized():
		return "off"
	case side == trial.LowerTail:
		return "too high"
	}
	return "too low"
}

// fitTail fits one of the tails, pooled over the first trials. long says that its variance is probably infinite.
// That takes a tail which stays heavy to its end: one that flattens there has a bound, which the sample has reached.
func fitTail(s *summary.Row, side int) (tail stats.Tail, long bool) {
	var lists []stats.Greatest
	var sum stats.Wide
	count := 0.0
	for _, o := range s.Outcomes[:min(len(s.Outcomes), s.Source.Inspected())] {
		if o.Checks == nil {
			continue
		}
		own := o.Checks.Tails[side]
		if s.Traits.Correlated { // a state that the chain stays in is one value
			own.Values = slices.Compact(slices.Clone(own.Values))
		}
		if lists, sum = append(lists, own.Greatest), sum.Add(own.Mean); side == trial.WeightTail {
			count += float64(o.Evaluations)
		} else {
			count += float64(o.Hits)
		}
	}
	all := stats.JoinGreatest(lists).Last(int(min(summary.MaxTail, 3*math.Sqrt(count), count/5)) + 1)
	length := len(all.Values)
	if length < 2 {
		return stats.Tail{K: math.NaN()}, false
	}
	values := stats.SpreadTies(all.Values)
	tail = stats.FitTail(values)
	// Its end must be far from the centre, too. Otherwise it is a cluster or a step of the values, which adds little to the variance.
	first, last, centre := values[0], values[length-1], sum.Times(1/float64(len(lists))).Shift(-all.Exponent).Float()
	if !(tail.K > 0.5+tail.StdError(0.5)) || last-centre < math.Pow(float64(length), 0.2)*(first-centre) {
		return tail, false
	}
	// Steps that a little noise has blurred look heavy to that fit, but not to Hill's, which goes by the distances from the centre.
	if max(stats.Hill(values, centre), stats.Hill(values[max(0, length-101):], centre), stats.Hill(values[max(0, length-41):], centre)) < 0.45 {
		return tail, false
	}
	for _, top := range []int{100, 40} {
		if end := stats.FitTail(values[max(0, length-1-top):]); end.K < min(tail.K, heavyK)-sure*end.StdError(heavyK) {
			return tail, false
		}
	}
	// Under a heavy tail, the five greatest values are next to never within a twentieth of its range.
	return tail, last-values[length-5] > 0.05*(last-first)
}

// cancelsTail reports whether pairs or controls take the tail away, so that its far end does not move the estimate.
func cancelsTail(s *summary.Row) bool {
	return s.Traits.Paired && !(s.FarthestPull() < 10*s.StdError.Float64()) || controlsTakeTheTail(s)
}

// controlsTakeTheTail reports whether controls remove so much of the variance that they must share the integrand's tail, as when one is its pole.
func controlsTakeTheTail(s *summary.Row) bool {
	if len(s.Source.Controls) == 0 {
		return false
	}
	without := s.UncontrolledError()
	return without > 100*s.SD.Float64() || without > 100*s.OwnError() && s.TrialEstimates.Count == 1
}
