package checkpoint

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/trial"
)

// The folders inside a result folder.
const (
	Dir       = ".mcrun-checkpoint"
	ShardsDir = "shards"
)

// Each process appends to a journal of its own, so none needs a lock. A whole file is written as a draft, and then renamed.
const (
	finishedFile  = "finished"
	journalPrefix = "journal-"
	draftPrefix   = "draft-"

	// syncPeriod bounds what a power cut loses. A shared file system would suffer under much less.
	syncPeriod = 30 * time.Second
	// abandonedAfter is the age at which a draft has no writer any more.
	abandonedAfter = time.Hour
)

// Interrupted is the error of a run that has been stopped, with so many of its trials in the checkpoint.
type Interrupted struct {
	Kept, Total int
	Cause       error
}

func (i *Interrupted) Error() string { return i.Cause.Error() }

func (i *Interrupted) Unwrap() error { return i.Cause }

// Store is one run's use of the checkpoint in a result folder. It creates nothing before there is a trial to keep.
type Store struct {
	Folder string
	Header Header

	journal *Writer
	synced  time.Time
}

func (s *Store) path(name string) string { return filepath.Join(s.Folder, Dir, name) }

func (s *Store) create(prefix string, header Header) (*Writer, error) {
	if err := os.MkdirAll(s.path(""), 0o777); err != nil {
		return nil, err
	}
	return create(s.newPath(prefix), header)
}

func (s *Store) newPath(prefix string) string {
	return s.path(prefix + strings.ToLower(rand.Text()[:12]))
}

// IsFinished reports whether a path is that of the finished checkpoint, which the next run to finish replaces.
func (s *Store) IsFinished(path string) bool { return path == s.path(finishedFile) }

// undelivered reports whether the run of the finished checkpoint was stopped before it had stored its results, and so is unfinished after all.
func (s *Store) undelivered() bool {
	finished, err := os.Stat(s.path(finishedFile))
	delivered, lacking := os.Stat(filepath.Join(s.Folder, "results.json"))
	return err == nil && (lacking != nil || delivered.ModTime().Before(finished.ModTime()))
}

func (s *Store) journalPrefix() string {
	if s.Header.Shard == (Shard{}) {
		return journalPrefix + "run-"
	}
	return journalPrefix + s.Header.Shard.stem() + "-"
}

func filesIn(dir, prefix string) (paths []string) {
	entries, _ := os.ReadDir(dir) // what cannot be read holds none
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) && !strings.HasPrefix(entry.Name(), ".") && !entry.IsDir() {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths
}

// OwnJournals lists those that earlier tries at this shard have left.
func (s *Store) OwnJournals() []string { return filesIn(s.path(""), s.journalPrefix()) }

// Numerics returns the version of a file's trials, or 0 if it cannot be read.
func Numerics(path string) int {
	r, err := open(path)
	if err != nil {
		return 0
	}
	defer r.file.Close()
	return r.header.Numerics
}

// Files lists all that may hold trials of this run, the likeliest first.
// A shard passes over its siblings, which have none of its share, lest N shards read N² files.
func (s *Store) Files() []string {
	paths := slices.Concat(filesIn(filepath.Join(s.Folder, ShardsDir), ""), filesIn(s.path(""), journalPrefix), filesIn(s.path(""), finishedFile))
	return slices.DeleteFunc(paths, func(path string) bool {
		other, own := shardNamed(filepath.Base(path)), s.Header.Shard
		return other.Count == own.Count && other.Index != own.Index
	})
}

// Append adds to the journal the trials that fill gives it.
func (s *Store) Append(fill func(*Writer)) (err error) {
	if s.journal == nil {
		if s.journal, err = s.create(s.journalPrefix(), s.Header); err != nil {
			return err
		}
		s.synced = time.Now()
	}
	fill(s.journal)
	if err = s.journal.flush(); err == nil && time.Since(s.synced) > syncPeriod {
		s.synced, err = time.Now(), s.journal.file.Sync()
	}
	return err
}

// Copy adds a trial to a file just as the journal has it. If it reports false, the caller must add the trial itself.
func (s *Store) Copy(w *Writer, job trial.Fingerprint, replicate int) bool {
	return s.journal != nil && w.copyFrom(s.journal, trialName{job, replicate})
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
	header, target, superseded := s.Header, s.path(finishedFile), journalPrefix
	if header.Shard != (Shard{}) {
		header.Input, target, superseded = input, header.Shard.Path(s.Folder), s.journalPrefix()
	}
	draft, err := s.create(draftPrefix, header)
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft.file.Name())
	if err := fill(draft); err != nil {
		return errors.Join(err, draft.file.Close())
	}
	if err := errors.Join(draft.end(), os.MkdirAll(filepath.Dir(target), 0o777)); err != nil {
		return err
	}
	if header.Shard == (Shard{}) && s.undelivered() {
		_ = os.Rename(target, s.newPath(s.journalPrefix())) // fails if another run has just done so
	}
	if err := os.Rename(draft.file.Name(), target); err != nil {
		return err
	}
	s.Close()
	s.sweep(superseded)
	return nil
}

// sweep leaves the journals of other experiments, and of more replicates: a quick trial run must not cost an interrupted long one its work.
func (s *Store) sweep(prefix string) {
	own := map[trial.Fingerprint]bool{}
	for _, job := range s.Header.Jobs {
		own[job] = true
	}
	for _, path := range filesIn(s.path(""), prefix) {
		r, err := open(path)
		spent := errors.Is(err, errNotTrials) || errors.Is(err, errCut) || errors.Is(err, errGarbled)
		if err == nil {
			spent = r.header.Replicates <= s.Header.Replicates && !slices.ContainsFunc(r.header.Jobs, func(job trial.Fingerprint) bool { return !own[job] })
			r.file.Close()
		}
		if spent {
			os.RemoveAll(path)
		}
	}
	for _, path := range filesIn(s.path(""), draftPrefix) {
		if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > abandonedAfter {
			os.RemoveAll(path)
		}
	}
}

// Shard is the Index-th of Count shares of a run, from 1. The zero Shard is the whole run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// MaxShards is far above what a scheduler lets one user queue.
const MaxShards = 100_000

const shardStem = "shard-%d-of-%d"

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Valid reports whether there is such a shard.
func (s Shard) Valid() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= MaxShards }

func (s Shard) stem() string { return fmt.Sprintf(shardStem, s.Index, s.Count) }

// Path is that of the shard's file in a result folder.
func (s Shard) Path(folder string) string {
	return filepath.Join(folder, ShardsDir, s.stem()+".trials")
}

// shardNamed returns the shard that a file's name speaks of, or the zero Shard.
func shardNamed(name string) (s Shard) {
	if _, err := fmt.Sscanf(strings.TrimPrefix(name, journalPrefix), shardStem, &s.Index, &s.Count); err != nil || !s.Valid() {
		return Shard{}
	}
	return s
}
