package markdown

import (
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file joins mcrun's parsers to goldmark's.
//
// goldmark drives a block parser line by line. It calls Open at a line that starts with one of the parser's Trigger
// bytes, and Open returns a node if a block starts there. It calls Continue at each further line, until that says the
// block has ended, and then Close.
//
// An inline parser has only Parse, which is called at each of its Trigger bytes within a paragraph.

// paragraphParser is goldmark's, with each line masked first.
type paragraphParser struct {
	parser.BlockParser
	*reading
}

func (p paragraphParser) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, _ := reader.PeekLine()
	if util.IsBlank(line) {
		return nil, parser.NoChildren
	}
	var node ast.Node = &commentLine{}
	p.takeLine(reader, pc, func() {
		node, _ = p.BlockParser.Open(parent, reader, pc)
	})
	return node, parser.NoChildren
}

// Continue lets a paragraph, or a table, go on past a line that is commented out.
func (p paragraphParser) Continue(node ast.Node, reader text.Reader, pc parser.Context) parser.State {
	line, _ := reader.PeekLine()
	if util.IsBlank(line) || !ast.IsParagraph(node) {
		return parser.Close
	}
	p.takeLine(reader, pc, func() {
		p.BlockParser.Continue(node, reader, pc)
	})
	return parser.Continue | parser.NoChildren
}

// headingParser is goldmark's, with the line masked first.
type headingParser struct {
	parser.BlockParser
	*reading
}

var headingStart = lazy.Regexp(`^ {0,3}#{1,6}[ \t\n]`)

func (p headingParser) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, _ := reader.PeekLine()
	if !headingStart().Match(line) {
		return nil, parser.NoChildren
	}
	var node ast.Node
	p.takeLine(reader, pc, func() {
		pc.SetBlockOffset(0) // the line no longer has its indentation
		node, _ = p.BlockParser.Open(parent, reader, pc)
	})
	return node, parser.NoChildren
}

// shallow wraps a block parser so that it opens nothing deeper than maxNesting. The signs of deeper blocks stay text.
// Nesting without end would take time that grows with the square of the text's length.
type shallow struct{ parser.BlockParser }

// maxNesting is far deeper than any list that a reader can follow.
const maxNesting = 40

func (s shallow) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	depth := 0
	for outer := parent; outer != nil; outer = outer.Parent() {
		depth++
	}
	if depth > maxNesting {
		return nil, parser.NoChildren
	}
	return s.BlockParser.Open(parent, reader, pc)
}

// interrupting has the methods that mcrun's own block parsers share: their blocks may interrupt a paragraph, and do
// not start on a line that is indented as code.
type interrupting struct{}

func (interrupting) Close(ast.Node, text.Reader, parser.Context) {}
func (interrupting) CanInterruptParagraph() bool                 { return true }
func (interrupting) CanAcceptIndentedLine() bool                 { return false }

// cursor is the place of a sign that may start inline markup.
type cursor struct {
	offset int
	// parent is the paragraph, heading or cell, and end the offset at which it ends.
	parent ast.Node
	end    int
	// rest is the source from the sign to the end of its line, as far as a pattern needs to see.
	rest string
	// before is the character before the sign.
	before rune
}

// inlineParser makes one of goldmark's inline parsers from a function that works with plain offsets.
// The function returns a node and the offset at which to go on, or nil if the sign starts nothing.
// All the methods of reading that take a cursor and are called read… are such functions.
type inlineParser struct {
	signs string
	read  func(cursor) (node ast.Node, end int)
}

func triggeredBy(signs string, read func(cursor) (ast.Node, int)) parser.InlineParser {
	return inlineParser{signs, read}
}

func (p inlineParser) Trigger() []byte { return []byte(p.signs) }

func (p inlineParser) Parse(parent ast.Node, reader text.Reader, _ parser.Context) ast.Node {
	line, segment := reader.PeekLine()
	lines := parent.Lines()
	at := cursor{
		offset: segment.Start,
		parent: parent,
		end:    lines.At(lines.Len() - 1).Stop,
		rest:   string(line[:min(len(line), maxMarkup)]),
		before: reader.PrecendingCharacter(),
	}
	node, end := p.read(at)
	if node == nil {
		return nil
	}

	// Move the reader to the end of the node, which may be on a later line.
	for line != nil && segment.Stop < end {
		reader.AdvanceLine()
		line, segment = reader.PeekLine()
	}
	if line != nil {
		reader.Advance(max(0, end-segment.Start))
	}
	return node
}
