package run

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/version"
)

// job is one method at one budget, with its finished trials.
type job struct {
	summary.Trials
	fingerprint trial.Fingerprint
	share       share

	mutex    sync.Mutex
	failure  *trial.Failure
	failedAt int
	unsaved  []int32 // the replicates that have finished since the ledger last looked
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
				planned := &job{
					share: everything, Trials: summary.Trials{
						Job: j, Point: point, Method: method, Streams: rng.NewKey(e.Description.Seed, method.Name).Child(uint64(j.N)),
						Outcomes: make([][]trial.Outcome, replicates), Seconds: make([]float64, replicates),
					},
				}
				planned.fingerprint, jobs = planned.fingerprintUnder(version.Numerics), append(jobs, planned)
			}
		}
	}
	return jobs
}

// fingerprintUnder returns the one that a numerics version stores the job's trials with.
func (j *job) fingerprintUnder(numerics int) trial.Fingerprint {
	fingerprint := j.Method.Fingerprint.With(strconv.Itoa(numerics))
	for _, name := range slices.Sorted(maps.Keys(j.Point.Params)) {
		fingerprint = fingerprint.With(name).WithNumbers(j.Point.Params[name])
	}
	return fingerprint.WithNumbers(float64(j.N))
}

func (j *job) request(replicate int, team *team) trial.Request {
	return trial.Request{Key: j.Streams.Child(uint64(replicate)), Replicate: replicate, Team: team, Trace: replicate == 0, Largest: j.LargestOf(replicate)}
}

// run computes some replicates, which ascend. Of several failures the earliest
// replicate's is kept, and only later ones are skipped, so the order of work does not show.
func (j *job) run(ctx context.Context, replicates []int32, team *team) error {
	if ensemble, ok := j.Estimator.(trial.Ensemble); ok {
		return j.runAbreast(ctx, ensemble, replicates, team)
	}
	for _, replicate := range replicates {
		if replicate := int(replicate); !j.failedBefore(replicate) {
			team.start()
			outcomes, err := j.Run(ctx, j.request(replicate, team))
			if err := j.keep(ctx, replicate, outcomes, team.busy().Seconds(), err); err != nil {
				return err
			}
		}
		team.settle(j.N)
	}
	return nil
}

func (j *job) runAbreast(ctx context.Context, ensemble trial.Ensemble, replicates []int32, team *team) error {
	defer team.settle(j.N * int64(len(replicates)))
	if j.failedBefore(int(replicates[0])) {
		return nil
	}
	var requests []trial.Request
	for _, replicate := range replicates {
		requests = append(requests, j.request(int(replicate), team))
	}
	team.start()
	outcomes, faults := ensemble.RunAbreast(ctx, requests)
	seconds := team.busy().Seconds() / float64(len(requests))
	for k, request := range requests {
		if err := j.keep(ctx, request.Replicate, outcomes[k], seconds, faults[k]); err != nil {
			return err
		}
	}
	return nil
}

// keep stores a trial, and returns its error unless that is a failure of the method. One that ctx may have cut short is never kept.
func (j *job) keep(ctx context.Context, replicate int, outcomes []trial.Outcome, seconds float64, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failure, failed := errors.AsType[*trial.Failure](err); failed {
		j.fail(replicate, failure)
		return nil
	} else if err != nil {
		return err
	}
	j.Outcomes[replicate], j.Seconds[replicate] = outcomes, seconds
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.unsaved = append(j.unsaved, int32(replicate))
	return nil
}

func (j *job) takeUnsaved() (replicates []int32) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	replicates, j.unsaved = j.unsaved, nil
	return replicates
}

func (j *job) fail(replicate int, failure *trial.Failure) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.failure == nil || replicate < j.failedAt {
		j.failure, j.failedAt = failure, replicate
	}
}

func (j *job) failedBefore(replicate int) bool {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.failure != nil && j.failedAt < replicate
}

// finished returns the jobs' trials, once no worker is running.
func finished(jobs []*job) (all []*summary.Trials) {
	for _, j := range jobs {
		if all = append(all, &j.Trials); j.failure != nil {
			j.Fault = j.explainFailure()
		}
	}
	return all
}

func (j *job) explainFailure() string {
	return fmt.Sprintf("in trial %d, %s; %s", j.failedAt+1, j.failure.Message, j.failure.Remedy)
}
