package warning

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file checks that a row's Markov chains have converged. Each trial is one chain.
//
// No test can prove that they have. But chains that have forgotten their starts look alike, and so do the two halves
// of each. R-hat compares all those halves: it is the root of their whole variance over that within one, and so near
// 1 if they agree (Gelman and Rubin 1992; with ranks, Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021).
//
// It is taken of several series: number 0 is the integrand, and the others are components of the chain's state.

const (
	// maxRHat is the limit of the greatest R-hat of the series, which is noisy. For short chains rHatLimit raises it.
	maxRHat = 1.05
	// rHatAlarm is the chance that one series of sound, short chains passes that raised limit.
	rHatAlarm = 2e-4
	// maxExpectedRHat is passed by a slow chain that is worth under about 33 independent draws, so that its batches
	// are no longer than its memory.
	maxExpectedRHat = 1.03

	// usualTime is the number of draws that a sound chain may take for one independent draw.
	usualTime = 6
	// leastESS is the effective size down to which a chain is let pass if it is only short, as 77 paths of HMC are.
	leastESS = 12

	// maxBatchCorrelation is three standard errors above 0 for one chain of 32 batches.
	maxBatchCorrelation = 0.55
	// driftAlarm is the chance that chains in equilibrium are said to drift, if the means of their halves are normal.
	driftAlarm = 1e-5

	// stuckAcceptance is the share of its proposals under which a chain hardly moves.
	stuckAcceptance = 0.01
	// stuckFactor is how many times as often the median chain must move, for one chain to count as stuck.
	stuckFactor = 20

	chainRemedy = "Raise n or burn_in, give a likelier start, or change the step or the proposal."
)

// screenChains records the row's R-hat, and gives the first of several reasons to think that it has not converged.
//
// When: the chains never moved, or some are stuck; they or their halves disagree; or they are too slow for n.
// Why: the estimate then still depends on where they started, and their own errors are too small.
// What to do: run them for longer, start them nearer, or change their step.
func screenChains(row *summary.Row) screenResult {
	halves := compareHalves(row)
	if halves.worstRHat > 0 {
		row.Details.RHat = results.NumberOf(halves.worstRHat)
	}

	// The agreement of chains that never moved says nothing of their error.
	startedApart := halves.worstRHat > 0
	if !halves.anyVaries && (startedApart || row.Details.AcceptanceRate.Float64() < stuckAcceptance) {
		fact := "The chains never moved, so their mean is only that of their starts."
		row.Warn(results.NotConverged, fact,
			"Change the step (a discrete variable needs one that reaches its next value), or use a "+
				"proposal nearer to the target.")
		return unmeasurable
	}

	reason := cmp.Or(whyStuck(row, halves), whyUnlike(row, halves), whyTooShort(row))
	if reason != nil {
		row.Warnings = append(row.Warnings, *reason)
	}
	return passed
}

// notConverged returns a warning about chains.
func notConverged(fact string, advice caution.Advice) *results.Warning {
	return new(caution.New(results.NotConverged, fact, advice))
}

// whyStuck is the warning for chains of which some have stopped moving, or nil.
func whyStuck(row *summary.Row, halves halvesCompared) *results.Warning {
	if math.IsInf(halves.worstRHat, 1) {
		fact := fmt.Sprintf("Each chain is stuck at its own value of %s, so they have not explored the target.",
			halves.worstSeries)
		return notConverged(fact, chainRemedy)
	}

	stuck := countStuckChains(row)
	if stuck == 0 {
		return nil
	}
	others := plural.Choose(row.Replicates-stuck, "other", "others")
	cause := plural.Choose(stuck,
		"It is stuck where the target is far narrower than its step, or far heavier than its proposal.",
		"They are stuck where the target is far narrower than their step, or far heavier than their proposal.")
	fact := fmt.Sprintf("Of the %d chains, %d hardly moved after the burn-in, while the %s did. %s",
		row.Replicates, stuck, others, cause)
	return notConverged(fact, chainRemedy)
}

// whyUnlike is the warning for chains, or halves, that have not explored the same law, or nil.
func whyUnlike(row *summary.Row, halves halvesCompared) *results.Warning {
	limit := rHatLimit(row)
	switch {
	case halves.worstRHat > limit:
		fact := fmt.Sprintf(
			"R-hat is %s for %s, above %s: the chains, or their halves, have not explored the same law, "+
				"and the estimate may be off by more than its standard error.",
			digits.Significant(halves.worstRHat, 3), halves.worstSeries, digits.Significant(limit, 3))
		return notConverged(fact, chainRemedy)
	case halves.unrankedRHat > limit:
		fact := fmt.Sprintf(
			"The chains' means of the integrand differ far more than its spread within a chain explains: without "+
				"ranks, R-hat is %s. A few chains may be in a distant mode, whose weight is then not known.",
			digits.Significant(halves.unrankedRHat, 3))
		return notConverged(fact, `Use kind = "smc" or "auto", which weigh separate modes.`)
	case halves.driftingSeries != "":
		fact := fmt.Sprintf(
			"The mean of %s differs between the first and the second halves of the chains, "+
				"so they still remember their start after the burn-in.",
			halves.driftingSeries)
		return notConverged(fact, chainRemedy)
	case row.Mixing.ExcessVariance > 0:
		fact := fmt.Sprintf(
			"The variance across the chains is %s times what their own standard errors explain, "+
				"so each has explored only a part of the target.",
			digits.Significant(row.Mixing.ExcessVariance, 2))
		return notConverged(fact, chainRemedy)
	}
	return nil
}

// whyTooShort is the warning for chains that are too short for their memory, or nil.
func whyTooShort(row *summary.Row) *results.Warning {
	mixing := row.Mixing
	if isTooSlow(mixing) {
		fact := fmt.Sprintf(
			"A chain of %s is worth only about %s independent ones, which is an R-hat of %s, above %g. "+
				"It is too short to forget its start or to measure its own error.",
			plural.Count(rounded(mixing.Draws), "draw"), digits.Significant(mixing.ESS, 2),
			digits.Significant(expectedRHat(mixing.ESS, mixing.Draws), 4), maxExpectedRHat)
		return notConverged(fact, chainRemedy)
	}

	// Fast noise in the integrand hides a slow drift from its effective size, but not from the means of long batches.
	correlation := stats.Describe(row.Statistic(trial.BatchCorrelation, 0)).Mean
	if correlation > maxBatchCorrelation {
		fact := fmt.Sprintf(
			"Consecutive batch means have a correlation of %s, so the chain is too short for its own standard error.",
			digits.Significant(correlation, 2))
		return notConverged(fact, chainRemedy)
	}
	return nil
}

// isTooSlow gives the chains the benefit of one standard error of their effective size.
func isTooSlow(m summary.Mixing) bool {
	ess := m.ESS * (1 + m.RelativeError)
	return expectedRHat(ess, m.Draws) > maxExpectedRHat && ess < max(leastESS, m.Draws/usualTime)
}

// expectedRHat is the split R-hat that chains of so many draws and that effective size have on average.
// It is far steadier than the one from the means of a few halves (Vats and Knudson 2021).
func expectedRHat(ess, draws float64) float64 {
	return math.Sqrt(1 + 2/ess - 2/draws)
}

// rHatLimit allows for chance, and for a series that is slower than the integrand.
// If each of R sound chains is worth m draws, R-hat² − 1 is about 2/m times a χ² over its 2R − 1 degrees of freedom.
func rHatLimit(row *summary.Row) float64 {
	if math.IsNaN(row.Mixing.ESS) {
		return maxRHat
	}

	ess := max(leastESS, min(row.Mixing.ESS, row.Mixing.Draws/usualTime))
	df := float64(2*row.Replicates - 1)
	chanceFactor := distuv.ChiSquared{K: df}.Quantile(1-rHatAlarm) / df
	return max(maxRHat, math.Sqrt(1+2*chanceFactor/ess))
}

// countStuckChains counts those that hardly move, while the median chain does.
func countStuckChains(row *summary.Row) int {
	rates := row.Statistic(trial.Acceptance, 0)
	slices.Sort(rates)

	count := 0
	for _, rate := range rates {
		median := rates[len(rates)/2]
		if rate < min(stuckAcceptance, median/stuckFactor) {
			count++
		}
	}
	return count
}
