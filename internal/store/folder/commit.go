package folder

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// This file replaces several files as one, in the way of a database's log. No file system can do that by itself.
//
//  1. The new files are written into a staging folder, under the names 0, 1, 2 and so on.
//  2. A commit record is written beside them, which says where each belongs.
//  3. Each is renamed to its place.
//  4. The staging folder is removed.
//
// If the process is killed before step 2 has ended, the staged files count for nothing. If it is killed later, any
// process can finish the renaming. So a folder never stays with the files of two runs.

const (
	// stagingPrefix starts the name of a staging folder.
	stagingPrefix = ".mcrun-new-"
	// commitFile is the name of the record in it.
	commitFile = "commit"
	// stagingLetters end that name, at random.
	stagingLetters = 10
)

// commit is the record. It is stored as JSON.
type commit struct {
	// Edits are the files that must first be set aside.
	Edits []Edit
	// Names has the place of each staged file, in the order in which they go there.
	Names []string
	// Stale are the files that must be removed.
	Stale []string
}

func newStaging(root *os.Root) (name string, err error) {
	name = stagingPrefix + rand.Text()[:stagingLetters]
	return name, root.Mkdir(name, 0o700)
}

// staged is the name under which the i-th file of a commit waits.
func staged(staging string, i int) string { return path.Join(staging, strconv.Itoa(i)) }

// stage takes steps 1 and 2. It is given a content for each of the Names.
func (c *commit) stage(root *os.Root, contents [][]byte) error {
	staging, err := newStaging(root)
	if err != nil {
		return err
	}
	err = c.writeStaged(root, staging, contents)
	if err != nil {
		_ = root.RemoveAll(staging) // or else the next writer does
	}
	return err
}

func (c *commit) writeStaged(root *os.Root, staging string, contents [][]byte) error {
	for i, content := range contents {
		err := makeFolder(root, path.Dir(c.Names[i]))
		if err != nil {
			return err
		}
		err = writeSynced(root, staged(staging, i), content)
		if err != nil {
			return err
		}
	}

	record, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return writeSynced(root, path.Join(staging, commitFile), record)
}

// makeFolder names the folder in its error, for it is usually something else of that name that is in the way.
func makeFolder(root *os.Root, name string) error {
	err := root.MkdirAll(name, 0o777)
	if err != nil {
		return fmt.Errorf("its folder %s: %w", name, reason(err))
	}
	return nil
}

// writeSynced makes a new file, and returns when that is on the disk.
func writeSynced(root *os.Root, name string, content []byte) error {
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

// settle takes steps 3 and 4 for every commit in the folder, and drops what a killed process had only begun.
// It also returns the stale files that could not be removed.
func (w writer) settle() (unremoved []*StaleError, err error) {
	for _, staging := range stagings(w.root) {
		c := w.dir.committed(staging)
		if c == nil {
			continue
		}
		left, err := w.apply(c, staging)
		unremoved = append(unremoved, left...)
		if err != nil {
			return unremoved, err
		}
	}
	w.discardStaged()
	return unremoved, nil
}

// apply may be repeated, and after an error it must be. A file that cannot be replaced does not hold up the others.
// One that cannot be removed is no reason to repeat it, for it stays in the manifest.
func (w writer) apply(c *commit, staging string) (unremoved []*StaleError, err error) {
	err = w.setAside(c.Edits)
	if err != nil {
		return nil, err
	}
	unremoved = w.removeStale(c)

	var unreplaced []error
	for i, name := range c.Names {
		isFinalManifest := name == manifest && i == len(c.Names)-1
		if isFinalManifest && unreplaced != nil {
			break // the first one, which covers the old files too, is still the true one
		}
		if isFinalManifest && unremoved != nil {
			err := w.keepListed(staged(staging, i), unremoved)
			if err != nil {
				return unremoved, cannotWrite(w.dir, err)
			}
		}

		err := w.move(staged(staging, i), name)
		if err != nil {
			unreplaced = append(unreplaced, w.staleError("replace", name, err))
		}
	}
	return unremoved, errors.Join(unreplaced...)
}

func (w writer) setAside(edits []Edit) error {
	for _, edit := range edits {
		if exists(w.root, edit.Copy) { // an earlier attempt has got so far
			continue
		}
		err := w.move(edit.Name, edit.Copy)
		if err != nil {
			return w.staleError("set aside", edit.Name, err)
		}
	}
	return nil
}

// move takes a file that is missing to have been moved already.
func (w writer) move(from, to string) error {
	err := w.root.Rename(from, pathOnDisk(w.root, to))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (w writer) discardStaged() {
	for _, staging := range stagings(w.root) {
		// The record goes first, lest a part of the files be taken for all.
		// What stays is tried again by the next writer.
		_ = w.root.RemoveAll(path.Join(staging, commitFile))
		_ = w.root.RemoveAll(staging)
	}
}

// stagings lists the staging folders, with or without a record.
func stagings(root *os.Root) (names []string) {
	for _, entry := range list(root) {
		if strings.HasPrefix(entry.Name(), stagingPrefix) && entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names
}

// committed returns nil unless a staging folder has a whole record.
func (d Dir) committed(staging string) *commit {
	d.onStaged = refuseStaged // the record itself is read as it lies
	record, err := d.ReadFile(path.Join(staging, commitFile))
	if err != nil {
		return nil
	}
	var c commit
	err = json.Unmarshal(record, &c)
	if err != nil {
		return nil
	}
	return &c
}

// Settle comes before reading the folder. It writes nothing, unless a process is replacing the files there or was
// killed at it. Even then it only waits for that process, if the folder is one that reading must not change.
func (d Dir) Settle() error {
	root, err := d.open()
	if err != nil {
		return err
	}
	defer root.Close()
	if d.firstCommitted(root) == "" {
		return nil
	}

	if d.onStaged == finishStaged {
		unlock := lock(root)
		defer unlock()
		_, err = writer{dir: d, root: root}.settle() // a reader needs no stale file gone
		return err
	}

	awaitWriter(root)
	staging := d.Unfinished()
	if staging != "" && d.onStaged == refuseStaged {
		return &UnfinishedError{Folder: d.String(), Staging: staging}
	}
	return nil
}

// firstCommitted returns the name of a staging folder with a record, or "".
func (d Dir) firstCommitted(root *os.Root) string {
	for _, staging := range stagings(root) {
		if d.committed(staging) != nil {
			return staging
		}
	}
	return ""
}
