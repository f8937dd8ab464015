package slurm

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// A user who cancels a whole array wants it to stop, and one who cancels a single task that hangs wants it to run
// again. This file tells the two apart: an array was cancelled whole if none of its tasks worked on afterwards.

// cancelledByHand is the remark that Slurm leaves in a log, unless it ends with a cause such as DUE TO TIME LIMIT.
var cancelledByHand = lazy.Regexp(`CANCELLED AT [^ ]+ (DUE to SIGNAL \w+ )?\*\*\*`)

func (p *Plan) logPath(t task) string { return filepath.Join(p.dir(), t.String()+".log") }

// wasCancelled goes by the log once the controller has forgotten the task. Without a log, it has never started.
func (p *Plan) wasCancelled(t task, last state) bool {
	if last != forgotten {
		return last == cancelled
	}
	log, err := os.ReadFile(p.logPath(t))
	return err != nil || cancelledByHand().Match(log)
}

// findCancelled is given the shards that are not done. It returns those of the arrays that were cancelled whole, and
// those of which it is too early to say, since their siblings are still ending.
func (s *Submission) findCancelled(missing []int, statuses map[task]status) (ofCancelled, undecided []int) {
	byArray := map[job][]int{}
	for _, shard := range missing {
		if t, isSubmitted := s.tasks[shard]; isSubmitted {
			byArray[t.job] = append(byArray[t.job], shard)
		}
	}

	stateOf := func(shard int) state { return statuses[s.tasks[shard]].state }
	isEnding := func(shard int) bool { return stateOf(shard) == completing }
	isAlive := func(shard int) bool { return !stateOf(shard).isFinal() && !isEnding(shard) }
	for array, shards := range byArray {
		if slices.ContainsFunc(shards, isAlive) {
			continue
		}
		if slices.ContainsFunc(shards, isEnding) {
			undecided = append(undecided, shards...)
			continue
		}

		var byUser []int
		for _, shard := range shards {
			if s.wasCancelled(s.tasks[shard], stateOf(shard)) {
				byUser = append(byUser, shard)
			}
		}
		if byUser != nil && !s.wentOn(array, byUser) {
			ofCancelled = append(ofCancelled, shards...) // a task that had failed before is not tried again either
		}
	}
	slices.Sort(ofCancelled)
	return ofCancelled, undecided
}

// sameMoment is how far apart the tasks may end that one scancel has stopped.
const sameMoment = time.Second

// wentOn reports whether other tasks of an array were still at work well after the last of some were cancelled.
// It goes by the times of their files.
func (s *Submission) wentOn(array job, byUser []int) bool {
	var ofCancelled, ofOthers []string
	for shard, t := range s.tasks {
		switch {
		case t.job != array:
		case slices.Contains(byUser, shard):
			ofCancelled = append(ofCancelled, s.logPath(t))
		default:
			ofOthers = append(ofOthers, s.logPath(t), s.shardPath(shard))
		}
	}
	lastCancelled := lastWritten(ofCancelled)
	return !lastCancelled.IsZero() && lastWritten(ofOthers).Sub(lastCancelled) > sameMoment
}

// lastWritten is zero if none of the files is there.
func lastWritten(paths []string) (last time.Time) {
	for _, path := range paths {
		info, err := os.Stat(path)
		if err == nil && info.ModTime().After(last) {
			last = info.ModTime()
		}
	}
	return last
}

func (p *Plan) cancelledError(shards []int) error {
	return fmt.Errorf("%s of %d: %w, and is not submitted again\n    the finished trials are kept; go on with: %s",
		nameShards(shards), p.Shards, ErrCancelled, p.Again)
}

// savedTask is how a detached run tells its merge job of a task.
type savedTask struct {
	Shard   int
	Index   int
	Job     string
	Cluster string
}

func (p *Plan) tasksPath() string { return p.pathWith(".tasks") }

func (s *Submission) saveTasks() error {
	var saved []savedTask
	for shard, t := range s.tasks {
		saved = append(saved, savedTask{Shard: shard, Index: t.index, Job: t.id, Cluster: t.cluster})
	}
	content, err := json.Marshal(saved)
	if err != nil {
		return err
	}
	return os.WriteFile(s.tasksPath(), content, 0o666)
}

// checkCancelled is for the merge job of a detached run.
// It fails with ErrCancelled if an array of the missing shards was cancelled whole.
func (p *Plan) checkCancelled(ctx context.Context, missing []int) error {
	var saved []savedTask
	content, _ := os.ReadFile(p.tasksPath()) // without them, the shards are tried again
	_ = json.Unmarshal(content, &saved)

	earlier := newSubmission(p, nil)
	for _, t := range saved {
		array := job{id: t.Job, cluster: t.Cluster}
		earlier.tasks[t.Shard] = task{job: array, index: t.Index}
		earlier.jobs = append(earlier.jobs, array)
	}

	statuses, _ := squeue(ctx, earlier.jobs) // if it fails, the logs decide
	ofCancelled, _ := earlier.findCancelled(missing, statuses)
	if ofCancelled != nil {
		return p.cancelledError(ofCancelled)
	}
	return nil
}
