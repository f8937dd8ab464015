package markdown

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// ruledTableParser reads Pandoc's tables whose columns are known by their places:
//
//	+------+------+      load   wait      ----------- ------
//	| load | wait |      ----   ----      load        wait
//	+======+======+      0.9    8.1       ----------- ------
//	| 0.9  | 8.1  |                       0.9, as in  8.1
//	+------+------+                       the text
//	                                      ----------- ------
//
// They are the grid table, which RStudio writes, the simple table and the multiline table.
type ruledTableParser struct {
	interrupting
	*reading
}

// ruledTable is the node that gathers a table's lines. Once it has all, one of goldmark's tables replaces it.
type ruledTable struct {
	block
	lines []text.Segment
	kind  ruledKind
}

type ruledKind int

const (
	// simpleTable starts with a line of headings, and ends at a blank line.
	simpleTable ruledKind = iota
	// framedTable starts with a rule of dashes. It may hold blank lines, and ends at a rule before one.
	framedTable
	// gridTable has a + or a | at the start of every line.
	gridTable
)

// A rule is a horizontal line of a table.
var (
	// gridRule is a whole rule of a grid: +----+====+
	gridRule = lazy.Regexp(`^[ \t]*(\+[-=:]+)+\+\s*$`)
	// partialRule may also leave a gap for a cell that spans rows: |    +----+
	partialRule = lazy.Regexp(`^[-=:+| ]*\+[-=:]+\+[-=:+|\s]*$`)
	// ruleWithin is a piece of a grid's rule anywhere in a line.
	ruleWithin = lazy.Regexp(`\+--+\+`)
	// columnRule has a run of dashes for each of two columns or more: ----  ------
	columnRule = lazy.Regexp(`^[ \t]*--+([ \t]+--+)+\s*$`)
	// anyRule may also be a single run of dashes.
	anyRule = lazy.Regexp(`^[ \t]*--+([ \t]+--+)*\s*$`)
	// framedStart is a rule, some lines of headings, and a rule of columns.
	// Or it is the latter alone, with text directly below.
	framedStart = lazy.Regexp(`^[ \t]*(` +
		`--[- \t]*\n([^\n]*\S[^\n]*\n){1,5}?[ \t]*--+([ \t]+--+)+[ \t]*\n|` +
		`--+([ \t]+--+)+[ \t]*\n[ \t]*\S)`)
	dashes = lazy.Regexp(`-+`)
)

func (ruledTableParser) Trigger() []byte { return []byte("+-") }

// Open starts a table at its first rule. The headings of a simple table stand above that rule, so goldmark has already
// taken them for a paragraph, from which they are taken back.
func (p ruledTableParser) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	table := &ruledTable{}
	head := pc.LastOpenedBlock().Node
	hasHead := head != nil && ast.IsParagraph(head) && head == parent.LastChild()
	switch {
	case gridRule().Match(line):
		table.kind = gridTable
	case hasHead && columnRule().Match(line) && head.Lines().Len() == 1:
		table.kind = simpleTable
		table.lines = append(table.lines, p.fromLineStart(head.Lines().At(0)))
		head.Lines().Clear() // so that the paragraph removes itself
	case hasHead && !columnRule().Match(line): // it underlines a heading
		return nil, parser.NoChildren
	case framedStart().MatchString(p.text[segment.Start:min(len(p.text), segment.Start+maxMarkup)]):
		table.kind = framedTable
	default:
		return nil, parser.NoChildren
	}
	table.lines = append(table.lines, p.fromLineStart(segment))
	reader.AdvanceToEOL()
	return table, parser.NoChildren
}

// fromLineStart extends a segment back to the start of its line, so that all lines count their columns from one place.
func (r *reading) fromLineStart(line text.Segment) text.Segment {
	start := strings.LastIndexByte(r.text[:line.Start], '\n') + 1
	return text.NewSegment(start, line.Stop)
}

// Continue adds a line to the table, unless the table ends before it.
func (p ruledTableParser) Continue(node ast.Node, reader text.Reader, pc parser.Context) parser.State {
	table := node.(*ruledTable)
	line, segment := reader.PeekLine()
	if p.endsBefore(table, line) {
		return parser.Close
	}

	if util.IsBlank(line) {
		table.lines = append(table.lines, segment)
	} else {
		p.takeLine(reader, pc, func() {
			_, masked := reader.Position()
			table.lines = append(table.lines, p.fromLineStart(masked))
		})
	}
	return parser.Continue | parser.NoChildren
}

// endsBefore reports whether a line is no longer part of the table above it.
func (p ruledTableParser) endsBefore(table *ruledTable, line []byte) bool {
	trimmed := strings.TrimSpace(string(line))
	isOfGrid := strings.HasPrefix(trimmed, "+") || strings.HasPrefix(trimmed, "|")
	if table.kind == gridTable && !isOfGrid {
		return true
	}

	if trimmed == "" {
		lastLine := p.Written(table.lines[len(table.lines)-1])
		return table.kind != framedTable || anyRule().MatchString(lastLine)
	}

	startsOtherBlock := displayEnd().MatchString("\n" + trimmed) // a fence, a division or a heading
	return startsOtherBlock || captionSign().Match(line)
}

// Close cuts the gathered lines into cells, and puts one of goldmark's tables in their place.
func (p ruledTableParser) Close(node ast.Node, _ text.Reader, _ parser.Context) {
	ruled := node.(*ruledTable)
	layout := p.dashedLayout(ruled)
	if ruled.kind == gridTable {
		layout = p.gridLayout(ruled)
	}

	table := tables.NewTable()
	table.SetPos(ruled.lines[0].Start)
	table.Alignments = layout.alignments
	table.AppendChild(table, tables.NewTableHeader(p.row(layout.head, layout, ruled.kind)))
	for _, lines := range layout.rows {
		table.AppendChild(table, p.row(lines, layout, ruled.kind))
	}
	node.Parent().ReplaceChild(node.Parent(), node, table)
}

// tableLayout says where a table's cells are. Each row has one line or more.
type tableLayout struct {
	// starts has the place of each column within a line.
	starts     []int
	alignments []tables.Alignment
	head       []text.Segment
	rows       [][]text.Segment
}

// addLine adds a line to the last row, or to a new one if newRow is set.
func (l *tableLayout) addLine(line text.Segment, newRow bool) {
	if newRow || len(l.rows) == 0 {
		l.rows = append(l.rows, nil)
	}
	l.rows[len(l.rows)-1] = append(l.rows[len(l.rows)-1], line)
}

// takeHead makes the rows so far the head.
func (l *tableLayout) takeHead() {
	l.head = slices.Concat(l.rows...)
	l.rows = nil
}

// gridLayout finds the rows and columns of a grid table. Each rule ends a row, and the first with = ends the head.
func (r *reading) gridLayout(table *ruledTable) (layout tableLayout) {
	newRow := true
	for i, segment := range table.lines {
		line := r.Written(segment)
		rule := strings.TrimLeft(line, " \t>")
		if !partialRule().MatchString(rule) {
			if ruleWithin().MatchString(rule) {
				r.slip(segment.Start, "a cell that spans rows has text beside a rule, so these rows are joined",
					"move the text up or down a line")
			}
			layout.addLine(segment, newRow)
			newRow = false
			continue
		}

		newRow = true
		endsHead := gridRule().MatchString(rule) && strings.Contains(rule, "=") && layout.head == nil
		if endsHead {
			layout.takeHead()
		}
		if i == 0 || endsHead {
			layout.starts, layout.alignments = gridColumns(line)
		}
	}
	return layout
}

// gridColumns reads a rule such as +:---:+----:+, whose colons align the columns.
func gridColumns(rule string) (starts []int, alignments []tables.Alignment) {
	parts := strings.Split(rule, "+")
	place := len(parts[0])
	for _, part := range parts[1 : len(parts)-1] {
		starts = append(starts, place)
		place += len(part) + 1
		alignments = append(alignments, alignmentOf(part))
	}
	return starts, alignments
}

// alignmentOf reads one column's part of a rule: ---: is aligned to the right, and :---: is centred.
func alignmentOf(part string) tables.Alignment {
	if !strings.HasSuffix(part, ":") {
		return tables.AlignNone
	}
	if strings.HasPrefix(part, ":") {
		return tables.AlignCenter
	}
	return tables.AlignRight
}

// dashedLayout finds the rows and columns of a simple or a multiline table. A column starts at each run of dashes in
// the rule under the head. If the table has blank lines, those separate its rows. Otherwise each line is a row.
func (r *reading) dashedLayout(table *ruledTable) (layout tableLayout) {
	isBlank := func(line text.Segment) bool { return strings.TrimSpace(r.Written(line)) == "" }
	multiline := slices.ContainsFunc(table.lines, isBlank)
	newRow := true
	for i, segment := range table.lines {
		line := r.Written(segment)
		rule := strings.TrimLeft(line, " \t>")
		isLastLine := i == len(table.lines)-1

		// The first rule of columns may be the top of a frame, and a later one then ends the head.
		mayEndHead := layout.starts == nil || (layout.head == nil && !isLastLine)
		switch {
		case columnRule().MatchString(rule) && mayEndHead:
			layout.takeHead()
			layout.starts = nil
			for _, column := range dashes().FindAllStringIndex(line, -1) {
				layout.starts = append(layout.starts, column[0])
			}
		case anyRule().MatchString(rule) || isBlank(segment):
			newRow = true
		default:
			layout.addLine(segment, newRow || !multiline)
			newRow = false
		}
	}

	if layout.starts == nil { // a caption or a block has come before the rule of columns
		layout.starts = []int{0}
	}
	layout.alignments = slices.Repeat([]tables.Alignment{tables.AlignNone}, len(layout.starts))
	return layout
}

// row makes one row of cells from its lines. Each cell gets its column's piece of every line.
func (r *reading) row(lines []text.Segment, layout tableLayout, kind ruledKind) *tables.TableRow {
	row := tables.NewTableRow(layout.alignments)
	var cells []*tables.TableCell
	for _, alignment := range layout.alignments {
		cell := tables.NewTableCell()
		cell.Alignment = alignment
		cells = append(cells, cell)
		row.AppendChild(row, cell)
	}
	for _, line := range lines {
		for column, piece := range r.cutLine(line, layout.starts, kind) {
			r.addToCell(cells[column], piece)
		}
	}
	return row
}

// addToCell adds a piece of a line to a cell, as a further line of that cell.
func (r *reading) addToCell(cell *tables.TableCell, piece text.Segment) {
	if strings.TrimSpace(r.Written(piece)) == "" {
		return
	}

	// The cell's previous line needs a line end. That overwrites the space or the bar that follows it in the source.
	lines := cell.Lines()
	hasEarlierLines := lines.Len() > 0
	if hasEarlierLines {
		last := lines.At(lines.Len() - 1)
		r.Source[last.Stop] = '\n'
		lines.Set(lines.Len()-1, last.WithStop(last.Stop+1))
	}

	// A cell cannot hold a real list, but each item at least starts a new line.
	piece = piece.TrimLeftSpace(r.Source)
	if hasEarlierLines && strings.HasPrefix(r.Written(piece), "- ") {
		r.cover(Span{piece.Start, piece.Start + 1}, startOfLine("-"))
	}
	lines.Append(piece.TrimRightSpace(r.Source))
}

// cutLine cuts a line into one piece for each column. If the line's own bars or gaps give the right number of pieces,
// it goes by those, since authors often do not line their columns up. Otherwise it goes by where the columns start.
func (r *reading) cutLine(line text.Segment, starts []int, kind ruledKind) []text.Segment {
	cells := r.split(line, dashedCell())
	words := r.split(line, dashedWord())
	if kind == gridTable {
		cells = r.split(line, gridCell())
		words = cells
	}
	if len(cells) == len(starts) {
		return cells
	}

	// Each word goes to the column in which it starts, as a screen shows the line.
	pieces := make([]text.Segment, len(starts))
	for _, word := range words {
		column := columnAt(uniseg.StringWidth(r.text[line.Start:word.Start]), starts)
		lastColumn := columnAt(uniseg.StringWidth(r.text[line.Start:word.Stop])-1, starts)
		if lastColumn > column && kind != gridTable {
			r.slip(word.Start, "this is wider than its column, so the row's cells may be in the wrong columns",
				"widen the column, or write the table with | between its cells")
		}
		if pieces[column].IsEmpty() {
			pieces[column].Start = word.Start
		}
		pieces[column].Stop = word.Stop
	}
	return pieces
}

// Each of these captures what may not be cut. In a table of dashes, two spaces part the cells.
var (
	gridCell   = lazy.Regexp(`\|((?:[^|\\\n]|\\.?)+)`)
	dashedCell = lazy.Regexp(`(\S+(?: \S+)*)`)
	dashedWord = lazy.Regexp(`(\S+)`)
)

// split returns the pieces of a line that a pattern captures.
func (r *reading) split(line text.Segment, pattern *regexp.Regexp) (pieces []text.Segment) {
	written := strings.TrimRight(r.Written(line), " \t\n")
	indent := leading(written, " \t>")
	start := line.Start + indent
	for _, match := range pattern.FindAllStringSubmatchIndex(written[indent:], -1) {
		pieces = append(pieces, text.NewSegment(start+match[2], start+match[3]))
	}
	return pieces
}

// columnAt returns the index of the last column that starts at or before a place in a line.
func columnAt(place int, starts []int) int {
	after, _ := slices.BinarySearch(starts, place+1)
	return max(0, after-1)
}
