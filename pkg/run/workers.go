package run

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcrun/mcrun/internal/trial"
)

// This file is the workers of a run. Each takes whole trials while there are any, and is then spare: free to help with
// the chunks of a trial that is still running. So many small trials need no coordination, and one huge trial uses
// every core.

// underwayUnits to an evaluation let a fraction of one be kept in an integer.
const underwayUnits = 1 << 20

// meter counts evaluations, for the progress display.
type meter struct {
	done     atomic.Int64
	underway atomic.Int64 // in underwayUnits
}

func (m *meter) evaluationsUnderway() float64 { return float64(m.underway.Load()) / underwayUnits }

// parallel is so many workers, whose evaluations a meter counts.
type parallel struct {
	workers int
	meter   *meter
}

// Each implements trial.Workers.
func (p parallel) Each(ctx context.Context, count int, do func(index int, team trial.Team)) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	<-p.start(ctx, stop, count, func(index int, team *team) { do(index, team) })
	return context.Cause(ctx)
}

// start has the workers call do for each index below count, in ascending order, until ctx ends. A panic goes to abort.
// The channel closes when they have all finished.
func (p parallel) start(
	ctx context.Context, abort func(error), count int, do func(index int, team *team),
) <-chan struct{} {
	pool := &workerPool{size: p.workers, meter: p.meter, abort: abort}
	busy := min(p.workers, count)
	pool.spare.Store(int64(p.workers - busy))

	var taken atomic.Int64
	var group sync.WaitGroup
	for range busy {
		group.Go(func() {
			defer pool.spare.Add(1)
			defer pool.containPanic()
			own := &team{workerPool: pool}
			for ctx.Err() == nil {
				index := int(taken.Add(1)) - 1
				if index >= count {
					return
				}
				do(index, own)
			}
		})
	}

	finished := make(chan struct{})
	go func() {
		group.Wait()
		close(finished)
	}()
	return finished
}

// inParallel calls do for each index below count, on at most so many workers. It is for tasks that run no trials.
func inParallel(ctx context.Context, workers, count int, do func(index int)) error {
	p := parallel{workers: workers, meter: &meter{}}
	return p.Each(ctx, count, func(index int, _ trial.Team) { do(index) })
}

// withoutPanic does some work, and turns a panic into an error.
func withoutPanic(ctx context.Context, work func() error) error {
	var fault error
	err := inParallel(ctx, 1, 1, func(int) { fault = work() })
	return cmp.Or(err, fault)
}

// workerPool keeps count of the workers that are spare.
type workerPool struct {
	size  int
	spare atomic.Int64
	meter *meter
	abort func(error)
}

// containPanic turns a worker's panic, which no caller could recover, into the run's error. It must be deferred.
func (p *workerPool) containPanic() {
	recovered := recover()
	if recovered != nil {
		p.abort(fmt.Errorf("internal error: %v", recovered))
	}
}

// borrow takes a spare worker, and reports whether there was one.
func (p *workerPool) borrow() bool {
	for {
		spare := p.spare.Load()
		if spare <= 0 {
			return false
		}
		if p.spare.CompareAndSwap(spare, spare-1) {
			return true
		}
	}
}

// team is one worker's trial.Team. It also keeps the time that the current trial has cost.
type team struct {
	*workerPool
	started time.Time
	// extra is the nanoseconds that helpers have worked, less those that the worker has waited.
	extra atomic.Int64
	// spent counts the evaluations that the current trial has reported.
	spent atomic.Int64
}

// start starts the clock of a trial.
func (t *team) start() {
	t.started = time.Now()
	t.extra.Store(0)
}

// busy is the time that all workers have spent on the trial.
func (t *team) busy() time.Duration { return time.Since(t.started) + time.Duration(t.extra.Load()) }

// countAs counts a finished trial as its whole budget, whatever it has spent.
func (t *team) countAs(budget int64) {
	reported := t.spent.Swap(0)
	t.meter.done.Add(budget - reported)
}

// Size implements trial.Team.
func (t *team) Size() int { return t.size }

// Spent implements trial.Team.
func (t *team) Spent(evaluations int64) {
	t.spent.Add(evaluations)
	t.meter.done.Add(evaluations)
}

// Underway implements trial.Team.
func (t *team) Underway(evaluations float64) {
	t.meter.underway.Add(int64(math.Round(evaluations * underwayUnits)))
}

// Wait implements trial.Team. The time is no part of the trial's own.
func (t *team) Wait(block func()) {
	started := time.Now()
	t.spare.Add(1)
	block()
	for !t.borrow() { // another trial may have its place for a few more chunks
		time.Sleep(time.Millisecond)
	}
	t.extra.Add(-int64(time.Since(started)))
}

// Each implements trial.Team.
func (t *team) Each(count int, do func(index int)) {
	if count < 2 || t.spare.Load() == 0 {
		trial.Alone{}.Each(count, do)
		return
	}

	var taken atomic.Int64
	var helpers sync.WaitGroup
	for joined := 1; joined < count && t.borrow(); joined++ {
		helpers.Go(func() {
			defer t.spare.Add(1)
			defer t.containPanic()
			started := time.Now()
			t.takeTasks(&taken, count, do)
			t.extra.Add(int64(time.Since(started)))
		})
	}
	t.takeTasks(&taken, count, do)

	waiting := time.Now()
	helpers.Wait()
	t.extra.Add(-int64(time.Since(waiting)))
}

// takeTasks does some of count tasks, until all are taken.
//
// Neighbouring tasks write to the same cache lines, so a worker takes a stretch of them at a time. The stretches
// shrink to single tasks, so that all workers finish together (guided self-scheduling).
func (t *team) takeTasks(taken *atomic.Int64, count int, do func(index int)) {
	const stretchesPerWorker = 4
	for {
		left := count - int(taken.Load())
		if left <= 0 {
			return
		}
		length := max(1, left/(stretchesPerWorker*t.size))
		end := int(taken.Add(int64(length)))
		for index := end - length; index < min(end, count); index++ {
			do(index)
		}
	}
}
