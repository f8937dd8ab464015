package run

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/tournament"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/version"
)

// counter is the team of a tournament's trials, which share out whole.
type counter struct {
	trial.Alone
	spent *atomic.Int64
}

// Spent implements trial.Team.
func (c counter) Spent(evaluations int64) { c.spent.Add(evaluations) }

// choose puts the winner of its tournament in the place of each job of the kind auto. The options that it returns count those evaluations as done.
// A tournament gives the same result wherever it is held, so a shard or a resumed run just holds it again.
func choose(ctx context.Context, e *model.Experiment, jobs []*job, options Options) (Options, error) {
	var spent atomic.Int64
	var pending []*job
	total := int64(0)
	for _, j := range jobs {
		if total += j.N * int64(j.share.size(len(j.Outcomes))); j.Method.Choose != nil {
			pending, total = append(pending, j), total+(tournament.MaxTrials+tournament.ReserveTrials)*min(j.N, tournament.MaxN)
		}
	}
	if pending == nil {
		return options, nil
	}
	arena := model.Arena{Team: counter{spent: &spent}, InParallel: func(count int, do func(int)) error { return inParallel(ctx, options.Workers, count, do) }}
	choices, finished := make([]*model.Choice, len(pending)), make(chan error, 1)
	go func() {
		var fault error
		// The one worker turns a panic into an error.
		err := inParallel(ctx, 1, len(pending), func(i int) {
			if fault == nil {
				choices[i], fault = pending[i].Method.Choose(ctx, pending[i].N, arena)
			}
		})
		finished <- cmp.Or(err, fault)
	}()
	ticker, report := time.NewTicker(progressPeriod), options.Progress
	defer ticker.Stop()
	for waiting := true; waiting; {
		select {
		case <-ctx.Done():
			return options, context.Cause(ctx)
		case err := <-finished:
			if waiting = false; err != nil {
				return options, err
			}
		case <-ticker.C:
			if report != nil {
				report(Progress{Done: spent.Load(), Total: total})
			}
		}
	}
	for i, j := range pending {
		record := *choices[i].Tournament
		record.Account = choices[i].Describe(typeset.NewNotation(&e.Description))
		j.Choice = &model.Choice{Method: choices[i].Method, Table: choices[i].Table, Tournament: &record}
		j.Method, j.Job = j.Choice.Method, j.Choice.Jobs[0]
		j.fingerprint = j.fingerprintUnder(version.Numerics)
	}
	if report != nil {
		options.Progress = func(p Progress) { report(Progress{p.Done + spent.Load(), p.Total + spent.Load(), p.Underway}) }
	}
	return options, nil
}
