package render

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/pkg/results"
)

// candidate is something that an inline value may mean: a row, a constant or a histogram.
type candidate struct {
	key results.Key
	// read returns its figure, and the notes that bear on that. It needs finished results.
	read func() (doc.Cell, []ownedNote)
}

// ownedNote is a note that stands apart from its table, and so names what it is about.
type ownedNote struct {
	doc.Note
	owner string
}

func rowCandidates(r *results.Results, f field) []candidate {
	var all []candidate
	for i, row := range r.Rows {
		read := func() (doc.Cell, []ownedNote) { return newRun(r, "").readField(i, f) }
		all = append(all, candidate{key: row.Key, read: read})
	}
	return all
}

// readField returns a field of the row with an index.
func (r *run) readField(index int, f field) (doc.Cell, []ownedNote) {
	list := &noteList{counter: &noteCounter{}}
	own := r.line(index, list)
	if f.sameFor&byMethod != 0 { // no trial has a part in it
		return f.cell(own), nil
	}

	lines := []line{own}
	if f.usesBaseline && !own.isBaseline {
		baseline := slices.IndexFunc(r.Rows, func(row results.Row) bool {
			isRival := row.Integrand == own.Integrand && row.N == own.N && maps.Equal(row.Params, own.Params)
			return isRival && row.Method == r.Experiment.Baseline
		})
		if baseline >= 0 {
			lines = append(lines, r.line(baseline, list))
		}
	}

	var notes []ownedNote
	for _, l := range lines {
		for _, note := range l.notes {
			if bearsOn(note, f) {
				notes = append(notes, ownedNote{Note: note, owner: l.nameAtPoint()})
			}
		}
	}
	return f.cell(own), notes
}

// bearsOn reports whether a row's note is a reason to doubt a field.
func bearsOn(note doc.Note, f field) bool {
	switch note.Heading {
	case notRandomHeading:
		return false
	case rareEventHeading:
		return f.usesBaseline
	}
	return true
}

// constantCandidates has each constant, and each element of one that is a vector.
func constantCandidates(constants []results.Value) []candidate {
	var all []candidate
	for _, constant := range constants {
		all = append(all, constantCandidate(constant, constant.Name, constant.Numbers))
		if len(constant.Numbers) < 2 {
			continue
		}
		for i, x := range constant.Numbers {
			all = append(all, constantCandidate(constant, fmt.Sprintf("%s[%d]", constant.Name, i+1), []float64{x}))
		}
	}
	return all
}

func constantCandidate(constant results.Value, name string, numbers []float64) candidate {
	return candidate{
		key:  results.Key{Integrand: name, Params: constant.Params, Labels: constant.Labels},
		read: func() (doc.Cell, []ownedNote) { return constantCell(numbers), nil },
	}
}

func histogramCandidates(histograms []results.Histogram) []candidate {
	var all []candidate
	for i, h := range histograms {
		all = append(all, candidate{
			key:  results.Key{Integrand: histogramSelectorValue(histograms, i), Params: h.Params, Labels: h.Labels},
			read: func() (doc.Cell, []ownedNote) { return pValueCell(h.PValue), histogramWarnings(h) },
		})
	}
	return all
}

// histogramSelectorValue is a histogram's formula or, where two share one, its number in the file, from 1.
func histogramSelectorValue(histograms []results.Histogram, index int) string {
	own := histograms[index]
	atPoint := 0
	withFormula := 0
	for _, h := range histograms {
		if !maps.Equal(h.Params, own.Params) {
			continue
		}
		atPoint++
		if h.Of == own.Of {
			withFormula++
		}
	}
	if withFormula > 1 {
		return strconv.Itoa(index%atPoint + 1)
	}
	return withSingleSpaces(own.Of)
}

func histogramWarnings(h results.Histogram) []ownedNote {
	var notes []ownedNote
	for _, warning := range h.Warnings {
		note := doc.Note{Heading: string(warning.Code), Message: warning.Message}
		notes = append(notes, ownedNote{Note: note, owner: "the histogram of " + histogramName(h)})
	}
	return notes
}
