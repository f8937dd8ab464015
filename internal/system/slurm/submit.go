package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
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
	// tell gets each event, in a sentence.
	tell func(string)
	// isUnattended is set for a merge job, whose user is not there to try again.
	// It waits out a controller that is silent or refuses it.
	isUnattended bool

	// program is the path of this mcrun, which the jobs run too.
	program      string
	longestArray int

	jobs []job
	// tasks has the latest task of each shard, by the shard's index.
	tasks map[int]task
}

func newSubmission(plan *Plan, tell func(string)) *Submission {
	return &Submission{Plan: plan, tell: tell, tasks: map[int]task{}}
}

// Prepare asks the cluster for its limits.
func Prepare(ctx context.Context, plan *Plan, tell func(string)) (*Submission, error) {
	s := newSubmission(plan, tell)
	err := s.prepare(ctx)
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Submission) prepare(ctx context.Context) (err error) {
	s.program, err = os.Executable()
	if err != nil {
		return err
	}

	var config string
	err = s.attempt(ctx, func() (err error) {
		config, err = call(ctx, "scontrol", "show", "config")
		return err
	})
	err = errors.Join(ctx.Err(), err)
	if err != nil {
		return err
	}
	s.longestArray, err = longestArray(config)
	return err
}

func (s *Submission) attempt(ctx context.Context, try func() error) error {
	if s.isUnattended {
		return s.persist(ctx, try)
	}
	return try()
}

func (s *Submission) tellf(format string, args ...any) { s.tell(fmt.Sprintf(format, args...)) }

// request is one job that runs a command of mcrun.
type request struct {
	command string
	// number is the command's last argument, as text for the shell.
	number string
	// log is the name of its log, as a pattern of sbatch.
	log string
	// defaults are options that the user's may replace, and required those that replace the user's.
	defaults []string
	required []string
}

var patternAsVariables = strings.NewReplacer(
	"%A", "${SLURM_ARRAY_JOB_ID}",
	"%a", "${SLURM_ARRAY_TASK_ID}",
	"%j", "${SLURM_JOB_ID}",
)

// submitJob writes the one script in which paths meet a shell.
func (s *Submission) submitJob(ctx context.Context, r request) (submitted job, err error) {
	script := fmt.Sprintf("#!/bin/sh\nexec %s %s %s %s",
		plaintext.ShellWord(s.program), r.command, plaintext.ShellWord(s.path), r.number)
	output := r.log
	if strings.ContainsAny(s.path, `%\`) {
		// Slurm takes the log's whole path for a pattern, and has no way to write a backslash beside %j.
		// The shell writes such a log, which goes without Slurm's own remarks.
		script += ` >>"` + patternAsVariables.Replace(r.log) + `" 2>&1`
		output = os.DevNull
	}

	// Of two options with one name, sbatch takes the later.
	args := slices.Concat(
		r.defaults,
		[]string{"--job-name=" + s.defaultName()},
		s.Args,
		[]string{"--parsable"}, // a last option of the user's that lacks its value takes this word, which can be spared
		r.required,
		[]string{"--chdir=" + s.dir(), "--output=" + output, "--open-mode=append", "--parsable"},
	)
	err = s.attempt(ctx, func() (err error) {
		submitted, err = s.enqueue(ctx, script+"\n", args)
		return err
	})
	if err != nil {
		return job{}, err
	}
	s.jobs = append(s.jobs, submitted)
	return submitted, nil
}

// submitShards queues the shards, which ascend, in as many arrays as the cluster needs. If an array may have 1,000
// tasks, the first has the shards up to 1,000 under their own indices, and in the second shard 1,001 is task 1.
func (s *Submission) submitShards(ctx context.Context, shards []int) error {
	for len(shards) > 0 && ctx.Err() == nil {
		base := (shards[0] - 1) / s.longestArray * s.longestArray
		count, _ := slices.BinarySearch(shards, base+s.longestArray+1)
		err := s.submitArray(ctx, shards[:count], base)
		if err != nil {
			return err
		}
		shards = shards[count:]
	}
	return ctx.Err()
}

// submitArray gives each task the index of its shard, less base.
func (s *Submission) submitArray(ctx context.Context, shards []int, base int) error {
	indices := ranges(shards, base)
	if s.AtOnce > 0 {
		indices += "%" + strconv.Itoa(s.AtOnce)
	}
	required := []string{"--array=" + indices}
	if s.AtOnce > 0 && len(s.jobs) > 0 { // Slurm counts each array by itself, so they go one after another
		required = append(required, "--dependency=afterany:"+s.jobs[len(s.jobs)-1].id)
	}

	array, err := s.submitJob(ctx, request{
		command:  TaskCommand,
		number:   fmt.Sprintf("$((%d + SLURM_ARRAY_TASK_ID))", base),
		log:      "%A_%a.log",
		defaults: []string{"--no-requeue"}, // Slurm's own requeueing has no bound, so the retries are mcrun's
		required: required,
	})
	if err != nil {
		return err
	}

	for _, shard := range shards {
		s.tasks[shard] = task{job: array, index: shard - base}
	}
	s.tellf("submitted %s of %d as job %s", nameShards(shards), s.Shards, array.id)
	return nil
}

// Detach queues the shards, and a job that merges when they have ended, well or not. That job is told how many tries
// there have been. After an error no job is left, unless the error holds ErrLost.
func (s *Submission) Detach(ctx context.Context, shards []int, tries int) error {
	merge, err := s.submitWithMerge(ctx, shards, tries)
	if err != nil {
		s.cancel()
		return err
	}
	log := filepath.Join(s.dir(), "merge-"+merge.id+".log")
	s.tellf("job %s will merge, and log to %s; to stop it all: %s", merge.id, log, s.commandToCancel())
	return nil
}

func (s *Submission) submitWithMerge(ctx context.Context, shards []int, tries int) (merge job, err error) {
	err = s.submitShards(ctx, shards)
	if err != nil {
		return job{}, err
	}
	err = s.saveTasks()
	if err != nil {
		return job{}, err
	}

	r := request{
		command:  MergeCommand,
		number:   strconv.Itoa(tries),
		log:      "merge-%j.log",
		defaults: []string{"--requeue"},
	}
	if len(s.jobs) > 0 {
		r.required = []string{"--dependency=afterany:" + strings.Join(s.ids(), ":")}
	}
	return s.submitJob(ctx, r)
}

// TryAgainDetached is for a merge job that finds shards missing after so many tries. It submits them with a successor
// to itself, unless the user has cancelled their array.
func (p *Plan) TryAgainDetached(ctx context.Context, missing []int, tries int, tell func(string)) error {
	err := p.checkCancelled(ctx, missing)
	if err != nil {
		p.Discard()
		return err
	}

	s := newSubmission(p, tell)
	s.isUnattended = true
	err = s.prepare(ctx)
	if err == nil {
		err = s.Detach(ctx, missing, tries+1)
	}
	if err != nil {
		return fmt.Errorf("%w\n    go on from a login node with: %s", err, p.Again)
	}
	return nil
}

func (s *Submission) defaultName() string {
	words := strings.Fields(plaintext.Line(filepath.Base(s.Folder)))
	return "mcrun-" + strings.Join(words, "_")
}

// jobName is that of all the jobs, retries included.
func (s *Submission) jobName() string {
	if name, isGiven := s.userOption(nameOption); isGiven {
		return name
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
	err := scancel(s.jobs)
	if err != nil {
		s.tellf("%v; run it again yourself", err)
	}
}

// GiveUp returns the error for shards that have had all their tries. Any detail starts with a line end.
func (p *Plan) GiveUp(shards []int, detail string) error {
	return fmt.Errorf("%s of %d did not finish within %d tries; the logs are in %s%s\n"+
		"    mend the cause, such as too little time or memory, and go on with: %s",
		nameShards(shards), p.Shards, MaxTries, plaintext.Line(p.dir()), detail, p.Again)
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
	for len(numbers) > 0 {
		length := 1 // of the run of consecutive numbers at the start
		for length < len(numbers) && numbers[length] == numbers[0]+length {
			length++
		}

		part := strconv.Itoa(numbers[0] - base)
		if length > 1 {
			part += "-" + strconv.Itoa(numbers[length-1]-base)
		}
		parts = append(parts, part)
		numbers = numbers[length:]
	}
	return strings.Join(parts, ",")
}
