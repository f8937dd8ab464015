package render

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file writes what is within a paragraph, a heading or a cell. Maths gets the two forms that GitHub reads
// reliably, $`…`$ and a fence, in which the _ and * of TeX do not become emphasis.

const (
	// wordJoiner has no width. It goes where Markdown would not see a sign that touches a letter.
	wordJoiner = "&#8288;"
	lineBreak  = "  \n"
	// displayStart begins a displayed formula within a list or a quotation, where GitHub typesets no fence.
	displayStart = "$`\\displaystyle "
)

// The hints that the page takes from the Markdown.
const (
	pageBreakHint = "page break"
	calloutHint   = "callout"
)

// CalloutHint is the first line of a callout in report.md.
var CalloutHint = hint(calloutHint)

// hint is the definition of a link, which no reader of Markdown shows.
func hint(name string) string { return "[//]: # (" + name + ")" }

func displayMaths(source string) string { return "```math\n" + tex.Portable(source) + "\n```" }

func isWordy(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// sentence gathers inline Markdown, and keeps each piece from running into the one before.
type sentence struct {
	strings.Builder
	// closed says that it ends with emphasis which a letter must not touch.
	closed bool
}

func (s *sentence) last() rune {
	last, _ := utf8.DecodeLastRuneInString(s.String())
	return last
}

func (s *sentence) add(piece string) {
	if piece == "" {
		return
	}
	first, _ := utf8.DecodeRuneInString(piece)
	makesImage := s.last() == '!' && first == '[' && !strings.HasPrefix(piece, "[^")
	if s.closed && isWordy(first) || s.last() == '`' && first == '`' || makesImage {
		s.WriteString(wordJoiner)
	}
	s.WriteString(piece)
	s.closed = false
}

// addFormula parts it from a letter before it, after which GitHub sees none.
func (s *sentence) addFormula(source string) {
	if strings.TrimSpace(source) == "" {
		return
	}
	if isWordy(s.last()) {
		s.WriteString(wordJoiner)
	}
	s.add(typeset.Inline(source))
}

// enclose puts signs around some content. CommonMark sees no emphasis with a space just inside it, or with punctuation inside and a letter outside.
func (s *sentence) enclose(opening, content, closing string) {
	words := strings.TrimFunc(content, unicode.IsSpace)
	if words == "" {
		s.add(content)
		return
	}
	before, after, _ := strings.Cut(content, words)
	first, _ := utf8.DecodeRuneInString(words)
	last, _ := utf8.DecodeLastRuneInString(words)
	isTag := opening[0] == '<'

	s.add(before)
	if !isTag && (isWordy(s.last()) && !isWordy(first) || s.last() == rune(opening[0])) {
		s.WriteString(wordJoiner)
	}
	s.add(opening + words + closing)
	s.closed = !isTag && !isWordy(last)
	s.add(after)
}

// textWithMaths is plain text, apart from its formulas, on one line.
func textWithMaths(text string) string {
	var s sentence
	from := 0
	for i := 0; i < len(text); i++ {
		span, isFormula := tex.At(text[i:])
		if isFormula {
			s.add(plaintext.Markdown(text[from:i]))
			s.addFormula(plaintext.Line(span.Source))
			from = i + span.Length
			i = from - 1
		}
	}
	s.add(plaintext.Markdown(text[from:]))
	return s.String()
}

// paragraph writes one, in several parts if it has displayed formulas or other things that need lines of their own.
func (w *proseWriter) paragraph(node ast.Node) string {
	var parts []string
	var words []ast.Node
	// formula is the TeX of a displayed one that waits for the words after it, for it takes their first full stop.
	var formula *markdown.Formula
	var source string
	flush := func() {
		text := tidyLines(w.inlines(words))
		words = nil
		if formula != nil {
			rest := strings.TrimLeft(text, ".,;")
			parts = append(parts, w.display(source+text[:len(text)-len(rest)], formula))
			text = strings.TrimSpace(rest)
			formula = nil
		}
		parts = append(parts, escapeLineStarts(text))
	}
	for _, child := range markdown.Children(node) {
		switch child := child.(type) {
		case *markdown.PageBreak:
			flush()
			parts = append(parts, hint(pageBreakHint))
		case *markdown.RawTeX:
			flush()
			parts = append(parts, plaintext.CodeBlock("tex", child.Source))
		case *markdown.Formula:
			if !child.Display {
				words = append(words, child)
				continue
			}
			flush()
			formula = child
			source = w.texOf(child)
		default:
			words = append(words, child)
		}
	}
	flush()
	return joinBlocks(parts...)
}

func (w *proseWriter) display(source string, formula *markdown.Formula) string {
	source = w.withTags(source, formula)
	switch {
	case strings.TrimSpace(source) == "":
		return ""
	case w.depth > 0:
		return typeset.Inline(`\displaystyle ` + source)
	}
	return displayMaths(source)
}

func (w *proseWriter) texOf(formula *markdown.Formula) string {
	return formula.TeX(func(code *markdown.Code) string {
		value, isMark := w.replace(code)
		if !isMark {
			return code.Content
		}
		return value
	})
}

var ownTag = regexp.MustCompile(`\\tag\*?\s*\{([^{}]*)\}`)

// withTags numbers an equation that has an ID, or each of its lines that has one. A number that the author has given it stays.
func (w *proseWriter) withTags(source string, formula *markdown.Formula) string {
	id := markdown.AttributesOf(formula).ID
	if id != "" {
		source += ` \label{` + id + "}"
	}
	tags := ownTag.FindAllStringSubmatch(source, -1)
	labels := markdown.EquationLabel.FindAllString(source, -1)
	count := 0
	return markdown.EquationLabel.ReplaceAllStringFunc(source, func(label string) string {
		id := markdown.NormalID(markdown.EquationLabel.FindStringSubmatch(label)[1])
		count++
		if len(tags) == len(labels) {
			w.name(id, target{noun: markdown.Nouns["eq"], number: plaintext.Markdown(tags[count-1][1])})
			return ""
		}
		number := w.number("eq", id)
		if number == "" {
			return ""
		}
		return `\tag{` + number + "}"
	})
}

var onOneLine = strings.NewReplacer(lineBreak, "<br>", "\n", " ")

// line writes a node's children on one line, as a heading or a cell needs them.
func (w *proseWriter) line(node ast.Node) string {
	text := tidyLines(w.inlines(markdown.Children(node)))
	return onOneLine.Replace(text)
}

// tidyLines leaves no blank line, which would end the paragraph, and no spaces at the ends of lines but those of a break.
func tidyLines(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		words := strings.Trim(line, " \t\n")
		breaks := strings.HasSuffix(line, lineBreak)
		if words != "" {
			lines = append(lines, words)
		}
		if breaks && len(lines) > 0 {
			lines[len(lines)-1] = strings.TrimRight(lines[len(lines)-1], " ") + "  "
		}
	}
	return strings.TrimRight(strings.Join(lines, "\n"), " ")
}

var (
	blockSign  = regexp.MustCompile(`^(?:#{1,6}(?:\s|$)|>|[-+*](?:\s|$)|[-=_ ]+$|[-|: ]*-[-|: ]*$)`)
	itemNumber = regexp.MustCompile(`^(\d{1,9})([.)](?:\s|$))`)
)

// escapeLineStart keeps words from becoming a list, a heading or the like.
func escapeLineStart(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	if blockSign.MatchString(line) {
		return `\` + text
	}
	return itemNumber.ReplaceAllString(text, `$1\$2`)
}

func escapeLineStarts(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = escapeLineStart(line)
	}
	return strings.Join(lines, "\n")
}

func (w *proseWriter) inlines(nodes []ast.Node) string {
	var s sentence
	w.addAll(&s, nodes)
	return s.String()
}

// addAll takes neighbouring texts together, since a sign's meaning depends on what follows it.
func (w *proseWriter) addAll(s *sentence, nodes []ast.Node) {
	var typed strings.Builder
	flush := func() {
		s.add(escapeTyped(typed.String()))
		typed.Reset()
	}
	for _, node := range nodes {
		words, isText := node.(*ast.Text)
		if !isText {
			flush()
			w.addInline(s, node)
			continue
		}
		typed.WriteString(w.Written(words.Segment))
		if words.HardLineBreak() || words.SoftLineBreak() {
			flush()
			s.add(lineEnd(words, s))
		}
	}
	flush()
}

func lineEnd(words *ast.Text, s *sentence) string {
	switch {
	case words.HardLineBreak():
		return lineBreak
	case strings.HasSuffix(s.String(), "  "): // spaces before something that was left out, which must not become a break
		return wordJoiner + "\n"
	}
	return "\n"
}

// typedSign is an escape, which stays, or a sign that could start something in the report's Markdown.
var typedSign = regexp.MustCompile(`\\[[:punct:]]|\\$| \* |\pL_+\pL|[\pL\pN]_[\pL\pN]|[*_<$~` + "`" + `]|\[\^|\](?:[(\[:]|$)`)

// escapeTyped makes sure that what was text in the author's Markdown is text in the report's.
func escapeTyped(typed string) string {
	return typedSign.ReplaceAllStringFunc(typed, func(sign string) string {
		first, _ := utf8.DecodeRuneInString(sign)
		isEscape := first == '\\' && len(sign) > 1
		if isEscape || first == ' ' || isWordy(first) {
			return sign
		}
		return `\` + sign
	})
}

// fixedSpaces are written by their names, so that nothing trims them.
var fixedSpaces = strings.NewReplacer("\u00a0", "&nbsp;", "\u2003", "&emsp;")

var styleSigns = map[markdown.Style][2]string{
	markdown.Italic: {"*", "*"}, markdown.Bold: {"**", "**"}, markdown.Struck: {"~~", "~~"},
	markdown.Subscript: {"<sub>", "</sub>"}, markdown.Superscript: {"<sup>", "</sup>"},
}

func (w *proseWriter) addInline(s *sentence, node ast.Node) {
	own, isMark := w.replace(node)
	if isMark {
		s.add(own)
		return
	}
	switch node := node.(type) {
	case *ast.String:
		s.add(fixedSpaces.Replace(escapeTyped(string(node.Value))))
	case *markdown.Code:
		if strings.TrimSpace(node.Content) != "" {
			s.add(plaintext.Code(node.Content))
		}
	case *markdown.RawTeX:
		s.add(plaintext.Code(node.Source))
	case *markdown.Formula:
		w.addFormula(s, node)
	case *markdown.LineBreak:
		s.add(lineBreak)
	case *markdown.Reference:
		s.add(plaintext.Markdown(node.Typed))
	case *markdown.Citation:
		s.add(escapeTyped(node.Typed))
	case *markdown.Styled:
		w.addStyled(s, node)
	case *tables.FootnoteLink:
		s.add(w.footnote(w.footnotes.byIndex[node.Index]))
	case *ast.AutoLink:
		s.add(w.autoLink(node))
	case *ast.Link:
		s.add("[" + w.linkText(node) + "](" + address(w.destination(string(node.Destination)), node.Title) + ")")
	case *ast.Image:
		s.add(w.image(node))
	}
}

func (w *proseWriter) addFormula(s *sentence, formula *markdown.Formula) {
	source := w.texOf(formula)
	if formula.Display && strings.TrimSpace(source) != "" {
		source = `\displaystyle ` + w.withTags(source, formula)
	}
	s.addFormula(source)
}

func (w *proseWriter) addStyled(s *sentence, node *markdown.Styled) {
	switch node.Style {
	case markdown.Hidden:
	case markdown.Plain:
		w.addAll(s, markdown.Children(node))
	case markdown.Note:
		s.add(w.footnote(node))
	default:
		signs := styleSigns[node.Style]
		s.enclose(signs[0], w.inlines(markdown.Children(node)), signs[1])
	}
}

func (w *proseWriter) autoLink(link *ast.AutoLink) string {
	typed := string(link.Label(w.Source))
	if link.AutoLinkType == ast.AutoLinkEmail || strings.Contains(typed, ":") {
		return "<" + typed + ">"
	}
	return "[" + plaintext.Markdown(typed) + "](" + address(string(link.URL(w.Source)), nil) + ")"
}

// linkText writes that of a link or an image. A bracket in it is escaped, since its partner may have been.
func (w *proseWriter) linkText(node ast.Node) string {
	var s sentence
	for _, child := range markdown.Children(node) {
		_, isText := child.(*ast.Text)
		piece := w.inlines([]ast.Node{child})
		if isText {
			piece = bracket.ReplaceAllString(piece, `\$1`)
		}
		s.add(piece)
	}
	return s.String()
}

var (
	bracket   = regexp.MustCompile(`\\?([\[\]])`)
	inAddress = strings.NewReplacer(" ", "%20", "<", "%3C", ">", "%3E", `\(`, "%28", `\)`, "%29", "(", "%28", ")", "%29", "\n", "")
)

func address(destination string, title []byte) string {
	written := inAddress.Replace(markdown.UnmaskSpaces(destination))
	if len(title) == 0 {
		return written
	}
	return written + ` "` + strings.ReplaceAll(plaintext.Markdown(markdown.Literal(string(title))), `"`, "&quot;") + `"`
}

func (w *proseWriter) image(image *ast.Image) string {
	alt := w.linkText(image)
	if alt == "" {
		alt = plaintext.Markdown(w.figureName)
	}
	return "![" + alt + "](" + address(w.imagePath(image), image.Title) + ")"
}
