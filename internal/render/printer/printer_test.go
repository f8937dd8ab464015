package printer_test

import (
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
)

func mustContain(t *testing.T, format, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("the %s lacks %q:\n%s", format, part, text)
		}
	}
}

// mainOf returns the body of a page.
func mainOf(t *testing.T, elements ...doc.Element) string {
	t.Helper()
	page, err := printer.HTML(&doc.Document{Body: elements})
	if err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(string(page), "<main>\n")
	body, _, _ := strings.Cut(rest, "</main>")
	return body
}

func TestATableInAllFourFormats(t *testing.T) {
	table := doc.Table{
		Name:    "estimates",
		Number:  2,
		Caption: doc.Format("Against %s.", doc.Italic(doc.Plain("plain"))),
		Columns: []doc.Column{
			{Header: doc.Plain("method"), Align: doc.Left},
			{Header: doc.Plain("estimate"), Align: doc.Right},
			{Header: doc.Plain("interval"), Align: doc.Right},
		},
		Rows: [][]doc.Cell{{
			{Value: "<b>|1e-5", Notes: []string{"1"}},
			{Value: "-9.8", Error: "0.1", Scale: "e-10"},
			{Low: "0.8", High: "52000", Remark: "rough"},
		}},
		Notes: []doc.Note{{Mark: "1", Heading: "biased", Message: "It is 1e-3 & more."}},
	}

	var terminal printer.Terminal
	terminal.Table(table)
	terminal.Notes(table.Notes)
	mustContain(t, "terminal", terminal.String(), ""+
		"  method        estimate          interval\n"+
		"  <b>|1e-5 [1]  (-9.8 ± 0.1)e-10  0.8 to 52000 (rough)\n"+
		"\n"+
		"  [1] biased: It is 1e-3 & more.\n")

	mustContain(t, "Markdown", printer.MarkdownOf(table), `**Table 2.** Against *plain*.

| method | estimate | interval |
|:--|--:|--:|
| \<b\>\|1e-5 \[1\] | (−9.8 ± 0.1)×10⁻¹⁰ | 0.8 to 52,000 (rough) |

> \[1\] **biased**: It is 1×10⁻³ \& more.`)

	mustContain(t, "HTML", mainOf(t, table),
		`<figcaption><p><strong>Table 2.</strong> Against <em>plain</em>.</p>`,
		`<td data-label="method" style="text-align:left">&lt;b&gt;|1e-5<sup> [<a href="#note:1">1</a>]</sup></td>`,
		`<td data-label="estimate" style="text-align:right"><span class="whole">(−9.8 ± 0.1)×10⁻¹⁰</span></td>`,
		`>0.8 to 52,000 <wbr>(rough)</td>`,
		`<p id="note:1">[1] <strong>biased</strong>: It is 1×10⁻³ &amp; more.</p>`)

	latex := printer.LaTeX(&doc.Document{Body: []doc.Element{table}})["tables/estimates.tex"]
	mustContain(t, "LaTeX", string(latex),
		`\caption{Against \emph{plain}.}\label{tab:estimates}`,
		`\begin{tabular}{lrr}`,
		`\textless{}b\textgreater{}\textbar{}1e-5 {[}1{]} & ($-$9.8 $\pm$ 0.1)$\times$10$^{-10}$ & 0.8 to 52,000`,
		`\footnotesize {[}1{]} \textbf{biased}:`)
}

func TestEachCellHasWhatItsCardNeeds(t *testing.T) {
	table := doc.Table{
		Columns: []doc.Column{{Header: doc.Plain(`a "name"`), Align: doc.Left}, {Header: doc.Maths("n")}},
		Rows:    [][]doc.Cell{{{Value: "mean"}, {Value: "1"}}, {{}, {Value: "2"}}},
	}
	mustContain(t, "HTML", mainOf(t, table),
		`<td data-label="a &quot;name&quot;" style="text-align:left" data-above="mean"></td>`,
		`<td><span class="label"><math`)
}

func TestWordsNeverBecomeACaptionOrANote(t *testing.T) {
	elements := []doc.Element{
		doc.Paragraph{Text: doc.Format("%s shows it.", doc.Bold(doc.Plain("Table 1.")))},
		doc.Table{Columns: []doc.Column{{Header: doc.Plain("a")}}, ByAuthor: true},
		doc.Warning{Text: doc.Plain("[1] is a paper.")},
	}
	page := mainOf(t, elements...)
	if strings.Contains(page, "<figcaption>") {
		t.Error(page)
	}
	latex := string(printer.LaTeX(&doc.Document{Body: elements})["tables/own-1.tex"])
	if latex == "" || strings.Contains(latex, "shows") || strings.Contains(latex, "paper") {
		t.Errorf("the LaTeX is %q", latex)
	}
}

func TestWordsStayWords(t *testing.T) {
	for _, c := range []struct{ words, markdown, html string }{
		{"<script>", `\<script\>`, "&lt;script&gt;"},
		{"*a* _b_ `c` $d$", "\\*a\\* \\_b\\_ \\`c\\` \\$d\\$", "*a* _b_ `c` $d$"},
		{"- no list", `\- no list`, "- no list"},
		{"1. no list", `1\. no list`, "1. no list"},
		{"one\n# line\x1b", "one \\# line\ufffd", "one # line\ufffd"},
	} {
		paragraph := doc.Paragraph{Text: doc.Plain(c.words)}
		markdown := printer.MarkdownOf(paragraph)
		html := mainOf(t, paragraph)
		if markdown != c.markdown || html != "<p>"+c.html+"</p>\n" {
			t.Errorf("%q gives %q and %q", c.words, markdown, html)
		}
	}
}

func TestThePageRunsAndFetchesNothing(t *testing.T) {
	page := mainOf(t, doc.Paragraph{Text: doc.Text{
		doc.Link{Text: doc.Plain("a"), Address: "javascript:alert"},
		doc.Link{Text: doc.Plain("b"), Address: `x"y`, Title: `"`},
		doc.Image{Description: doc.Plain("c"), Path: "https://example.org/c.png"},
	}})
	mustContain(t, "HTML", page,
		`<a href="">a</a>`, `<a href="x%22y" title="&quot;">b</a>`, `<a href="https://example.org/c.png">[image] c</a>`)
}

func TestAnAddressInATableReachesLaTeX(t *testing.T) {
	header := doc.Text{doc.Address{Text: "https://example.org/a_b"}}
	files := printer.LaTeX(&doc.Document{Body: []doc.Element{doc.Table{Columns: []doc.Column{{Header: header}}}}})
	mustContain(t, "LaTeX", string(files["tables/own-1.tex"]), `https://example.org/a\_b \\`)
}

func TestFootnotesGoByTheirFirstMarks(t *testing.T) {
	marks := doc.Text{doc.FootnoteMark{Label: "b"}, doc.FootnoteMark{Label: "a"}, doc.FootnoteMark{Label: "b"}}
	page := mainOf(t,
		doc.Paragraph{Text: marks},
		doc.Footnote{Label: "a", Body: doc.Paragraphs(doc.Plain("Later"))},
		doc.Footnote{Label: "b", Body: doc.Paragraphs(doc.Plain("Sooner"))},
	)
	mustContain(t, "HTML", page,
		"<li id=\"fn:1\">\n<p>Sooner", "<li id=\"fn:2\">\n<p>Later", `<sup id="fnref1:1">`, `href="#fnref1:1"`)
}

func TestNeighbouringListsStayApart(t *testing.T) {
	list := doc.Bullets([]doc.Text{doc.Plain("a")})
	markdown := printer.MarkdownOf(list, list, list)
	if markdown != "- a\n\n* a\n\n- a" {
		t.Errorf("got %q", markdown)
	}
}
