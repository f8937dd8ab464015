package printer

import (
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// noteLinks lead from the marks of a page to their notes. Both sets are of marks.
type noteLinks struct {
	inDocument map[string]bool
	// written has those whose ID is taken. A note that is told again gets none.
	written map[string]bool
}

func noteLinksOf(d *doc.Document) noteLinks {
	links := noteLinks{inDocument: map[string]bool{}, written: map[string]bool{}}
	doc.Walk(slices.Concat(d.Header, d.Body), func(element doc.Element) {
		switch element := element.(type) {
		case doc.Note:
			links.inDocument[element.Mark] = true
		case doc.Table:
			for _, note := range element.Notes {
				links.inDocument[note.Mark] = true
			}
		}
	})
	return links
}

// noteID has a colon, which the ID of no heading has.
func noteID(mark string) string {
	return "note:" + escapeHTML(mark)
}

// note writes its paragraph, without the box.
func (w *htmlWriter) note(note doc.Note) string {
	attributes := ""
	if note.Expected {
		attributes += ` class="expected"`
	}
	if !w.noteLinks.written[note.Mark] {
		w.noteLinks.written[note.Mark] = true
		attributes += ` id="` + noteID(note.Mark) + `"`
	}
	return "<p" + attributes + ">" + w.text(noteText(note).TrimSpace()) + "</p>\n"
}

// marks writes " [1, 2]", with a link for each whose note is on the page.
func (w *htmlWriter) marks(marks []string) string {
	var written []string
	for _, mark := range marks {
		content := escapeHTML(mark)
		if w.noteLinks.inDocument[mark] && !w.isInLink {
			content = `<a href="#` + noteID(mark) + `">` + content + "</a>"
		}
		written = append(written, content)
	}
	return doc.Marks(written)
}
