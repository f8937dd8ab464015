package checkpoint

import (
	"crypto/rand"
	"errors"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/trial"
)

// The folders inside a result folder.
const (
	Dir       = ".mcrun-checkpoint"
	ShardsDir = "shards"
)

const (
	// finishedFile is the finished checkpoint, and finishedName leads to it from the result folder.
	finishedFile = "finished"
	finishedName = Dir + "/" + finishedFile
	// journalPrefix starts the name of a journal. Each process appends to its own, so none needs a lock.
	journalPrefix = "journal-"
	// draftPrefix starts the name of a file that is being written whole. It gets its true name only when it is.
	draftPrefix = "draft-"
	// randomLetters end the name of a journal or a draft, and keep those of any two processes apart.
	randomLetters = 12

	// syncPeriod bounds what a power cut loses. A shared file system would suffer under much less.
	syncPeriod = 30 * time.Second
	// abandonedAfter is the age at which a draft has no writer any more.
	abandonedAfter = time.Hour
)

// Interrupted is the error of a run that has been stopped.
type Interrupted struct {
	// Kept of its Total trials are in the checkpoint.
	Kept  int
	Total int
	Cause error
}

func (i *Interrupted) Error() string { return i.Cause.Error() }

func (i *Interrupted) Unwrap() error { return i.Cause }

// Store is one run's use of the checkpoint in a result folder. It creates nothing before there is a trial to keep.
type Store struct {
	// Folder is the path of the result folder.
	Folder string
	Header Header

	journal  *Writer
	lastSync time.Time
}

func (s *Store) resultFolder() folder.Dir { return folder.At(s.Folder) }

// openForWriting opens a result folder, and makes it and the checkpoint's folder in it if they are missing.
func openForWriting(resultFolder folder.Dir) (*os.Root, error) {
	own, err := resultFolder.Sub(Dir).CreateRoot()
	if err != nil {
		return nil, err
	}
	own.Close()
	return resultFolder.CreateRoot()
}

// newName leads from the result folder to a file of the checkpoint that does not exist yet.
func newName(prefix string) string {
	return path.Join(Dir, prefix+strings.ToLower(rand.Text()[:randomLetters]))
}

// ownJournalPrefix is shared by all the tries at this shard, or at a whole run.
func (s *Store) ownJournalPrefix() string {
	if s.Header.Shard.isWholeRun() {
		return journalPrefix + "run-"
	}
	return journalPrefix + s.Header.Shard.stem() + "-"
}

// EarlierJournals lists those that earlier tries at this shard have left.
func (s *Store) EarlierJournals() []File {
	return filesIn(s.resultFolder(), Dir, s.ownJournalPrefix())
}

// Candidates lists all the files that may hold trials of this run, the likeliest first.
// A shard passes over its siblings, which have none of its share, lest N shards read N² files.
func (s *Store) Candidates() []File {
	shards := filesIn(s.resultFolder(), ShardsDir, "")
	journals := filesIn(s.resultFolder(), Dir, journalPrefix)
	finished := filesIn(s.resultFolder(), Dir, finishedFile)

	own := s.Header.Shard
	var candidates []File
	for _, file := range slices.Concat(shards, journals, finished) {
		other := shardNamed(file.baseName())
		isSibling := other.Count == own.Count && other.Index != own.Index
		if !isSibling {
			candidates = append(candidates, file)
		}
	}
	return candidates
}

// Append adds to the journal the trials that fill gives it.
func (s *Store) Append(fill func(*Writer)) error {
	if s.journal == nil {
		err := s.startJournal()
		if err != nil {
			return err
		}
	}

	fill(s.journal)
	err := s.journal.flush()
	if err != nil || time.Since(s.lastSync) <= syncPeriod {
		return err
	}
	s.lastSync = time.Now()
	return s.journal.file.Sync()
}

func (s *Store) startJournal() error {
	root, err := openForWriting(s.resultFolder())
	if err != nil {
		return err
	}
	defer root.Close()

	s.journal, err = create(root, newName(s.ownJournalPrefix()), s.Header)
	s.lastSync = time.Now()
	return err
}

// Copy adds a trial to a file just as the journal has it. If it reports false, the caller must add the trial itself.
func (s *Store) Copy(w *Writer, job trial.Fingerprint, replicate int) bool {
	if s.journal == nil {
		return false
	}
	return w.copyFrom(s.journal, trialName{job, replicate})
}

// Close leaves the journal as it is. If its end is lost, resuming computes that again.
func (s *Store) Close() {
	if s.journal != nil {
		s.journal.file.Close()
		s.journal = nil
	}
}

// Finish stores all the run's trials, which fill gives it, as the finished checkpoint or as a shard with its input.
// It then removes the journals that have nothing more.
func (s *Store) Finish(input *snapshot.Snapshot, fill func(*Writer) error) error {
	header := s.Header
	target := finishedName
	supersededPrefix := journalPrefix
	if !header.Shard.isWholeRun() {
		header.Input = input
		target = header.Shard.fileName()
		supersededPrefix = s.ownJournalPrefix()
	}

	root, err := openForWriting(s.resultFolder())
	if err != nil {
		return err
	}
	defer root.Close()

	draft := newName(draftPrefix)
	defer remove(root, draft) // once it is renamed, there is nothing to remove
	err = writeWhole(root, draft, header, fill)
	if err != nil {
		return err
	}

	targetFolder, err := s.resultFolder().Sub(path.Dir(target)).CreateRoot()
	if err != nil {
		return err
	}
	targetFolder.Close()
	if header.Shard.isWholeRun() && isUndelivered(root) {
		_ = root.Rename(target, newName(s.ownJournalPrefix())) // fails if another run has just done so
	}
	err = root.Rename(draft, target)
	if err != nil {
		return err
	}

	s.Close()
	s.removeSupersededJournals(root, supersededPrefix)
	s.removeAbandonedDrafts(root)
	return nil
}

func writeWhole(root *os.Root, name string, header Header, fill func(*Writer) error) error {
	w, err := create(root, name, header)
	if err != nil {
		return err
	}
	err = fill(w)
	if err != nil {
		return errors.Join(err, w.file.Close())
	}
	return w.end()
}

// isUndelivered reports whether the run of the finished checkpoint was stopped before it had stored its results.
// It is then unfinished after all, and its trials must be kept as a journal.
func isUndelivered(root *os.Root) bool {
	finished, err := root.Stat(finishedName)
	if err != nil {
		return false
	}
	delivered, err := root.Stat("results.json")
	return err != nil || delivered.ModTime().Before(finished.ModTime())
}

// removeSupersededJournals leaves the journals of other experiments, and of more replicates: a quick run to try
// something out must not cost an interrupted long one its work.
func (s *Store) removeSupersededJournals(root *os.Root, prefix string) {
	ownJobs := map[trial.Fingerprint]bool{}
	for _, job := range s.Header.Jobs {
		ownJobs[job] = true
	}
	isOtherJob := func(job trial.Fingerprint) bool { return !ownJobs[job] }

	for _, journal := range filesIn(s.resultFolder(), Dir, prefix) {
		header, err := journal.header()
		isDebris := errors.Is(err, errNotTrials) || errors.Is(err, errCut) || errors.Is(err, errGarbled)
		isSuperseded := err == nil && header.Replicates <= s.Header.Replicates &&
			!slices.ContainsFunc(header.Jobs, isOtherJob)
		if isDebris || isSuperseded {
			remove(root, journal.name)
		}
	}
}

func (s *Store) removeAbandonedDrafts(root *os.Root) {
	for _, draft := range filesIn(s.resultFolder(), Dir, draftPrefix) {
		info, err := root.Stat(draft.name)
		if err == nil && time.Since(info.ModTime()) > abandonedAfter {
			remove(root, draft.name)
		}
	}
}

// remove is for a file that does no harm if it stays. The next run to finish tries again.
func remove(root *os.Root, name string) { _ = root.Remove(name) }
