package printer

import "github.com/mcrun/mcrun/internal/render/doc"

// This file has how all formats word the notes, and which of them share a box.

// noteText returns "[1] no-hits (plain at every c): message", with the heading in bold.
func noteText(note doc.Note) doc.Text {
	heading := doc.Bold(doc.Plain(note.Heading))
	if note.Rows != "" {
		heading = doc.Format("%s (%s)", heading, note.Rows)
	}
	return doc.Format("[%s] %s: %s", note.Mark, heading, note.PageMessage())
}

// passage is one element, or else a box of notes.
type passage struct {
	element doc.Element
	box     []doc.Note
}

// passagesOf puts the notes of each table after it, and each run of notes that were not expected into one box.
func passagesOf(elements []doc.Element) []passage {
	var passages []passage
	for _, element := range withNotesApart(elements) {
		note, isNote := element.(doc.Note)
		last := len(passages) - 1
		switch {
		case !isNote || note.Expected:
			passages = append(passages, passage{element: element})
		case last >= 0 && passages[last].box != nil:
			passages[last].box = append(passages[last].box, note)
		default:
			passages = append(passages, passage{box: []doc.Note{note}})
		}
	}
	return passages
}

// withNotesApart makes the notes of each table elements of their own.
func withNotesApart(elements []doc.Element) []doc.Element {
	var all []doc.Element
	for _, element := range elements {
		all = append(all, element)
		table, _ := element.(doc.Table)
		for _, note := range table.Notes {
			all = append(all, note)
		}
	}
	return all
}
