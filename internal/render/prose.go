package render

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/text"

	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file makes the author's Markdown fit to stand in the report. Maths gets the two forms that GitHub reads
// reliably, $`…`$ and a fence, in which the _ and * of TeX do not become emphasis. HTML becomes text.

func displayMaths(source string) string { return "```math\n" + tex.Portable(source) + "\n```" }

const wordJoiner = "&#8288;"

// partFrom returns what must stand between some text and a formula. GitHub sees none directly after a letter, so a word joiner, which has no width, goes there.
func partFrom(before string) string {
	if last, _ := utf8.DecodeLastRuneInString(before); unicode.IsLetter(last) || unicode.IsDigit(last) {
		return wordJoiner
	}
	return ""
}

// textWithMaths is a line of plain text, apart from its formulas.
func textWithMaths(line string) string {
	var out strings.Builder
	from := 0
	for i := 0; i < len(line); i++ {
		if span, ok := tex.At(line[i:]); ok {
			out.WriteString(plaintext.Markdown(line[from:i]) + partFrom(line[:i]) + typeset.Inline(plaintext.Line(span.Source)))
			from = i + span.Length
			i = from - 1
		}
	}
	return out.String() + plaintext.Markdown(line[from:])
}

// prose is for a text within one of the report's sections.
func prose(markdown string) string { return proseUnder(3, dedent(plaintext.Lines(markdown))) }

// proseUnder gives the text's headings that level or a lower one.
func proseUnder(highest int, markdown string) string {
	typed := strings.TrimSpace(markdown)
	markdown = strings.TrimSpace(lowerHeadings(rewriteInline(liftFootnotes(typed)), highest))
	// A code fence that is left open would swallow all that follows.
	for _, closing := range []string{"", "\n```", "\n~~~"} {
		if goldmark.DefaultParser().Parse(text.NewReader([]byte(markdown+closing+"\n\n# next\n"))).LastChild().Kind() == ast.KindHeading {
			return markdown + closing
		}
	}
	return plaintext.CodeBlock("", typed)
}

// dedent removes the indentation that all lines share, which would make them code. The first may start right after its quotes.
func dedent(markdown string) string {
	lines, shared := strings.Split(markdown, "\n"), len(markdown)
	for i, line := range lines {
		if indent := len(line) - len(strings.TrimLeft(line, " \t")); indent < len(line) && (i > 0 || indent > 0) {
			shared = min(shared, indent)
		}
	}
	for i, line := range lines {
		lines[i] = line[min(shared, len(line)-len(strings.TrimLeft(line, " \t"))):]
	}
	return strings.Join(lines, "\n")
}

// region is what a byte of Markdown belongs to.
type region byte

const (
	paragraph region = iota
	nested           // a list, a quotation or a heading, which a fence would break
	tabular          // the same, where a bar also ends a cell
	code
)

func regions(markdown string) []region {
	all := make([]region, len(markdown))
	mark := func(segment text.Segment, r region) {
		for i := segment.Start; i < min(segment.Stop, len(all)); i++ {
			all[i] = r
		}
	}
	walk(newParser().Parse(text.NewReader([]byte(markdown))), func(node ast.Node) {
		if words, ok := node.(*ast.Text); ok && node.Parent().Kind() == ast.KindCodeSpan {
			mark(words.Segment, code)
		}
		for i := 0; node.Type() == ast.TypeBlock && i < node.Lines().Len(); i++ {
			switch line := node.Lines().At(i); {
			case node.IsRaw():
				mark(line, code)
			case node.Kind() == tables.KindTableCell:
				mark(line, tabular)
			case node.Parent().Kind() != ast.KindDocument || strings.HasSuffix(strings.TrimRight(markdown[max(0, line.Start-3):line.Start], " "), "#"):
				mark(line, nested)
			}
		}
	})
	return all
}

func walk(root ast.Node, visit func(ast.Node)) {
	_ = ast.Walk(root, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // this walker never fails
		if entering {
			visit(node)
		}
		return ast.WalkContinue, nil
	})
}

var autolink = regexp.MustCompile(`^<(https?://|mailto:)[^\s<>]+>`)

func rewriteInline(markdown string) string {
	var out bytes.Buffer
	where := regions(markdown)
	for i := 0; i < len(markdown); {
		rest, taken := markdown[i:], 1
		switch span, isMaths := tex.At(rest); {
		case where[i] == code:
			out.WriteByte(rest[0])
		case isMaths && span.Display && where[i] == paragraph:
			after := rest[span.Length:]
			stop := after[:len(after)-len(strings.TrimLeft(after, ".,;"))] // it would be a paragraph of its own
			out.Truncate(len(bytes.TrimRight(out.Bytes(), " \n")))
			out.WriteString("\n\n" + displayMaths(span.Source+stop) + "\n\n")
			taken = len(rest) - len(strings.TrimLeft(after[len(stop):], " \t\n"))
		case isMaths:
			if span.Display {
				span.Source = `\displaystyle ` + strings.ReplaceAll(span.Source, "\n>", "\n")
			}
			formula := typeset.Inline(span.Source)
			if where[i] == tabular {
				formula = strings.ReplaceAll(formula, "|", `\|`)
			}
			out.WriteString(partFrom(markdown[:i]) + formula)
			taken = span.Length
		case rest[0] == '\\' || autolink.MatchString(rest):
			taken = min(len(rest), max(2, len(autolink.FindString(rest))))
			out.WriteString(rest[:taken])
		case rest[0] == '$' || rest[0] == '<':
			out.WriteString(`\` + rest[:1])
		default:
			out.WriteByte(rest[0])
		}
		i += taken
	}
	return out.String()
}

// lowerHeadings puts the author's headings below those of the report.
func lowerHeadings(markdown string, highest int) string {
	var headings []*ast.Heading
	top := highest
	for node := newParser().Parse(text.NewReader([]byte(markdown))).FirstChild(); node != nil; node = node.NextSibling() {
		if heading, ok := node.(*ast.Heading); ok && heading.Lines().Len() > 0 {
			headings, top = append(headings, heading), min(top, heading.Level)
		}
	}
	lineEnd := func(from int) int {
		line, _, _ := strings.Cut(markdown[min(from, len(markdown)):], "\n")
		return min(from, len(markdown)) + len(line)
	}
	var out strings.Builder
	from := 0
	for _, heading := range headings {
		first, last := heading.Lines().At(0), heading.Lines().At(heading.Lines().Len()-1)
		start, end := strings.LastIndexByte(markdown[:first.Start], '\n')+1, lineEnd(last.Start)
		if !strings.Contains(markdown[start:first.Start], "#") { // it is underlined
			end = lineEnd(end + 1)
		}
		out.WriteString(markdown[from:start] + strings.Repeat("#", min(6, heading.Level+highest-top)) + " " + plaintext.Line(markdown[first.Start:last.Stop]))
		from = end
	}
	return out.String() + markdown[from:]
}
