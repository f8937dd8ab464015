package printer

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file writes a text as Markdown. Maths gets the form that GitHub reads reliably, $`…`$, in which the _ and * of
// TeX do not become emphasis.

// markdownJoiner has no width. It goes between two pieces that Markdown would misread if they touched.
const markdownJoiner = "&#8288;"

var markdownBreaks = map[doc.Break]string{
	doc.SoftBreak: "\n",
	doc.HardBreak: "  \n",
	doc.TagBreak:  "<br>",
}

func markdownText(text doc.Text) string {
	var line markdownLine
	for _, piece := range text {
		line.addPiece(piece)
	}
	return line.out.String()
}

// markdownLine gathers the pieces of a text, and keeps each from running into the one before.
type markdownLine struct {
	out strings.Builder
	// needsGap says that it ends with emphasis which would not close if a letter came next, as in **a:**b.
	needsGap bool
}

func (m *markdownLine) addPiece(piece doc.Inline) {
	switch piece := piece.(type) {
	case doc.Words:
		m.addWords(piece)
	case doc.CodeSpan:
		m.add(plaintext.Code(piece.Code))
	case doc.Formula:
		m.addFormula(piece)
	case doc.Styled:
		m.addStyled(piece)
	case doc.Link:
		m.add("[" + markdownText(piece.Text.Unlinked()) + "]" + markdownDestination(piece.Address, piece.Title))
	case doc.Address:
		m.add("<" + piece.Text + ">")
	case doc.Image:
		m.add("![" + markdownText(piece.Description) + "]" + markdownDestination(piece.Path, piece.Title))
	case doc.FootnoteMark:
		m.add("[^" + piece.Label + "]")
	case doc.NoteMarks:
		m.add(plaintext.Markdown(doc.Marks(piece.Marks)))
	case doc.Anchor:
		m.add(anchorTag(piece.ID))
	case doc.Break:
		m.add(markdownBreaks[piece])
	default:
		panic(fmt.Sprintf("Markdown has no form for a %T", piece))
	}
}

// add takes some Markdown.
func (m *markdownLine) add(markdown string) {
	if markdown == "" {
		return
	}

	first := firstRune(markdown)
	spoilsEmphasis := m.needsGap && isLetterOrDigit(first)
	joinsCode := m.last() == '`' && first == '`'
	makesImage := m.last() == '!' && first == '[' && !strings.HasPrefix(markdown, "[^")
	if spoilsEmphasis || joinsCode || makesImage {
		m.out.WriteString(markdownJoiner)
	}

	m.out.WriteString(markdown)
	m.needsGap = false
}

func (m *markdownLine) addWords(words doc.Words) {
	if words.Typed != "" {
		m.add(words.Typed)
		return
	}
	m.add(plaintext.Markdown(words.Text))
}

// addFormula parts it from a letter before it, after which GitHub sees none.
func (m *markdownLine) addFormula(formula doc.Formula) {
	if isLetterOrDigit(m.last()) {
		m.out.WriteString(markdownJoiner)
	}
	m.add("$`" + formula.TeX + "`$")
}

func (m *markdownLine) addStyled(styled doc.Styled) {
	content := markdownText(styled.Text)
	switch styled.Style {
	case doc.Emphasized:
		m.enclose(content, "*")
	case doc.Strong:
		m.enclose(content, "**")
	case doc.Struck:
		m.enclose(content, "~~")
	case doc.Subscript:
		m.add("<sub>" + content + "</sub>")
	case doc.Superscript:
		m.add("<sup>" + content + "</sup>")
	}
}

// enclose puts signs around some content. CommonMark sees no emphasis with punctuation just inside its sign and a
// letter just outside, nor where its sign runs into another of the kind.
func (m *markdownLine) enclose(content, signs string) {
	wouldNotOpen := isLetterOrDigit(m.last()) && !isLetterOrDigit(firstRune(content))
	if wouldNotOpen || m.last() == firstRune(signs) {
		m.out.WriteString(markdownJoiner)
	}
	m.add(signs + content + signs)
	m.needsGap = !isLetterOrDigit(lastRune(content))
}

func (m *markdownLine) last() rune {
	return lastRune(m.out.String())
}

// markdownDestination returns the round brackets of a link or an image.
func markdownDestination(address, title string) string {
	if title == "" {
		return "(" + address + ")"
	}
	escaped := strings.ReplaceAll(plaintext.Markdown(title), `"`, "&quot;")
	return "(" + address + ` "` + escaped + `")`
}

func firstRune(text string) rune {
	first, _ := utf8.DecodeRuneInString(text)
	return first
}

func lastRune(text string) rune {
	last, _ := utf8.DecodeLastRuneInString(text)
	return last
}
