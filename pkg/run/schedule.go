package run

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// batchEvaluations is about the least work that a worker takes at a time.
	batchEvaluations = 32768
	progressPeriod   = 100 * time.Millisecond
)

// queue is the replicates that a job still lacks.
type queue struct {
	*job
	replicates []int32
	batches    int // that they are dealt out in
}

// queues leaves out the jobs that lack nothing. rounds is the most batches of any.
func queues(jobs []*job, workers int) (all []queue, rounds int) {
	var longest, largest int64
	for _, j := range jobs {
		q := queue{job: j}
		for replicate := range j.wanted() {
			if j.Outcomes[replicate] == nil {
				q.replicates = append(q.replicates, int32(replicate))
			}
		}
		if len(q.replicates) > 0 {
			all, longest, largest = append(all, q), max(longest, int64(len(q.replicates))), max(largest, j.N)
		}
	}
	for i := range all {
		q, batch := &all[i], max(1, batchEvaluations/largest)
		if q.Looped {
			batch = 1
		}
		q.batches = int((longest + batch - 1) / batch)
		if ensemble, ok := q.Estimator.(trial.Ensemble); ok {
			round := ensemble.Abreast() * workers
			q.batches = (len(q.replicates) + round - 1) / round * workers
		}
		q.batches = min(q.batches, len(q.replicates))
		rounds = max(rounds, q.batches)
	}
	return all, rounds
}

// batch returns the replicates for one of so many rounds. A queue with fewer batches sits some of them out.
func (q *queue) batch(round, rounds int) []int32 {
	edge := func(round int) int { return (round*q.batches + rounds - 1) / rounds * len(q.replicates) / q.batches }
	return q.replicates[edge(round):edge(round+1)]
}

// execute runs the trials that the jobs lack, and calls tick now and then. The jobs take turns, batch by batch,
// so that a busy spell of the machine slows them alike and the time left can be extrapolated.
func execute(ctx context.Context, jobs []*job, options Options, tick func()) error {
	queues, rounds := queues(jobs, options.Workers)
	batches, total := len(queues)*rounds, int64(0)
	for _, q := range queues {
		total += q.N * int64(len(q.replicates))
	}

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	pool := newWorkerPool(options.Workers, stop)
	var next atomic.Int64
	finished := pool.launch(min(options.Workers, batches), func(team *team) {
		for i := int(next.Add(1) - 1); i < batches && ctx.Err() == nil; i = int(next.Add(1) - 1) {
			q := &queues[i%len(queues)]
			if batch := q.batch(i/len(queues), rounds); len(batch) > 0 {
				if err := q.run(ctx, batch, team); err != nil {
					stop(err)
				}
			}
		}
	})

	ticker := time.NewTicker(progressPeriod)
	defer ticker.Stop()
	for running := true; running; {
		select {
		case <-finished:
			running = false
		case <-ctx.Done():
			running = false
			select { // one block of a costly law can take seconds
			case <-finished:
			case <-time.After(interrupt.Grace):
			}
		case <-ticker.C:
			tick()
		}
		if options.Progress != nil {
			options.Progress(Progress{Done: pool.done.Load(), Total: total, Underway: float64(pool.underway.Load()) / underwayUnit})
		}
	}
	return context.Cause(ctx)
}
