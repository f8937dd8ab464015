package run

import (
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcrun/mcrun/internal/trial"
)

// workerPool is the workers of a run. Each takes whole trials while there are any,
// and is then spare: free to help with the chunks of a trial still running.
// So many small trials need no coordination, and one huge trial uses every core.
type workerPool struct {
	size     int
	spare    atomic.Int64
	done     atomic.Int64 // evaluations
	underway atomic.Int64 // in underwayUnits
	abort    func(error)
}

const underwayUnit = 1 << 20

func newWorkerPool(size int, abort func(error)) *workerPool {
	return &workerPool{size: size, abort: abort}
}

// launch starts that many workers, and returns a channel that closes when they have all finished.
func (c *workerPool) launch(workers int, work func(*team)) <-chan struct{} {
	c.spare.Store(int64(c.size - workers))
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			defer c.spare.Add(1)
			defer c.contain()
			work(&team{workerPool: c})
		})
	}
	finished := make(chan struct{})
	go func() {
		group.Wait()
		close(finished)
	}()
	return finished
}

// contain turns a worker's panic, which no caller could recover, into the run's error.
func (c *workerPool) contain() {
	if recovered := recover(); recovered != nil {
		c.abort(fmt.Errorf("internal error: %v", recovered))
	}
}

func (c *workerPool) borrow() bool {
	for spare := c.spare.Load(); spare > 0; spare = c.spare.Load() {
		if c.spare.CompareAndSwap(spare, spare-1) {
			return true
		}
	}
	return false
}

// team is a worker's trial.Team. It also keeps the time that the current trial has cost.
type team struct {
	*workerPool
	started time.Time
	extra   atomic.Int64 // nanoseconds that helpers worked, less those that the worker waited
	spent   atomic.Int64
}

func (t *team) start() {
	t.started = time.Now()
	t.extra.Store(0)
}

func (t *team) busy() time.Duration { return time.Since(t.started) + time.Duration(t.extra.Load()) }

// settle counts a finished trial as its whole budget, whatever it spent.
func (t *team) settle(budget int64) { t.done.Add(budget - t.spent.Swap(0)) }

// Size implements trial.Team.
func (t *team) Size() int { return t.size }

// Spent implements trial.Team.
func (t *team) Spent(evaluations int64) {
	t.spent.Add(evaluations)
	t.done.Add(evaluations)
}

// Underway implements trial.Team.
func (t *team) Underway(evaluations float64) {
	t.underway.Add(int64(math.Round(evaluations * underwayUnit)))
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
	var next atomic.Int64
	// Neighbouring tasks write to the same cache lines, so each worker takes a stretch of them.
	// The stretches shrink to single tasks, and all finish together (guided self-scheduling).
	drain := func() {
		for int(next.Load()) < count {
			length := max(1, (count-int(next.Load()))/(4*t.size))
			end := int(next.Add(int64(length)))
			for index := end - length; index < min(end, count); index++ {
				do(index)
			}
		}
	}
	var helpers sync.WaitGroup
	for joined := 1; joined < count && t.borrow(); joined++ {
		helpers.Go(func() {
			defer t.spare.Add(1)
			defer t.contain()
			started := time.Now()
			drain()
			t.extra.Add(int64(time.Since(started)))
		})
	}
	drain()
	waiting := time.Now()
	helpers.Wait()
	t.extra.Add(-int64(time.Since(waiting)))
}

// inParallel calls do for each index below count, on at most so many workers.
func inParallel(ctx context.Context, workers, count int, do func(index int)) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Int64
	<-newWorkerPool(workers, stop).launch(min(workers, count), func(*team) {
		for i := int(next.Add(1) - 1); i < count && ctx.Err() == nil; i = int(next.Add(1) - 1) {
			do(i)
		}
	})
	return context.Cause(ctx)
}
