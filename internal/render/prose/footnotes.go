package prose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render/doc"
)

// footnotes are those of one text. GitHub typesets no maths in a footnote, so one that has some is lifted: it
// becomes a paragraph at the end of the text, with one of the printer's marks.
type footnotes struct {
	byIndex map[int]*tables.Footnote
	// marks has that of each footnote that has been met.
	marks map[ast.Node]doc.Text

	lifted [][]doc.Element
	proper []doc.Element
	// suffix ends each label. A report has several texts, and each may have a [^1].
	suffix string
}

var printersMarks = []string{"†", "‡", "§", "¶"}

// suffixLength is in hexadecimal digits of the text's digest.
const suffixLength = 6

func footnotesOf(text *markdown.Document) footnotes {
	all := footnotes{
		byIndex: map[int]*tables.Footnote{},
		marks:   map[ast.Node]doc.Text{},
		suffix:  source.Digest(text.Source)[:suffixLength],
	}
	markdown.Walk(text.Root, func(node ast.Node) bool {
		if note, isNote := node.(*tables.Footnote); isNote {
			all.byIndex[note.Index] = note
		}
		return node.Type() != ast.TypeInline
	})
	return all
}

// elements returns what ends the text.
func (f *footnotes) elements() []doc.Element {
	return append(slices.Concat(f.lifted...), f.proper...)
}

// footnote returns the mark of one, which is either defined apart or written in its place. The mark is settled
// before the footnote's own text is converted, for that may have footnotes too, or refer to itself.
func (c *converter) footnote(note ast.Node) doc.Text {
	all := &c.footnotes
	if mark, isMet := all.marks[note]; isMet {
		return mark
	}

	if hasFormula(note) {
		place := len(all.lifted)
		sign := printersMarks[place%len(printersMarks)]
		mark := doc.Plain(strings.Repeat(sign, 1+place/len(printersMarks)))
		all.marks[note] = mark
		all.lifted = append(all.lifted, nil)

		body := c.footnoteBody(note)
		all.lifted[place] = startWith(mark, body)
		return mark
	}

	label := fmt.Sprintf("%d-%s", len(all.marks)+1, all.suffix)
	mark := doc.Text{doc.FootnoteMark{Label: label}}
	all.marks[note] = mark

	body := c.footnoteBody(note)
	all.proper = append(all.proper, doc.Footnote{Label: label, Body: body})
	return mark
}

func (c *converter) footnoteBody(note ast.Node) []doc.Element {
	if note.Type() == ast.TypeInline {
		return doc.Paragraphs(c.line(note))
	}
	return c.nested(markdown.Children(note))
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
