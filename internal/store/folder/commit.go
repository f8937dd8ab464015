package folder

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

const (
	// stagingPrefix starts the name of a folder in which new files wait, by their numbers.
	stagingPrefix = ".mcrun-new-"
	commitFile    = "commit"
)

// commit says how staged files take their places. It is written after them. Without it they count for
// nothing, and with it any process can finish the renaming, so a kill never leaves the files of two runs.
type commit struct {
	Edits []Edit
	Names []string
	Stale []string
}

// change is a folder whose lock this process holds.
type change struct {
	dir  Dir
	root *os.Root
}

func newStaging(root *os.Root) (name string, err error) {
	name = stagingPrefix + rand.Text()[:10]
	return name, root.Mkdir(name, 0o700)
}

func (c *commit) stage(root *os.Root, contents [][]byte) (err error) {
	staging, err := newStaging(root)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_ = root.RemoveAll(staging) // or else the next writer does
		}
	}()
	for i, content := range contents {
		if err := makeFolder(root, path.Dir(c.Names[i])); err != nil {
			return err
		}
		if err := writeSynced(root, staged(staging, i), content); err != nil {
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

func staged(staging string, i int) string { return path.Join(staging, strconv.Itoa(i)) }

// writeSynced makes a new file.
func writeSynced(root *os.Root, name string, content []byte) error {
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

// move takes a file that is missing to have been moved already.
func (ch change) move(from, to string) error {
	err := ch.root.Rename(from, pathOnDisk(ch.root, to))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// apply may be repeated, and after an error it must be. A file that cannot be replaced does not hold up the others.
// One that cannot be removed is no reason to repeat it, for it stays in the manifest.
func (ch change) apply(c *commit, staging string) (unremoved []*StaleError, err error) {
	for _, edit := range c.Edits {
		if _, err := ch.root.Lstat(edit.Copy); err == nil {
			continue
		}
		if err := ch.move(edit.Name, edit.Copy); err != nil {
			return nil, ch.stale("set aside", edit.Name, err)
		}
	}
	unremoved = ch.removeStale(c)
	var unreplaced []error
	for i, name := range c.Names {
		isFinalManifest := name == manifest && i == len(c.Names)-1
		if isFinalManifest && unreplaced != nil {
			break // the first one, which covers the old files too, is still the true one
		}
		if isFinalManifest && unremoved != nil {
			if err := ch.keepListed(staged(staging, i), unremoved); err != nil {
				return unremoved, cannotWrite(ch.dir, err)
			}
		}
		if err := ch.move(staged(staging, i), name); err != nil {
			unreplaced = append(unreplaced, ch.stale("replace", name, err))
		}
	}
	return unremoved, errors.Join(unreplaced...)
}

func stagings(root *os.Root) (names []string) {
	for _, entry := range list(root) {
		if strings.HasPrefix(entry.Name(), stagingPrefix) && entry.IsDir() {
			names = append(names, entry.Name())
		}
	}
	return names
}

func (d Dir) committed(staging string) *commit {
	d.onStaged = refuseStaged // the record itself is read as it lies
	record, err := d.ReadFile(path.Join(staging, commitFile))
	if err != nil {
		return nil
	}
	var c commit
	if json.Unmarshal(record, &c) != nil {
		return nil
	}
	return &c
}

// settle carries out what is committed, and drops what a killed process had only begun.
func (ch change) settle() (unremoved []*StaleError, err error) {
	for _, staging := range stagings(ch.root) {
		c := ch.dir.committed(staging)
		if c == nil {
			continue
		}
		left, err := ch.apply(c, staging)
		unremoved = append(unremoved, left...)
		if err != nil {
			return unremoved, err
		}
	}
	ch.discardStaged()
	return unremoved, nil
}

func (ch change) discardStaged() {
	for _, staging := range stagings(ch.root) {
		// The commit goes first, lest a part of the files be taken for all. What stays is tried again by the next writer.
		_ = ch.root.RemoveAll(path.Join(staging, commitFile))
		_ = ch.root.RemoveAll(staging)
	}
}

// Settle comes before reading the folder. It writes nothing, unless a process is replacing the files there or was killed at it.
// Even then it only waits for that process, if the folder is one that reading must not change.
func (d Dir) Settle() error {
	root, err := d.open()
	if err != nil {
		return err
	}
	defer root.Close()
	isCommitted := func(staging string) bool { return d.committed(staging) != nil }
	if !slices.ContainsFunc(stagings(root), isCommitted) {
		return nil
	}
	if d.onStaged != finishStaged {
		awaitWriter(root)
		staging := d.Unfinished()
		if staging != "" && d.onStaged == refuseStaged {
			return &UnfinishedError{Folder: d.String(), Staging: staging}
		}
		return nil
	}
	defer lock(root)()
	_, err = change{d, root}.settle() // a reader needs no stale file gone
	return err
}
