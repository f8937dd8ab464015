package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file writes an inline value into a lab's text, and the warnings on it after the passage that has it.

// undefined stands in the text for a value that the results do not have.
const undefined = "undefined"

// inlineValue is one as the page shows it.
type inlineValue struct {
	text string
	// isWords says that it is no number, and so needs neither brackets nor the type of a formula.
	isWords bool
}

func (c *composer) valueInProse(q *labtext.Quote) doc.Text {
	if c.lab.isPending(q.Label.Text) {
		return pendingText
	}
	value := c.value(q)
	left, right := neighboursInProse(textAround(q))
	if !value.isWords && needsBrackets(left, value.text, right) {
		return doc.Plain("(" + value.text + ")")
	}
	return doc.Plain(value.text)
}

// valueInFormula returns TeX.
func (c *composer) valueInFormula(q *labtext.Quote) string {
	if c.lab.isPending(q.Label.Text) {
		return `{\ldots}`
	}
	value := c.value(q)
	left, right := neighboursInMaths(textAround(q))
	switch {
	case value.isWords:
		return `\text{` + texText(value.text) + "}"
	case needsBrackets(left, value.text, right):
		return "{(" + tex.Number(value.text) + ")}"
	}
	return "{" + tex.Number(value.text) + "}"
}

// textAround returns what the author has typed on both sides of an inline value.
func textAround(q *labtext.Quote) (before, after string) {
	const reach = 100 // bytes, which is more than any command before a value takes
	text := q.Within
	return text[max(0, q.Start-reach):q.Start], text[q.End:min(len(text), q.End+reach)]
}

// value reads one from the results. It logs any fault, and keeps the warnings for the end of the passage.
func (c *composer) value(q *labtext.Quote) inlineValue {
	value, notes, problem := c.lab.readValue(q)
	if problem != nil {
		c.log.Add(problem)
		value = inlineValue{text: undefined, isWords: true}
	}

	for _, note := range notes {
		c.warnOfValue(q.Label.Text, value, note)
	}
	for _, warning := range c.fileWarnings(q.Label.Text) {
		c.waiting = append(c.waiting, valueWarning{text: warning})
	}
	return value
}

// readValue returns the notes even if the row lacks the figure, for they tell why.
func (l *Lab) readValue(q *labtext.Quote) (inlineValue, []ownedNote, *source.Problem) {
	found, problem := l.findValue(q)
	if problem != nil {
		return inlineValue{}, nil, problem
	}

	cell, notes := found.read()
	switch {
	case cell.IsMissing() || cell.Value == failedWord:
		return inlineValue{}, notes, l.missingValue(q)
	case found.field.isWords:
		return inlineValue{text: cell.Content(), isWords: true}, notes, nil
	}
	return inlineValue{text: digits.Typeset(cell.Content())}, notes, nil
}

// missingValue returns the fault of a value that its row lacks. If something in the code block has failed, the prose
// is not to blame. All its values then give the same problem, at the code block, and the log keeps that once.
func (l *Lab) missingValue(q *labtext.Quote) *source.Problem {
	label := q.Label.Text
	if hasFailure(l.Results[label]) {
		return source.Errorf(l.PlaceOf(label), "the block %s has failed, so the text lacks values from it", label).
			Fix("mend the block; until then they read %q", undefined)
	}
	return source.Errorf(q.Field.At, "this row of %s has no %s", label, q.Field.Text).
		Fix("to see what %s has, and why, give its block #| show: all", label)
}

func hasFailure(r *results.Results) bool {
	rowFailed := slices.ContainsFunc(r.Rows, func(row results.Row) bool { return row.Error != nil })
	histogramFailed := slices.ContainsFunc(r.Histograms, func(h results.Histogram) bool { return h.Error != nil })
	return rowFailed || histogramFailed
}

// valueWarning waits for the end of a passage.
type valueWarning struct {
	// subject is its start, up to the message. It is empty for a warning on a whole experiment.
	subject string
	text    doc.Text
}

// warnOfValue gives a note's message only the first time in a lab, and repeats nothing within one passage.
func (c *composer) warnOfValue(label string, value inlineValue, note ownedNote) {
	lead := doc.Bold(doc.Format("The value %s above has a warning.", value.text))
	subject := doc.Format("%s In %s, %s: %s", lead, doc.Code(label), note.owner, bold(note.Heading))
	warning := valueWarning{subject: subject.String()}

	isFirst := c.warned.isNew(label + note.owner + note.Message)
	hasSubject := func(other valueWarning) bool { return other.subject == warning.subject }
	switch {
	case isFirst:
		warning.text = doc.Format("%s: %s", subject, note.PageMessage())
	case slices.ContainsFunc(c.waiting, hasSubject):
		return
	default:
		warning.text = doc.Format("%s, as said before.", subject)
	}
	c.waiting = append(c.waiting, warning)
}

// TakeWarnings implements prose.Surroundings.
func (c *composer) TakeWarnings() []doc.Element {
	var boxes []doc.Element
	for _, warning := range c.waiting {
		boxes = append(boxes, doc.Warning{Text: warning.text})
	}
	c.waiting = nil
	return boxes
}
