// Package folder replaces the files of a result folder safely: all or none, by one
// process at a time, and only files that mcrun wrote itself are ever overwritten or removed.
package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Format is the version of the stored layout that mcrun writes, and the newest that it reads.
const Format = 1

// reserved are the names that a result folder may come to hold.
var reserved = []string{"results.json", "trials.csv", "timing.json", "figure-data.json", "experiment.toml", "report.md", "report.html"}

// NameFor returns the name of the result folder for an experiment file.
func NameFor(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if strings.EqualFold(filepath.Ext(path), ".txt") { // Notepad adds it
		name = strings.TrimSuffix(strings.TrimSuffix(name, ".toml"), ".md")
	}
	if strings.Trim(name, `./\ `) == "" { // "...toml" must not become ".."
		return "experiment"
	}
	return name
}

// Check finds out, before a long run, whether its results, and any further files, can go to dir. It leaves no file behind.
func Check(dir string, further ...string) error {
	names := slices.Concat(reserved, further)
	if refuseForeign(dir, names, Written(dir)) != nil { // another run may just have stored its first results
		if err := refuseForeign(dir, names, Written(dir)); err != nil {
			return err
		}
	}
	existing := dir
	for _, err := os.Stat(existing); errors.Is(err, fs.ErrNotExist) && existing != filepath.Dir(existing); _, err = os.Stat(existing) {
		existing = filepath.Dir(existing)
	}
	probe, err := os.MkdirTemp(existing, stagingPrefix)
	if err != nil {
		return cannotWrite(dir, err)
	}
	return os.RemoveAll(probe)
}

// Replace makes files, named by slash-separated paths, the content of dir. What
// mcrun wrote there earlier and is not among them is removed, lest a stale report contradict new results.
func Replace(dir string, files map[string][]byte) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return cannotWrite(dir, err)
	}
	defer lock(dir)()
	if settle(dir) != nil { // what that run could not replace, this one will
		discardStaged(dir)
	}
	return replace(dir, files, func(string) bool { return false })
}

// Update is Replace with the files that derive makes from the folder, which no other process changes meanwhile.
// It leaves the earlier files for which keep is true as they are.
func Update(dir string, derive func() (map[string][]byte, error), keep func(name string) bool) error {
	defer lock(dir)()
	if err := settle(dir); err != nil {
		return err
	}
	files, err := derive()
	if err != nil {
		return err
	}
	return replace(dir, files, keep)
}

func replace(dir string, files map[string][]byte, keep func(name string) bool) error {
	names, earlier := slices.Sorted(maps.Keys(files)), Written(dir)
	if err := refuseForeign(dir, names, earlier); err != nil {
		return err
	}
	stale := slices.DeleteFunc(slices.Clone(earlier), func(name string) bool { return keep(name) || slices.Contains(names, name) })
	final := slices.DeleteFunc(slices.Concat(names, earlier), func(name string) bool { return slices.Contains(stale, name) })

	// The manifest first covers old and new files alike, so that it is right wherever the renaming stops.
	digests := recorded(dir)
	c := commit{Names: slices.Concat([]string{manifest}, names, []string{manifest}), Stale: stale}
	contents := [][]byte{listing(slices.Concat(names, earlier), digests, files)}
	for _, name := range names {
		contents = append(contents, files[name])
		delete(digests, name)
	}
	for _, edit := range Edits(dir) {
		if slices.Contains(names, edit.Name) || slices.Contains(stale, edit.Name) {
			c.Edits = append(c.Edits, edit)
		}
	}
	if err := c.stage(dir, append(contents, listing(final, digests, files))); err != nil {
		return cannotWrite(dir, err)
	}
	return settle(dir)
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
