package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// This file tells the folders that mcrun has written from all others. It leans towards yes, for a damaged hand-in must
// be reported and not passed over.

// openPath returns the folder that a path stands for, or else the file, which should be a zip file.
func openPath(path string) (Dir, *os.File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Dir{}, nil, fmt.Errorf("cannot open %s: %w", path, reason(err))
	}

	name := filepath.Base(path)
	switch {
	case name == "results.json" || name == LabIndex:
		return At(filepath.Dir(path)), nil, nil
	case info.IsDir():
		return At(path), nil, nil
	case !info.Mode().IsRegular():
		return Dir{}, nil, notAZip(path, errNotRegular)
	}

	file, err := os.Open(path)
	if err != nil {
		return Dir{}, nil, fmt.Errorf("cannot open %s: %w", path, reason(err))
	}
	return Dir{}, file, nil
}

func noResults(path string) error {
	return fmt.Errorf("%s holds no results.json: name a folder that mcrun run has written", path)
}

func notAZip(path string, why error) error {
	return fmt.Errorf("%s is neither a result folder nor a sound zip file of one: %w", path, why)
}

func (d Dir) holdsResults() bool { return d.Has("results.json") }

// companions lie beside the results.json of mcrun, and seldom beside that of another program.
var companions = []string{manifest, "figure-data.json", "trials.csv", "experiment.toml"}

// looksLikeResults is also true of a damaged result folder, but not of one with another program's results.json.
func (d Dir) looksLikeResults() bool {
	if !d.holdsResults() {
		return d.isDamaged()
	}
	if slices.ContainsFunc(companions, d.Has) || d.hasOwnReport() {
		return true
	}
	content, _ := d.ReadFile("results.json") // one that cannot be read is not valid
	return !json.Valid(content) || ownResults().Match(content)
}

// isDamaged reports whether d may be a hand-in that cannot be read: it is shut, leads elsewhere, or has lost its
// results.json.
func (d Dir) isDamaged() bool {
	root, err := d.open()
	if err != nil {
		return errors.Is(err, fs.ErrPermission) || d.isLinkToFolderOutside()
	}
	defer root.Close()

	_, err = root.Lstat("figure-data.json") // no other program writes a file of this name
	return err == nil || errors.Is(err, fs.ErrPermission)
}

// isLinkToFolderOutside asks the system only what kind of thing the link leads to, and opens nothing there.
func (d Dir) isLinkToFolderOutside() bool {
	root, err := d.open()
	if err == nil {
		root.Close()
		return false
	}
	if !errors.Is(err, ErrLeadsOut) {
		return false
	}
	target, err := os.Stat(filepath.Join(d.named, d.inner))
	return err != nil || target.IsDir()
}

// looksLikeLab also knows one that has lost its lab.json: by its manifest, or by its text and report above its result
// folders. A report alone makes no lab, for people copy reports about.
func (d Dir) looksLikeLab() bool {
	_, hadIndex := d.recorded()[LabIndex]
	if d.HoldsLab() || hadIndex {
		return true
	}
	hasResults := func(entry fs.DirEntry) bool { return d.Sub(entry.Name()).holdsResults() }
	return d.Has(LabSource) && d.hasOwnReport() && slices.ContainsFunc(d.List(), hasResults)
}

func (d Dir) hasOwnReport() bool {
	for _, name := range []string{"report.md", "report.html"} {
		report, _ := d.ReadFile(name) // one that is missing has no mark
		if bytes.Contains(report, []byte("mcrun report layout")) {
			return true
		}
	}
	return false
}

// labels returns those of a lab's experiments. If its lab.json is damaged, the result folders within are taken for
// them, and whatever reads the lab tells of the damage.
func (d Dir) labels() (labels []string) {
	lab, err := d.ReadLab()
	if err == nil {
		for _, experiment := range lab.Experiments {
			labels = append(labels, experiment.Label)
		}
		return labels
	}

	for _, entry := range d.List() {
		if entry.IsDir() && d.Sub(entry.Name()).looksLikeResults() {
			labels = append(labels, entry.Name())
		}
	}
	return labels
}
