package printer

import (
	"fmt"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// footnotes numbers those of a page in the order of their first marks. Each mark links to its footnote, and the
// footnote back to each of its marks.
type footnotes struct {
	byLabel map[string]*footnote
	// marked has those that have a mark so far. The first has the number 1.
	marked []*footnote
}

type footnote struct {
	body   []doc.Element
	number int
	marks  int
}

// footnotesOf finds them all. A text that a lab shows twice brings its footnotes twice, and the first ones count.
func footnotesOf(d *doc.Document) footnotes {
	all := footnotes{byLabel: map[string]*footnote{}}
	doc.Walk(d.Body, func(element doc.Element) {
		note, isFootnote := element.(doc.Footnote)
		if isFootnote && all.byLabel[note.Label] == nil {
			all.byLabel[note.Label] = &footnote{body: note.Body}
		}
	})
	return all
}

// mark returns the raised number that stands in the text.
func (f *footnotes) mark(label string) string {
	note := f.byLabel[label]
	if note.number == 0 {
		f.marked = append(f.marked, note)
		note.number = len(f.marked)
	}
	id := note.markID(note.marks)
	note.marks++

	const pattern = `<sup id="%s"><a href="#fn:%d" class="footnote-ref" role="doc-noteref">%d</a></sup>`
	return fmt.Sprintf(pattern, id, note.number, note.number)
}

// markID returns the ID of one of its marks, which count from 0.
func (note *footnote) markID(mark int) string {
	if mark == 0 {
		return fmt.Sprintf("fnref:%d", note.number)
	}
	return fmt.Sprintf("fnref%d:%d", mark, note.number)
}

// footnoteList returns the end of the page, which is empty if nothing has a mark.
func (w *htmlWriter) footnoteList() string {
	// A footnote may have marks of its own, so the list grows while it is written, and the links back come last.
	var bodies []string
	for len(bodies) < len(w.footnotes.marked) {
		next := w.footnotes.marked[len(bodies)]
		bodies = append(bodies, w.elements(next.body))
	}
	if bodies == nil {
		return ""
	}

	var out strings.Builder
	out.WriteString(`<div class="footnotes" role="doc-endnotes">` + "\n<hr>\n<ol>\n")
	for i, note := range w.footnotes.marked {
		fmt.Fprintf(&out, "<li id=\"fn:%d\">\n%s</li>\n", note.number, note.withLinksBack(bodies[i]))
	}
	out.WriteString("</ol>\n</div>\n")
	return out.String()
}

// withLinksBack puts an arrow for each mark at the end of the footnote's HTML, within its last paragraph if it ends
// with one.
func (note *footnote) withLinksBack(body string) string {
	const pattern = `&#160;<a href="#%s" class="footnote-backref" role="doc-backlink">&#x21a9;&#xfe0e;</a>`
	var arrows strings.Builder
	for mark := range note.marks {
		fmt.Fprintf(&arrows, pattern, note.markID(mark))
	}

	const paragraphEnd = "</p>\n"
	open, endsWithParagraph := strings.CutSuffix(body, paragraphEnd)
	if endsWithParagraph {
		return open + arrows.String() + paragraphEnd
	}
	return body + arrows.String()
}
