package printer

import (
	"bytes"
	"cmp"
	_ "embed" // for the parts of the page
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/font"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file writes the page and its elements. The files html_*.go have its texts, tables, notes and footnotes.

var (
	//go:embed page.html.tmpl
	pageSource string
	//go:embed page.css
	pageStyle string
	//go:embed tables.css
	tableStyle string

	pageTemplate = template.Must(template.New("page").Parse(pageSource))
)

// page is what the template shows.
type page struct {
	Title     string
	Generator string
	Language  doc.Language
	Style     template.CSS
	Header    template.HTML
	Contents  []contentsEntry
	Body      template.HTML
}

type contentsEntry struct {
	ID    string
	Text  template.HTML
	Level int
}

// The table of contents has the headings of these levels.
const (
	sectionLevel    = 2
	subsectionLevel = 3
)

// htmlWriter goes through one document, in order.
type htmlWriter struct {
	pictures   map[string]doc.Picture
	headingIDs HeadingIDs
	footnotes  footnotes
	noteLinks  noteLinks
	contents   []contentsEntry
	// isInLink says that the text in hand is that of a link, which can hold no other.
	isInLink bool
	// hasMaths says that some MathML has been written, so that the page needs its font.
	hasMaths bool
}

// HTML returns report.html.
func HTML(d *doc.Document) ([]byte, error) {
	w := &htmlWriter{
		pictures:   d.Pictures,
		headingIDs: NewHeadingIDs(),
		footnotes:  footnotesOf(d),
		noteLinks:  noteLinksOf(d),
	}
	header := w.outermost(d.Header)
	body := w.outermost(d.Body)
	body += w.footnoteList()

	style := pageStyle + tableStyle + tex.Classes
	if w.hasMaths {
		encoded := base64.StdEncoding.EncodeToString(font.Math)
		style += "\n@font-face { font-family: report-math; src: url(data:font/woff2;base64," + encoded + "); }"
	}

	var file bytes.Buffer
	err := pageTemplate.Execute(&file, page{
		Title:     plaintext.Line(d.Title),
		Generator: d.Generator,
		Language:  cmp.Or(d.Language, doc.English),
		Style:     template.CSS(style),
		Header:    template.HTML(header),
		Contents:  w.contents,
		Body:      template.HTML(body),
	})
	return file.Bytes(), err
}

// outermost writes the elements that stand within no other but an appendix. Only their headings are listed in the
// contents.
func (w *htmlWriter) outermost(elements []doc.Element) string {
	var out strings.Builder
	for _, passage := range passagesOf(elements) {
		heading, isHeading := passage.element.(doc.Heading)
		if isHeading {
			out.WriteString(w.heading(heading, w.listInContents(heading)))
		} else {
			out.WriteString(w.passage(passage))
		}
	}
	return out.String()
}

// listInContents returns the heading's ID.
func (w *htmlWriter) listInContents(heading doc.Heading) string {
	id := w.headingIDs.Next(heading.Text)
	if heading.Level == sectionLevel || heading.Level == subsectionLevel {
		text := template.HTML(w.contentsText(heading.Text.TrimSpace()))
		w.contents = append(w.contents, contentsEntry{ID: id, Text: text, Level: heading.Level})
	}
	return id
}

func (w *htmlWriter) elements(elements []doc.Element) string {
	var out strings.Builder
	for _, passage := range passagesOf(elements) {
		out.WriteString(w.passage(passage))
	}
	return out.String()
}

func (w *htmlWriter) passage(p passage) string {
	if p.box == nil {
		return w.element(p.element)
	}
	var paragraphs strings.Builder
	for _, note := range p.box {
		paragraphs.WriteString(w.note(note))
	}
	return blockquote(paragraphs.String())
}

func (w *htmlWriter) element(element doc.Element) string {
	switch element := element.(type) {
	case doc.Heading:
		return w.heading(element, w.headingIDs.Next(element.Text))
	case doc.Paragraph:
		return w.paragraph(element.Text)
	case doc.Equation:
		return w.equation(element.TeX, doc.Anchors(element.IDs...))
	case doc.Listing:
		return htmlListing(element)
	case doc.List:
		return w.list(element)
	case doc.Table:
		return w.table(element)
	case doc.Figure:
		content := w.paragraph(element.Content)
		caption := w.caption(figureCaption(element))
		attributes := idAttribute(element.ID)
		if element.IsMinor {
			attributes += ` class="minor"`
		}
		return "<figure" + attributes + ">" + content + caption + "</figure>\n"
	case doc.Note:
		return w.note(element)
	case doc.Warning:
		return blockquote(w.paragraph(element.Text))
	case doc.Callout:
		title := w.paragraph(doc.Bold(element.Title))
		return `<blockquote class="callout">` + title + w.elements(element.Body) + "</blockquote>\n"
	case doc.Quotation:
		return blockquote(w.elements(element.Body))
	case doc.Appendix:
		return w.appendix(element)
	case doc.Navigation:
		return navigation(w.text(element.Text))
	case doc.Footnote:
		return "" // they all come at the end
	case doc.Rule:
		return "<hr>\n"
	case doc.PageBreak:
		return `<div class="page-break"></div>` + "\n"
	}
	panic(fmt.Sprintf("HTML has no form for a %T", element))
}

func (w *htmlWriter) heading(heading doc.Heading, id string) string {
	return fmt.Sprintf("<h%d id=\"%s\">%s</h%d>\n", heading.Level, id, w.text(heading.Text.TrimSpace()), heading.Level)
}

// appendix gives the heading's ID to the folded part. A browser opens that for a link to anything within it, but not
// for one to its summary.
func (w *htmlWriter) appendix(appendix doc.Appendix) string {
	id := w.listInContents(doc.Heading{Level: sectionLevel, Text: appendix.Title})
	summary := "<summary><h2>" + w.text(appendix.Title.TrimSpace()) + "</h2></summary>\n"
	content := w.outermost(appendix.Body)
	if slices.ContainsFunc(appendix.Body, isMinorFigure) {
		content += `<p class="unprinted">Further figures are in report.html, and in the folder figures.</p>` + "\n"
	}
	folded := `<div class="appendix" id="` + id + `">` + "\n" + content + "</div>\n"
	return "<details>" + summary + folded + "</details>\n"
}

func isMinorFigure(element doc.Element) bool {
	figure, isFigure := element.(doc.Figure)
	return isFigure && figure.IsMinor
}

// Unfolded returns a page with its appendices open, for a browser to print. The style sheet does that too, but only in
// recent browsers. They are marked as opened by no reader, and so lack their minor figures.
// No text can look like the tag, for all is escaped.
func Unfolded(page []byte) []byte {
	return bytes.ReplaceAll(page, []byte("<details>"), []byte(`<details open class="unread">`))
}

func (w *htmlWriter) paragraph(text doc.Text) string {
	text = text.TrimSpace()
	if source, isDisplay := loneDisplay(text); isDisplay {
		return w.equation(source, text[1:])
	}
	return "<p>" + w.text(text) + "</p>\n"
}

// loneDisplay returns the TeX of a text that is only a formula in the style of a display, with any anchors after
// it. The page centres that.
func loneDisplay(text doc.Text) (source string, isDisplay bool) {
	if len(text) == 0 || slices.ContainsFunc(text[1:], isSeen) {
		return "", false
	}
	formula, isFormula := text[0].(doc.Formula)
	return formula.TeX, isFormula && strings.HasPrefix(formula.TeX, `\displaystyle`)
}

func isSeen(piece doc.Inline) bool {
	_, isAnchor := piece.(doc.Anchor)
	return !isAnchor
}

func (w *htmlWriter) equation(source string, anchors doc.Text) string {
	return `<div class="equation">` + w.text(anchors) + w.mathML(source, true) + "</div>\n"
}

func (w *htmlWriter) caption(caption doc.Text) string {
	return "<figcaption>" + w.paragraph(caption) + "</figcaption>"
}

func idAttribute(id string) string {
	if id == "" {
		return ""
	}
	return ` id="` + escapeHTML(id) + `"`
}

func navigation(content string) string {
	return `<p class="navigation">` + content + "</p>\n"
}

func blockquote(content string) string {
	return "<blockquote>\n" + content + "</blockquote>\n"
}

func htmlListing(listing doc.Listing) string {
	class := ""
	if listing.Language != "" {
		class = ` class="language-` + escapeHTML(listing.Language) + `"`
	}
	code := strings.TrimRight(plaintext.Lines(listing.Code), "\n") + "\n"
	return "<pre><code" + class + ">" + escapeHTML(code) + "</code></pre>\n"
}

func (w *htmlWriter) list(list doc.List) string {
	name := "ul"
	attributes := ""
	if list.Numbered {
		name = "ol"
	}
	switch {
	case list.Numbered && list.Start != 1:
		attributes = fmt.Sprintf(` start="%d"`, list.Start)
	case list.Lettered:
		attributes = ` class="lettered"`
	}

	// As in CommonMark, the items are paragraphs, with room between them, if any blank line parts their contents.
	isSpaced := list.Spaced && len(list.Items) > 1
	isLoose := isSpaced || slices.ContainsFunc(list.Items, doc.Item.HasSeveralParts)

	var items strings.Builder
	for _, item := range list.Items {
		items.WriteString("<li>" + w.item(item, isLoose) + "</li>\n")
	}
	return "<" + name + attributes + ">\n" + items.String() + "</" + name + ">\n"
}

// item leaves out the tags of the paragraph that starts it, unless its list is loose.
func (w *htmlWriter) item(item doc.Item, isLoose bool) string {
	if len(item.Body) == 0 {
		return ""
	}

	first, isParagraph := item.Body[0].(doc.Paragraph)
	text := first.Text.TrimSpace()
	_, isDisplay := loneDisplay(text)
	if isLoose || !isParagraph || isDisplay {
		return "\n" + w.elements(item.Body)
	}
	if len(item.Body) == 1 {
		return w.text(text)
	}
	return w.text(text) + "\n" + w.elements(item.Body[1:])
}
