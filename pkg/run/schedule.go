package run

import (
	"context"
	"time"

	"github.com/mcrun/mcrun/internal/method/anchor"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file deals the trials out to the workers. Each job's trials are cut into batches, and the jobs take turns, a
// batch each in every round. So a busy spell of the machine slows them alike, and the time left can be extrapolated.

const (
	// batchEvaluations is about the least work that a worker takes at a time.
	batchEvaluations = 32768
	// progressPeriod is the time between two reports of progress.
	progressPeriod = 100 * time.Millisecond
)

// queue is the replicates that a job still lacks.
type queue struct {
	*job
	replicates []int32
}

// newQueues leaves out the jobs that lack nothing.
func newQueues(jobs []*job) []queue {
	var queues []queue
	for _, j := range jobs {
		q := queue{job: j}
		for replicate := range j.wanted() {
			if j.Outcomes[replicate] == nil {
				q.replicates = append(q.replicates, int32(replicate))
			}
		}
		if len(q.replicates) > 0 {
			queues = append(queues, q)
		}
	}
	return queues
}

// countBatches returns the number that each queue is cut into, and the most of any, which is the number of rounds.
func countBatches(queues []queue, workers int) (batches []int, rounds int) {
	var longest int
	var largestN int64
	for _, q := range queues {
		longest = max(longest, len(q.replicates))
		largestN = max(largestN, q.N)
	}

	for _, q := range queues {
		trialsInBatch := int(max(1, batchEvaluations/largestN))
		if q.Looped { // one evaluation may take any time
			trialsInBatch = 1
		}
		count := divideUp(longest, trialsInBatch)
		if ensemble, ok := q.Estimator.(trial.Ensemble); ok {
			// The batches are as wide as pays, but all the workers get equally many.
			count = divideUp(len(q.replicates), ensemble.Abreast()*workers) * workers
		}
		count = min(count, len(q.replicates))
		batches = append(batches, count)
		rounds = max(rounds, count)
	}
	return batches, rounds
}

// divideUp returns a ÷ b, rounded up.
func divideUp(a, b int) int { return (a + b - 1) / b }

// batch returns the replicates for one of so many rounds, if the queue is cut into so many batches.
// A queue with fewer batches than there are rounds sits some of them out.
func (q queue) batch(batches, round, rounds int) []int32 {
	batchesBefore := divideUp(round*batches, rounds)
	batchesAfter := divideUp((round+1)*batches, rounds)
	from := batchesBefore * len(q.replicates) / batches
	to := batchesAfter * len(q.replicates) / batches
	return q.replicates[from:to]
}

// execute runs the trials of each queue with its runner, and meanwhile calls tick about ten times a second.
func execute(ctx context.Context, queues []queue, runners []*anchor.Runner, p parallel, tick func()) error {
	batches, rounds := countBatches(queues, p.workers)
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	finished := p.start(ctx, stop, len(queues)*rounds, func(turn int, team *team) {
		i := turn % len(queues)
		round := turn / len(queues)
		batch := queues[i].batch(batches[i], round, rounds)
		if len(batch) == 0 {
			return
		}
		err := queues[i].run(ctx, runners[i], batch, team)
		if err != nil {
			stop(err)
		}
	})

	ticker := time.NewTicker(progressPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			tick()
		case <-finished:
			return context.Cause(ctx)
		case <-ctx.Done():
			select {
			case <-finished:
			case <-time.After(interrupt.Grace): // one block of a costly law can take seconds
			}
			return context.Cause(ctx)
		}
	}
}
