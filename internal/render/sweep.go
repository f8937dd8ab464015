package render

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// sweepFinding says which method is best where, and where within the range a method does best if the answer stays the same.
func (s *section) sweepFinding() []string {
	largest := s.atLargest()
	points, wins, nearest := largest.points(), map[string]int{}, map[string]int{}
	ties := 0
	for _, best := range largest.winners() {
		if best.baseline || best.VarianceRatio != nil && !gains(best) && s.baselineOf(best).Sound() {
			ties++
		} else {
			wins[methodName(best)]++
		}
	}
	for _, lines := range points {
		if known := slices.DeleteFunc(slices.Clone(lines), func(l line) bool { return !l.RMSE.Known() }); len(known) > 0 {
			nearest[methodName(slices.MinFunc(known, func(a, b line) int { return cmp.Compare(a.RMSE.Float64(), b.RMSE.Float64()) }))]++
		}
	}
	answer := []string{fmt.Sprintf("The sweep of %s has %d points.", plaintext.Markdown(s.sweptNames()), len(points)), largest.rangeSentence()}
	if len(wins)+ties == 0 {
		answer = append(answer, "No method gave an estimate whose error can be trusted.")
	}
	if len(wins) > 0 {
		answer = append(answer, "Of the methods that can be trusted, the least variance is that of "+tally(wins, len(points))+"."+largest.gainSentence())
	}
	if ties > 0 && len(s.experiment.Methods) > 1 {
		answer = append(answer, fmt.Sprintf("At %d of the points, no method clearly beats %s.", ties, s.baselineName()))
	}
	if len(nearest) > 0 && slices.ContainsFunc(largest.lines, func(l line) bool { return l.Deterministic }) {
		answer = append(answer, "Counting those that are not random too, the least error is that of "+tally(nearest, len(points))+".")
	}
	doubted := map[string]int{}
	for _, method := range s.experiment.Methods {
		own := slices.DeleteFunc(slices.Clone(largest.lines), func(l line) bool { return l.Method != method.Name })
		if len(s.experiment.Methods) <= 4 {
			answer = append(answer, s.optimumSentence(own))
		}
		for _, l := range own {
			if one, _ := doubt(l); one != "" || l.disputed {
				doubted[methodName(l)]++
			}
		}
	}
	if len(doubted) > 0 {
		return paragraphs(answer, []string{"There are warnings or failures for " + tally(doubted, len(points)) + "."})
	}
	if s.quiet {
		answer = append(answer, "There are no warnings.")
	}
	return paragraphs(answer)
}

// tally says at how many of the points each method has something, the most first.
func tally(counts map[string]int, points int) string {
	names := map[int][]string{}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		names[counts[name]] = append(names[counts[name]], name)
	}
	var parts []string
	for _, count := range slices.Backward(slices.Sorted(maps.Keys(names))) {
		where := fmt.Sprintf(" at %d of the points", count)
		if count == points {
			where = " at every point"
		}
		parts = append(parts, source.Join(names[count], "and")+where)
	}
	return strings.Join(parts, "; ")
}

// winners returns the best line of each point that has one.
func (s *section) winners() (winners []line) {
	for _, lines := range s.points() {
		if best := s.bestOf(lines); best != nil && !slices.ContainsFunc(lines, func(l line) bool { return l.disputed }) {
			winners = append(winners, *best)
		}
	}
	return winners
}

// rangeSentence gives the least and the greatest estimate of a sweep that changes the answer, or else the best of all.
func (s *section) rangeSentence() string {
	winners := s.winners()
	at := func(l line) string {
		return "**" + digits.Typeset(estimateCell(l)) + "** at " + plaintext.Markdown(label.Point(l.Params, l.Labels))
	}
	byEstimate := func(a, b line) int { return cmp.Compare(a.Estimate.Float64(), b.Estimate.Float64()) }
	switch best := s.bestOf(winners); {
	case best == nil:
		return ""
	case s.integrand.Exact.Known():
		return "The exact value is " + digits.Typeset(s.exactText()) + " at all of them, and the best estimate " + at(*best) + ", by " + methodName(*best) + "."
	case len(winners) < len(s.points()):
		return fmt.Sprintf("At the %d that have a sound estimate, it ranges from %s to %s.", len(winners), at(slices.MinFunc(winners, byEstimate)), at(slices.MaxFunc(winners, byEstimate)))
	}
	return "The estimate ranges from " + at(slices.MinFunc(winners, byEstimate)) + " to " + at(slices.MaxFunc(winners, byEstimate)) + "."
}

// gainSentence gives the range of the best methods' variance ratios over the points of a section of one budget.
func (s *section) gainSentence() string {
	winners := slices.DeleteFunc(s.winners(), func(l line) bool { return l.VarianceRatio == nil || !gains(l) || pooledOverrules(l) || !s.measured(l) })
	if len(winners) < 2 {
		return ""
	}
	slices.SortStableFunc(winners, func(a, b line) int {
		return cmp.Compare(a.VarianceRatio.Value.Float64(), b.VarianceRatio.Value.Float64())
	})
	at := func(l line) string {
		return digits.Typeset(ratioCell(l)) + " (" + plaintext.Markdown(label.Point(l.Params, l.Labels)) + ")"
	}
	return " Where " + s.baselineName() + " is clearly beaten, the variance ratio runs from " + at(winners[0]) + " to " + at(winners[len(winners)-1]) + "."
}

func (s *section) optimumSentence(own []line) string {
	best := s.bestOf(own)
	if best == nil || best == &own[0] || best == &own[len(own)-1] || !s.integrand.Exact.Known() || !slices.ContainsFunc(own, func(l line) bool { return s.errorAtEqualCost(l) > 1.5*s.errorAtEqualCost(*best) }) {
		return ""
	}
	return fmt.Sprintf("The variance of %s is least at %s.", methodName(*best), plaintext.Markdown(label.Point(best.Params, best.Labels)))
}
