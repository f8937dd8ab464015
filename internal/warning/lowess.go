package warning

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

var lowESS = Kind{
	Code: results.LowESS, gravity: 3, Doubts: true, FarOff: true, Label: "low ESS",
	One: "rests on too few points to be trusted", Several: "rest on too few points to be trusted",
}

// enoughESS is the effective sample size of a trial under which self-normalized weights are not trusted. Its bias is of the order 1/ESS.
const enoughESS = 50

// enoughTrials must count in a row of particles, whose own effective size overlooks that they are copies of one another.
const enoughTrials = 10

// judgeWeights warns if a few self-normalized weights outweigh all the others.
func judgeWeights(s *summary.Row) verdict {
	switch ess, trials := s.Details.ESS.Float64(), s.EffectiveTrials(); {
	case !s.Normalized():
	case s.Deterministic && ess < min(3, s.TotalEvaluations()/4):
		s.Warn(results.LowESS, "The target's weight rests on only about %s of the %s points, which are too far apart to follow it. "+
			"Raise n, or narrow the variables' ranges.", digits.Significant(ess, 2), whole(s.TotalEvaluations()))
		return measurable
	case !s.Deterministic && ess < min(enoughESS, float64(s.N)/4):
		s.Warn(results.LowESS, "The weights rest on only about %s of a trial's %s draws%s Use a proposal nearer to the target, or %s.",
			digits.Significant(ess, 2), whole(float64(s.N)), outlookOfFewWeights(s), adviseOnWeights(s))
		// One dominant weight gives a trial an error of 0 by its own account, so only the spread across trials counts.
		// If it dominates all the trials, that is lost too.
		return measurableUnless(!(s.TrialEstimates.SD > s.Rounding()) || ess*float64(s.Replicates) < 1.1)
	case s.Traits.Interacting && trials < min(enoughTrials, float64(s.Replicates+2)/3):
		s.Warn(results.LowESS, "The trials' normalizing constants differ so much that the estimate rests on only about %s of the %d. The particles have not kept up with the target, "+
			"and the estimate and the constant may be far off. Raise n.", digits.Significant(trials, 2), s.Replicates)
		return measurableUnless(trials < 1.5)
	}
	return passed
}

// adviseOnWeights names an n only if that is sure to be enough. The effective size grows in proportion to n only once the draws
// have met the heaviest weights, which shows in a small error of its own. That of particles is the least of all their steps, and grows more slowly.
func adviseOnWeights(s *summary.Row) string {
	const (
		// The effective size must be known to within this share, and rest on enough draws for that error to be known too.
		greatestError = 0.1
		leastPooled   = 4 * enoughESS
		// margin leaves room for that error, in this run and the next.
		margin = 2
	)
	ess := s.Details.ESS.Float64()
	steady := s.MCSE.Details.ESS.Float64() < greatestError*ess && ess*float64(s.Replicates) >= leastPooled
	if s.Traits.Interacting || !steady {
		return "raise n a good deal, for their effective number may grow more slowly than n"
	}
	return "raise n to " + roundedUp(margin*float64(s.N)*enoughESS/ess)
}

// roundedUp writes the least count of two significant digits that is at least n.
func roundedUp(n float64) string {
	up := digits.RoundedUp(n)
	if up >= 1e15 {
		return digits.Significant(up, 2)
	}
	return whole(up)
}

func outlookOfFewWeights(s *summary.Row) string {
	total := s.Details.ESS.Float64() * float64(s.Replicates)
	if s.Replicates == 1 || total < 4*enoughESS {
		return ", so the estimate may be off by more than its standard error."
	}
	return ", so a single trial is biased, and its variance and interval mislead. The estimate pools all the trials, and rests on about " + whole(total) + "."
}

// enoughForBars is the effective number of draws at which the tallest of 60 bars is known to about a fifth.
const enoughForBars = 400

// JudgeHistogram returns the warnings of one that was made of so many draws, which are weighted or else dependent.
func JudgeHistogram(h *results.Histogram, draws float64, dependent bool) []results.Warning {
	if h.ESS.Float64() >= min(enoughForBars, draws/4) {
		return []results.Warning{}
	}
	message := "The weight rests on only about %s of the %s draws, so the bars show those few points and not the law. " + nearerDraws
	if dependent {
		message = "The draws depend on one another, and count for only about %s of their %s, so the bars may be far from the law. Raise draws, or tune the method."
	}
	return []results.Warning{{Code: results.LowESS, Message: fmt.Sprintf(message, digits.Significant(h.ESS.Float64(), 2), whole(draws))}}
}

const nearerDraws = "Take the draws of a method that suits the target, with the key method."

// JudgeResample warns of a plot that shows more draws than the weighted ones behind them count for.
func JudgeResample(ess, pool, shown float64) *results.Warning {
	if ess >= min(enoughForBars, shown) {
		return nil
	}
	return &results.Warning{Code: results.LowESS, Message: fmt.Sprintf(
		"The weight rests on only about %s of %s draws, so it shows copies of those few and not the law. "+nearerDraws, digits.Significant(ess, 2), whole(pool))}
}
