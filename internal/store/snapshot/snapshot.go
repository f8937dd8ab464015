// Package snapshot holds all the input of a run, so that another process gets the same experiment whatever becomes of its files.
package snapshot

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/copies"
	"github.com/mcrun/mcrun/pkg/results"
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

// OfResults returns the input of stored results, whose copy of the experiment goes by the given path.
func OfResults(path string, r *results.Results) *Snapshot {
	s := &Snapshot{Path: filepath.ToSlash(path), Source: r.Source, Data: map[string][]byte{}, Overrides: r.Experiment.Overrides}
	for _, data := range r.Experiment.Data {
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
	overrides = append(overrides, spec.WithCopies(copies.Sealed()))
	return spec.Parse(filepath.FromSlash(s.Path), s.Source, overrides...)
}

// Identity is the same for runs that give the same results, numerics aside. Its parts are digests, and the flags.
type Identity struct{ Source, Data, Overrides string }

// Identity returns that of the input.
func (s *Snapshot) Identity() Identity {
	e := results.Experiment{SHA256: source.Digest(s.Source), Overrides: s.Overrides}
	for path, content := range s.Data {
		e.Data = append(e.Data, results.DataFile{Path: path, SHA256: source.Digest(content)})
	}
	return IdentityOf(&e)
}

// IdentityOf returns that of the input of some results.
func IdentityOf(e *results.Experiment) Identity {
	digests := map[string]string{}
	for _, data := range e.Data {
		digests[data.Path] = data.SHA256
	}
	return Identity{e.SHA256, fmt.Sprint(digests), strings.Join(e.Overrides, " ")} // Sprint sorts the keys
}

// SameButForProse reports whether two inputs differ at most in their comments and in the keys that are only for the reader.
func (s *Snapshot) SameButForProse(other *Snapshot) bool {
	prose := []string{"title", "author", "course", "date", "description", "discussion"}
	var tables [2]map[string]any
	var orders [2][]toml.Key
	for i, input := range []*Snapshot{s, other} {
		about, err := toml.Decode(source.NewFile("", input.Source).Text, &tables[i])
		if err != nil {
			return false
		}
		maps.DeleteFunc(tables[i], func(key string, _ any) bool { return slices.Contains(prose, key) })
		orders[i] = slices.DeleteFunc(about.Keys(), func(key toml.Key) bool { return slices.Contains(prose, key[0]) })
	}
	a, b := s.Identity(), other.Identity()
	return a.Data == b.Data && a.Overrides == b.Overrides && reflect.DeepEqual(tables[0], tables[1]) && reflect.DeepEqual(orders[0], orders[1])
}

// Changed returns a file of the input that is no longer as the snapshot has it, or "". Seen from another folder or machine, they are all missing.
func (s *Snapshot) Changed() (path string, missing bool) {
	own := filepath.FromSlash(s.Path)
	paths, contents := []string{own}, [][]byte{s.Source}
	for _, written := range slices.Sorted(maps.Keys(s.Data)) {
		paths, contents = append(paths, source.PathFrom(own, written)), append(contents, s.Data[written])
	}
	for i, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return path, true
		}
		if content, _ := source.Read(path, int64(len(contents[i]))); !bytes.Equal(content, contents[i]) { // after an error there is none
			return path, false
		}
	}
	return "", false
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
