package doc

import (
	"strings"
	"unicode"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// Text is what stands within a paragraph, a heading or a caption. The empty text is nil.
type Text []Inline

// Inline is a piece of a [Text]. It is one of the types of this file.
type Inline interface {
	isInline()
}

// Words are plain text on one line.
type Words struct {
	Text string
	// Typed is set for words that someone has written in Markdown. It is their own spelling, with its backslashes
	// and entities, which report.md keeps. It must hold no markup.
	Typed string
}

// CodeSpan is a name, a path or a formula as it is typed. [Code] makes one.
type CodeSpan struct {
	Code string
}

// Formula is maths within a line. [Maths] makes one.
type Formula struct {
	TeX string
}

// Styled is text in another style. It neither starts nor ends with a space, if [InStyle] has made it.
type Styled struct {
	Style Style
	Text  Text
}

// Style is a way to set text apart.
type Style int

// The styles.
const (
	Emphasized Style = iota
	Strong
	Struck
	Subscript
	Superscript
)

// Link is text that leads elsewhere. Its address is spelt as in Markdown, with %20 for a space.
type Link struct {
	Text    Text
	Address string
	// Title, if not empty, shows under the mouse.
	Title string
}

// Address is a web or mail address that is its own link.
type Address struct {
	Text   string
	IsMail bool
}

// Image shows one of a document's pictures. Any other path gives a link, since a page fetches nothing.
type Image struct {
	// Description is for those who cannot see it.
	Description Text
	Path        string
	Title       string
	// Size is some CSS, such as "width: 3in", or empty.
	Size string
}

// FootnoteMark points to the [Footnote] with that label.
type FootnoteMark struct {
	Label string
}

// NoteMarks point from a sentence to the notes with those marks, as in " [1, 2]". They bring their own space.
type NoteMarks struct {
	Marks []string
}

// Anchor is a place that links reach by its ID. The reader sees nothing of it.
type Anchor struct {
	ID string
}

// Break is the end of a line within a text.
type Break int

const (
	// SoftBreak ends a line of report.md, and is a space to the reader.
	SoftBreak Break = iota
	// HardBreak ends the line for the reader too.
	HardBreak
	// TagBreak is a HardBreak where report.md must stay on one line, as in a heading or a cell.
	TagBreak
)

func (Words) isInline()        {}
func (CodeSpan) isInline()     {}
func (Formula) isInline()      {}
func (Styled) isInline()       {}
func (Link) isInline()         {}
func (Address) isInline()      {}
func (Image) isInline()        {}
func (FootnoteMark) isInline() {}
func (NoteMarks) isInline()    {}
func (Anchor) isInline()       {}
func (Break) isInline()        {}

// Plain returns the words as they are, on one line and without control characters.
func Plain(words string) Text {
	if words == "" {
		return nil
	}
	return Text{Words{Text: plaintext.Line(words)}}
}

// Number is [Plain] for words with numbers that mcrun has computed. It writes -1.5e-9 as −1.5×10⁻⁹.
func Number(words string) Text {
	return Plain(digits.Typeset(words))
}

// Code returns the text in a typewriter's letters, with single spaces.
func Code(code string) Text {
	words := strings.Fields(plaintext.Line(code))
	return Text{CodeSpan{Code: strings.Join(words, " ")}}
}

// Maths returns a formula for a line of text.
func Maths(source string) Text {
	return Text{Formula{TeX: tex.Portable(source)}}
}

// Display returns a formula for a line of its own.
func Display(source string) Equation {
	return Equation{TeX: tex.Portable(source)}
}

// Bold returns the text in heavy letters.
func Bold(text Text) Text {
	return InStyle(Strong, text)
}

// Italic returns the text in slanted letters.
func Italic(text Text) Text {
	return InStyle(Emphasized, text)
}

// InStyle returns the text in a style. The spaces at its ends stay outside, for Markdown has no style that starts or
// ends with one.
func InStyle(style Style, text Text) Text {
	before, rest := text.CutStart(unicode.IsSpace)
	inner, after := rest.CutEnd(unicode.IsSpace)
	if len(inner) == 0 {
		return text
	}
	return Concat(before, Text{Styled{Style: style, Text: inner}}, after)
}

// String returns the characters that the reader sees, with TeX for each formula.
func (t Text) String() string {
	var out strings.Builder
	for _, piece := range t {
		switch piece := piece.(type) {
		case Words:
			out.WriteString(piece.Text)
		case CodeSpan:
			out.WriteString(piece.Code)
		case Formula:
			out.WriteString("$" + piece.TeX + "$")
		case Styled:
			out.WriteString(piece.Text.String())
		case Link:
			out.WriteString(piece.Text.String())
		case Address:
			out.WriteString(piece.Text)
		case Image:
			out.WriteString(piece.Description.String())
		case NoteMarks:
			out.WriteString(Marks(piece.Marks))
		case Break:
			out.WriteString(" ")
		}
	}
	return out.String()
}
