package printer

import (
	"encoding/base64"
	"fmt"
	"html"
	"html/template"
	"strings"

	goldmarkhtml "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// wordJoiner has no width, and keeps a browser from breaking the line where it stands.
const wordJoiner = "\u2060"

// closingPunctuation stays on the line of the formula that it follows.
const closingPunctuation = ".,;:)?"

var htmlBreaks = map[doc.Break]string{
	doc.SoftBreak: "\n",
	doc.HardBreak: "<br>\n",
	doc.TagBreak:  "<br>",
}

var styleTags = map[doc.Style]string{
	doc.Emphasized:  "em",
	doc.Strong:      "strong",
	doc.Struck:      "del",
	doc.Subscript:   "sub",
	doc.Superscript: "sup",
}

var htmlEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

func escapeHTML(words string) string {
	return htmlEscaper.Replace(words)
}

func (w *htmlWriter) text(text doc.Text) string {
	return w.withFormulas(text, w.inline)
}

// withFormulas writes the formulas of a text itself, and has a function write the other pieces. A browser would
// break the line on either side of a formula, so each is tied to a letter before it and to the punctuation after it.
func (w *htmlWriter) withFormulas(text doc.Text, write func(doc.Inline) string) string {
	var out strings.Builder
	for len(text) > 0 {
		piece := text[0]
		text = text[1:]
		formula, isFormula := piece.(doc.Formula)
		if !isFormula {
			out.WriteString(write(piece))
			continue
		}

		if isLetterOrDigit(lastRune(out.String())) {
			out.WriteString(wordJoiner)
		}
		punctuation, rest := text.CutSigns(closingPunctuation)
		out.WriteString(tiedTo(w.mathML(formula.TeX, false), punctuation))
		text = rest
	}
	return out.String()
}

// tiedTo keeps some punctuation on the line of a formula's end. A long formula is several <math> elements, between
// which the line may still break.
func tiedTo(mathML, punctuation string) string {
	last := strings.LastIndex(mathML, "<math")
	if last < 0 || punctuation == "" {
		return mathML + punctuation
	}
	return mathML[:last] + `<span class="whole">` + mathML[last:] + punctuation + "</span>"
}

// mathML returns a formula, or its source if it uses TeX that mcrun does not know.
func (w *htmlWriter) mathML(source string, isDisplay bool) string {
	mathML, err := tex.MathML(tex.Portable(source), isDisplay)
	if err != nil {
		reason := html.EscapeString(err.Error())
		return `<code class="tex" title="Not typeset: ` + reason + `">` + html.EscapeString(source) + "</code>"
	}
	w.hasMaths = w.hasMaths || mathML != ""
	return mathML
}

// inline writes any piece but a formula.
func (w *htmlWriter) inline(piece doc.Inline) string {
	switch piece := piece.(type) {
	case doc.Words:
		return escapeHTML(piece.Text)
	case doc.CodeSpan:
		return "<code>" + escapeHTML(piece.Code) + "</code>"
	case doc.Styled:
		tag := styleTags[piece.Style]
		return "<" + tag + ">" + w.text(piece.Text) + "</" + tag + ">"
	case doc.Link:
		return w.link(piece)
	case doc.Address:
		return htmlAddress(piece)
	case doc.Image:
		return w.image(piece)
	case doc.FootnoteMark:
		return w.footnotes.mark(piece.Label)
	case doc.NoteMarks:
		return w.marks(piece.Marks)
	case doc.Anchor:
		return anchorTag(piece.ID)
	case doc.Break:
		return htmlBreaks[piece]
	}
	panic(fmt.Sprintf("HTML has no form for a %T", piece))
}

// contentsText returns a heading for the table of contents. It keeps the maths, but no style or link.
func (w *htmlWriter) contentsText(heading doc.Text) string {
	return w.withFormulas(heading, func(piece doc.Inline) string {
		switch piece := piece.(type) {
		case doc.Words, doc.CodeSpan, doc.Address:
			return template.HTMLEscapeString(doc.Text{piece}.String())
		case doc.Styled:
			return w.contentsText(piece.Text)
		case doc.Link:
			return w.contentsText(piece.Text)
		}
		return ""
	})
}

// link writes only the words of one that stands within another.
func (w *htmlWriter) link(link doc.Link) string {
	if w.isInLink {
		return w.text(link.Text)
	}
	w.isInLink = true
	content := w.text(link.Text)
	w.isInLink = false
	return htmlLink(link.Address, link.Title, content)
}

// anchorTag serves in Markdown too, which has no sign of its own for it.
func anchorTag(id string) string {
	return "<a" + idAttribute(id) + "></a>"
}

// htmlLink takes an address as Markdown spells it, and the HTML of its text.
func htmlLink(address, title, content string) string {
	attributes := `href="` + safeAddress(util.URLEscape([]byte(address), true)) + `"`
	if title != "" {
		attributes += ` title="` + escapeHTML(title) + `"`
	}
	return "<a " + attributes + ">" + content + "</a>"
}

func htmlAddress(address doc.Address) string {
	destination := address.Text
	if address.IsMail && !strings.HasPrefix(strings.ToLower(destination), "mailto:") {
		destination = "mailto:" + destination
	}
	href := safeAddress(util.URLEscape([]byte(destination), false))
	return `<a href="` + href + `">` + escapeHTML(address.Text) + "</a>"
}

// safeAddress returns the value for an href. It is empty for an address that would run a script or open a file.
func safeAddress(address []byte) string {
	if goldmarkhtml.IsDangerousURL(address) {
		return ""
	}
	return escapeHTML(string(address))
}

// image gives only a link to one that is not among the document's pictures, since the page fetches nothing.
func (w *htmlWriter) image(image doc.Image) string {
	description := spokenWords(image.Description)
	picture, isAtHand := w.pictures[image.Path]
	if !isAtHand {
		return htmlLink(image.Path, "", escapeHTML("[image] "+description))
	}

	content := base64.StdEncoding.EncodeToString(picture.Content)
	tag := `<img src="data:` + picture.MediaType + ";base64," + content + `" alt="` + html.EscapeString(description) +
		`"`
	if picture.ByAuthor {
		tag += ` class="own"`
	}
	if image.Size != "" {
		tag += ` style="` + html.EscapeString(image.Size) + `"`
	}
	return tag + ">"
}

// spokenWords returns a text for a screen reader, which would stumble over the TeX of its formulas.
func spokenWords(text doc.Text) string {
	var out strings.Builder
	for _, piece := range text {
		switch piece := piece.(type) {
		case doc.Formula:
		case doc.Styled:
			out.WriteString(spokenWords(piece.Text))
		default:
			out.WriteString(doc.Text{piece}.String())
		}
	}
	return out.String()
}
