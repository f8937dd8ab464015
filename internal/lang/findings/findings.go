// Package findings holds what compiling learns besides values: which definitions are needed, what the user should be
// told, and which parts of the language are in use. Each compilation has Findings of its own, and returns them.
package findings

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// Findings is what one or more compilations have learnt. Its zero value is empty and ready for use.
type Findings struct {
	// Used holds the places of the definitions that some result needs.
	Used map[source.Pos]bool
	// Evaluated holds the name of each definition that has been evaluated, even if only for its faults,
	// and of each Go function that has been met. A method's fingerprint covers these.
	Evaluated map[string]bool
	// Notes tell the user of choices that were made, once for each place, in the order in which they were made.
	Notes []Note
	// Warnings are of formulas that are valid, but seldom what was meant. There is one for each place.
	Warnings map[source.Pos]*source.Problem
	// Mended holds the errata that concern the formulas.
	Mended map[Erratum]bool
	// Features holds those that the formulas use.
	Features map[Feature]bool
	Atoms    Atoms
	// Operations counts the nodes of the graphs that have been built.
	Operations int
}

// Atoms is what is known of the values that the formulas take with a probability above 0.
type Atoms struct {
	// Present says that there may be some, from a discrete law or from a function such as floor.
	Present bool
	// Snapped says that some are no whole numbers, or that a constant has been moved onto one.
	Snapped bool
}

// Note is a remark about a place in the file.
type Note struct {
	At   source.Pos
	Text string
	// serial lets Merge restore the order of notes from compilations that have taken turns.
	serial int64
}

var noteSerial atomic.Int64

// MarkUsed records that a result needs the definition at that place.
func (f *Findings) MarkUsed(at source.Pos) {
	put(&f.Used, at, true)
}

// MarkEvaluated records that a definition has been evaluated, or a Go function met.
func (f *Findings) MarkEvaluated(name string) {
	put(&f.Evaluated, name, true)
}

// MarkErratum records that an erratum concerns the formulas.
func (f *Findings) MarkErratum(erratum Erratum) {
	put(&f.Mended, erratum, true)
}

// MarkFeature records that the formulas use a feature.
func (f *Findings) MarkFeature(feature Feature) {
	put(&f.Features, feature, true)
}

// MarkAtoms records that the formulas may have atoms.
func (f *Findings) MarkAtoms() {
	f.Atoms.Present = true
}

// MarkSnapped records that an atom is no whole number, or that a constant has been moved onto one.
func (f *Findings) MarkSnapped() {
	f.Atoms.Snapped = true
}

// AddOperations counts further nodes of a graph.
func (f *Findings) AddOperations(count int) {
	f.Operations += count
}

// Warn records a warning, in place of any earlier one at its place.
func (f *Findings) Warn(warning *source.Problem) {
	put(&f.Warnings, warning.At, warning)
}

// Note joins some remarks into the note for a place, unless that has one already.
func (f *Findings) Note(at source.Pos, remarks []string) {
	if len(remarks) > 0 && noteAt(f.Notes, at) < 0 {
		f.Notes = append(f.Notes, Note{At: at, Text: strings.Join(remarks, "; "), serial: noteSerial.Add(1)})
	}
}

// Merge adds the findings of another compilation. It keeps no reference to them.
func (f *Findings) Merge(other Findings) {
	putAll(&f.Used, other.Used)
	putAll(&f.Evaluated, other.Evaluated)
	putAll(&f.Warnings, other.Warnings)
	putAll(&f.Mended, other.Mended)
	putAll(&f.Features, other.Features)
	f.Atoms.Present = f.Atoms.Present || other.Atoms.Present
	f.Atoms.Snapped = f.Atoms.Snapped || other.Atoms.Snapped
	f.Operations += other.Operations

	for _, note := range other.Notes {
		i := noteAt(f.Notes, note.At)
		if i < 0 {
			f.Notes = append(f.Notes, note)
		} else if note.serial < f.Notes[i].serial {
			f.Notes[i] = note
		}
	}
	slices.SortFunc(f.Notes, func(a, b Note) int { return cmp.Compare(a.serial, b.serial) })
}

// noteAt returns the index of the note for a place, or −1.
func noteAt(notes []Note, at source.Pos) int {
	return slices.IndexFunc(notes, func(note Note) bool { return note.At == at })
}

// put sets an entry of a map, and first makes the map if it is nil.
func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

func putAll[K comparable, V any](m *map[K]V, entries map[K]V) {
	if *m == nil {
		*m = maps.Clone(entries)
		return
	}
	maps.Copy(*m, entries)
}
