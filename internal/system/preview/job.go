package preview

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Job runs one experiment in the background, so that the page can follow the text meanwhile.
type Job struct {
	// Done is closed when the job has ended. Only then may Results and Err be read.
	Done    chan struct{}
	Results *results.Results
	Err     error
	// Stop ends the job, and does not wait for that.
	Stop context.CancelFunc

	name     string
	started  time.Time
	progress atomic.Pointer[run.Progress]
}

// Start returns at once. The name is for the job's status.
func Start(ctx context.Context, name string, experiment *spec.Experiment, workers int) *Job {
	ctx, stop := context.WithCancel(ctx)
	job := &Job{Done: make(chan struct{}), Stop: stop, name: name, started: time.Now()}
	options := run.Options{Workers: workers, Progress: func(progress run.Progress) { job.progress.Store(&progress) }}
	go func() {
		defer close(job.Done)
		defer stop()
		defer func() {
			if recovered := recover(); recovered != nil {
				job.Err = fmt.Errorf("internal error: %v\n    this is a fault in mcrun; please report it with the experiment file", recovered)
			}
		}()
		job.Results, job.Err = run.Experiment(ctx, experiment, options)
	}()
	return job
}

// Status says how far the job has come, in a line.
func (j *Job) Status() string {
	return status(j.name, j.progress.Load(), time.Since(j.started))
}

func status(name string, progress *run.Progress, elapsed time.Duration) string {
	soFar := elapsed.Round(time.Second).String() + " so far"
	if progress != nil && progress.Done >= progress.Total {
		// Histograms and summaries come after the trials, and report no progress.
		return fmt.Sprintf("Running %s: summaries and histograms, %s", name, soFar)
	}
	if progress == nil || float64(progress.Done)+progress.Underway <= 0 {
		return fmt.Sprintf("Running %s: %s", name, soFar)
	}
	share := min(1, (float64(progress.Done)+progress.Underway)/float64(progress.Total))
	return fmt.Sprintf("Running %s: %d%%, %s, %s left", name, int(100*share), soFar, roughly(elapsed.Seconds()*(1-share)/share))
}

// roughly takes seconds as a number, for a slip in n can give more of them than a time.Duration holds.
func roughly(seconds float64) string {
	const day = 24 * time.Hour
	if seconds > 2*day.Seconds() {
		return fmt.Sprintf("about %.0f days", seconds/day.Seconds())
	}
	left := time.Duration(seconds * float64(time.Second))
	return "about " + max(left.Round(time.Second), time.Second).String()
}
