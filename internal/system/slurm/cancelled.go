package slurm

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A user who cancels a whole array wants it to stop, and one who cancels a single task that hangs wants it to run again. This file tells the two apart.

// byHand is the remark that Slurm leaves in a log, unless it ends with a cause such as DUE TO TIME LIMIT.
var byHand = regexp.MustCompile(`CANCELLED AT [^ ]+ (DUE to SIGNAL \w+ )?\*\*\*`)

func (s *Submission) logPath(t task) string {
	return filepath.Join(filepath.Dir(s.path), t.String()+".log")
}

// wasCancelled goes by the log once the controller has forgotten the task. Without a log, it has never started.
func (s *Submission) wasCancelled(t task, state string) bool {
	if state != "" {
		return state == "CANCELLED"
	}
	log, err := os.ReadFile(s.logPath(t))
	return err != nil || byHand.Match(log)
}

// cancelledArrays is given the shards that are not done. It returns those of the arrays that were cancelled whole,
// and those of which it is too early to say, since their siblings are still ending.
func (s *Submission) cancelledArrays(missing []int, statuses map[task]status) (cancelled, undecided []int) {
	byArray := map[job][]int{}
	for _, shard := range missing {
		if t, submitted := s.tasks[shard]; submitted {
			byArray[t.job] = append(byArray[t.job], shard)
		}
	}
	for array, shards := range byArray {
		state := func(shard int) string { return statuses[s.tasks[shard]].state }
		ending := func(shard int) bool { return state(shard) == "COMPLETING" }
		switch {
		case slices.ContainsFunc(shards, func(shard int) bool { return !statuses[s.tasks[shard]].ended() && !ending(shard) }):
		case slices.ContainsFunc(shards, ending):
			undecided = append(undecided, shards...)
		default:
			// A task that had failed before is not to be tried again either.
			byUser := slices.DeleteFunc(slices.Clone(shards), func(shard int) bool { return !s.wasCancelled(s.tasks[shard], state(shard)) })
			if len(byUser) > 0 && !s.wentOn(array, byUser) {
				cancelled = append(cancelled, shards...)
			}
		}
	}
	slices.Sort(cancelled)
	return cancelled, undecided
}

// wentOn reports whether other tasks of an array were still at work well after the last of some were cancelled.
func (s *Submission) wentOn(array job, cancelled []int) bool {
	var lastCancelled, lastOther time.Time
	for shard, t := range s.tasks {
		paths, last := []string{s.logPath(t), s.Shard(shard).Path(s.Folder)}, &lastOther
		if slices.Contains(cancelled, shard) {
			paths, last = paths[:1], &lastCancelled
		}
		for _, path := range paths {
			if info, err := os.Stat(path); t.job == array && err == nil && info.ModTime().After(*last) {
				*last = info.ModTime()
			}
		}
	}
	return !lastCancelled.IsZero() && lastOther.Sub(lastCancelled) > time.Second
}

func (p *Plan) cancelledError(shards []int) error {
	return fmt.Errorf("%s of %d: %w, and is not submitted again\n    the finished trials are kept; go on with: %s", nameShards(shards), p.Shards, ErrCancelled, p.Again)
}

// savedTask is how a detached run tells its merge job of a task.
type savedTask struct {
	Shard, Index int
	Job, Cluster string
}

func (p *Plan) tasksPath() string { return strings.TrimSuffix(p.path, ".json") + ".tasks" }

func (s *Submission) saveTasks() error {
	var saved []savedTask
	for shard, t := range s.tasks {
		saved = append(saved, savedTask{shard, t.index, t.id, t.cluster})
	}
	content, err := json.Marshal(saved)
	if err != nil {
		return err
	}
	return os.WriteFile(s.tasksPath(), content, 0o666)
}

// CheckCancelled is for the merge job of a detached run. It fails with ErrCancelled if an array of the missing shards was.
func (p *Plan) CheckCancelled(ctx context.Context, missing []int) error {
	s := Submission{Plan: p, tasks: map[int]task{}}
	var saved []savedTask
	content, _ := os.ReadFile(p.tasksPath()) // without them, the shards are tried again
	_ = json.Unmarshal(content, &saved)
	for _, t := range saved {
		array := job{t.Job, t.Cluster}
		s.tasks[t.Shard], s.jobs = task{array, t.Index}, append(s.jobs, array)
	}
	statuses, _ := squeue(ctx, s.jobs) // if it fails, the logs decide
	if cancelled, _ := s.cancelledArrays(missing, statuses); cancelled != nil {
		return p.cancelledError(cancelled)
	}
	return nil
}
