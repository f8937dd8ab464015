package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/version"
)

// savePeriod is about the most finished work that killing the process loses. A shorter run writes no journal.
const savePeriod = 500 * time.Millisecond

// outlinesInMemory is the bytes of ranked draws that a run keeps before it moves the rest to disk.
const outlinesInMemory = 16 << 20

// checkpointer keeps a run's jobs and its checkpoint in step. Without a folder it only shelves their outlines.
type checkpointer struct {
	Options
	jobs        []*job
	corrections model.Corrections
	store       checkpoint.Store
	shelf       *checkpoint.Shelf

	// total counts the trials of the run's share, kept those that are in the checkpoint, and restored those that came from it.
	total, kept, restored int
	saved                 time.Time
	broken                bool
}

func newCheckpointer(e *model.Experiment, jobs []*job, shard checkpoint.Shard, options Options) *checkpointer {
	l := &checkpointer{Options: options, jobs: jobs, corrections: e.Corrections, saved: time.Now()}
	l.store = checkpoint.Store{Folder: options.Folder, Header: checkpoint.Header{Numerics: version.Numerics, Replicates: e.Description.Replicates, Shard: shard}}
	l.shelf = &checkpoint.Shelf{Folder: options.Folder, Allowance: outlinesInMemory}
	for _, j := range jobs {
		l.store.Header.Jobs, l.total = append(l.store.Header.Jobs, j.fingerprint), l.total+j.share.size(len(j.Outcomes))
	}
	return l
}

func (l *checkpointer) close() {
	l.store.Close()
	l.shelf.Close()
}

func (l *checkpointer) notef(format string, args ...any) {
	if l.Notice != nil {
		l.Notice(fmt.Sprintf(format, args...))
	}
}

// restore takes from the checkpoint the trials that it has.
func (l *checkpointer) restore(ctx context.Context) {
	var paths []string
	if l.Folder != "" && l.Resume {
		paths = l.store.Files()
	} else if l.store.Header.Shard.Valid() { // a scheduler may have started it again
		paths = l.store.OwnJournals()
	}
	// Trials of an older numerics version serve only where this one has none.
	versions := map[string]int{}
	for _, path := range paths {
		versions[path] = checkpoint.Numerics(path)
	}
	slices.SortStableFunc(paths, func(a, b string) int { return versions[b] - versions[a] })
	byFingerprint := map[trial.Fingerprint]*job{}
	for _, j := range l.jobs {
		for numerics := max(j.Method.Corrected, l.corrections.Latest()); numerics <= version.Numerics; numerics++ {
			byFingerprint[j.fingerprintUnder(numerics)] = j
		}
	}
	why, unsaved := "there is no checkpoint in "+l.Folder, 0
	for i := 0; i < len(paths) && l.restored < l.total && ctx.Err() == nil; i++ {
		matched, exposed := false, l.store.IsFinished(paths[i])
		header, err := checkpoint.Read(paths[i], func(fingerprint trial.Fingerprint) func(checkpoint.Trial) {
			j := byFingerprint[fingerprint]
			if j == nil || ctx.Err() != nil {
				return nil
			}
			matched = true
			return func(stored checkpoint.Trial) {
				if stored.Failure != nil && versions[paths[i]] < version.Numerics || !j.restore(stored) { // this version may not fail
					return
				}
				l.shelf.Put(stored.Outcomes)
				l.store.Header.Numerics = min(l.store.Header.Numerics, versions[paths[i]])
				if l.restored++; exposed { // any other run may replace that file, so the journal gets a copy
					j.unsaved, unsaved = append(j.unsaved, int32(stored.Replicate)), unsaved+1
				}
			}
		})
		why = "the checkpoint in " + l.Folder + l.whyUnused(header, err, matched)
	}
	l.kept = l.restored - unsaved
	switch {
	case ctx.Err() != nil:
	case l.restored > 0:
		l.notef("%s of %s trials are in the checkpoint already", digits.Count(int64(l.restored)), digits.Count(int64(l.total)))
	case l.Resume:
		l.notef("%s, so all trials are computed", why)
	}
}

func (l *checkpointer) whyUnused(header *checkpoint.Header, err error, matched bool) string {
	switch {
	case errors.Is(err, checkpoint.ErrNewer):
		return " was written by a newer mcrun"
	case header != nil && header.Numerics > version.Numerics:
		return fmt.Sprintf(" has numerics version %d, and this mcrun has %d", header.Numerics, version.Numerics)
	case header != nil && l.corrections.Since(header.Numerics) != "":
		return fmt.Sprintf(" has numerics version %d, whose trials may be wrong (%s)", header.Numerics, l.corrections.Since(header.Numerics))
	case matched && header.Replicates > l.store.Header.Replicates:
		return fmt.Sprintf(" is of %s replicates, and cannot serve so few", digits.Count(int64(header.Replicates)))
	case err != nil && (header == nil || matched):
		return " is damaged"
	}
	return " has no trial of the experiment as it is now, with these flags"
}

// restore reports whether the job lacked the trial, and now has it.
func (j *job) restore(t checkpoint.Trial) bool {
	if t.Replicate >= len(j.Outcomes) || !j.share.has(t.Replicate) || j.Outcomes[t.Replicate] != nil {
		return false
	}
	if t.Failure != nil {
		j.fail(t.Replicate, t.Failure)
		return false
	}
	// Among more replicates, each keeps fewer of its largest summands. Among fewer it would need more than it has.
	largest := j.LargestOf(t.Replicate)
	if t.Largest < largest || len(t.Outcomes) != len(j.Heights) {
		return false
	}
	for _, o := range t.Outcomes {
		for i := 0; o.Checks != nil && i < len(o.Checks.Tails); i++ {
			o.Checks.Tails[i].Greatest = o.Checks.Tails[i].Last(largest)
		}
	}
	j.Outcomes[t.Replicate], j.Seconds[t.Replicate] = t.Outcomes, t.Seconds
	return true
}

// stored returns a trial as the checkpoint keeps it, with any outlines that are on the shelf.
func (j *job) stored(replicate int) (t checkpoint.Trial, err error) {
	t = checkpoint.Trial{Replicate: replicate, Largest: j.LargestOf(replicate), Seconds: j.Seconds[replicate], Outcomes: j.Outcomes[replicate]}
	if !slices.ContainsFunc(t.Outcomes, func(o trial.Outcome) bool { return o.Sums != nil && o.Sums.Shelved.Shelf != nil }) {
		return t, nil
	}
	t.Outcomes = slices.Clone(t.Outcomes)
	for i := 0; i < len(t.Outcomes) && err == nil; i++ {
		t.Outcomes[i].Sums, err = t.Outcomes[i].Sums.Loaded()
	}
	return t, err
}

func (l *checkpointer) saveIfDue() {
	if time.Since(l.saved) >= savePeriod {
		l.save()
	}
}

// save adds to the journal the trials that have finished since it last did. A failure is left out: it is found again at little cost.
func (l *checkpointer) save() {
	fresh, count := make([][]int32, len(l.jobs)), 0
	for i, j := range l.jobs {
		fresh[i] = j.takeUnsaved()
		count += len(fresh[i])
	}
	defer l.shelve(fresh)
	if l.saved = time.Now(); count == 0 || l.Folder == "" || l.broken {
		return
	}
	var unread error
	err := l.store.Append(func(w *checkpoint.Writer) {
		var t checkpoint.Trial
		for i, j := range l.jobs {
			for _, replicate := range fresh[i] {
				t, unread = j.stored(int(replicate))
				if unread != nil {
					return
				}
				w.Add(j.fingerprint, &t)
			}
		}
	})
	err = cmp.Or(err, unread)
	if l.broken = err != nil; l.broken {
		l.warn(err)
		return
	}
	l.kept += count
}

// shelve takes the outlines of some replicates of each job out of memory.
func (l *checkpointer) shelve(replicates [][]int32) {
	for i, j := range l.jobs {
		for _, replicate := range replicates[i] {
			l.shelf.Put(j.Outcomes[replicate])
		}
	}
}

func (l *checkpointer) warn(err error) {
	l.notef("cannot write the checkpoint in %s, so later trials could not be resumed: %v", filepath.Join(l.Folder, checkpoint.Dir), err)
}

// finish stores every trial in order, so that the file is the same however the run went. If it cannot, the journal gets the rest.
func (l *checkpointer) finish(ctx context.Context, input *snapshot.Snapshot) error {
	if l.Folder == "" {
		return nil
	}
	err := l.store.Finish(input, func(w *checkpoint.Writer) (err error) {
		var t checkpoint.Trial
		for _, j := range l.jobs {
			for replicate := range j.wanted() {
				if ctx.Err() != nil {
					return context.Cause(ctx)
				}
				if !l.NoTiming && l.store.Copy(w, j.fingerprint, replicate) { // the journal has each trial's time
					continue
				}
				t, err = j.stored(replicate)
				if err != nil {
					return err
				}
				if l.NoTiming {
					t.Seconds = math.NaN()
				}
				w.Add(j.fingerprint, &t)
			}
			if j.failure != nil {
				w.Add(j.fingerprint, &checkpoint.Trial{Replicate: j.failedAt, Failure: j.failure})
			}
		}
		return context.Cause(ctx)
	})
	if err != nil {
		l.save()
		return err
	}
	l.kept = l.total
	return nil
}

// stopped adds to the error of a run what is kept of it.
func (l *checkpointer) stopped(ctx context.Context, err error) error {
	if ctx.Err() == nil || l.Folder == "" {
		return err
	}
	return &checkpoint.Interrupted{Kept: l.kept, Total: l.total, Cause: context.Cause(ctx)}
}
