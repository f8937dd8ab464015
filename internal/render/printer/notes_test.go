package printer_test

import (
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
)

func TestNeighbouringNotesShareABoxUnlessExpected(t *testing.T) {
	table := doc.Table{
		Columns: []doc.Column{{Header: doc.Plain("a")}},
		Notes:   []doc.Note{{Mark: "1", Heading: "no-hits", Rows: "plain at every c", Message: "None."}},
	}
	elements := []doc.Element{
		table,
		doc.Note{Mark: "2", Heading: "biased", Message: "Off."},
		doc.Note{Mark: "3", Heading: "few-hits", Message: "As claimed.", Expected: true},
	}

	mustContain(t, "HTML", mainOf(t, elements...), `<blockquote>
<p id="note:1">[1] <strong>no-hits</strong> (plain at every c): None.</p>
<p id="note:2">[2] <strong>biased</strong>: Off.</p>
</blockquote>
<p class="expected" id="note:3">[3] <strong>few-hits</strong>: As claimed.</p>`)

	mustContain(t, "Markdown", printer.MarkdownOf(elements...), `> \[1\] **no-hits** (plain at every c): None.
>
> \[2\] **biased**: Off.

\[3\] **few-hits**: As claimed.`)
}

func TestAMarkLinksToTheFirstTellingOfItsNote(t *testing.T) {
	marks := doc.Text{doc.NoteMarks{Marks: []string{"1", "7"}}}
	sentence := doc.Paragraph{Text: doc.Format("It is 2%s.", marks)}
	link := doc.Paragraph{Text: doc.Text{doc.Link{Text: marks, Address: "there"}}}
	note := doc.Note{Mark: "1", Heading: "biased", Message: "Off."}

	page := mainOf(t, sentence, link, doc.Appendix{Title: doc.Plain("Appendix"), Body: []doc.Element{note, note}})
	mustContain(t, "HTML", page, `It is 2 [<a href="#note:1">1</a>, 7].`, `<a href="there"> [1, 7]</a>`)
	if strings.Count(page, `id="note:1"`) != 1 {
		t.Errorf("the note has not exactly one ID:\n%s", page)
	}
	mustContain(t, "Markdown", printer.MarkdownOf(sentence), `It is 2 \[1, 7\].`)
	mustContain(t, "plain text", sentence.Text.String(), "It is 2 [1, 7].")
}

func TestAnAppendixIsFoldedOnlyOnThePage(t *testing.T) {
	appendix := doc.Appendix{Title: doc.Plain("Every row"), Body: []doc.Element{
		doc.Heading{Level: 3, Text: doc.Plain("Mean")},
		doc.Table{Name: "rows", Columns: []doc.Column{{Header: doc.Text{doc.FootnoteMark{Label: "a"}}}}},
		doc.Footnote{Label: "a", Body: doc.Paragraphs(doc.Plain("An aside"))},
	}}
	document := &doc.Document{Body: []doc.Element{doc.Heading{Level: 2, Text: doc.Plain("Finding")}, appendix}}

	page, err := printer.HTML(document)
	if err != nil {
		t.Fatal(err)
	}
	mustContain(t, "HTML", string(page),
		"<details><summary><h2>Every row</h2></summary>\n"+`<div class="appendix" id="every-row">`,
		`<a href="#every-row">Every row</a>`, `<a href="#mean">Mean</a>`, "<p>An aside")
	mustContain(t, "page to print", string(printer.Unfolded(page)), `<details open class="unread"><summary>`)
	mustContain(t, "Markdown", string(printer.Markdown(document)), "## Every row\n\n### Mean\n\n")
	mustContain(t, "LaTeX", string(printer.LaTeX(document)["tables/rows.tex"]), `\begin{tabular}`)
}
