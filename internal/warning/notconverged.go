package warning

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Three things may stop before they have settled: a pilot, which this file checks, a Markov chain (chains.go), and
// a trial with a tolerance (tolerance.go).

// screenConvergence checks a row's chains and its pilots, if it has any.
func screenConvergence(row *summary.Row) screenResult {
	if row.Traits.Correlated {
		result := screenChains(row)
		if result != passed {
			return result
		}
	}

	hasPilots := row.Source.Remedies != nil && row.Statistics != nil
	if hasPilots {
		checkPilots(row)
	}
	return passed
}

// checkPilots is for methods in which each trial first learns its proposal from a pilot.
//
// When: a pilot never hit the event; or most had not settled, or were still finding parts; or they ended far apart.
// Why: a proposal that covers only a part of the region gives a small standard error for a part of the answer.
// What to do: what the method advises, which is mostly a longer pilot or a better start.
func checkPilots(row *summary.Row) {
	missed := pilotsThatEnded(row, trial.Missed)
	unsettled := pilotsThatEnded(row, trial.Unsettled)
	incomplete := pilotsThatEnded(row, trial.Incomplete)
	remedies := row.Source.Remedies

	switch {
	case missed > 0:
		fact := fmt.Sprintf(
			"In %s the pilot never hit the event, or only from its far tails, so the proposal is not tuned to it.",
			someTrials(missed, row))
		row.Warn(results.NotConverged, fact, caution.Advice(remedies.Missed))
	case 2*unsettled > row.Replicates:
		fact := fmt.Sprintf(
			"In %s the proposal had not settled when the pilot ended. It may be poor, and the "+
				"standard error with it.",
			someTrials(unsettled, row))
		row.Warn(results.NotConverged, fact, caution.Advice(remedies.Unsettled))
	case 2*incomplete > row.Replicates:
		fact := fmt.Sprintf(
			"In %s the pilot was still finding further parts of the region that matters when it ended. Some may "+
				"be missing, and the estimate too low.",
			someTrials(incomplete, row))
		row.Warn(results.NotConverged, fact, caution.Advice(remedies.Unsettled))
	case pilotsEndedApart(row):
		fact := "The trials' pilots ended at proposals far from one another. Each has probably found one part of " +
			"the region that matters and missed the rest, so the estimate may be only a part of the answer."
		row.Warn(results.NotConverged, fact, "Use a mixture proposal with a component for each part.")
	}
}

// pilotsThatEnded counts the trials whose pilot has ended in one way, such as trial.Missed.
func pilotsThatEnded(row *summary.Row, ending float64) int {
	count := 0
	for _, own := range row.Statistic(trial.Ending, 0) {
		if own == ending {
			count++
		}
	}
	return count
}

// trialsPerStrayPilot says that one pilot in twenty may end away from the others, and be let pass.
const trialsPerStrayPilot = 20

// pilotsEndedApart reports whether more than a few stray proposals lie wholly to one side of as many others.
// Each trial describes where its proposal lies by some ranges, with the two ends of each in turn.
func pilotsEndedApart(row *summary.Row) bool {
	trials := len(row.Statistics)
	strays := trials / trialsPerStrayPilot
	ends := len(row.Statistics[0].Get(trial.Reach))

	for j := 0; j < ends; j += 2 {
		lows := row.Statistic(trial.Reach, j)
		highs := row.Statistic(trial.Reach, j+1)
		slices.Sort(lows)
		slices.Sort(highs)
		if highs[strays] < lows[trials-1-strays] {
			return true
		}
	}
	return false
}
