package run

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/method/anchor"
	"github.com/mcrun/mcrun/internal/study/settle"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/version"
)

// job is one method at one budget and one point of a sweep, with its finished trials.
// Each worker writes only the outcomes of its own replicates.
type job struct {
	summary.Trials
	settled     settle.Job
	fingerprint trial.Fingerprint
	share       share

	// mutex guards the rest while workers are running.
	mutex sync.Mutex
	// failure is that of the replicate failedAt, the earliest that has failed, or nil.
	failure  *trial.Failure
	failedAt int
	// unsaved lists the replicates that have finished since the checkpointer last looked.
	unsaved []int32
}

func newJob(settled settle.Job, share share, seed int64) *job {
	j := &job{
		Trials: summary.Trials{
			Job:    settled.Job,
			Point:  settled.Point,
			Method: settled.Method,
			// The key leaves out the point, so a sweep runs on common random numbers.
			Streams:  rng.NewKey(seed, settled.Method.Name).Child(uint64(settled.N)),
			Outcomes: make([][]trial.Outcome, settled.Replicates),
			Seconds:  make([]float64, settled.Replicates),
		},
		settled: settled,
		share:   share,
	}
	j.fingerprint = j.fingerprintUnder(version.Numerics)
	return j
}

// fingerprintUnder returns the one that a numerics version stores the job's trials with.
func (j *job) fingerprintUnder(numerics int) trial.Fingerprint {
	fingerprint := j.Method.Fingerprint.With(strconv.Itoa(numerics))
	for _, name := range slices.Sorted(maps.Keys(j.Point.Params)) {
		fingerprint = fingerprint.With(name).WithNumbers(j.Point.Params[name])
	}
	return fingerprint.WithNumbers(float64(j.N))
}

// wanted yields the job's share of the replicates, as far as its first failure. No worker may be running.
func (j *job) wanted() iter.Seq[int] {
	return func(yield func(int) bool) {
		end := len(j.Outcomes)
		if j.failure != nil {
			end = min(end, j.failedAt)
		}
		for replicate := j.share.first; replicate < end; replicate += j.share.step {
			if !yield(replicate) {
				return
			}
		}
	}
}

func (j *job) request(replicate int, team *team) trial.Request {
	return trial.Request{
		Key:       j.Streams.Child(uint64(replicate)),
		Replicate: replicate,
		Team:      team,
		Trace:     replicate == 0,
		Largest:   j.LargestOf(replicate),
	}
}

// run computes some replicates, which ascend. Of several failures the earliest replicate's is kept, and only later
// ones are skipped, so the order of work does not show.
func (j *job) run(ctx context.Context, runner *anchor.Runner, replicates []int32, team *team) error {
	if _, sideBySide := j.Estimator.(trial.Ensemble); sideBySide {
		return j.runAbreast(ctx, runner, replicates, team)
	}
	for _, number := range replicates {
		replicate := int(number)
		if !j.failedBefore(replicate) {
			team.start()
			outcomes, err := runner.Run(ctx, j.request(replicate, team))
			err = j.keep(ctx, replicate, outcomes, team.busy().Seconds(), err)
			if err != nil {
				return err
			}
		}
		team.countAs(j.N)
	}
	return nil
}

// runAbreast computes them side by side. Each is charged an equal part of the time.
func (j *job) runAbreast(ctx context.Context, runner *anchor.Runner, replicates []int32, team *team) error {
	defer team.countAs(j.N * int64(len(replicates)))
	if j.failedBefore(int(replicates[0])) {
		return nil
	}
	var requests []trial.Request
	for _, replicate := range replicates {
		requests = append(requests, j.request(int(replicate), team))
	}

	team.start()
	outcomes, faults := runner.RunAll(ctx, requests)
	seconds := team.busy().Seconds() / float64(len(requests))
	for k, request := range requests {
		err := j.keep(ctx, request.Replicate, outcomes[k], seconds, faults[k])
		if err != nil {
			return err
		}
	}
	return nil
}

// keep stores a trial, and returns its error unless that is a failure of the method.
// A trial that ctx may have cut short is never kept.
func (j *job) keep(ctx context.Context, replicate int, outcomes []trial.Outcome, seconds float64, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failure, failed := errors.AsType[*trial.Failure](err); failed {
		j.fail(replicate, failure)
		return nil
	}
	if err != nil {
		return err
	}

	j.Outcomes[replicate] = outcomes
	j.Seconds[replicate] = seconds
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.unsaved = append(j.unsaved, int32(replicate))
	return nil
}

func (j *job) takeUnsaved() []int32 {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	replicates := j.unsaved
	j.unsaved = nil
	return replicates
}

func (j *job) fail(replicate int, failure *trial.Failure) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.failure == nil || replicate < j.failedAt {
		j.failure = failure
		j.failedAt = replicate
	}
}

func (j *job) failedBefore(replicate int) bool {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.failure != nil && j.failedAt < replicate
}

func (j *job) explainFailure() string {
	return fmt.Sprintf("in trial %d, %s; %s", j.failedAt+1, j.failure.Message, j.failure.Remedy)
}

// finished returns the job's trials for the summary, with the method as the first of them has run it.
// No worker may be running.
func (j *job) finished(phase *settle.Phase) (*summary.Trials, error) {
	asRun := j.settled
	fault := ""
	if j.failure != nil {
		fault = j.explainFailure()
	} else {
		var err error
		asRun, err = phase.AsRun(j.settled, j.Outcomes[0])
		if err != nil {
			return nil, err
		}
	}
	return &summary.Trials{
		Job:      asRun.Job,
		Point:    asRun.Point,
		Method:   asRun.Method,
		Choice:   asRun.Choice,
		Streams:  j.Streams,
		Outcomes: j.Outcomes,
		Seconds:  j.Seconds,
		Fault:    fault,
	}, nil
}
