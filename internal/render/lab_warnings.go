package render

import (
	"reflect"
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file sees to it that a lab tells each warning once, where it first bears on something: below the tables of a
// code block, or after the passage that quotes a value. Later numbers only have its mark, which links back to it.

// newNotes returns those of some causes that the lab has not shown yet. One that reads as another experiment's did
// only points there.
func (c *composer) newNotes(e *experiment, causes []*cause) []doc.Note {
	var untold []*cause
	for _, one := range causes {
		if !c.told[one] {
			untold = append(untold, one)
			c.told[one] = true
		}
	}

	notes := e.book.notes(untold)
	for i, note := range notes {
		mark, isRepeated := c.firstMarks[note.Message]
		if isRepeated {
			notes[i].Message = "As in note " + mark + "."
		} else {
			c.firstMarks[note.Message] = note.Mark
		}
	}
	return notes
}

// newFileBoxes returns the warnings on an experiment's text, and its failed expectations, the first time that anything
// of it is shown.
func (c *composer) newFileBoxes(e *experiment) []doc.Element {
	isNew := c.toldFiles.isNew(e.labLabel)
	if !isNew {
		return nil
	}
	return e.fileBoxes()
}

// addWaiting keeps an element for the end of the passage, unless that has it already.
func (c *composer) addWaiting(element doc.Element) {
	isSame := func(other doc.Element) bool { return reflect.DeepEqual(other, element) }
	if !slices.ContainsFunc(c.waiting, isSame) {
		c.waiting = append(c.waiting, element)
	}
}

// TakeWarnings implements prose.Surroundings.
func (c *composer) TakeWarnings() []doc.Element {
	waiting := c.waiting
	c.waiting = nil
	return waiting
}
