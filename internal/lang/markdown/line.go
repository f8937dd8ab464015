package markdown

import (
	"html"
	"strings"

	"github.com/yuin/goldmark/ast"
	footnotes "github.com/yuin/goldmark/extension/ast"
	goldmarkhtml "github.com/yuin/goldmark/renderer/html"

	"github.com/mcrun/mcrun/internal/text/lazy"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file reduces nodes to their words, for a place that can show no more, such as a page's title.

// lineBlockBar starts each line of a title that is to keep its line ends.
var lineBlockBar = lazy.Regexp(`(?m)^[ \t]*\|(?: +|$)`)

// Title reads a title or a name. It returns its words without their styles,
// with $ around each formula, and a line end where the author breaks one.
func Title(source string, macros *tex.Macros) (string, []Slip) {
	source = lineBlockBar().ReplaceAllString(source, "<br>")
	d := ParseInline(singleSpaced(source), macros)
	return d.Words(d.Root), d.Slips
}

// singleSpaced puts a text on one line, with one space between its words and none at its ends.
func singleSpaced(text string) string { return strings.Join(strings.Fields(text), " ") }

// Words returns the words of a node without their styles, with $ around each formula, and a line end where the author
// breaks one.
func (d *Document) Words(node ast.Node) string {
	var lines []string
	for line := range strings.Lines(d.words(node)) {
		line = singleSpaced(line)
		if line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}

func (d *Document) words(node ast.Node) string {
	var inner strings.Builder
	for _, child := range Children(node) {
		inner.WriteString(d.words(child))
	}
	switch node := node.(type) {
	case *ast.Text:
		if node.SoftLineBreak() || node.HardLineBreak() {
			return Literal(d.Written(node.Segment)) + " "
		}
		return Literal(d.Written(node.Segment))
	case *ast.String:
		return string(node.Value)
	case *ast.AutoLink:
		return string(node.Label(d.Source))
	case *ast.Link:
		address := UnmaskSpaces(string(node.Destination))
		return inner.String() + " (" + strings.TrimPrefix(address, "mailto:") + ")"
	case *Code:
		return node.Content
	case *Formula:
		typed := node.TeX(func(code *Code) string { return code.Content })
		return "$" + singleSpaced(typed) + "$"
	case *RawTeX:
		return node.Source
	case *Reference:
		return node.Typed
	case *Citation:
		return node.Typed
	case *LineBreak:
		return "\n"
	case *Styled:
		return styledWords(node.Style, inner.String())
	}
	return inner.String()
}

func styledWords(style Style, words string) string {
	switch style {
	case Hidden:
		return ""
	case Note:
		return " (" + words + ")"
	case Superscript:
		return `${}^{\text{` + words + "}}$"
	case Subscript:
		return `${}_{\text{` + words + "}}$"
	default:
		return words
	}
}

// Literal returns the characters that some text of Markdown stands for, without its backslashes and entities.
func Literal(written string) string {
	// goldmark resolves those only on the way to HTML, so the text is written as HTML and turned back.
	var escaped bufferedText
	goldmarkhtml.DefaultWriter.Write(&escaped, []byte(written))
	return html.UnescapeString(escaped.String())
}

// bufferedText is a strings.Builder with the further methods that goldmark asks of a writer.
type bufferedText struct{ strings.Builder }

func (*bufferedText) Available() int { return 0 }
func (*bufferedText) Buffered() int  { return 0 }
func (*bufferedText) Flush() error   { return nil }

// HasOnlyWords reports whether [Document.Words] loses nothing of a node but its styles.
func HasOnlyWords(node ast.Node) bool { return !Any(node, isMoreThanWords) }

func isMoreThanWords(node ast.Node) bool {
	switch node.(type) {
	case *Code, *Reference, *ast.Image, *footnotes.FootnoteLink:
		return true
	}
	return false
}
