package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file waits for the shards, and submits again those whose tasks have ended without one.

const (
	// firstPause comes before squeue is first asked. Its manual asks programs to spare the controller, so each
	// further pause is longer by half, up to longestPause.
	firstPause   = 2 * time.Second
	longestPause = time.Minute
	// listPeriod is how often the folder of shards is listed meanwhile, which costs the controller nothing.
	listPeriod = time.Second
	// fileLag is how long NFS may hide a new file from another node, by default.
	fileLag = time.Minute
	// longestOutage is how long squeue may fail, and sbatch may refuse a retry.
	longestOutage = 15 * time.Minute
	// shownLogLines of a task that has failed for good are in the error.
	shownLogLines = 4
)

func longer(pause time.Duration) time.Duration { return min(longestPause, pause*3/2) }

// These may be in the error of Run.
var (
	// ErrRefused says that sbatch has refused the first submission.
	ErrRefused = errors.New("nothing has run")
	// ErrCancelled says that the user has stopped the tasks.
	ErrCancelled = errors.New("the job array was cancelled")
	// ErrLost says that the controller no longer answers, so the jobs can be neither followed nor stopped.
	ErrLost = errors.New("the jobs go on")
)

// Progress counts shards.
type Progress struct {
	Done    int
	Running int
	Waiting int
	Failed  int
	// Percent is the share of all the work that is done.
	Percent int
	// Reason is why the first that waits does.
	Reason string
}

// supervisor is the state of Run. Its maps and lists have shards by their indices.
type supervisor struct {
	*Submission
	// tries counts those of each open shard: one that is neither done nor given up.
	tries map[int]int
	// completedAt is when a shard's task was first seen to have ended well.
	completedAt map[int]time.Time
	// examinedAt is the time of the version of a shard's file that has last been read.
	examinedAt map[int]time.Time
	// statuses is the latest answer of squeue.
	statuses map[task]status

	// failed have had all their tries, and failureDetail tells of the last.
	failed        []int
	failureDetail string
	// ofCancelled are those whose array the user has cancelled.
	ofCancelled []int
	// refusedSince is zero unless sbatch has refused every retry since then.
	refusedSince time.Time
}

// Run submits the shards, and returns when each is done or has had its tries. If ctx ends first, so do the jobs.
func (s *Submission) Run(ctx context.Context, shards []int, show func(Progress)) error {
	sv := &supervisor{
		Submission:  s,
		tries:       map[int]int{},
		completedAt: map[int]time.Time{},
		examinedAt:  map[int]time.Time{},
	}
	err := sv.submitAndWait(ctx, shards, show)
	if err != nil {
		if !errors.Is(err, ErrLost) {
			s.cancel()
		}
		return err
	}

	if sv.ofCancelled != nil {
		slices.Sort(sv.ofCancelled)
		return s.cancelledError(sv.ofCancelled)
	}
	if sv.failed != nil {
		slices.Sort(sv.failed)
		return s.GiveUp(sv.failed, sv.failureDetail)
	}
	return nil
}

func (sv *supervisor) submitAndWait(ctx context.Context, shards []int, show func(Progress)) error {
	for _, shard := range shards {
		sv.tries[shard] = 1
	}
	err := sv.submitShards(ctx, shards)
	if err == nil {
		return sv.wait(ctx, show)
	}
	if ctx.Err() != nil || errors.Is(err, ErrLost) {
		return err
	}
	return fmt.Errorf("%w\n    %w; check each --sbatch-arg, or ask for fewer shards", err, ErrRefused)
}

func (sv *supervisor) wait(ctx context.Context, show func(Progress)) error {
	pause := firstPause
	lastAsked := time.Now()
	lastAnswered := lastAsked
	for {
		sv.strikeOffDone()
		if len(sv.tries) == 0 {
			return nil
		}

		if time.Since(lastAsked) >= pause {
			statuses, askErr := squeue(ctx, sv.openJobs())
			lastAsked = time.Now()
			pause = longer(pause)
			if askErr == nil {
				lastAnswered = lastAsked
				sv.statuses = statuses
				err := sv.retryEnded(ctx)
				if err != nil {
					return err
				}
			} else if time.Since(lastAnswered) > longestOutage && ctx.Err() == nil {
				merge := plaintext.Command("mcrun", "merge", sv.Folder)
				return fmt.Errorf("%w\n    %w; when they have ended: %s", askErr, ErrLost, merge)
			}
			show(sv.progress())
		}

		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(listPeriod):
		}
	}
}

// openShards are in ascending order.
func (sv *supervisor) openShards() []int { return slices.Sorted(maps.Keys(sv.tries)) }

func (sv *supervisor) openJobs() (jobs []job) {
	for shard := range sv.tries {
		jobs = append(jobs, sv.tasks[shard].job)
	}
	return jobs
}

// strikeOffDone closes the shards whose files have come. It reads each version of a file once.
func (sv *supervisor) strikeOffDone() {
	entries, _ := os.ReadDir(filepath.Join(sv.Folder, checkpoint.ShardsDir)) // there is none at first
	byName := map[string]os.DirEntry{}
	for _, entry := range entries {
		byName[entry.Name()] = entry
	}

	for shard := range sv.tries {
		entry, isThere := byName[filepath.Base(sv.shardPath(shard))]
		if !isThere {
			continue
		}
		info, err := entry.Info()
		if err != nil || info.ModTime().Equal(sv.examinedAt[shard]) {
			continue
		}
		sv.examinedAt[shard] = info.ModTime()
		if sv.isDone(shard) {
			delete(sv.tries, shard)
		}
	}
}

// retryEnded decides what becomes of each shard whose task has ended without a file.
func (sv *supervisor) retryEnded(ctx context.Context) error {
	sv.strikeOffDone()
	ofCancelled, undecided := sv.findCancelled(sv.openShards(), sv.statuses)

	var again []int
	for _, shard := range sv.openShards() {
		last := sv.statuses[sv.tasks[shard]].state
		if last == completed && sv.completedAt[shard].IsZero() {
			sv.completedAt[shard] = time.Now()
		}

		switch {
		case !last.isFinal() || slices.Contains(undecided, shard):
		case sv.isDone(shard):
			delete(sv.tries, shard)
		case slices.Contains(ofCancelled, shard):
			sv.ofCancelled = append(sv.ofCancelled, shard)
			delete(sv.tries, shard)
		case time.Since(sv.completedAt[shard]) < fileLag: // its file may be on its way
		case sv.tries[shard] < MaxTries:
			again = append(again, shard)
		default:
			sv.giveUpOn(shard, sv.describeEnd(sv.tasks[shard], last))
		}
	}

	if sv.refusedSince.IsZero() { // else the user has been told of these retries already
		sv.announceRetries(again)
	}
	return sv.resubmit(ctx, again)
}

func (sv *supervisor) giveUpOn(shard int, detail string) {
	sv.failed = append(sv.failed, shard)
	sv.failureDetail = detail
	delete(sv.tries, shard)
}

// announceRetries has one sentence for all the shards that have fared alike.
func (sv *supervisor) announceRetries(shards []int) {
	byFate := map[string][]int{}
	for _, shard := range shards {
		last := sv.statuses[sv.tasks[shard]].state
		fate := fmt.Sprintf("ended as %s; try %d of %d follows", last, sv.tries[shard]+1, MaxTries)
		byFate[fate] = append(byFate[fate], shard)
	}
	for _, fate := range slices.Sorted(maps.Keys(byFate)) {
		sv.tellf("%s %s", nameShards(byFate[fate]), fate)
	}
}

// resubmit leaves what sbatch refuses for the next round: a busy controller or a full queue must not cost the healthy
// tasks their places.
func (sv *supervisor) resubmit(ctx context.Context, shards []int) error {
	tasksBefore := maps.Clone(sv.tasks)
	err := sv.submitShards(ctx, shards)
	switch {
	case errors.Is(err, ErrLost):
		return err
	case err == nil || ctx.Err() != nil:
		sv.refusedSince = time.Time{}
	case sv.refusedSince.IsZero():
		sv.refusedSince = time.Now()
		sv.tellRetry(err)
	}

	for _, shard := range shards {
		hasNewTask := sv.tasks[shard] != tasksBefore[shard]
		if hasNewTask {
			sv.tries[shard]++
			delete(sv.completedAt, shard)
		} else if ctx.Err() == nil && time.Since(sv.refusedSince) > longestOutage {
			sv.giveUpOn(shard, fmt.Sprint("\n    ", err))
		}
	}
	return nil
}

// describeEnd gives a task's last state and the end of its log, as further lines of an error.
func (p *Plan) describeEnd(t task, last state) string {
	text := fmt.Sprintf("\n    task %s ended as %s", t, last)
	log, err := os.ReadFile(p.logPath(t))
	if err != nil {
		return text + ", and left no log: the result folder must be on a file system that all nodes share"
	}

	lines := strings.Split(strings.TrimSpace(plaintext.Lines(string(log))), "\n")
	lines = lines[max(0, len(lines)-shownLogLines):]
	return text + ":\n      " + strings.Join(lines, "\n      ")
}

func (sv *supervisor) progress() Progress {
	var p Progress
	p.Failed = len(sv.failed) + len(sv.ofCancelled)
	p.Done = sv.Shards - len(sv.tries) - p.Failed

	sumOfPercents := 100 * p.Done
	for _, shard := range sv.openShards() {
		status := sv.statuses[sv.tasks[shard]]
		if status.state == pending || status.state == forgotten { // squeue has yet to show a new task
			p.Waiting++
			p.Reason = cmp.Or(p.Reason, strings.TrimPrefix(status.reason, "None"))
		} else {
			p.Running++
			sumOfPercents += sv.percentDone(shard)
		}
	}
	p.Percent = sumOfPercents / sv.Shards
	return p
}
