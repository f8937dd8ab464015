package dataset

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// tailWatch looks for what stands below a table and is no part of it: a summary with any label, or a second table.
// Such a row has words, or nothing, in a column where all the rows above have numbers.
type tailWatch struct {
	// numeric says for each column whether it has had only values. rows counts those that say so.
	numeric []bool
	rows    int
	// afterGap says that an empty line has come, and unlike that a row unlike those above has.
	afterGap, unlike bool
	// first is the first row from that one on which gives a number.
	first *source.Pos
}

// patternRows are the fewest that show what a table's rows look like.
const patternRows = 3

// note takes the next row, and whether an empty line stands before it.
func (w *tailWatch) note(t *table, cells []cell, gapBefore bool) {
	if w.numeric == nil {
		w.numeric = slices.Repeat([]bool{true}, t.width)
	}
	w.afterGap = w.afterGap || gapBefore && w.rows > 0
	switch {
	case w.isUnlike(t, cells):
		w.unlike = true
	case !w.afterGap: // the table goes on, so an odd row was part of it
		w.unlike = false
		w.first = nil
	}
	if !w.unlike {
		w.afterGap = false
		w.learn(t, cells)
		return
	}
	givesNumber := func(index int) bool { return looksNumeric(source.PlainMinus(cells[index].text)) }
	if w.first == nil && slices.ContainsFunc(t.indices, givesNumber) {
		w.first = new(cells[0].at) // a copy, for the next row reuses the cells
	}
}

func (w *tailWatch) learn(t *table, cells []cell) {
	w.rows++
	for i := range w.numeric {
		w.numeric[i] = w.numeric[i] && i < len(cells) && t.isValue(cells[i])
	}
}

func (w *tailWatch) isUnlike(t *table, cells []cell) bool {
	if w.afterGap && labelled(cells, statisticLabel) >= 0 {
		return true
	}
	for i, c := range cells[:min(len(cells), len(w.numeric))] {
		breaksPattern := w.rows >= patternRows && w.numeric[i] && !t.isValue(c) && !slices.Contains(t.indices, i)
		if breaksPattern && (w.afterGap || !c.blank()) {
			return true
		}
	}
	return false
}

func (w *tailWatch) warning() *source.Problem {
	if w.first == nil {
		return nil
	}
	return source.Warningf(*w.first, "this row is read as data, with any below it, but it is unlike the table above, as a summary or a note is").
		Fix("delete what is no observation, or move it to another file or sheet")
}
