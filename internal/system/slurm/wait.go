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

const (
	// squeue(1) asks programs to spare the controller. It is asked after firstPause, and then after pauses
	// that grow by half up to longestPause. In between, only the folder of shards is listed.
	firstPause, longestPause = 2 * time.Second, time.Minute
	listPeriod               = time.Second
	// fileLag is how long NFS may hide a new file from another node, by default.
	fileLag = time.Minute
	// outage is how long squeue may fail, and sbatch may refuse a retry.
	outage = 15 * time.Minute
)

// These may be in the error of Run.
var (
	ErrRefused   = errors.New("nothing has run")
	ErrCancelled = errors.New("the job array was cancelled")
	ErrLost      = errors.New("the jobs go on")
)

// Progress counts shards.
type Progress struct {
	Done, Running, Waiting, Failed, Percent int
	// Reason is why the first that waits does.
	Reason string
}

// watch is the state of Run.
type watch struct {
	*Submission
	tries             map[int]int       // of each shard that is neither done nor given up
	completed         map[int]time.Time // when its task was first seen to have ended well
	examined          map[string]time.Time
	statuses          map[task]status
	failed, cancelled []int
	lastWords         string
	refusedSince      time.Time
}

// Run submits the shards, and returns when each is done or has had its tries. If ctx ends first, so do the jobs.
func (s *Submission) Run(ctx context.Context, shards []int, show func(Progress)) error {
	w := watch{Submission: s, tries: map[int]int{}, completed: map[int]time.Time{}, examined: map[string]time.Time{}}
	for _, shard := range shards {
		w.tries[shard] = 1
	}
	err := s.submit(ctx, shards)
	if err == nil {
		err = w.wait(ctx, show)
	} else if ctx.Err() == nil && !errors.Is(err, ErrLost) {
		err = fmt.Errorf("%w\n    %w; check each --sbatch-arg, or ask for fewer shards", err, ErrRefused)
	}
	if err != nil && !errors.Is(err, ErrLost) {
		s.cancel()
	}
	if slices.Sort(w.cancelled); err == nil && w.cancelled != nil {
		return s.cancelledError(w.cancelled)
	}
	if slices.Sort(w.failed); err == nil && w.failed != nil {
		return s.GiveUp(w.failed, w.lastWords)
	}
	return err
}

func (w *watch) wait(ctx context.Context, show func(Progress)) error {
	pause, asked, answered := firstPause, time.Now(), time.Now()
	for w.collect(); len(w.tries) > 0; w.collect() {
		if time.Since(asked) >= pause {
			statuses, err := squeue(ctx, w.liveJobs())
			if asked, pause = time.Now(), longer(pause); err == nil {
				w.statuses, answered = statuses, asked
				if err := w.retry(ctx); err != nil {
					return err
				}
			} else if time.Since(answered) > outage && ctx.Err() == nil {
				return fmt.Errorf("%w\n    %w; when they have ended: %s", err, ErrLost, plaintext.Command("mcrun", "merge", w.Folder))
			}
			show(w.progress())
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(listPeriod):
		}
	}
	return nil
}

// collect strikes off the shards whose files have come. It reads each version of a file once.
func (w *watch) collect() {
	entries, _ := os.ReadDir(filepath.Join(w.Folder, checkpoint.ShardsDir)) // there is none at first
	byName := map[string]os.DirEntry{}
	for _, entry := range entries {
		byName[entry.Name()] = entry
	}
	for shard := range w.tries {
		entry := byName[filepath.Base(w.Shard(shard).Path(w.Folder))]
		if entry == nil {
			continue
		}
		if info, err := entry.Info(); err == nil && !info.ModTime().Equal(w.examined[entry.Name()]) {
			if w.examined[entry.Name()] = info.ModTime(); w.done(shard) {
				delete(w.tries, shard)
			}
		}
	}
}

func (w *watch) liveJobs() (jobs []job) {
	for shard := range w.tries {
		jobs = append(jobs, w.tasks[shard].job)
	}
	return jobs
}

// retry submits again the shards whose tasks have ended without a file.
func (w *watch) retry(ctx context.Context) error {
	w.collect()
	cancelled, undecided := w.cancelledArrays(slices.Collect(maps.Keys(w.tries)), w.statuses)
	var again []int
	byFate := map[string][]int{}
	for _, shard := range slices.Sorted(maps.Keys(w.tries)) {
		t := w.tasks[shard]
		status := w.statuses[t]
		if status.state == "COMPLETED" && w.completed[shard].IsZero() {
			w.completed[shard] = time.Now()
		}
		switch {
		case !status.ended() || slices.Contains(undecided, shard):
		case w.done(shard):
			delete(w.tries, shard)
		case slices.Contains(cancelled, shard):
			w.cancelled = append(w.cancelled, shard)
			delete(w.tries, shard)
		case time.Since(w.completed[shard]) < fileLag:
		case w.tries[shard] < MaxTries:
			fate := fmt.Sprintf("ended as %s; try %d of %d follows", cmp.Or(status.state, "unknown"), w.tries[shard]+1, MaxTries)
			again, byFate[fate] = append(again, shard), append(byFate[fate], shard)
		default:
			w.failed, w.lastWords = append(w.failed, shard), w.lastWordsOf(t, status)
			delete(w.tries, shard)
		}
	}
	for _, fate := range slices.Sorted(maps.Keys(byFate)) {
		if w.refusedSince.IsZero() {
			w.tellf("%s %s", nameShards(byFate[fate]), fate)
		}
	}
	return w.resubmit(ctx, again)
}

// resubmit leaves what sbatch refuses for the next poll: a busy controller or a full queue must not cost the healthy tasks their places.
func (w *watch) resubmit(ctx context.Context, shards []int) error {
	before := maps.Clone(w.tasks)
	err := w.submit(ctx, shards)
	switch {
	case errors.Is(err, ErrLost):
		return err
	case err == nil || ctx.Err() != nil:
		w.refusedSince = time.Time{}
	case w.refusedSince.IsZero():
		w.refusedSince = time.Now()
		w.tellRetry(err)
	}
	for _, shard := range shards {
		if w.tasks[shard] != before[shard] {
			w.tries[shard]++
			delete(w.completed, shard)
		} else if ctx.Err() == nil && time.Since(w.refusedSince) > outage {
			w.failed, w.lastWords = append(w.failed, shard), fmt.Sprint("\n    ", err)
			delete(w.tries, shard)
		}
	}
	return nil
}

func (w *watch) lastWordsOf(t task, s status) string {
	told := fmt.Sprintf("\n    task %s ended as %s", t, cmp.Or(s.state, "unknown"))
	log, err := os.ReadFile(w.logPath(t))
	if err != nil {
		return told + ", and left no log: the result folder must be on a file system that all nodes share"
	}
	lines := strings.Split(strings.TrimSpace(plaintext.Lines(string(log))), "\n")
	return told + ":\n      " + strings.Join(lines[max(0, len(lines)-4):], "\n      ")
}

func (w *watch) progress() Progress {
	p := Progress{Failed: len(w.failed) + len(w.cancelled)}
	p.Done = w.Shards - len(w.tries) - p.Failed
	percents := 100 * p.Done
	for _, shard := range slices.Sorted(maps.Keys(w.tries)) {
		if status := w.statuses[w.tasks[shard]]; status.state == "PENDING" || status.state == "" {
			p.Waiting, p.Reason = p.Waiting+1, cmp.Or(p.Reason, strings.TrimPrefix(status.reason, "None"))
		} else {
			p.Running, percents = p.Running+1, percents+w.progressOf(shard)
		}
	}
	p.Percent = percents / w.Shards
	return p
}
