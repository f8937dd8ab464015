// Package snapshot holds all the input of a run, so that another process gets the same experiment whatever becomes of its files.
package snapshot

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Snapshot is an experiment's file, data and overrides.
type Snapshot struct {
	// Path is as it was given, with slashes.
	Path   string `json:"path"`
	Source []byte `json:"source"`
	// Data is by the paths that the file writes.
	Data      map[string][]byte `json:"data,omitempty"`
	Overrides []string          `json:"overrides,omitempty"`
}

// Of returns the input of an experiment.
func Of(experiment *spec.Experiment) *Snapshot {
	e := (*model.Handle)(experiment).Open()
	s := &Snapshot{Path: filepath.ToSlash(e.Path), Source: e.Source, Data: map[string][]byte{}, Overrides: e.Description.Overrides}
	for _, data := range e.Description.Data {
		s.Data[data.Path] = data.Content
	}
	return s
}

// Load compiles the experiment, and reads no file.
func (s *Snapshot) Load() (*spec.Experiment, error) {
	overrides, err := ParseOverrides(s.Overrides)
	if err != nil {
		return nil, err
	}
	for path, content := range s.Data {
		overrides = append(overrides, spec.WithData(path, content))
	}
	return spec.Parse(filepath.FromSlash(s.Path), s.Source, overrides...)
}

// DataDigest is the same for snapshots with the same data.
func (s *Snapshot) DataDigest() string {
	digests := map[string][sha256.Size]byte{}
	for path, content := range s.Data {
		digests[path] = sha256.Sum256(content)
	}
	return fmt.Sprintf("%x", digests) // which sorts the keys
}

// ParseOverrides reads the flags that results record.
func ParseOverrides(flags []string) (overrides []spec.Override, err error) {
	for _, flag := range flags {
		name, value, _ := strings.Cut(flag, "=")
		var counts []int64
		for word := range strings.SplitSeq(value, ",") {
			if count, err := strconv.ParseInt(word, 10, 64); err == nil {
				counts = append(counts, count)
			}
		}
		alpha, notNumber := strconv.ParseFloat(value, 64)
		switch param, formula, _ := strings.Cut(value, "="); {
		case name == "--set":
			overrides = append(overrides, spec.WithParam(param, formula))
		case name == "--seed" && len(counts) == 1:
			overrides = append(overrides, spec.WithSeed(counts[0]))
		case name == "--replicates" && len(counts) == 1:
			overrides = append(overrides, spec.WithReplicates(int(counts[0])))
		case name == "--n" && len(counts) > 0:
			overrides = append(overrides, spec.WithN(counts...))
		case name == "--alpha" && notNumber == nil:
			overrides = append(overrides, spec.WithAlpha(alpha))
		default:
			return nil, fmt.Errorf("it records the flag %q, which this mcrun does not know", flag)
		}
	}
	return overrides, nil
}
