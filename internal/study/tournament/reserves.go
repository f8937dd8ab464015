package tournament

import (
	"context"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
)

// This file gives a problem with several modes or causes a last round. Every other candidate must find those parts by itself in each trial,
// and all may miss one. The reserves are told where the parts lie.

// challenge lets the reserves play against the winner so far, which may be nil, and returns the winner of that.
// A reserve must gain clearly on a winner that it bears out, for a method that needs no search is the simpler one.
func (t *tournament) challenge(ctx context.Context, holder *entrant) (*entrant, error) {
	if len(t.entrants) == 0 || !hasSeveralParts(t.plain().method) {
		return holder, nil
	}
	var challengers []*entrant
	for _, c := range reserves {
		m := t.Build(c.kind, t.N)
		if m != nil {
			challengers = append(challengers, &entrant{candidate: c, method: m})
		}
	}
	t.left += ReserveTrials
	t.entrants = slices.Concat(t.entrants, challengers)
	err := t.play(ctx, challengers, leastTrials)
	if err != nil {
		return nil, err
	}
	t.rank()
	for _, e := range challengers {
		if holder == nil || e.out != "" || holder.apart(e) != nil {
			continue
		}
		if e.logError > holder.logError-math.Log(clearGain) {
			e.out = "no clear gain on " + holder.kind
		}
	}
	return t.crown(ctx)
}

// hasSeveralParts reports whether the search finds several modes or causes for any integrand that is judged.
func hasSeveralParts(m *model.Method) bool {
	for i, judge := range m.Jobs[0].Judges {
		if judge == i && m.CountParts(i) > 1 {
			return true
		}
	}
	return false
}
