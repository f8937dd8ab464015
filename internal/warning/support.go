package warning

import (
	"fmt"
	"math"
	"strings"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for a region that adds to the answer, and that the draws miss. Nothing in the draws can show that:
// the trials agree, and their standard error is small. So each rule here has the method search its target.

// checkProposalSupport passes on what the method's search of its proposal finds, to its rows at all budgets.
//
// When: the proposal's density is 0 at a point where target × integrand is not.
// Why: importance sampling is unbiased only for the part of the integral that its proposal can draw.
// What to do: widen the proposal.
func checkProposalSupport(c *Checker, byBudget []*summary.Row) {
	largest := byBudget[len(byBudget)-1]
	method := largest.Source.Method
	if !method.HasProposal || largest.Error != nil {
		return
	}
	if c.supportWarnings[method] == nil {
		c.supportWarnings[method] = method.Search.Support(tunedSettings(largest))
	}

	warning := c.supportWarnings[method][largest.Index]
	if warning == nil {
		return
	}
	for _, row := range byBudget {
		if row.Error == nil {
			row.Warnings = append(row.Warnings, *warning)
		}
	}
}

// checkImproper follows each variable to the ends of its range, and to the target's peaks.
//
// When: the target's mass does not fade there, as that of 1/tau does not towards 0.
// Why: it then has no finite integral, so no method can be right, however well its trials agree.
// What to do: give that variable a proper prior.
func checkImproper(_ *Checker, row *summary.Row) {
	point := row.Source.Method.Search.Improper()
	if point == "" {
		return
	}
	fact := fmt.Sprintf(
		"The target is improper: by a search, its mass does not fade towards a pole or an end of a variable's "+
			"range, near%s. So it has no normalizing constant and no mean, and the estimate is only that of the "+
			"part which the draws have reached.",
		withoutAt(point))
	row.Warn(results.Support, fact, "Give that variable a proper prior, or a range that leaves that place out.")
}

// withoutAt turns the search's " at x = 5.2" into " x = 5.2".
func withoutAt(point string) string {
	return strings.TrimPrefix(point, " at")
}

// checkUnseen has the search integrate what the trials have not met: a mode, a cause of an event, or a far region.
// It writes to no other row, so it may run for many at once.
//
// When: that would move the estimate by more than about twice its standard error.
// Why: a standard error speaks only for the range of values that the trials have seen.
// What to do: use a proposal that draws there, or raise n.
func checkUnseen(_ *Checker, row *summary.Row) {
	if !isWorthSearching(row) {
		return
	}
	seen := seenBy(row)
	if !(seen.Limit > 0) {
		return
	}

	unseen := searchUnseen(row, seen)
	row.Missed = unseen.Missed
	row.Unchecked = unseen.Unchecked

	place := withoutAt(unseen.Point)
	switch {
	case unseen.MissedShare > 0:
		fact := fmt.Sprintf(
			"The target has several modes, and the draws miss one, such as that near%s. By a search of the "+
				"target, the normalizing constant lacks about %s of its true value, and an estimate can be right "+
				"only if it is the same in all modes.",
			place, digits.Percent(unseen.MissedShare, 2))
		row.Warn(results.Support, fact, separatePartRemedy(row))
	case unseen.Missed != 0 && unseen.Separate:
		fact := fmt.Sprintf(
			"The draws miss a separate part of the integral, or meet it too seldom, such as that near%s. %s",
			place, describeMiss(row, unseen))
		row.Warn(results.Support, fact, separatePartRemedy(row))
	case unseen.Missed != 0:
		fact := fmt.Sprintf(
			"The draws all but never come near a region that adds to the integral, such as%s. %s",
			place, describeMiss(row, unseen))
		row.Warn(results.Support, fact, farRegionRemedy(row))
	}

	if unseen.FlatValue != 0 {
		checkFlatIntegrand(row, unseen.FlatValue)
	}
}

// isWorthSearching reports whether a search could add to what is known of a row.
func isWorthSearching(row *summary.Row) bool {
	// A particle filter is run for processes that are too long for a search.
	isParticleFilter := row.Traits.Interacting && row.Source.Remedies == nil
	if isParticleFilter || row.Stepped() || !row.Extremes.Summands.Known {
		return false
	}
	return row.HasUsableError() && !row.Warns(results.HeavyTail) && !row.Warns(results.Support)
}

// beyondMeasure is the factor by which a missed part must exceed the estimate for its size to mean nothing.
const beyondMeasure = 1e6

// describeMiss says how far off the search has found a row to be.
func describeMiss(row *summary.Row, unseen model.Unseen) string {
	direction := "low"
	if unseen.Missed < 0 {
		direction = "high"
	}

	size := math.Abs(unseen.Missed)
	amount := "about " + digits.Significant(size, 1)
	switch {
	case size > beyondMeasure*math.Abs(row.Pooled.Value):
		amount = "far more than its own size, if the mean exists at all"
	case !unseen.Separate:
		// The search's way down into a far region is rough, and more often finds too little than too much.
		amount += " or more"
	}
	return "By a search of the target, the estimate is too " + direction + " by " + amount +
		", which the standard error does not show."
}

// separatePartRemedy is for a row that lacks a mode or a cause.
func separatePartRemedy(row *summary.Row) caution.Advice {
	for _, option := range row.Source.Method.Options {
		if option.Name == "search" && strings.EqualFold(option.Formula, "true") {
			return "Raise n or pilot."
		}
	}
	if row.Source.Method.HasProposal {
		return `Use a mixture with a component there, or kind = "adaptive" with search = true.`
	}
	return `Use kind = "adaptive" with search = true, which draws from each part that the search finds.`
}

// farRegionRemedy is for a row whose draws do not go far enough.
func farRegionRemedy(row *summary.Row) caution.Advice {
	learnsMixture := row.Statistics != nil && row.Statistics[0].Get(trial.Mixture) != nil
	switch {
	case row.Source.Method.HasProposal:
		return "Use a wider proposal, or a mixture with a component there."
	case row.Traits.Even:
		return `Raise n, or use kind = "adaptive".`
	case learnsMixture:
		return "Raise n or pilot."
	case row.Traits.Correlated:
		return "Raise n or the step, or let the chains start far apart."
	}
	return "Raise n, or use importance sampling with a proposal that draws there often."
}
