package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/results"
)

// blame moves the fault of a missing inline value to its block, if something in that has failed. The prose is then not at fault.
// All the values of one block give the same problem, which the log keeps once.
func (l *Lab) blame(label string, missing *source.Problem) *source.Problem {
	r := l.Results[label]
	rowFailed := slices.ContainsFunc(r.Rows, func(row results.Row) bool { return row.Error != nil })
	histogramFailed := slices.ContainsFunc(r.Histograms, func(h results.Histogram) bool { return h.Error != nil })
	if !rowFailed && !histogramFailed {
		return missing
	}
	return source.Errorf(l.PlaceOf(label), "the block %s has failed, so the text lacks values from it", label).
		Fix("mend the block; until then they read %q", undefined)
}

// PlaceOf returns the first line of the block that holds an experiment.
func (l *Lab) PlaceOf(label string) source.Pos {
	for _, b := range l.Experiments() {
		if b.Label.Text == label {
			return l.File.At(b.Start)
		}
	}
	return source.Pos{}
}
