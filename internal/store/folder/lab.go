package folder

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// The files that make a folder a lab's: the copy of its text, and the list of what that uses.
const (
	LabSource = "lab.md"
	LabIndex  = "lab.json"
)

// Lab is the content of lab.json.
type Lab struct {
	Format int `json:"format"`
	// Version is that of the mcrun that has written the report.
	Version string `json:"version"`
	Title   string `json:"title"`
	// SHA256 is the digest of the lab's file.
	SHA256      string          `json:"sha256"`
	Experiments []LabExperiment `json:"experiments"`
	Images      []LabImage      `json:"images,omitempty"`
}

// LabExperiment is one with a result folder of its own, within the lab's.
type LabExperiment struct {
	Label string `json:"label"`
	// File is as the block names it, if it does.
	File string `json:"file,omitempty"`
	// SHA256 is the digest of its stored results, and Rendered lists the extras that its own report has.
	SHA256   string `json:"sha256"`
	Rendered string `json:"rendered,omitempty"`
}

// LabImage is one of the lab's own.
type LabImage struct {
	// Path is as the lab writes it, and Stored is that of the copy.
	Path   string `json:"path"`
	Stored string `json:"stored"`
	SHA256 string `json:"sha256"`
}

// HoldsLab reports whether the folder is a lab's.
func (d Dir) HoldsLab() bool { return d.Has(LabIndex) }

// looksLikeLab also knows one that has lost its lab.json: by its list of files, or by its text and report above its result folders.
// A report alone makes no lab, for people copy reports about.
func (d Dir) looksLikeLab() bool {
	_, isListed := d.recorded()[LabIndex]
	return d.HoldsLab() || isListed || d.Has(LabSource) && d.hasOwnReport() && d.resultFolders() != nil
}

func (d Dir) hasOwnReport() bool {
	return slices.ContainsFunc([]string{"report.md", "report.html"}, func(name string) bool {
		report, _ := d.ReadFile(name) // one that is missing has no mark
		return bytes.Contains(report, []byte("mcrun report layout"))
	})
}

// listedLabels returns those of lab.json. If that is damaged, the result folders within are taken for the lab's blocks,
// and whatever reads the lab tells of the damage.
func (d Dir) listedLabels() (labels []string) {
	lab, err := d.ReadLab()
	if err != nil {
		for _, entry := range d.List() {
			if entry.IsDir() && d.Sub(entry.Name()).looksLikeResults() {
				labels = append(labels, entry.Name())
			}
		}
		return labels
	}
	for _, e := range lab.Experiments {
		labels = append(labels, e.Label)
	}
	return labels
}

func (d Dir) resultFolders() (names []string) {
	for _, entry := range d.List() {
		if d.Sub(entry.Name()).holdsResults() {
			names = append(names, entry.Name())
		}
	}
	return names
}

// ReadLab reads its lab.json.
func (d Dir) ReadLab() (*Lab, error) {
	path, lab := d.Path(LabIndex), &Lab{}
	content, err := d.ReadFile(LabIndex)
	if err != nil {
		return nil, err
	}
	switch err := json.Unmarshal(content, lab); {
	case lab.Format > Format:
		return nil, fmt.Errorf("%s has format %d, and this mcrun reads format %d: use the version that wrote it, or a newer one", path, lab.Format, Format)
	case err != nil:
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	case lab.Format < 1 || slices.ContainsFunc(lab.Experiments, hasUnsoundLabel):
		return nil, fmt.Errorf("%s is damaged: it is not as mcrun writes it", path)
	}
	return lab, nil
}

// hasUnsoundLabel is true unless the label names a folder directly within the lab's.
func hasUnsoundLabel(e LabExperiment) bool {
	return !filepath.IsLocal(e.Label) || strings.ContainsAny(e.Label, `./\`)
}
