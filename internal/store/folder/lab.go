package folder

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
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

// HoldsLab reports whether dir is a lab's folder.
func HoldsLab(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, LabIndex))
	return err == nil
}

// looksLikeLab also knows one that has lost its lab.json, by the report above its result folders.
func looksLikeLab(dir string) bool {
	return HoldsLab(dir) || slices.ContainsFunc([]string{"report.md", "report.html"}, func(name string) bool {
		report, _ := os.ReadFile(filepath.Join(dir, name)) // one that is missing has no mark
		return bytes.Contains(report, []byte("mcrun report layout"))
	}) && resultFolders(dir) != nil
}

func resultFolders(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // what cannot be read holds none
	for _, entry := range entries {
		if holdsResults(filepath.Join(dir, entry.Name())) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// ReadLab reads its lab.json.
func ReadLab(dir string) (*Lab, error) {
	path, lab := filepath.Join(dir, LabIndex), &Lab{}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	switch err := json.Unmarshal(content, lab); {
	case lab.Format > Format:
		return nil, fmt.Errorf("%s has format %d, and this mcrun reads format %d: use the version that wrote it, or a newer one", path, lab.Format, Format)
	case err != nil:
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	case lab.Format < 1 || slices.ContainsFunc(lab.Experiments, func(e LabExperiment) bool { return !filepath.IsLocal(e.Label) }):
		return nil, fmt.Errorf("%s is damaged: it is not as mcrun writes it", path)
	}
	return lab, nil
}
