package prose

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file converts what is within a paragraph, a heading or a cell.

// wordJoiner has no width. After two spaces it keeps the end of a line from being a hard break.
const wordJoiner = "&#8288;"

// text converts inline nodes.
func (c *converter) text(nodes []ast.Node) doc.Text {
	return c.appendText(nil, nodes)
}

// appendText takes neighbouring words together, since whether a sign needs a backslash depends on what follows it.
func (c *converter) appendText(text doc.Text, nodes []ast.Node) doc.Text {
	var typed strings.Builder
	for _, node := range nodes {
		words, isWords := node.(*ast.Text)
		if isWords {
			typed.WriteString(c.source.Written(words.Segment))
			if !words.HardLineBreak() && !words.SoftLineBreak() {
				continue
			}
		}

		text = append(text, typedWords(escapeTyped(typed.String()))...)
		typed.Reset()
		if isWords {
			text = appendLineEnd(text, words)
		} else {
			text = c.appendInline(text, node)
		}
	}
	return append(text, typedWords(escapeTyped(typed.String()))...)
}

func appendLineEnd(text doc.Text, words *ast.Text) doc.Text {
	if words.HardLineBreak() {
		return append(text, doc.HardBreak)
	}
	if endsInTwoSpaces(text) { // they stood before something that was left out
		text = append(text, typedWords(wordJoiner)...)
	}
	return append(text, doc.SoftBreak)
}

func endsInTwoSpaces(text doc.Text) bool {
	const enough = 2 // pieces, each of which has at least one character
	_, spaces := text[max(0, len(text)-enough):].CutEnd(func(r rune) bool { return r == ' ' })
	return len(spaces.String()) >= len("  ")
}

// typedWords returns the words that some Markdown without markup stands for.
func typedWords(typed string) doc.Text {
	if typed == "" {
		return nil
	}
	typed = plaintext.Lines(typed)
	return doc.Text{doc.Words{Text: markdown.Literal(typed), Typed: typed}}
}

// typedSign is an escape, which stays; a star or underscores that cannot start emphasis, which stay too; or a sign
// that could start something in report.md.
var typedSign = regexp.MustCompile(
	`\\[[:punct:]]|\\$| \* |\pL_+\pL|[\pL\pN]_[\pL\pN]|[*_<$~` + "`" + `]|\[\^|\](?:[(\[:]|$)`)

// escapeTyped makes sure that what was text in the author's Markdown is text in the report's.
func escapeTyped(typed string) string {
	return typedSign.ReplaceAllStringFunc(typed, func(sign string) string {
		first, _ := utf8.DecodeRuneInString(sign)
		isEscape := first == '\\' && len(sign) > 1
		isHarmless := first == ' ' || unicode.IsLetter(first) || unicode.IsDigit(first)
		if isEscape || isHarmless {
			return sign
		}
		return `\` + sign
	})
}

// fixedSpaces are written by their names, so that nothing trims them.
var fixedSpaces = strings.NewReplacer("\u00a0", "&nbsp;", "\u2003", "&emsp;")

// appendInline takes any node but the author's plain words.
func (c *converter) appendInline(text doc.Text, node ast.Node) doc.Text {
	if styled, isStyled := node.(*markdown.Styled); isStyled && styled.Style == markdown.Plain {
		return c.appendText(text, markdown.Children(node))
	}
	return append(text, c.inline(node)...)
}

func (c *converter) inline(node ast.Node) doc.Text {
	if value, isFilledIn := c.surroundings.Inline(node); isFilledIn {
		return value
	}

	switch node := node.(type) {
	case *ast.String:
		return typedWords(fixedSpaces.Replace(escapeTyped(string(node.Value))))
	case *markdown.Code:
		if strings.TrimSpace(node.Content) == "" {
			return nil
		}
		return doc.Code(node.Content)
	case *markdown.RawTeX:
		return doc.Code(node.Source)
	case *markdown.Formula:
		return c.formula(node)
	case *markdown.LineBreak:
		return doc.Text{doc.HardBreak}
	case *markdown.Reference:
		return doc.Plain(node.Typed)
	case *markdown.Citation:
		return typedWords(escapeTyped(node.Typed))
	case *markdown.Styled:
		return c.styled(node)
	case *tables.FootnoteLink:
		return c.footnote(c.footnotes.byIndex[node.Index])
	case *ast.AutoLink:
		return c.autoLink(node)
	case *ast.Link:
		return c.link(node)
	case *ast.Image:
		return c.image(node)
	}
	return nil
}

// formula converts one that must stay within its line, even if it is a display.
func (c *converter) formula(node *markdown.Formula) doc.Text {
	source := c.texOf(node)
	switch {
	case strings.TrimSpace(source) == "":
		return nil
	case node.Display:
		return displayInLine(c.withTags(source, node))
	}
	return doc.Maths(source)
}

var styles = map[markdown.Style]doc.Style{
	markdown.Italic:      doc.Emphasized,
	markdown.Bold:        doc.Strong,
	markdown.Struck:      doc.Struck,
	markdown.Subscript:   doc.Subscript,
	markdown.Superscript: doc.Superscript,
}

func (c *converter) styled(node *markdown.Styled) doc.Text {
	switch node.Style {
	case markdown.Hidden:
		return nil
	case markdown.Note:
		return c.footnote(node)
	default:
		return doc.InStyle(styles[node.Style], c.text(markdown.Children(node)))
	}
}

func (c *converter) autoLink(node *ast.AutoLink) doc.Text {
	typed := string(node.Label(c.source.Source))
	isMail := node.AutoLinkType == ast.AutoLinkEmail
	if isMail || strings.Contains(typed, ":") {
		return doc.Text{doc.Address{Text: plaintext.Line(typed), IsMail: isMail}}
	}

	// An address such as www.a.org is a link only with the http:// that the parser has given it.
	return doc.Text{doc.Link{Text: doc.Plain(typed), Address: address(string(node.URL(c.source.Source)))}}
}

func (c *converter) link(node *ast.Link) doc.Text {
	text := c.linkText(node)
	destination := c.surroundings.Destination(string(node.Destination))
	return doc.Text{doc.Link{Text: text, Address: address(destination), Title: titleOf(node.Title)}}
}

func (c *converter) image(node *ast.Image) doc.Text {
	description := c.linkText(node)
	file := c.surroundings.Image(node)
	if len(description) == 0 && c.figure != nil {
		description = doc.Plain(c.figure.description)
		c.figure.hasImage = c.figure.hasImage || file.IsAtHand
	}
	return doc.Text{doc.Image{
		Description: description,
		Path:        address(file.Path),
		Title:       titleOf(node.Title),
		Size:        file.Size,
	}}
}

var bracket = regexp.MustCompile(`\\?([\[\]])`)

// linkText converts that of a link or an image. A bracket in it is escaped, since its partner may have been.
func (c *converter) linkText(node ast.Node) doc.Text {
	var text doc.Text
	for _, child := range markdown.Children(node) {
		_, isWords := child.(*ast.Text)
		for _, piece := range c.text([]ast.Node{child}) {
			if words, hasSpelling := piece.(doc.Words); isWords && hasSpelling {
				words.Typed = bracket.ReplaceAllString(words.Typed, `\$1`)
				piece = words
			}
			text = append(text, piece)
		}
	}
	return text
}

// inAddress encodes what would end an address in Markdown.
var inAddress = strings.NewReplacer(
	" ", "%20",
	"<", "%3C",
	">", "%3E",
	`\(`, "%28",
	`\)`, "%29",
	"(", "%28",
	")", "%29",
	"\n", "",
)

func address(destination string) string {
	return plaintext.Lines(inAddress.Replace(markdown.UnmaskSpaces(destination)))
}

func titleOf(typed []byte) string {
	return plaintext.Line(markdown.Literal(string(typed)))
}
