// Package folder reads a result folder without ever leaving it, and replaces its files safely: all or
// none, by one process at a time, and only files that mcrun wrote itself are ever overwritten or removed.
package folder

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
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

// Check finds out, before a long run, whether its results, and any further files, can go to the folder. It leaves no file behind.
func (d Dir) Check(further ...string) error {
	names := slices.Concat(reserved, further)
	if d.refuseForeign(names, d.Written()) != nil { // another run may just have stored its first results
		if err := d.refuseForeign(names, d.Written()); err != nil {
			return err
		}
	}
	existing := d
	root, err := existing.open()
	for errors.Is(err, fs.ErrNotExist) && existing != existing.parent() {
		existing = existing.parent()
		root, err = existing.open()
	}
	if err != nil {
		return cannotWrite(d, err)
	}
	defer root.Close()
	probe, err := newStaging(root)
	if err != nil {
		return cannotWrite(d, err)
	}
	return root.RemoveAll(probe)
}

// Replace makes files, named by slash-separated paths, the content of the folder. What
// mcrun wrote there earlier and is not among them is removed, lest a stale report contradict new results.
// A file that can be neither removed nor replaced gives a *StaleError.
func (d Dir) Replace(files map[string][]byte) error {
	root, err := d.CreateRoot()
	if err != nil {
		return cannotWrite(d, err)
	}
	defer root.Close()
	defer lock(root)()
	ch := change{d, root}
	if _, err := ch.settle(); err != nil { // what that run could not replace, this one will
		ch.discardStaged()
	}
	return ch.replace(files, func(string) bool { return false })
}

// Update is Replace with the files that derive makes from the folder, which no other process changes meanwhile.
// It leaves the earlier files for which keep is true as they are, and sets aside a PDF that is in the way of a new one.
func (d Dir) Update(derive func() (map[string][]byte, error), keep func(name string) bool) error {
	root, err := d.open()
	if err != nil {
		return err
	}
	defer root.Close()
	defer lock(root)()
	ch := change{d, root}
	if _, err := ch.settle(); err != nil {
		return err
	}
	files, err := derive()
	if err != nil {
		return err
	}
	pdf, isForeign := d.ForeignPDF()
	if isForeign && files[pdf.Name] != nil {
		return ch.replace(files, keep, pdf)
	}
	return ch.replace(files, keep)
}

// replace sets aside the files that are displaced, though they are not mcrun's.
func (ch change) replace(files map[string][]byte, keep func(name string) bool, displaced ...Edit) error {
	names, earlier := slices.Sorted(maps.Keys(files)), ch.dir.Written()
	for _, file := range displaced {
		earlier = append(earlier, file.Name)
	}
	if err := ch.dir.refuseForeign(names, earlier); err != nil {
		return err
	}
	stale := slices.DeleteFunc(slices.Clone(earlier), func(name string) bool { return keep(name) || slices.Contains(names, name) })
	final := slices.DeleteFunc(slices.Concat(names, earlier), func(name string) bool { return slices.Contains(stale, name) })

	// The manifest first covers old and new files alike, so that it is right wherever the renaming stops.
	digests := ch.dir.recorded()
	c := commit{Names: []string{manifest}, Stale: stale, Edits: displaced}
	contents := [][]byte{listing(slices.Concat(names, earlier), digests, files)}
	for _, name := range names {
		delete(digests, name)
		if isInput(name) && ch.dir.HasContent(name, files[name]) {
			continue // it may be the very file that was run, and --watch would take a new one for a save
		}
		c.Names = append(c.Names, name)
		contents = append(contents, files[name])
	}
	c.Names = append(c.Names, manifest)
	for _, edit := range ch.dir.Edits() {
		if slices.Contains(c.Names, edit.Name) || slices.Contains(stale, edit.Name) {
			c.Edits = append(c.Edits, edit)
		}
	}
	if err := c.stage(ch.root, append(contents, listing(final, digests, files))); err != nil {
		return cannotWrite(ch.dir, err)
	}
	unremoved, err := ch.settle()
	for _, stale := range unremoved {
		err = errors.Join(err, stale)
	}
	return err
}

// isInput reports whether a file of a result folder is the copy of one that a run reads.
func isInput(name string) bool {
	return name == "experiment.toml" || name == LabSource || strings.HasPrefix(name, "data/") || strings.HasPrefix(name, "images/")
}

// HasContent reports whether a file is there with exactly these bytes.
func (d Dir) HasContent(name string, content []byte) bool {
	present, err := d.ReadFile(name)
	return err == nil && bytes.Equal(present, content)
}

// ForeignPDF finds a report.pdf that mcrun has no record of writing, and the name under which Update would keep it.
func (d Dir) ForeignPDF() (pdf Edit, found bool) {
	const name = "report.pdf"
	if !d.Has(name) || slices.Contains(d.Written(), name) {
		return Edit{}, false
	}
	return d.keeping(name), true
}

func (d Dir) refuseForeign(names, own []string) error {
	for _, name := range names {
		if !slices.Contains(own, name) && d.Has(name) {
			return fmt.Errorf("%s would be overwritten, and mcrun has no record of writing it: move it away, or choose another folder",
				d.Path(name))
		}
	}
	return nil
}

func cannotWrite(d Dir, err error) error {
	err = reason(err)
	if errors.Is(err, ErrLeadsOut) { // which has its own remedy
		return fmt.Errorf("cannot write results to %s: %w", d, err)
	}
	return fmt.Errorf("cannot write results to %s: %w; choose another folder", d, err)
}
