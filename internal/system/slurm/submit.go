package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// MaxTries bounds how often a shard is submitted. Each try goes on from the last one's checkpoint.
const MaxTries = 4

// Submission is the jobs of a plan.
type Submission struct {
	*Plan
	// Tell gets each event, in a sentence.
	Tell func(string)

	// patient is for a merge job, whose user is not there to try again.
	patient      bool
	program      string
	longestArray int
	jobs         []job
	tasks        map[int]task // the latest of each shard
}

// Prepare asks the cluster for its limits.
func Prepare(ctx context.Context, plan *Plan, tell func(string)) (*Submission, error) {
	return prepare(ctx, plan, false, tell)
}

// TryAgainDetached is for a merge job that finds shards missing. It submits them with a successor to itself.
func (p *Plan) TryAgainDetached(ctx context.Context, missing []int, tries int, tell func(string)) error {
	if err := p.CheckCancelled(ctx, missing); err != nil {
		p.Discard()
		return err
	}
	s, err := prepare(ctx, p, true, tell)
	if err == nil {
		err = s.Detach(ctx, missing, tries+1)
	}
	if err != nil {
		return fmt.Errorf("%w\n    go on from a login node with: %s", err, p.Again)
	}
	return nil
}

func prepare(ctx context.Context, plan *Plan, patient bool, tell func(string)) (s *Submission, err error) {
	s = &Submission{Plan: plan, Tell: tell, patient: patient, tasks: map[int]task{}}
	if s.program, err = os.Executable(); err != nil {
		return nil, err
	}
	var config string
	err = s.attempt(ctx, func() (err error) {
		config, err = call(ctx, "scontrol", "show", "config")
		return err
	})
	if err = errors.Join(ctx.Err(), err); err != nil {
		return nil, err
	}
	s.longestArray, err = longestArray(config)
	return s, err
}

func (s *Submission) attempt(ctx context.Context, try func() error) error {
	if s.patient {
		return s.persist(ctx, try)
	}
	return try()
}

func (s *Submission) tellf(format string, args ...any) { s.Tell(fmt.Sprintf(format, args...)) }

var patternAsVariables = strings.NewReplacer("%A", "${SLURM_ARRAY_JOB_ID}", "%a", "${SLURM_ARRAY_TASK_ID}", "%j", "${SLURM_JOB_ID}")

// sbatch submits a command of mcrun. Its script is the only place where paths meet a shell, and number must be shell text.
// The user's options follow the defaults, and so replace them.
func (s *Submission) sbatch(ctx context.Context, command, number string, defaults []string, log string, own ...string) (j job, err error) {
	script := fmt.Sprintf("#!/bin/sh\nexec %s %s %s %s", plaintext.ShellWord(s.program), command, plaintext.ShellWord(s.path), number)
	// Slurm takes the log's whole path for a pattern, and has no way to write a backslash beside %j. Such a log goes without Slurm's own remarks.
	if strings.ContainsAny(s.path, `%\`) {
		script, log = script+` >>"`+patternAsVariables.Replace(log)+`" 2>&1`, os.DevNull
	}
	defaults = append(defaults, "--job-name="+s.defaultName())
	// A last option of the user's that lacks its value takes the next word, which can be spared.
	own = append([]string{"--parsable"}, own...)
	args := slices.Concat(defaults, s.Args, own, []string{"--chdir=" + filepath.Dir(s.path), "--output=" + log, "--open-mode=append", "--parsable"})
	err = s.attempt(ctx, func() (err error) {
		j, err = s.enqueue(ctx, script+"\n", args)
		return err
	})
	if err == nil {
		s.jobs = append(s.jobs, j)
	}
	return j, err
}

// submit queues the shards, which ascend, in as many arrays as the cluster needs. In the first, a task has its shard's number.
func (s *Submission) submit(ctx context.Context, shards []int) error {
	for len(shards) > 0 && ctx.Err() == nil {
		base := (shards[0] - 1) / s.longestArray * s.longestArray
		count, _ := slices.BinarySearch(shards, base+s.longestArray+1)
		own := []string{"--array=" + ranges(shards[:count], base)}
		if s.AtOnce > 0 { // Slurm counts each array by itself, so they go one after another
			if own[0] += "%" + strconv.Itoa(s.AtOnce); len(s.jobs) > 0 {
				own = append(own, "--dependency=afterany:"+s.jobs[len(s.jobs)-1].id)
			}
		}
		// Slurm's own requeueing has no bound, so the retries are mcrun's.
		j, err := s.sbatch(ctx, TaskCommand, fmt.Sprintf("$((%d + SLURM_ARRAY_TASK_ID))", base), []string{"--no-requeue"}, "%A_%a.log", own...)
		if err != nil {
			return err
		}
		for _, shard := range shards[:count] {
			s.tasks[shard] = task{j, shard - base}
		}
		s.tellf("submitted %s of %d as job %s", nameShards(shards[:count]), s.Shards, j.id)
		shards = shards[count:]
	}
	return ctx.Err()
}

// Detach queues the shards, and a job that merges when they have ended, well or not. That is told how many tries there have been.
// After an error no job is left, unless it holds ErrLost.
func (s *Submission) Detach(ctx context.Context, shards []int, tries int) error {
	err := s.submit(ctx, shards)
	var j job
	var own []string
	if len(s.jobs) > 0 {
		own = []string{"--dependency=afterany:" + strings.Join(s.ids(), ":")}
	}
	if err == nil {
		err = s.saveTasks()
	}
	if err == nil {
		j, err = s.sbatch(ctx, MergeCommand, strconv.Itoa(tries), []string{"--requeue"}, "merge-%j.log", own...)
	}
	if err != nil {
		s.cancel()
	} else {
		s.tellf("job %s will merge, and log to %s; to stop it all: %s", j.id, filepath.Join(filepath.Dir(s.path), "merge-"+j.id+".log"), plaintext.Command("scancel", "--name="+s.jobName()))
	}
	return err
}

func (s *Submission) defaultName() string {
	return "mcrun-" + strings.Join(strings.Fields(plaintext.Line(filepath.Base(s.Folder))), "_")
}

var nameOption = regexp.MustCompile(`(?:^|\x00)(?:-J\x00?|--job-name[=\x00])([^\x00]+)`)

// jobName is that of all the jobs, retries included.
func (s *Submission) jobName() string {
	if given := nameOption.FindAllStringSubmatch(strings.Join(s.Args, "\x00"), -1); given != nil {
		return given[len(given)-1][1]
	}
	return s.defaultName()
}

func (s *Submission) ids() (ids []string) {
	for _, j := range s.jobs {
		ids = append(ids, j.id)
	}
	return ids
}

// cancel gives the tasks SIGTERM, so they keep what they have finished.
func (s *Submission) cancel() {
	if len(s.jobs) == 0 {
		return
	}
	s.tellf("running scancel %s; the tasks keep the trials that they have finished", strings.Join(s.ids(), " "))
	if err := scancel(s.jobs); err != nil {
		s.tellf("%v; run it again yourself", err)
	}
}

// GiveUp returns the error for shards that have had all their tries.
func (p *Plan) GiveUp(shards []int, detail string) error {
	return fmt.Errorf("%s of %d did not finish within %d tries; the logs are in %s%s\n    mend the cause, such as too little time or memory, and go on with: %s",
		nameShards(shards), p.Shards, MaxTries, plaintext.Line(filepath.Dir(p.path)), detail, p.Again)
}

func nameShards(shards []int) string {
	if len(shards) == 1 {
		return "shard " + ranges(shards, 0)
	}
	return "shards " + ranges(shards, 0)
}

// ranges writes ascending numbers, less base, as sbatch --array takes them: 1-3,7.
func ranges(numbers []int, base int) string {
	var parts []string
	for first, last := 0, 0; first < len(numbers); first = last + 1 {
		for last = first; last+1 < len(numbers) && numbers[last+1] == numbers[last]+1; {
			last++
		}
		if parts = append(parts, strconv.Itoa(numbers[first]-base)); last > first {
			parts[len(parts)-1] += "-" + strconv.Itoa(numbers[last]-base)
		}
	}
	return strings.Join(parts, ",")
}
