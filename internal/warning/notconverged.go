package warning

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var notConverged = Kind{
	Code: results.NotConverged, gravity: 9, Doubts: true, FarOff: true, Label: "not converged",
	One: "has not converged", Several: "have not converged",
}

const (
	// maxStableRHat is passed by a slow chain that is worth under about 33 independent draws, so that its batches are no longer than its memory.
	maxStableRHat = 1.03
	// maxRHat is the limit of the greatest R-hat of several series, which is noisy. For short chains rHatLimit raises it.
	maxRHat = 1.05
	// rHatAlarm is the chance that one series of sound, short chains passes that raised limit.
	rHatAlarm = 2e-4
	// A sound chain may take usualTime draws for an independent one. If it is short, as 77 paths of HMC are, it is allowed for down to leastWorth of those.
	usualTime, leastWorth = 6, 12
	// maxBatchCorrelation is three standard errors above 0 for one chain of 32 batches.
	maxBatchCorrelation = 0.55
	// driftAlarm is the chance that chains in equilibrium are said to drift, if the means of their halves are normal.
	driftAlarm = 1e-5

	chainRemedy = "Raise n or burn_in, give a likelier start, or change the step or the proposal."
)

// judgeConvergence warns of pilots and chains that have not settled. The agreement of chains that never moved says nothing.
func judgeConvergence(s *summary.Row) verdict {
	if s.Traits.Correlated && !judgeChains(s) {
		return unmeasurable
	} else if s.Source.Remedies != nil && s.Statistics != nil {
		judgePilots(s)
	}
	return passed
}

func judgePilots(s *summary.Row) {
	endings := map[float64]int{}
	for _, ending := range s.Statistic(trial.Ending, 0) {
		endings[ending]++
	}
	switch missed, unsettled := endings[trial.Missed], endings[trial.Unsettled]; {
	case missed > 0:
		s.Warn(results.NotConverged, "In %d of the %d trials the pilot never hit the event, or only from its far tails, so the proposal is not tuned to it. %s", missed, s.Replicates, s.Source.Remedies.Missed)
	case 2*unsettled > s.Replicates:
		s.Warn(results.NotConverged, "In %d of the %d trials the proposal had not settled when the pilot ended. "+
			"It may be poor, and the standard error with it. %s", unsettled, s.Replicates, s.Source.Remedies.Unsettled)
	case 2*endings[trial.Incomplete] > s.Replicates:
		s.Warn(results.NotConverged, "In %d of the %d trials the pilot was still finding further parts of the region that matters when it ended. "+
			"Some may be missing, and the estimate too low. %s", endings[trial.Incomplete], s.Replicates, s.Source.Remedies.Unsettled)
	case scattered(s):
		s.Warn(results.NotConverged, "The trials' pilots ended at proposals far from one another. Each has probably found one part of the region that matters "+
			"and missed the rest, so the estimate may be only a part of the answer. Use a mixture proposal with a component for each part.")
	}
}

// scattered reports whether one trial in twenty has a proposal that lies wholly to one side of those of as many others.
func scattered(s *summary.Row) bool {
	count := len(s.Statistics)
	for j := 0; j < len(s.Statistics[0].Get(trial.Reach)); j += 2 {
		lows, highs := s.Statistic(trial.Reach, j), s.Statistic(trial.Reach, j+1)
		slices.Sort(lows)
		if slices.Sort(highs); highs[count/20] < lows[count-1-count/20] {
			return true
		}
	}
	return false
}

func judgeChains(s *summary.Row) (moves bool) {
	names := append([]string{"the integrand"}, s.Source.Monitored...)
	worst, classical, slowest, drifting, varies := 0.0, 0.0, "", "", false
	for j, name := range names {
		var halves []stats.Sample
		var changes []float64
		for k, statistics := range s.Statistics {
			if j == 0 && !s.AnchoredAsFirst(k) { // it has averaged another function
				continue
			}
			own := statistics.HalvesOf(j)
			halves, changes = append(halves, own[:]...), append(changes, own[1].Mean-own[0].Mean)
		}
		rHat := rankRHat(s, j, halves)
		if j == 0 {
			classical = stats.RHat(halves)
		}
		if math.IsNaN(rHat) {
			continue
		}
		if varies = varies || !math.IsInf(rHat, 0); rHat > worst {
			worst, slowest = rHat, name
		}
		change := stats.Describe(changes)
		if drifting == "" && math.Abs(change.Mean) > stats.StudentCritical(1-driftAlarm, change.Count-1)*change.StdError() {
			drifting = name
		}
	}
	if worst > 0 {
		s.Details.RHat = results.NumberOf(worst)
	}
	stuck, limit := stuckChains(s), rHatLimit(s)
	correlation := stats.Describe(s.Statistic(trial.BatchCorrelation, 0)).Mean
	switch {
	case !varies && (worst > 0 || s.Details.AcceptanceRate.Float64() < 0.01):
		s.Warn(results.NotConverged, "The chains never moved, so their mean is only that of their starts. Change the step (a discrete variable needs one that reaches its next value), or use a proposal nearer to the target.")
		return false
	case math.IsInf(worst, 1):
		s.Warn(results.NotConverged, "Each chain is stuck at its own value of %s, so they have not explored the target. %s", slowest, chainRemedy)
	case stuck > 0:
		s.Warn(results.NotConverged, "Of the %d chains, %d hardly moved after the burn-in, while the others did. They are stuck where the target is far narrower than their step, "+
			"or far heavier than their proposal. %s", s.Replicates, stuck, chainRemedy)
	case worst > limit:
		s.Warn(results.NotConverged, "R-hat is %s for %s, above %s: the chains, or their halves, have not explored the same law, "+
			"and the estimate may be off by more than its standard error. %s", digits.Significant(worst, 3), slowest, digits.Significant(limit, 3), chainRemedy)
	case classical > limit: // ranks hide how far off a few chains are
		s.Warn(results.NotConverged, "The chains' means of the integrand differ far more than its spread within a chain explains: without ranks, R-hat is %s. "+
			"A few chains may be in a distant mode, whose weight is then not known. Use kind = \"smc\" or \"auto\", which weigh separate modes.", digits.Significant(classical, 3))
	case drifting != "":
		s.Warn(results.NotConverged, "The mean of %s differs between the first and the second halves of the chains, "+
			"so they still remember their start after the burn-in. %s", drifting, chainRemedy)
	case s.Mixing.Discord > 0:
		s.Warn(results.NotConverged, "The variance across the chains is %s times what their own standard errors explain, "+
			"so each has explored only a part of the target. %s", digits.Significant(s.Mixing.Discord, 2), chainRemedy)
	case tooSlow(s.Mixing):
		s.Warn(results.NotConverged, "A chain of %s draws is worth only about %s independent ones, which is an R-hat of %s, above %g. "+
			"It is too short to forget its start or to measure its own error. %s", whole(s.Mixing.Draws), digits.Significant(s.Mixing.ESS, 2),
			digits.Significant(stableRHat(s.Mixing.ESS, s.Mixing.Draws), 4), maxStableRHat, chainRemedy)
	case correlation > maxBatchCorrelation: // fast noise in the integrand hides a slow drift from its effective size
		s.Warn(results.NotConverged, "Consecutive batch means have a correlation of %s, so the chain is too short for its own standard error. %s",
			digits.Significant(correlation, 2), chainRemedy)
	}
	return true
}

// tooSlow gives the chains the benefit of one standard error of their effective size.
func tooSlow(m summary.Mixing) bool {
	ess := m.ESS * (1 + m.Error)
	return stableRHat(ess, m.Draws) > maxStableRHat && ess < max(leastWorth, m.Draws/usualTime)
}

// stableRHat is the split R-hat that chains of so many draws and that effective size have on average.
// It is far steadier than the one from the means of a few halves (Vats and Knudson 2021).
func stableRHat(ess, draws float64) float64 { return math.Sqrt(1 + 2/ess - 2/draws) }

// rHatLimit allows for chance, and for a series that is slower than the integrand.
// If each of R sound chains is worth m draws, R-hat² − 1 is about 2/m times a χ² over its 2R − 1 degrees of freedom.
func rHatLimit(s *summary.Row) float64 {
	if math.IsNaN(s.Mixing.ESS) {
		return maxRHat
	}
	worth, df := max(leastWorth, min(s.Mixing.ESS, s.Mixing.Draws/usualTime)), float64(2*s.Replicates-1)
	chance := distuv.ChiSquared{K: df}.Quantile(1-rHatAlarm) / df
	return max(maxRHat, math.Sqrt(1+2*chance/worth))
}

// rankRHat is that of the integrand, or for j above 0 of a component. What the outlines are too coarse for, as a rare event is, has the classical one.
func rankRHat(s *summary.Row, j int, halves []stats.Sample) float64 {
	var outlines [][]float64
	for k, outcomes := range s.Source.Outcomes {
		kept := outcomes[0].Statistics.Get(trial.Outlines)
		if j == 0 {
			kept = outcomes[s.Index].Statistics.Get(trial.Outlines)
		}
		if kept != nil && (j > 0 || s.AnchoredAsFirst(k)) {
			outlines = slices.AppendSeq(outlines, slices.Chunk(kept[2*j*stats.OutlineLength:][:2*stats.OutlineLength], stats.OutlineLength))
		}
	}
	if outlines == nil {
		return stats.RHat(halves)
	}
	inverse := 0.0 // the halves of an uneven chain differ in length
	for _, half := range halves {
		inverse += 1 / stats.ThinnedCount(half.Count)
	}
	if ranked := s.Source.RankRHat(j, outlines, float64(len(halves))/inverse); special.IsFinite(ranked) {
		return ranked
	}
	return stats.RHat(halves)
}

// stuckChains counts those that accept under a hundredth of their proposals, and under a twentieth of what the usual chain does.
func stuckChains(s *summary.Row) (count int) {
	rates := slices.Sorted(slices.Values(s.Statistic(trial.Acceptance, 0)))
	for _, rate := range rates {
		if rate < min(0.01, rates[len(rates)/2]/20) {
			count++
		}
	}
	return count
}

// judgeTolerance warns of trials that reached their cap first, or stopped too soon.
func judgeTolerance(j *Judge, s *summary.Row) {
	tolerance, short := j.tolerance, 0
	for _, o := range s.Outcomes {
		if o.FellShort {
			short++
		}
	}
	if tolerance == nil {
		return
	}
	allowed := max(tolerance.Abs, tolerance.Rel*math.Abs(s.Pooled.Value))
	if short += s.Replicates - len(s.Outcomes); short == 0 {
		judgeStopping(s, allowed)
		return
	}
	s.FellShort = true
	remedy := "Raise n, loosen the tolerance, or use a better method."
	if needed := enoughForTolerance(s, tolerance); needed > float64(s.N) && special.IsFinite(needed) {
		remedy = "Raise n to about " + roundedUp(needed) + ", loosen the tolerance, or use a better method."
	}
	s.Warn(results.NotConverged, "%d of the %d trials reached n = %s before they met the tolerance. %s", short, s.Replicates, whole(float64(s.N)), remedy)
}

// enoughForTolerance is an n at which every trial would meet it. It is NaN if the trials' own errors are in doubt, or a relative
// tolerance is of an estimate that may be 0. Since n is only a cap, to name too much costs nothing.
func enoughForTolerance(s *summary.Row, tolerance *results.Accuracy) float64 {
	const (
		// margin leaves room for the trials' own errors to vary, and for those of short trials to be too small.
		margin = 4
		// A relative tolerance is taken of an estimate that is lower by so many standard errors.
		caution = 3
	)
	if !s.Measured() {
		return math.NaN()
	}
	allowed := max(tolerance.Abs, tolerance.Rel*(math.Abs(s.Pooled.Value)-caution*s.StdError.Float64()))
	excess := stats.StudentCritical(s.Level, math.Inf(1)) * s.Spread.Own / allowed
	return margin * summary.Square(excess) * float64(s.N)
}

// judgeStopping counts the trials that have ended within the tolerance of the mean of all. Stopping alone costs a few in a hundred.
func judgeStopping(s *summary.Row, allowed float64) {
	within := 0.0
	for _, o := range s.Outcomes {
		if math.Abs(o.Estimate-s.Pooled.Value) <= allowed+o.Rounding {
			within++
		}
	}
	if stats.BinomialAtMost(within, s.TrialEstimates.Count, 0.9*s.Level) < falseAlarm {
		s.Warn(results.NotConverged, "Of the %d trials, %.0f ended further than the tolerance from the mean of all. They stopped before they had met the rare, large values, "+
			"and so on too small a standard error. Use a fixed n, or a method that meets those values more often.", s.Replicates, s.TrialEstimates.Count-within)
	}
}
