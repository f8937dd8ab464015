// Package tournament chooses the method for auto, by successive halving (Karnin, Koren and Somekh 2013).
//
// Every candidate runs a few trials, the best few run more, and the best two the most:
//
//	round       who plays                       trials in all
//	heats       all that suit the problem       4
//	semifinal   the best five                   12
//	final       the best two                    32
//
// They are ranked by the error of a trial, and never by the clock, so the result is the same on every machine.
//
// A small error may only mean that a method misses a part of the answer. So the leader must also be free of doubts,
// pass the search of the target, and agree with its rivals (checks.go). If it fails, the next takes its turn.
// A problem with several modes or causes gets one more round (reserves.go).
package tournament

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/method/anchor"
	"github.com/mcrun/mcrun/internal/method/config"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// maxTrials are run in all, but for those of the reserves.
	maxTrials = 200
	// reserveTrials more may be run if the problem has several parts.
	reserveTrials = 64
	// maxN is the size of the trials that judge any larger n, for every shard of a run holds the tournament again.
	maxN = 1 << 17
	// maxNWithTolerance is smaller, for with a tolerance n is only a cap.
	maxNWithTolerance = 1 << 14

	// heatTrials are enough to tell errors that differ threefold.
	heatTrials = 4
	// A leader has semifinalTrials before it is checked, and finalTrials before it wins, as far as the trials last.
	semifinalTrials = 12
	finalTrials     = 32

	// semifinalists go on from the heats, unless their error is over semifinalReach times the leader's.
	semifinalists  = 5
	semifinalReach = 6
	// finalists go on from the semifinal, unless their error is over finalReach times the leader's.
	finalists  = 2
	finalReach = 2
)

// MostEvaluations bounds those of the tournament for a budget, for a display of progress.
func MostEvaluations(n int64) int64 { return (maxTrials + reserveTrials) * min(n, maxN) }

type tournament struct {
	// auto is the method that the winner replaces, at that budget.
	auto   *model.Method
	budget int64
	// n is the size of the tournament's own trials.
	n       int64
	key     rng.Key
	workers trial.Workers

	entrants []*entrant
	// trialsLeft may still be run, and spent counts the evaluations so far.
	trialsLeft int
	spent      int64
}

// Hold returns the method that is to run in the place of auto at one budget, with the record of how it has won.
// If no candidate is sound, that is plain sampling.
func Hold(ctx context.Context, auto *model.Method, budget int64, workers trial.Workers) (*model.Choice, error) {
	t := &tournament{
		auto:       auto,
		budget:     budget,
		n:          min(budget, maxN),
		key:        rng.NewKey(auto.Problem.Seed, auto.Name).Child(uint64(budget)).Child(rng.TournamentStreams),
		workers:    workers,
		trialsLeft: maxTrials,
	}
	if auto.Problem.Tolerance != nil {
		t.n = min(budget, maxNWithTolerance)
	}

	winner, err := t.findWinner(ctx)
	if err != nil {
		return nil, err
	}
	chosen := plainCandidate
	if winner != nil {
		chosen = winner.candidate
	}
	return &model.Choice{Method: t.compileForRun(chosen), Table: chosen.table(), Tournament: t.record(winner)}, nil
}

// findWinner returns nil if no candidate is sound.
func (t *tournament) findWinner(ctx context.Context) (*entrant, error) {
	_, err := t.enter(ctx, suitable(t.auto, t.n))
	if err != nil {
		return nil, err
	}
	err = t.play(ctx, t.entrants, heatTrials)
	if err != nil {
		return nil, err
	}
	err = t.play(ctx, t.leaders(semifinalists, semifinalReach), semifinalTrials)
	if err != nil {
		return nil, err
	}
	err = t.play(ctx, t.leaders(finalists, finalReach), finalTrials)
	if err != nil {
		return nil, err
	}
	winner, err := t.bestSound(ctx)
	if err != nil {
		return nil, err
	}
	return t.playReserves(ctx, winner)
}

// enter compiles some candidates and finds their anchors. It adds and returns those that suit the problem.
func (t *tournament) enter(ctx context.Context, some []candidate) ([]*entrant, error) {
	entered := make([]*entrant, len(some))
	faults := make([]error, len(some))
	err := t.workers.Each(ctx, len(some), func(i int, team trial.Team) {
		m := t.compileForTournament(some[i])
		if m == nil {
			return
		}
		entered[i] = &entrant{candidate: some[i], method: m}
		entered[i].runner, faults[i] = anchor.Find(ctx, m, m.Jobs[0], team)
	})
	err = cmp.Or(err, cmp.Or(faults...))
	if err != nil {
		return nil, err
	}

	entered = slices.DeleteFunc(entered, func(e *entrant) bool { return e == nil })
	t.entrants = slices.Concat(t.entrants, entered)
	return entered, nil
}

// compileForRun compiles a candidate for the real trials. It returns nil if the candidate does not suit the problem.
func (t *tournament) compileForRun(c candidate) *model.Method {
	return t.compile(c, t.budget, t.auto.Problem.Tolerance)
}

// compileForTournament compiles it for the tournament's trials. It returns nil unless it can run the real ones too.
func (t *tournament) compileForTournament(c candidate) *model.Method {
	m := t.compileForRun(c)
	sameTrials := t.n == t.budget && t.auto.Problem.Tolerance == nil
	if m == nil || sameTrials {
		return m
	}
	return t.compile(c, t.n, nil)
}

func (t *tournament) compile(c candidate, n int64, tolerance *model.Tolerance) *model.Method {
	problem := t.auto.Problem
	problem.Budgets = []int64{n}
	problem.Tolerance = tolerance
	stated := t.auto.Config.(*config.Config)
	return model.CompileQuietly(stated.WithParts(c.parts...), problem)
}

// leaders returns the first few that are still in, as far as their error is within reach times the least.
// One without variance does not set that bar.
func (t *tournament) leaders(count int, reach float64) []*entrant {
	t.rank()
	var leaders []*entrant
	logBar := math.Inf(1)
	for _, e := range t.entrants {
		if e.isIn() && len(leaders) < count && e.logError <= logBar {
			leaders = append(leaders, e)
			if !e.constant {
				logBar = min(logBar, e.logError+math.Log(reach))
			}
		}
	}
	return leaders
}

// rank sorts the entrants by the geometric mean of their errors over the rows. Those in doubt come last.
func (t *tournament) rank() {
	floors := t.errorFloors()
	for _, e := range t.entrants {
		if e.doubted {
			e.logError = math.Inf(1)
			continue
		}
		e.logError = 0
		for i, trialError := range e.trialErrors {
			e.logError += math.Log(max(trialError, floors[i])) / float64(len(e.trialErrors))
		}
	}
	slices.SortStableFunc(t.entrants, func(a, b *entrant) int { return cmp.Compare(a.logError, b.logError) })
}

// errorFloors returns the error that stands in, in each row, for one of 0, which has no logarithm.
// It is a tenth of the least that another entrant has there.
func (t *tournament) errorFloors() []float64 {
	var floors []float64
	for _, e := range t.entrants {
		for i, trialError := range e.trialErrors {
			if i == len(floors) {
				floors = append(floors, math.MaxFloat64)
			}
			if trialError > 0 && !e.doubted {
				floors[i] = min(floors[i], trialError/10)
			}
		}
	}
	return floors
}

// batch is some trials of one entrant that one worker runs side by side.
type batch struct {
	entrant  *entrant
	requests []trial.Request
}

// play takes some entrants up to so many trials each, and judges them afresh.
// It passes over any for which too few trials are left.
func (t *tournament) play(ctx context.Context, entrants []*entrant, trials int) error {
	var batches []batch
	var playing []*entrant
	for _, e := range entrants {
		further := trials - len(e.outcomes)
		if further <= 0 || further > t.trialsLeft {
			continue
		}
		batches = append(batches, e.addTrials(t.key, trials)...)
		playing = append(playing, e)
		t.trialsLeft -= further
		t.spent += int64(further) * t.n
	}

	err := t.workers.Each(ctx, len(batches), func(i int, team trial.Team) { batches[i].run(ctx, team) })
	err = cmp.Or(ctx.Err(), err)
	if err != nil {
		return err
	}

	// If the run has one trial, that trial's own error bar will be the only one.
	needsOwnError := t.auto.Problem.Replicates == 1
	faults := make([]error, len(playing))
	err = t.workers.Each(ctx, len(playing), func(i int, _ trial.Team) { faults[i] = playing[i].judge(needsOwnError) })
	return cmp.Or(err, errors.Join(faults...))
}

// run fills in its entrant's outcomes.
func (b batch) run(ctx context.Context, team trial.Team) {
	for i := range b.requests {
		b.requests[i].Team = team
	}
	outcomes, faults := b.entrant.runner.RunAll(ctx, b.requests)
	first := b.requests[0].Replicate
	copy(b.entrant.outcomes[first:], outcomes)
	copy(b.entrant.faults[first:], faults)
}

// plain returns the entrant that is plain sampling.
func (t *tournament) plain() *entrant {
	i := slices.IndexFunc(t.entrants, func(e *entrant) bool { return e.name() == plainCandidate.name() })
	return t.entrants[i]
}

// record lists the entrants by rank, with those that are out at the end. winner may be nil.
func (t *tournament) record(winner *entrant) *results.Tournament {
	t.rank()
	var in, out []results.Entrant
	for _, e := range t.entrants {
		listed := results.Entrant{Kind: e.name(), Trials: len(e.outcomes), Out: e.out}
		if e.constant && slices.Max(e.trialErrors) == 0 {
			listed.Error = results.NumberOf(0)
		} else if !e.doubted {
			listed.Error = results.NumberOf(math.Exp(e.logError))
		}
		if e.isIn() {
			in = append(in, listed)
		} else {
			out = append(out, listed)
		}
	}
	return &results.Tournament{N: t.n, Evaluations: t.spent, Reason: t.reason(winner), Ranking: slices.Concat(in, out)}
}
