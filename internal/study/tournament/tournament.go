// Package tournament chooses the method for auto, by successive halving (Karnin, Koren and Somekh 2013).
//
// Every candidate runs a few trials, the best few run more, and the best two the most. They are ranked by the error of a trial, and never by the clock.
// A small error may only mean that a method misses a part of the answer. So the leader must also be free of doubts, pass the search of the target, and agree with its rivals.
package tournament

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// MaxTrials are run in all.
	MaxTrials = 200
	// MaxN is the size of the trials that judge any larger n, for every shard of a run holds the tournament again.
	MaxN = 1 << 17
	// heatTrials are enough to tell errors that differ threefold. A leader has leastTrials before it is checked, and finalTrials before it wins, as far as they last.
	heatTrials, leastTrials, finalTrials = 4, 12, 32
	// semifinalists go on from the heats, and finalists from there, unless their error is that many times the leader's.
	semifinalists, finalists   = 5, 2
	semifinalReach, finalReach = 6, 2
)

// Task is what one tournament takes.
type Task struct {
	model.Arena
	N   int64
	Key rng.Key
	// Build compiles a candidate for trials of that size. It is nil if the problem does not suit it.
	Build func(kind string, n int64) *model.Method
	// Lone says that the run has one trial, whose own error bar is then the only one.
	Lone bool
}

type tournament struct {
	Task
	entrants []*entrant
	// left counts the trials that may still be run, and spent the evaluations so far.
	left  int
	spent int64
}

// Hold returns the kind that has won, and how.
func Hold(ctx context.Context, task Task) (kind string, record *results.Tournament, err error) {
	task.N = min(task.N, MaxN)
	t := &tournament{Task: task, left: MaxTrials}
	if err := t.enter(); err != nil {
		return "", nil, err
	}
	if err := t.play(ctx, t.entrants, heatTrials); err != nil {
		return "", nil, err
	}
	if err := t.play(ctx, t.leaders(semifinalists, semifinalReach), leastTrials); err != nil {
		return "", nil, err
	}
	if err := t.play(ctx, t.leaders(finalists, finalReach), finalTrials); err != nil {
		return "", nil, err
	}
	winner, err := t.crown(ctx)
	if err != nil {
		return "", nil, err
	}
	if kind = candidates[0].kind; winner != nil {
		kind = winner.kind
	}
	return kind, t.record(winner), nil
}

// enter compiles the candidates that suit the problem.
func (t *tournament) enter() error {
	plain, all := t.Build(candidates[0].kind, t.N), make([]*entrant, len(candidates))
	parted := plain != nil && hasSeveralParts(plain)
	err := t.InParallel(len(all), func(i int) {
		c, m := candidates[i], plain
		if plain == nil || c.forFactors && !plain.Traits.SelfNormalized {
			return
		}
		if c.searches && parted {
			c.kind += WithSearch
		}
		if i > 0 {
			m = t.Build(c.kind, t.N)
		}
		if m != nil {
			all[i] = &entrant{candidate: c, method: m}
		}
	})
	t.entrants = slices.DeleteFunc(all, func(e *entrant) bool { return e == nil })
	return err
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

// leaders returns the first few that are still in, as far as their error is within reach of the least. One without variance does not set that.
func (t *tournament) leaders(count int, reach float64) (leaders []*entrant) {
	t.rank()
	bar := math.Inf(1)
	for _, e := range t.entrants {
		if e.out == "" && len(leaders) < count && e.logError <= bar {
			if leaders = append(leaders, e); !e.constant {
				bar = min(bar, e.logError+math.Log(reach))
			}
		}
	}
	return leaders
}

// rank sorts the entrants by their mean over the rows. A row without variance counts as a tenth of the least error that another has there.
func (t *tournament) rank() {
	var floors []float64
	for _, e := range t.entrants {
		for i, spread := range e.spreads {
			if i == len(floors) {
				floors = append(floors, math.MaxFloat64)
			}
			if spread > 0 && !e.doubted {
				floors[i] = min(floors[i], spread/10)
			}
		}
	}
	for _, e := range t.entrants {
		if e.logError = 0; e.doubted {
			e.logError = math.Inf(1)
		}
		for i := 0; i < len(e.spreads) && !e.doubted; i++ {
			e.logError += math.Log(max(e.spreads[i], floors[i])) / float64(len(e.spreads))
		}
	}
	slices.SortStableFunc(t.entrants, func(a, b *entrant) int { return cmp.Compare(a.logError, b.logError) })
}

// play takes some entrants up to so many trials each, as far as the budget goes, and judges them afresh.
func (t *tournament) play(ctx context.Context, entrants []*entrant, trials int) error {
	type heat struct {
		*entrant
		requests []trial.Request
	}
	var heats []heat
	var playing []*entrant
	for _, e := range entrants {
		first, width := len(e.outcomes), 1
		if first >= trials || trials-first > t.left {
			continue
		}
		if ensemble, ok := e.method.Jobs[0].Estimator.(trial.Ensemble); ok {
			width = ensemble.Abreast()
		}
		var requests []trial.Request
		for k := first; k < trials; k++ {
			requests = append(requests, trial.Request{Key: t.Key.Child(rng.Label(e.kind)).Child(uint64(k)), Replicate: k, Team: t.Team, Largest: e.trials(trials).LargestOf(k)})
		}
		for part := range slices.Chunk(requests, width) {
			heats = append(heats, heat{e, part})
		}
		e.outcomes, e.faults = append(e.outcomes, make([][]trial.Outcome, trials-first)...), append(e.faults, make([]error, trials-first)...)
		t.left, t.spent, playing = t.left-(trials-first), t.spent+int64(trials-first)*t.N, append(playing, e)
	}
	err := t.InParallel(len(heats), func(i int) {
		h := heats[i]
		outcomes, faults := trial.RunAll(ctx, h.method.Jobs[0].Estimator, h.requests)
		copy(h.outcomes[h.requests[0].Replicate:], outcomes)
		copy(h.faults[h.requests[0].Replicate:], faults)
	})
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	faults := make([]error, len(playing))
	return cmp.Or(t.InParallel(len(playing), func(i int) { faults[i] = playing[i].judge(t.Lone) }), errors.Join(faults...))
}

// crown returns the entrant with the least error that stands up to every check, or nil.
func (t *tournament) crown(ctx context.Context) (*entrant, error) {
	for {
		leaders := t.leaders(1, 1)
		if leaders == nil {
			return nil, nil //nolint:nilnil // none is sound
		}
		leader, before := leaders[0], t.left
		if err := t.play(ctx, leaders, leastTrials); err != nil {
			return nil, err
		} else if t.left < before {
			continue // it may have fallen behind
		}
		if err := cmp.Or(t.search(leader), t.search(t.plain())); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(t.entrants, leader.sharesTheMiss); i >= 0 && leader.out == "" {
			leader.out, leader.doubted = "misses what "+t.entrants[i].kind+" does", true
		}
		if err := t.confront(ctx, leader); err != nil {
			return nil, err
		} else if leader.out != "" {
			continue
		}
		before = t.left
		if err := t.play(ctx, leaders, finalTrials); err != nil {
			return nil, err
		} else if t.left < before {
			continue
		} else if leader.provisional {
			leader.out = string(results.FewHits)
			continue
		}
		return leader, nil
	}
}

// confront puts the leader out if a sound rival contradicts it, or if none bears out one that shows no variance or that the search could not check.
func (t *tournament) confront(ctx context.Context, leader *entrant) error {
	unchecked := slices.ContainsFunc(leader.rows, func(s *summary.Row) bool { return s.Unchecked })
	confirmed := !leader.constant && !unchecked
	for _, rival := range t.entrants {
		if leader.out != "" {
			return nil
		}
		if rival == leader || rival.doubted || rival.constant || rival.provisional || confirmed && leader.apart(rival) == nil {
			continue
		}
		if err := cmp.Or(t.play(ctx, []*entrant{rival}, leastTrials), t.search(rival)); err != nil {
			return err
		}
		switch rows := leader.apart(rival); {
		case rival.doubted || rival.constant:
		case rows == nil:
			confirmed = true
		case sounder(rows[0], rows[1]):
			rival.out = "contradicted by " + leader.kind
		default:
			leader.out = "contradicted by " + rival.kind
		}
	}
	switch {
	case confirmed || leader.out != "":
	case unchecked:
		leader.out = "beyond the search, and no sound rival to bear it out"
	default:
		leader.out = "no variance, and no sound rival to bear it out"
	}
	return nil
}

func (t *tournament) record(winner *entrant) *results.Tournament {
	t.rank()
	r := &results.Tournament{N: t.N, Evaluations: t.spent, Reason: t.reason(winner)}
	for _, e := range t.entrants {
		own := results.Entrant{Kind: e.kind, Trials: len(e.outcomes), Out: e.out}
		if e.constant && slices.Max(e.spreads) == 0 {
			own.Error = results.NumberOf(0)
		} else if !e.doubted {
			own.Error = results.NumberOf(math.Exp(e.logError))
		}
		r.Ranking = append(r.Ranking, own)
	}
	slices.SortStableFunc(r.Ranking, func(a, b results.Entrant) int { return min(1, len(a.Out)) - min(1, len(b.Out)) })
	return r
}
