package folder

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"
)

const (
	// stagingPrefix starts the name of a folder in which new files wait, by their numbers.
	stagingPrefix = ".mcrun-new-"
	commitFile    = "commit"
	lockFile      = ".mcrun-lock"
)

// commit says how staged files take their places. It is written after them. Without it they count for
// nothing, and with it any process can finish the renaming, so a kill never leaves the files of two runs.
type commit struct {
	Edits []Edit
	Names []string
	Stale []string
}

// lock waits until no other process is changing dir. Some network file systems have no locks, and are written without.
func lock(dir string) (unlock func()) {
	path := filepath.Join(dir, lockFile)
	if info, err := os.Lstat(path); err != nil || info.Mode().IsRegular() { // no link leads out of dir
		if unlock, err := lockedfile.MutexAt(path).Lock(); err == nil {
			return unlock
		}
	}
	return func() {}
}

func (c *commit) stage(dir string, contents [][]byte) (err error) {
	root, err := os.OpenRoot(dir) // no name, and no link, leads out of it
	if err != nil {
		return err
	}
	defer root.Close()
	staging, err := os.MkdirTemp(dir, stagingPrefix)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			os.RemoveAll(staging)
		}
	}()
	for i, content := range contents {
		if err := errors.Join(root.MkdirAll(path.Dir(c.Names[i]), 0o777), writeSynced(filepath.Join(staging, strconv.Itoa(i)), content)); err != nil {
			return err
		}
	}
	record, err := json.Marshal(c)
	return errors.Join(err, writeSynced(filepath.Join(staging, commitFile), record))
}

func writeSynced(path string, content []byte) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

// apply may be repeated.
func (c *commit) apply(dir, staging string) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	move := func(from, to string) error {
		if err := root.Rename(from, to); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("cannot replace %s: %w; close it in other programs, and try again", filepath.Join(dir, to), errors.Unwrap(err))
		}
		return nil
	}
	for _, edit := range c.Edits {
		if _, err := root.Lstat(edit.Copy); err != nil {
			if err := move(edit.Name, edit.Copy); err != nil {
				return err
			}
		}
	}
	for _, name := range c.Stale {
		if root.Remove(name) == nil && !slices.ContainsFunc(c.Names, func(other string) bool { return path.Dir(other) == path.Dir(name) }) {
			_ = root.Remove(path.Dir(name)) // fails, rightly, unless the folder is now empty
		}
	}
	for i, name := range c.Names {
		if err := move(path.Join(staging, strconv.Itoa(i)), name); err != nil {
			return err
		}
	}
	return nil
}

func stagings(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // what cannot be read holds none
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), stagingPrefix) && entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names
}

func committed(dir, staging string) *commit {
	var c commit
	if record, err := os.ReadFile(filepath.Join(dir, staging, commitFile)); err != nil || json.Unmarshal(record, &c) != nil {
		return nil
	}
	return &c
}

// settle carries out what is committed, and drops what a killed process had only begun. It needs the lock.
func settle(dir string) error {
	for _, staging := range stagings(dir) {
		if c := committed(dir, staging); c != nil {
			if err := c.apply(dir, staging); err != nil {
				return err
			}
		}
	}
	discardStaged(dir)
	return nil
}

func discardStaged(dir string) {
	for _, staging := range stagings(dir) {
		// The commit goes first, lest a part of the files be taken for all.
		os.RemoveAll(filepath.Join(dir, staging, commitFile))
		os.RemoveAll(filepath.Join(dir, staging))
	}
}

// Settle comes before reading dir. It writes nothing, unless a process is replacing the files there or was killed at it.
func Settle(dir string) error {
	if !slices.ContainsFunc(stagings(dir), func(staging string) bool { return committed(dir, staging) != nil }) {
		return nil
	}
	defer lock(dir)()
	return settle(dir)
}
