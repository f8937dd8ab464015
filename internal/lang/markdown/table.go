package markdown

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// tableTransformer finds GitHub's tables in a paragraph:
//
//	| load | wait |
//	|------|------|
//	| 0.9  | 8.1  |
//
// It first cuts the paragraph where Pandoc would: before a caption, and after a table's last line with a bar.
type tableTransformer struct{ *reading }

var (
	// captionSign is the "Table:" or ": " that starts a caption.
	captionSign = lazy.Regexp(`^[ \t]*(?:[Tt]able:|:[ \t])[ \t]*`)
	// headRule is the line under a table's head.
	headRule = lazy.Regexp(`^[-:|+\s]*-[-:|+\s]*$`)
	// cellBar is a bar that no backslash escapes.
	cellBar = lazy.Regexp(`(^|[^\\])\|`)
)

func isHeadRule(line string) bool {
	return headRule().MatchString(line) && (strings.Contains(line, "|") || strings.Contains(line, "-+-"))
}

func (t tableTransformer) Transform(paragraph *ast.Paragraph, reader text.Reader, pc parser.Context) {
	pieces := t.cut(copyLines(paragraph))

	// The paragraph keeps the first piece, and each other becomes a new paragraph after it.
	paragraph.Lines().SetSliced(0, len(pieces[0]))
	all := []*ast.Paragraph{paragraph}
	for _, lines := range pieces[1:] {
		piece := ast.NewParagraph()
		piece.SetPos(lines[0].Start)
		piece.Lines().AppendAll(lines)
		paragraph.Parent().InsertAfter(paragraph.Parent(), all[len(all)-1], piece)
		all = append(all, piece)
	}

	for _, piece := range all {
		t.findTable(piece, reader, pc)
	}
}

func copyLines(paragraph *ast.Paragraph) []text.Segment {
	return slices.Clone(paragraph.Lines().Sliced(0, paragraph.Lines().Len()))
}

// cut splits the lines of a paragraph before each caption and after each table. It returns at least one piece.
func (t tableTransformer) cut(lines []text.Segment) (pieces [][]text.Segment) {
	start := 0
	inTable := false
	for i, segment := range lines {
		line := t.Written(segment)
		followsTable := inTable && !cellBar().MatchString(line)
		startsCaption := strings.HasPrefix(line, ":") && captionSign().MatchString(line)
		if i > start && (followsTable || startsCaption) {
			pieces = append(pieces, lines[start:i])
			start = i
			inTable = false
		}
		if i > start && isHeadRule(line) {
			inTable = true
		}
	}
	return append(pieces, lines[start:])
}

// findTable has goldmark make a table of a paragraph that has a rule under its head, and warns if that goes wrong.
func (t tableTransformer) findTable(paragraph *ast.Paragraph, reader text.Reader, pc parser.Context) {
	lines := copyLines(paragraph)
	rule := slices.IndexFunc(lines, func(line text.Segment) bool { return isHeadRule(t.Written(line)) })
	if rule < 0 {
		t.readLineBlock(paragraph)
		return
	}

	// Emacs writes the rule as |---+---|, which goldmark does not know.
	for i := lines[rule].Start; i < lines[rule].Stop; i++ {
		if t.Source[i] == '+' {
			t.Source[i] = '|'
		}
	}

	// goldmark puts the table, if it finds one, just before what has followed the paragraph.
	parent := paragraph.Parent()
	next := paragraph.NextSibling()
	extension.NewTableParagraphTransformer().Transform(paragraph, reader, pc)

	last := parent.LastChild()
	if next != nil {
		last = next.PreviousSibling()
	}
	table, found := last.(*tables.Table)
	if !found {
		t.slip(lines[rule].Start, "this is not read as a table, so it is shown as typed",
			"give it a line of headings, and under it one --- for each heading")
		return
	}
	for _, row := range lines[rule+1:] {
		t.checkCells(row, len(table.Alignments))
	}
}

// checkCells warns of a row with filled cells beyond the table's last column, which goldmark drops in silence.
func (r *reading) checkCells(row text.Segment, columns int) {
	line := strings.TrimSpace(r.Written(row))
	line = strings.TrimPrefix(line, "|")
	line = strings.ReplaceAll(line, `\|`, "x") // an escaped bar is text
	cells := strings.Split(line, "|")
	if len(cells) <= columns {
		return
	}

	dropped := strings.Join(cells[columns:], "")
	if strings.TrimSpace(dropped) != "" {
		r.slip(row.Start, "this row has more cells than the table has columns, and the last are left out",
			`add a column, or write a bar within a cell as \|`)
	}
}

var lineBlockSign = lazy.Regexp(`^[ \t]*\|(?: |\n|$)`)

// readLineBlock keeps the line ends of a paragraph whose lines start with a bar, as in an address or in pseudocode.
func (r *reading) readLineBlock(paragraph *ast.Paragraph) {
	lines := paragraph.Lines()
	if lines.Len() == 0 || !lineBlockSign().MatchString(r.Written(lines.At(0))) {
		return
	}
	for i := range lines.Len() {
		line := strings.TrimSpace(r.Written(lines.At(i)))
		if strings.HasSuffix(line, "|") && line != "|" {
			return // it is meant as the row of a table
		}
	}

	for i := range lines.Len() {
		line := lines.At(i)
		sign := lineBlockSign().FindString(r.Written(line))
		if sign == "" {
			continue // it goes on from the line before
		}

		// The bar becomes a line break. The spaces after it, all but the first, are kept as spaces that do not break.
		bar := line.Start + strings.Index(sign, "|")
		rest := r.Written(line.WithStart(bar + 1))
		indent := leading(rest, " ")
		keptSpaces := strings.Repeat("\u00a0", max(0, indent-1))
		r.cover(Span{bar, bar + 1 + indent}, startOfLine(keptSpaces))
	}
}

// startOfLine returns a line break, and some characters after it.
func startOfLine(characters string) ast.Node {
	start := &Styled{Style: Plain}
	start.AppendChild(start, &LineBreak{})
	start.AppendChild(start, ast.NewString([]byte(characters)))
	return start
}

// captionStart returns the offset after the sign that starts a table's caption, or 0 if the node has none.
func (r *reading) captionStart(node ast.Node) int {
	if !isParagraph(node) || node.Lines().Len() == 0 {
		return 0
	}
	first := node.Lines().At(0)
	sign := captionSign().Find(r.Source[first.Start:first.Stop])
	if sign == nil {
		return 0
	}
	return first.Start + len(sign)
}

// isParagraph reports whether a node is a paragraph. That includes the paragraphs of a list without blank lines, which
// goldmark calls text blocks.
func isParagraph(node ast.Node) bool {
	return node != nil && (node.Kind() == ast.KindParagraph || node.Kind() == ast.KindTextBlock)
}
