package dataset

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file looks for what stands below a table and is no part of it, such as a row with the mean.
// Read as one more observation, that would change the results and show in nothing.

var (
	summaryLabel = regexp.MustCompile(`(?i)^\s*(` +
		`(grand )?totals?|sum|mean|average|avg|median|st(an)?d(ard)?\.? ?dev(iation)?|` +
		`summe|gesamt(summe|ergebnis)?|ergebnis|mittelwert|durchschnitt|` +
		`somme|moyenne|totale|totaal|suma|summa|promedio` +
		`)\s*(\(.*\))?[.:]?\s*$`)
	// A statisticLabel could name an observation, but not below a summary.
	statisticLabel = regexp.MustCompile(
		`(?i)^\s*(n|count|anzahl|s|sd|se|std|var(iance|ianz)?|min(imum)?|max(imum)?|range|standardabweichung)[.:]?\s*$`)
)

// findLabel returns the first cell that matches a pattern of words.
func findLabel(cells []cell, label *regexp.Regexp) (found cell, ok bool) {
	for _, c := range cells {
		if strings.ContainsFunc(c.text, unicode.IsLetter) && label.MatchString(c.text) {
			return c, true
		}
	}
	return cell{}, false
}

func hasStatisticLabel(cells []cell) bool {
	_, found := findLabel(cells, statisticLabel)
	return found
}

// summaryWatch finds last rows that are labelled as summaries. Those are an error.
type summaryWatch struct {
	hasSeenRow bool
	// labelsAreData says that the first row has such a label too, as in a table of means and medians.
	labelsAreData bool
	// err is about the first of the latest rows, if they are summaries.
	err error
}

func (w *summaryWatch) note(t *table, cells []cell) {
	label, isLabelled := findLabel(cells, summaryLabel)
	if !w.hasSeenRow {
		w.hasSeenRow = true
		w.labelsAreData = isLabelled
	}

	switch {
	case w.err == nil && isLabelled && !w.labelsAreData && !t.isLevel(label.text):
		const format = "this row at the end is labelled %q, so it looks like a summary and not an observation"
		w.err = source.Errorf(label.at, format, label.text).
			Fix("delete it, with any below; if it is an observation, change its label")
	case w.err != nil && !isLabelled && !hasStatisticLabel(cells): // the table goes on
		w.err = nil
	}
}

// tailWatch finds a summary with any other label, or a second table. That gets a warning.
// Such a row has words, or nothing, in a column where all the rows above have numbers.
type tailWatch struct {
	// isNumeric says for each column whether it has had only values, in the first so many rows.
	isNumeric []bool
	rows      int
	// afterGap says that an empty line has come since those rows.
	afterGap bool
	// inTail says that a row unlike them has come.
	inTail bool
	// firstData is the first row from that one on which gives a number.
	firstData *source.Pos
}

// patternRows are the fewest that show what a table's rows look like.
const patternRows = 3

// note takes the next row, and whether an empty line stands before it.
func (w *tailWatch) note(t *table, cells []cell, followsGap bool) {
	if w.isNumeric == nil {
		w.isNumeric = slices.Repeat([]bool{true}, t.width)
	}
	if followsGap && w.rows > 0 {
		w.afterGap = true
	}
	switch {
	case w.isUnlike(t, cells):
		w.inTail = true
	case !w.afterGap: // the table goes on, so an odd row was part of it
		w.inTail = false
		w.firstData = nil
	}

	if !w.inTail {
		w.afterGap = false
		w.learn(t, cells)
		return
	}
	givesNumber := func(index int) bool { return isSignedNumber(cells[index].text) }
	if w.firstData == nil && slices.ContainsFunc(t.indices, givesNumber) {
		w.firstData = new(cells[0].at) // a copy, for the next row reuses the cells
	}
}

func (w *tailWatch) learn(t *table, cells []cell) {
	w.rows++
	for i := range w.isNumeric {
		w.isNumeric[i] = w.isNumeric[i] && i < len(cells) && t.isValue(cells[i])
	}
}

func (w *tailWatch) isUnlike(t *table, cells []cell) bool {
	if w.afterGap && hasStatisticLabel(cells) {
		return true
	}
	if w.rows < patternRows {
		return false
	}
	for i, c := range cells[:min(len(cells), len(w.isNumeric))] {
		// A wanted cell without a number has an error of its own.
		breaksPattern := w.isNumeric[i] && !t.isValue(c) && !slices.Contains(t.indices, i)
		if breaksPattern && (w.afterGap || !c.isBlank()) {
			return true
		}
	}
	return false
}

func (w *tailWatch) warning() *source.Problem {
	if w.firstData == nil {
		return nil
	}
	const text = "this row is read as data, with any below it, but it is unlike the table above, " +
		"as a summary or a note is"
	return source.Warningf(*w.firstData, text).Fix("delete what is no observation, or move it to another file or sheet")
}
