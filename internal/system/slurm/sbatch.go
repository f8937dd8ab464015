package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// A busy controller may take a job and fail to say so in time. Each submission therefore has a script of a name of its own, which squeue
// shows as the job's command, and is looked for before mcrun gives up or submits again. The job's name and comment stay the user's.

// unansweredTries is how often a job is submitted that the controller neither takes nor refuses.
const unansweredTries = 3

var (
	submitted = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?$`)
	// unanswered are the failures after which the job may be queued.
	unanswered    = regexp.MustCompile(`(?i)timed? ?out|zero bytes|(send|receive|shutdown) failure|connection (reset|closed)|unexpected message|signal: |no job number`)
	clusterOption = regexp.MustCompile(`(?:^|\x00)(?:-M\x00?|--clusters?[=\x00])([^\x00]+)`)
)

// enqueue submits a script once, however the controller answers. An error that holds ErrLost leaves it unknown whether it is queued.
func (s *Submission) enqueue(ctx context.Context, script string, args []string) (j job, err error) {
	file, err := os.CreateTemp(filepath.Dir(s.path), "job-*.sh")
	if err != nil {
		return j, err
	}
	defer os.RemoveAll(file.Name()) // the controller has its own copy
	_, err = file.WriteString(script)
	if err = errors.Join(err, file.Close()); err != nil {
		return j, err
	}
	for try := 1; ; try++ {
		if j, err = sbatch(append(args, file.Name())); err == nil {
			return j, nil
		}
		uncertain := unanswered.MatchString(err.Error())
		j, lookErr := s.lookFor(ctx, filepath.Base(file.Name()), uncertain)
		switch {
		case j.id != "":
			s.tellf("%v; but the job is queued all the same", err)
			return j, nil
		case uncertain && lookErr != nil:
			return j, fmt.Errorf("%w\n    %w\n    if the job is queued, %w; to stop them: %s", err, lookErr, ErrLost, plaintext.Command("scancel", "--name="+s.jobName()))
		case !uncertain || try == unansweredTries || ctx.Err() != nil:
			return j, err
		}
	}
}

// sbatch is not stopped by an interrupt, which could leave a job whose number no one knows.
func sbatch(args []string) (job, error) {
	output, err := call(context.Background(), "sbatch", args...)
	match := submitted.FindStringSubmatch(output)
	if err != nil {
		return job{}, err
	} else if match == nil {
		return job{}, fmt.Errorf("sbatch gave no job number, but %q", output)
	}
	return job{match[1], match[2]}, nil
}

// lookFor returns the job that has a script, if there is one. A request that got no answer may still be waiting for its turn, so then it looks twice.
func (s *Submission) lookFor(ctx context.Context, script string, uncertain bool) (j job, err error) {
	look := func() error {
		j, err = s.jobOf(script)
		return err
	}
	if err = look(); j.id != "" || !uncertain {
		return j, err
	}
	time.Sleep(firstPause)
	err = s.persist(ctx, look)
	return j, err
}

func (s *Submission) jobOf(script string) (job, error) {
	args := []string{"--me", "--all", "--noheader", "--states=all", "--format=%F|%o"}
	if given := clusterOption.FindAllStringSubmatch(strings.Join(s.Args, "\x00"), -1); given != nil {
		args = append(args, "--clusters="+given[len(given)-1][1])
	}
	output, err := call(context.Background(), "squeue", args...)
	var j job
	for line := range strings.Lines(output) {
		if cluster, names := strings.CutPrefix(line, "CLUSTER: "); names {
			j.cluster = strings.TrimSpace(cluster)
		} else if id, _, _ := strings.Cut(line, "|"); submitted.MatchString(id) {
			j.id = id
		}
		if slices.Contains(strings.FieldsFunc(line, func(r rune) bool { return r == '/' || r == '\n' }), script) { // a path may have several lines
			return j, nil
		}
	}
	return job{}, err
}

// persist tries something until it works, an outage has passed or ctx ends, and returns its last error.
func (s *Submission) persist(ctx context.Context, try func() error) error {
	for start, pause := time.Now(), firstPause; ; pause = longer(pause) {
		err := try()
		if err == nil || errors.Is(err, ErrLost) || ctx.Err() != nil || time.Since(start) > outage {
			return err
		} else if pause == firstPause {
			s.tellRetry(err)
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(pause):
		}
	}
}

func longer(pause time.Duration) time.Duration { return min(longestPause, pause*3/2) }

func (s *Submission) tellRetry(err error) {
	s.tellf("%v; mcrun will try again for %.0f minutes", err, outage.Minutes())
}
