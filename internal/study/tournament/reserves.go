package tournament

import (
	"context"
	"math"

	"github.com/mcrun/mcrun/internal/model"
)

// This file gives a problem with several modes or causes a last round. Every other candidate must find those parts by
// itself in each trial, and all may miss one. The reserves are told where the parts lie.

// playReserves lets them play against the winner so far, which may be nil, and returns the winner of that.
// A reserve must gain clearly on a winner that it bears out, for a method that needs no search is the simpler one.
func (t *tournament) playReserves(ctx context.Context, holder *entrant) (*entrant, error) {
	if len(t.entrants) == 0 || !hasSeveralParts(t.plain().method) {
		return holder, nil
	}
	challengers, err := t.enter(ctx, reserves)
	if err != nil {
		return nil, err
	}
	t.trialsLeft += reserveTrials
	err = t.play(ctx, challengers, semifinalTrials)
	if err != nil {
		return nil, err
	}

	t.rank()
	for _, e := range challengers {
		if holder == nil || !e.isIn() || !holder.agreesWith(e) {
			continue
		}
		if e.logError > holder.logError-math.Log(clearGain) {
			e.out = "no clear gain on " + holder.name()
		}
	}
	return t.bestSound(ctx)
}

// hasSeveralParts reports whether the search finds several modes or causes for any integrand that represents itself.
func hasSeveralParts(m *model.Method) bool {
	for i, representative := range m.Jobs[0].Representatives {
		if representative == i && m.Search.CountParts(i) > 1 {
			return true
		}
	}
	return false
}
