package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// IndexFile lists the reports in the folders beside it.
const IndexFile = "index.html"

// IndexMark in the head of an index says that mcrun wrote it.
const IndexMark = "mcrun index"

// Reports names the folders in dir that hold results or a lab, and a report.
func Reports(dir string) (names []string) {
	entries, _ := os.ReadDir(dir) // what cannot be read holds none
	for _, entry := range entries {
		if _, err := os.Stat(filepath.Join(dir, entry.Name(), "report.html")); err == nil && (holdsResults(filepath.Join(dir, entry.Name())) || HoldsLab(filepath.Join(dir, entry.Name()))) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// ReadSummary decodes the results.json of one of them, without its trials.
func ReadSummary[T any](dir, name string, into *T) error {
	content, err := os.ReadFile(filepath.Join(dir, name, "results.json"))
	if err != nil {
		return err
	}
	var version struct{ Format int }
	if err := json.Unmarshal(content, &version); err != nil || version.Format < 1 || version.Format > Format {
		return errors.Join(err, fmt.Errorf("%s is not of a known format", name))
	}
	return json.Unmarshal(content, into)
}

// HasIndex reports whether dir has an index that mcrun wrote.
func HasIndex(dir string) bool {
	content, _ := os.ReadFile(filepath.Join(dir, IndexFile))
	return bytes.Contains(content[:min(len(content), 500)], []byte(`content="`+IndexMark+`"`))
}

// CheckIndex finds out, before a run, whether dir's index may be written.
func CheckIndex(dir string) error {
	if HasIndex(dir) {
		return nil
	}
	return refuseForeign(dir, []string{IndexFile}, nil)
}

// WriteIndex replaces dir's index atomically.
func WriteIndex(dir string, page []byte) error {
	if err := CheckIndex(dir); err != nil {
		return err
	}
	staging, err := os.MkdirTemp(dir, stagingPrefix)
	if err != nil {
		return cannotWrite(dir, err)
	}
	defer os.RemoveAll(staging)
	staged := filepath.Join(staging, IndexFile)
	if err = os.WriteFile(staged, page, 0o666); err == nil {
		err = os.Rename(staged, filepath.Join(dir, IndexFile))
	}
	if err != nil {
		return cannotWrite(dir, err)
	}
	return nil
}
