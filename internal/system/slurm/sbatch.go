package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file submits one script exactly once.
//
// A busy controller may take a job and fail to say so in time. Each submission therefore has a script with a name of
// its own, which squeue shows as the job's command, and is looked for before mcrun gives up or submits again. The job's
// name and comment stay the user's.

// unansweredTries is how often a job is submitted that the controller neither takes nor refuses.
const unansweredTries = 3

var (
	// jobNumber is what sbatch --parsable prints. It captures the number, and any cluster.
	jobNumber = lazy.Regexp(`(?m)^(\d+)(?:;(\S+))?$`)
	// unanswered matches the failures after which the job may be queued.
	unanswered = lazy.Regexp(`(?i)timed? ?out|zero bytes|(send|receive|shutdown) failure|connection (reset|closed)|` +
		`unexpected message|signal: |no job number`)
)

// enqueue submits a script, however the controller answers.
// An error that holds ErrLost leaves it unknown whether the job is queued.
func (s *Submission) enqueue(ctx context.Context, script string, args []string) (job, error) {
	path, err := writeNewFile(s.dir(), "job-*.sh", []byte(script))
	if err != nil {
		return job{}, err
	}
	defer os.RemoveAll(path) // the controller has its own copy

	for try := 1; ; try++ {
		submitted, err := sbatch(append(args, path))
		if err == nil {
			return submitted, nil
		}

		mayBeQueued := unanswered().MatchString(err.Error())
		queued, lookErr := s.lookFor(ctx, filepath.Base(path), mayBeQueued)
		switch {
		case queued.id != "":
			s.tellf("%v; but the job is queued all the same", err)
			return queued, nil
		case mayBeQueued && lookErr != nil:
			return job{}, fmt.Errorf("%w\n    %w\n    if the job is queued, %w; to stop them: %s",
				err, lookErr, ErrLost, s.commandToCancel())
		case !mayBeQueued || try == unansweredTries || ctx.Err() != nil:
			return job{}, err
		}
	}
}

func (s *Submission) commandToCancel() string {
	return plaintext.Command("scancel", "--name="+s.jobName())
}

// sbatch is not stopped by an interrupt, which could leave a job whose number no one knows.
func sbatch(args []string) (job, error) {
	output, err := call(context.Background(), "sbatch", args...)
	if err != nil {
		return job{}, err
	}
	match := jobNumber().FindStringSubmatch(output)
	if match == nil {
		return job{}, fmt.Errorf("sbatch gave no job number, but %q", output)
	}
	return job{id: match[1], cluster: match[2]}, nil
}

// lookFor returns the job that has a script of that name, or the zero job.
// A request that got no answer may still be waiting for its turn, so then it looks twice.
func (s *Submission) lookFor(ctx context.Context, scriptName string, wasUnanswered bool) (job, error) {
	found, err := s.jobOf(scriptName)
	if found.id != "" || !wasUnanswered {
		return found, err
	}

	time.Sleep(firstPause)
	err = s.persist(ctx, func() (err error) {
		found, err = s.jobOf(scriptName)
		return err
	})
	return found, err
}

// jobOf asks squeue for all the user's jobs, each as its number and its script's path.
func (s *Submission) jobOf(scriptName string) (job, error) {
	cluster, _ := s.userOption(clusterOption)
	args := []string{"--me", "--all", "--noheader", "--states=all", "--format=%F|%o"}
	args = append(args, clusterFlags(cluster)...)
	output, err := call(context.Background(), "squeue", args...)
	if err != nil {
		return job{}, err
	}

	// A path may have several lines, so the script's name may stand below the job's number.
	var latest job
	for line := range strings.SplitSeq(output, "\n") {
		id, _, _ := strings.Cut(line, "|")
		if name, namesCluster := strings.CutPrefix(line, "CLUSTER: "); namesCluster {
			latest.cluster = strings.TrimSpace(name)
		} else if jobNumber().MatchString(id) {
			latest.id = id
		}
		if slices.Contains(strings.Split(line, "/"), scriptName) {
			return latest, nil
		}
	}
	return job{}, nil
}

// persist tries something until it works, the longest outage has passed or ctx ends. It returns the last error.
func (s *Submission) persist(ctx context.Context, try func() error) error {
	start := time.Now()
	for pause := firstPause; ; pause = longer(pause) {
		err := try()
		if err == nil || errors.Is(err, ErrLost) || ctx.Err() != nil || time.Since(start) > longestOutage {
			return err
		}
		if pause == firstPause {
			s.tellRetry(err)
		}

		select {
		case <-ctx.Done():
			return err
		case <-time.After(pause):
		}
	}
}

func (s *Submission) tellRetry(err error) {
	s.tellf("%v; mcrun will try again for %.0f minutes", err, longestOutage.Minutes())
}
