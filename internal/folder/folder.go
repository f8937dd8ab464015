// Package folder replaces the files of a result folder safely. Each file is
// replaced atomically, none before all are written, and only files that mcrun
// wrote itself are ever overwritten or removed.
package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// Format is the version of the stored layout that mcrun writes, and the newest that it reads.
const Format = 1

// stagingPrefix starts the name of the folder in which new files wait.
const stagingPrefix = ".mcrun-new-"

// reserved are the names that a result folder may come to hold.
var reserved = []string{"results.json", "trials.csv", "timing.json", "figure-data.json", "experiment.toml", "report.md", "report.html"}

// Check finds out, before a long run, whether its results can go to dir. It leaves no file behind.
func Check(dir string) error {
	if err := refuseForeign(dir, reserved, written(dir)); err != nil {
		return err
	}
	existing := dir
	for _, err := os.Stat(existing); errors.Is(err, fs.ErrNotExist) && existing != filepath.Dir(existing); _, err = os.Stat(existing) {
		existing = filepath.Dir(existing)
	}
	probe, err := os.MkdirTemp(existing, stagingPrefix)
	if err != nil {
		return cannotWrite(dir, err)
	}
	return os.Remove(probe)
}

// Replace makes files, named by slash-separated paths, the content of dir. What
// mcrun wrote there earlier and is not among them is removed, lest a stale report contradict new results.
func Replace(dir string, files map[string][]byte) error {
	return Update(dir, files, func(string) bool { return false })
}

// Update is Replace, but leaves the earlier files for which keep is true as they are.
func Update(dir string, files map[string][]byte, keep func(name string) bool) error {
	names, earlier := slices.Sorted(maps.Keys(files)), written(dir)
	if err := refuseForeign(dir, names, earlier); err != nil {
		return err
	}
	kept := slices.DeleteFunc(slices.Clone(earlier), func(name string) bool { return !keep(name) })
	if err := replace(dir, files, slices.Concat(names, kept), earlier); err != nil {
		return cannotWrite(dir, err)
	}
	return nil
}

// replace leaves the folder with the files in names, of which it writes the new ones.
func replace(dir string, files map[string][]byte, names, earlier []string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	root, err := os.OpenRoot(dir) // no name, and no link, leads out of it
	if err != nil {
		return err
	}
	defer root.Close()
	stagingPath, err := os.MkdirTemp(dir, stagingPrefix)
	if err != nil {
		return err
	}
	defer os.RemoveAll(stagingPath)

	// The manifest first covers old and new files alike, so that it is right wherever this stops.
	type move struct {
		name    string
		content []byte
	}
	digests := recorded(dir)
	moves := []move{{manifest, listing(slices.Concat(names, earlier), digests, files)}}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		moves = append(moves, move{name, files[name]})
		delete(digests, name)
	}
	moves = append(moves, move{manifest, listing(names, digests, files)})
	staged := func(i int) string { return path.Join(filepath.Base(stagingPath), fmt.Sprint(i)) }
	for i, m := range moves {
		if err := errors.Join(root.MkdirAll(path.Dir(m.name), 0o777), writeSynced(root, staged(i), m.content)); err != nil {
			return err
		}
	}
	for _, edit := range Edits(dir) {
		if _, replaced := files[edit.Name]; replaced || !slices.Contains(names, edit.Name) {
			if err := root.Rename(edit.Name, edit.Copy); err != nil {
				return err
			}
		}
	}
	for i, m := range moves {
		if i == len(moves)-1 {
			removeStale(root, earlier, names)
		}
		if err := root.Rename(staged(i), m.name); err != nil {
			return err
		}
	}
	return nil
}

func removeStale(root *os.Root, earlier, kept []string) {
	for _, name := range earlier {
		if !slices.Contains(kept, name) && root.Remove(name) == nil && path.Dir(name) != "." {
			_ = root.Remove(path.Dir(name)) // fails, rightly, unless the folder is now empty
		}
	}
}

func writeSynced(root *os.Root, name string, content []byte) error {
	file, err := root.Create(name)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

func refuseForeign(dir string, names, own []string) error {
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil && !slices.Contains(own, name) {
			return fmt.Errorf("%s would be overwritten, and mcrun has no record of writing it: move it away, or choose another folder",
				filepath.Join(dir, name))
		}
	}
	return nil
}

func cannotWrite(dir string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write results to %s: %w; choose another folder", dir, err)
}
