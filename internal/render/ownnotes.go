package render

import (
	"fmt"
	"strings"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// ownNotes are the footnotes of one text. GitHub typesets no maths in a footnote, so one that has some
// becomes a paragraph at the end of the text, with one of the printer's marks.
type ownNotes struct {
	byIndex map[int]*tables.Footnote
	// marks has that of each footnote that has been met.
	marks          map[ast.Node]string
	lifted, proper []string
	// suffix ends each label. A report has several texts, and each may have a [^1].
	suffix string
}

var printersMarks = []string{"†", "‡", "§", "¶"}

func ownNotesOf(text *markdown.Document) ownNotes {
	f := ownNotes{byIndex: map[int]*tables.Footnote{}, marks: map[ast.Node]string{}, suffix: source.Digest(text.Source)[:6]}
	markdown.Walk(text.Root, func(node ast.Node) bool {
		note, isNote := node.(*tables.Footnote)
		if isNote {
			f.byIndex[note.Index] = note
		}
		return node.Type() != ast.TypeInline
	})
	return f
}

func (f *ownNotes) String() string {
	return joinBlocks(joinBlocks(f.lifted...), joinBlocks(f.proper...))
}

// footnote returns the mark of one, which is either defined apart or written in its place.
func (w *proseWriter) footnote(note ast.Node) string {
	f := &w.footnotes
	if f.marks[note] != "" {
		return f.marks[note]
	}
	if hasFormula(note) {
		place := len(f.lifted)
		f.marks[note] = strings.Repeat(printersMarks[place%len(printersMarks)], 1+place/len(printersMarks))
		f.lifted = append(f.lifted, "") // the place is taken before the text is written, which may have footnotes too
		text := w.footnoteText(note)
		f.lifted[place] = f.marks[note] + " " + text
		return f.marks[note]
	}

	f.marks[note] = fmt.Sprintf("[^%d-%s]", len(f.marks)+1, f.suffix)
	text := w.footnoteText(note)
	f.proper = append(f.proper, indent(text, f.marks[note]+": ", "    "))
	return f.marks[note]
}

func (w *proseWriter) footnoteText(note ast.Node) string {
	if note.Type() == ast.TypeInline {
		return escapeLineStart(w.line(note))
	}
	return w.nested(note)
}

func hasFormula(root ast.Node) bool {
	found := false
	markdown.Walk(root, func(node ast.Node) bool {
		_, isFormula := node.(*markdown.Formula)
		found = found || isFormula
		return !found
	})
	return found
}
