package measure

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
)

// A margin says how near a point comes to an event, and is positive where the event happens: x − 4 for x > 4.
// Searches and adaptive methods climb it towards an event that is too rare for any sample to meet.

// Margin says how near a point comes to meeting the target's condition and to giving the quantity a value other
// than 0. It is nil if neither has a threshold.
func (t *Target) Margin(q eval.Quantity) *program.Node {
	margin := q.Node.Margin()
	if given := t.factors.given; given != nil {
		margin = given.Mul(q.Node).Margin()
	}
	if margin == nil {
		return nil
	}
	for _, v := range t.variables {
		if v.run != nil {
			margin = v.run.nearestApproach(margin)
		}
	}
	return margin
}

// nearestApproach turns a margin of a run's final state into that of the state which came nearest to the event.
// A walk that is ruined ends at 0, however close it came to winning, so its final margin would tell nothing.
// It takes the best of the margins at the end, at the least values of the state, and at the greatest.
func (r *run) nearestApproach(margin node) node {
	// The state is replaced only so many operations deep in the margin, which bounds the copies.
	const depth = 12

	if len(r.extremes) == 0 {
		return margin
	}
	best := margin
	for side := range 2 {
		replacements := map[node]node{}
		for part, extremes := range r.extremes {
			final := r.read(part)
			replacements[final] = r.read(extremes[side])
		}
		best = best.Max(margin.Substituted(replacements, depth))
	}
	return best
}

// LongRuns returns a margin for each of a weight's processes that a condition stops. It is positive for a run that
// takes all its steps, or as many as have leading uniforms. A stake that doubles until the first win has its loss
// there.
func (t *Target) LongRuns(w Weight) (margins []*program.Node) {
	for _, v := range w.Variables {
		r := t.named(v.Name).run
		if r == nil || r.unrolled != nil || r.loop.Stop == nil || len(r.loop.Uniforms) == 0 {
			continue
		}
		longest := int64(max(1, LeadingUniforms/len(r.loop.Uniforms)))
		if r.loop.Steps != unknownSteps {
			longest = min(longest, r.loop.Steps)
		}
		margins = append(margins, r.stepsTaken().Plus(0.5-float64(longest)))
	}
	return margins
}
