package run

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/version"
)

// This file takes stored trials back. They are matched by their job's fingerprint and their replicate alone.
// So resuming a run, adding to it and merging its shards are all the same thing.

// storedFile is a file of the checkpoint, with the numerics version of its trials.
type storedFile struct {
	checkpoint.File
	numerics int
}

// restore takes from the checkpoint the trials that it has, and tells the user how that went.
func (c *checkpointer) restore(ctx context.Context) {
	jobs := c.jobsByFingerprint()
	whyNone := "there is no checkpoint in " + c.Folder
	for _, file := range c.filesToRestore() {
		if c.restored >= c.total || ctx.Err() != nil {
			break
		}
		matched := false
		header, err := file.Read(func(fingerprint trial.Fingerprint) func(checkpoint.Trial) {
			j := jobs[fingerprint]
			if j == nil || ctx.Err() != nil {
				return nil
			}
			matched = true
			return func(stored checkpoint.Trial) { c.restoreTrial(file, j, stored) }
		})
		whyNone = "the checkpoint in " + c.Folder + c.whyUnused(header, err, matched)
	}

	if ctx.Err() != nil {
		return
	}
	if c.restored > 0 {
		restored := digits.Count(int64(c.restored))
		verb := plural.Choose(c.restored, "is", "are")
		c.notef("%s of %s %s in the checkpoint already", restored, plural.Count(c.total, "trial"), verb)
	} else if c.Resume {
		c.notef("%s, so all trials are computed", whyNone)
	}
}

// filesToRestore has the newest numerics first, so that trials of an older version serve only where this one has none.
func (c *checkpointer) filesToRestore() []storedFile {
	var candidates []checkpoint.File
	if c.Folder != "" && c.Resume {
		candidates = c.store.Candidates()
	} else if c.store.Header.Shard.Valid() { // a scheduler may have started it again
		candidates = c.store.EarlierJournals()
	}

	var files []storedFile
	for _, file := range candidates {
		files = append(files, storedFile{File: file, numerics: file.Numerics()})
	}
	slices.SortStableFunc(files, func(a, b storedFile) int { return b.numerics - a.numerics })
	return files
}

// jobsByFingerprint lists each job under that of every numerics version whose trials of it are right.
func (c *checkpointer) jobsByFingerprint() map[trial.Fingerprint]*job {
	jobs := map[trial.Fingerprint]*job{}
	for _, j := range c.jobs {
		oldest := max(j.Method.Corrected, c.corrections.Latest())
		for numerics := oldest; numerics <= version.Numerics; numerics++ {
			jobs[j.fingerprintUnder(numerics)] = j
		}
	}
	return jobs
}

func (c *checkpointer) restoreTrial(file storedFile, j *job, stored checkpoint.Trial) {
	if stored.Failure != nil && file.numerics < version.Numerics {
		return // this version may not fail
	}
	if !j.restore(stored) {
		return
	}
	c.restored++
	c.shelf.Put(stored.Outcomes)
	c.store.Header.Numerics = min(c.store.Header.Numerics, file.numerics)

	if file.IsFinished() { // any other run may replace that file, so the journal gets a copy
		j.unsaved = append(j.unsaved, int32(stored.Replicate))
	} else {
		c.kept++
	}
}

// whyUnused completes "the checkpoint in FOLDER" for a file that has given no trial.
// matched says that it has one of the run's jobs.
func (c *checkpointer) whyUnused(header *checkpoint.Header, err error, matched bool) string {
	switch {
	case errors.Is(err, checkpoint.ErrNewer):
		return " was written by a newer mcrun"
	case header != nil && header.Numerics > version.Numerics:
		return fmt.Sprintf(" has numerics version %d, and this mcrun has %d", header.Numerics, version.Numerics)
	case header != nil && c.corrections.Since(header.Numerics) != "":
		faults := c.corrections.Since(header.Numerics)
		return fmt.Sprintf(" has numerics version %d, whose trials may be wrong (%s)", header.Numerics, faults)
	case matched && header.Replicates > c.store.Header.Replicates:
		return fmt.Sprintf(" is of %s replicates, and cannot serve so few", digits.Count(int64(header.Replicates)))
	case err != nil && (header == nil || matched):
		return " is damaged"
	}
	return " has no trial of the experiment as it is now, with these flags"
}

// restore reports whether the job lacked the trial's outcomes, and now has them.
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
		if o.Checks == nil {
			continue
		}
		for i := range o.Checks.Tails {
			tail := &o.Checks.Tails[i]
			tail.Greatest = tail.Last(largest)
		}
	}
	j.Outcomes[t.Replicate] = t.Outcomes
	j.Seconds[t.Replicate] = t.Seconds
	return true
}
