package run

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/version"
)

// This file stores a run's trials. While it goes on, they are appended to a journal in the order in which they finish.
// At the end they are all written again in their own order, as the finished checkpoint or as a shard.

const (
	// savePeriod is about the most finished work that killing the process loses. A shorter run writes no journal.
	savePeriod = 500 * time.Millisecond
	// outlinesInMemory is the bytes of ranked draws that a run keeps before it moves the rest to disk.
	outlinesInMemory = 16 << 20
)

// checkpointer keeps a run's jobs and its checkpoint in step. Without a folder it only shelves their outlines.
type checkpointer struct {
	Options
	jobs        []*job
	corrections model.Corrections
	store       checkpoint.Store
	shelf       *checkpoint.Shelf

	// total counts the trials of the run's share.
	total int
	// kept counts those that are safe in the checkpoint, and restored those that have come from it.
	kept     int
	restored int

	lastSave time.Time
	// broken says that the journal could not be written, which is not tried again.
	broken bool
}

func newCheckpointer(e *model.Experiment, jobs []*job, shard checkpoint.Shard, options Options) *checkpointer {
	header := checkpoint.Header{Numerics: version.Numerics, Replicates: e.Description.Replicates, Shard: shard}
	total := 0
	for _, j := range jobs {
		header.Jobs = append(header.Jobs, j.fingerprint)
		total += j.share.size(len(j.Outcomes))
	}
	return &checkpointer{
		Options:     options,
		jobs:        jobs,
		corrections: e.Corrections,
		store:       checkpoint.Store{Folder: options.Folder, Header: header},
		shelf:       &checkpoint.Shelf{Folder: options.Folder, Allowance: outlinesInMemory},
		total:       total,
		lastSave:    time.Now(),
	}
}

func (c *checkpointer) close() {
	c.store.Close()
	c.shelf.Close()
}

func (c *checkpointer) notef(format string, args ...any) {
	if c.Notice != nil {
		c.Notice(fmt.Sprintf(format, args...))
	}
}

// warn tells the user that the checkpoint cannot be written.
func (c *checkpointer) warn(err error) {
	folder := filepath.Join(c.Folder, checkpoint.Dir)
	c.notef("cannot write the checkpoint in %s, so later trials could not be resumed: %v", folder, err)
}

func (c *checkpointer) saveIfDue() {
	if time.Since(c.lastSave) >= savePeriod {
		c.save()
	}
}

// save adds to the journal the trials that have finished since it last did.
// A failure is left out: it is found again at little cost.
func (c *checkpointer) save() {
	c.lastSave = time.Now()
	fresh := make([][]int32, len(c.jobs))
	count := 0
	for i, j := range c.jobs {
		fresh[i] = j.takeUnsaved()
		count += len(fresh[i])
	}
	defer c.shelve(fresh)
	if count == 0 || c.Folder == "" || c.broken {
		return
	}

	var unread error
	err := c.store.Append(func(w *checkpoint.Writer) { unread = c.write(w, fresh) })
	err = cmp.Or(err, unread)
	if err != nil {
		c.broken = true
		c.warn(err)
		return
	}
	c.kept += count
}

// write adds some replicates of each job. Its error is that of reading their outlines from the shelf.
func (c *checkpointer) write(w *checkpoint.Writer, replicates [][]int32) error {
	var t checkpoint.Trial // one for all, for it escapes to the heap
	var err error
	for i, j := range c.jobs {
		for _, replicate := range replicates[i] {
			t, err = j.stored(int(replicate))
			if err != nil {
				return err
			}
			w.Add(j.fingerprint, &t)
		}
	}
	return nil
}

// shelve takes the outlines of some replicates of each job out of memory.
func (c *checkpointer) shelve(replicates [][]int32) {
	for i, j := range c.jobs {
		for _, replicate := range replicates[i] {
			c.shelf.Put(j.Outcomes[replicate])
		}
	}
}

// finish stores every trial in order, so that the file is the same however the run went.
// If it cannot, the journal gets the rest. input is that of a shard, and nil for a whole run.
func (c *checkpointer) finish(ctx context.Context, input *snapshot.Snapshot) error {
	if c.Folder == "" {
		return nil
	}
	err := c.store.Finish(input, func(w *checkpoint.Writer) error {
		for _, j := range c.jobs {
			err := c.writeInOrder(ctx, w, j)
			if err != nil {
				return err
			}
		}
		return context.Cause(ctx)
	})
	if err != nil {
		c.save()
		return err
	}
	c.kept = c.total
	return nil
}

// writeInOrder adds all the trials of one job, and then any failure.
func (c *checkpointer) writeInOrder(ctx context.Context, w *checkpoint.Writer, j *job) error {
	var t checkpoint.Trial // one for all, for it escapes to the heap
	var err error
	for replicate := range j.wanted() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		// A large trial is copied from the journal as it is, unless its time must be left out.
		if !c.NoTiming && c.store.Copy(w, j.fingerprint, replicate) {
			continue
		}
		t, err = j.stored(replicate)
		if err != nil {
			return err
		}
		if c.NoTiming {
			t.Seconds = math.NaN()
		}
		w.Add(j.fingerprint, &t)
	}
	if j.failure != nil {
		w.Add(j.fingerprint, &checkpoint.Trial{Replicate: j.failedAt, Failure: j.failure})
	}
	return nil
}

// stopped adds to the error of a run that has been interrupted what is kept of it.
func (c *checkpointer) stopped(ctx context.Context, err error) error {
	if ctx.Err() == nil || c.Folder == "" {
		return err
	}
	return &checkpoint.Interrupted{Kept: c.kept, Total: c.total, Cause: context.Cause(ctx)}
}

// stored returns a trial as the checkpoint keeps it, with any outlines that are on the shelf.
func (j *job) stored(replicate int) (checkpoint.Trial, error) {
	t := checkpoint.Trial{
		Replicate: replicate,
		Largest:   j.LargestOf(replicate),
		Seconds:   j.Seconds[replicate],
		Outcomes:  j.Outcomes[replicate],
	}
	if !slices.ContainsFunc(t.Outcomes, isShelved) {
		return t, nil
	}

	t.Outcomes = slices.Clone(t.Outcomes)
	for i := range t.Outcomes {
		loaded, err := t.Outcomes[i].Sums.Loaded()
		if err != nil {
			return t, err
		}
		t.Outcomes[i].Sums = loaded
	}
	return t, nil
}

func isShelved(o trial.Outcome) bool { return o.Sums != nil && o.Sums.Shelved.Shelf != nil }
