package run

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/rng"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// batchEvaluations is about the least work that a worker takes at a time.
	batchEvaluations = 32768
	progressPeriod   = 100 * time.Millisecond
)

// job is one method at one budget, with its finished trials.
type job struct {
	trial.Job
	point    *model.Point
	method   *model.Method
	key      rng.Key
	outcomes [][]trial.Outcome // by replicate, then integrand
	seconds  []float64

	mutex    sync.Mutex
	failure  *trial.Failure
	failedAt int
}

func plan(e *model.Experiment) (jobs []*job) {
	for _, point := range e.Points {
		for _, method := range point.Methods {
			replicates := e.Description.Replicates
			if method.Deterministic {
				replicates = 1
			}
			for _, j := range method.Jobs {
				// The key leaves out the point, so a sweep runs on common random numbers.
				jobs = append(jobs, &job{
					Job: j, point: point, method: method, key: rng.NewKey(e.Description.Seed, method.Name).Child(uint64(j.N)),
					outcomes: make([][]trial.Outcome, replicates), seconds: make([]float64, replicates),
				})
			}
		}
	}
	return jobs
}

func (j *job) request(replicate int, team *team) trial.Request {
	return trial.Request{Key: j.key.Child(uint64(replicate)), Replicate: replicate, Team: team, Trace: replicate == 0, Largest: j.largestOf(replicate)}
}

// run computes the replicates from first up to end. Of several failures the earliest
// replicate's is kept, and only later ones are skipped, so the order of work does not show.
func (j *job) run(ctx context.Context, first, end int, team *team) error {
	if ensemble, ok := j.Estimator.(trial.Ensemble); ok {
		return j.runAbreast(ctx, ensemble, first, end, team)
	}
	for replicate := first; replicate < end; replicate++ {
		if !j.failedBefore(replicate) {
			team.start()
			outcomes, err := j.Run(ctx, j.request(replicate, team))
			if err := j.keep(replicate, outcomes, team.busy().Seconds(), err); err != nil {
				return err
			}
		}
		team.settle(j.N)
	}
	return nil
}

func (j *job) runAbreast(ctx context.Context, ensemble trial.Ensemble, first, end int, team *team) error {
	defer team.settle(j.N * int64(end-first))
	if j.failedBefore(first) {
		return nil
	}
	var requests []trial.Request
	for replicate := first; replicate < end; replicate++ {
		requests = append(requests, j.request(replicate, team))
	}
	team.start()
	outcomes, faults := ensemble.RunAbreast(ctx, requests)
	seconds := team.busy().Seconds() / float64(len(requests))
	for k := range requests {
		if err := j.keep(first+k, outcomes[k], seconds, faults[k]); err != nil {
			return err
		}
	}
	return nil
}

// keep stores a trial, and returns its error unless that is a failure of the method.
func (j *job) keep(replicate int, outcomes []trial.Outcome, seconds float64, err error) error {
	j.outcomes[replicate], j.seconds[replicate] = outcomes, seconds
	failure, failed := errors.AsType[*trial.Failure](err)
	if !failed {
		return err
	}
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.failure == nil || replicate < j.failedAt {
		j.failure, j.failedAt = failure, replicate
	}
	return nil
}

// batches returns the number of shares that the job's trials are dealt out in,
// given that of the jobs whose trials run one at a time.
func (j *job) batches(usual, workers int) int {
	if ensemble, ok := j.Estimator.(trial.Ensemble); ok {
		round := ensemble.Abreast() * workers
		usual = (len(j.outcomes) + round - 1) / round * workers
	}
	return min(usual, len(j.outcomes))
}

func (j *job) failedBefore(replicate int) bool {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.failure != nil && j.failedAt < replicate
}

// execute runs all trials. The jobs take turns, batch by batch, so that a busy
// spell of the machine slows them alike and the time left can be extrapolated.
func execute(ctx context.Context, jobs []*job, replicates int, options Options) error {
	var total, largest int64
	for _, j := range jobs {
		total, largest = total+j.N*int64(len(j.outcomes)), max(largest, j.N)
	}
	batch := int(max(1, batchEvaluations/largest))
	usual, rounds := (replicates+batch-1)/batch, 0
	for _, j := range jobs {
		rounds = max(rounds, j.batches(usual, options.Workers))
	}
	batches := len(jobs) * rounds

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	crew := newCrew(options.Workers, stop)
	var next atomic.Int64
	finished := crew.launch(min(options.Workers, batches), func(team *team) {
		for i := int(next.Add(1) - 1); i < batches && ctx.Err() == nil; i = int(next.Add(1) - 1) {
			// A job with fewer batches than there are rounds sits some of them out.
			j, round := jobs[i%len(jobs)], i/len(jobs)
			own := j.batches(usual, options.Workers)
			edge := func(round int) int { return (round*own + rounds - 1) / rounds * len(j.outcomes) / own }
			if first, end := edge(round), edge(round+1); first < end {
				if err := j.run(ctx, first, end, team); err != nil {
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
		case <-ticker.C:
		}
		if options.Progress != nil {
			options.Progress(Progress{Done: crew.done.Load(), Total: total})
		}
	}
	return context.Cause(ctx)
}
