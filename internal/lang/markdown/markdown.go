// Package markdown reads the Markdown that authors write for Quarto and R Markdown, as goldmark's nodes.
//
// goldmark is a library that parses CommonMark, the standard Markdown, into a tree of nodes. In its words a "block" is
// a paragraph, a heading, a list or the like, an "inline" is what stands within one, such as a link, and a "segment"
// is a range of bytes of the source. A "sign" is here a character that may start markup, such as * or [.
//
// The language is CommonMark with GitHub's tables, and with what Pandoc adds: formulas, footnotes, attributes in
// braces, divisions between lines of colons, lettered lists, references and a little LaTeX. HTML is text, except for
// comments, <br>, <sub> and <sup>. No comment reaches the nodes.
//
// Whatever looks like markup and has no effect stays in the text, and is listed as a [Slip].
//
// A text is read in three passes:
//
//  1. goldmark finds its paragraphs, lists and tables, line by line. Each line of prose is masked first, so that the
//     signs within a comment, code or a formula start nothing (mask.go).
//  2. goldmark goes through each paragraph, and at each sign asks the parsers of [reading.inlineParsers] in turn.
//  3. What depends on a node's neighbours is settled, such as which paragraph is a caption (arrange.go).
package markdown

import (
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/text/tex"
)

// Document is a text as nodes. All offsets are those of the text that was parsed.
type Document struct {
	Root ast.Node
	// Source is what the segments of goldmark's own nodes refer to: the text, with its comments,
	// code and formulas masked.
	Source []byte
	// Comments are the places of the author's comments, which are left out of the nodes.
	Comments []Span
	// Slips are the warnings for the author.
	Slips []Slip
}

// Span is a stretch of the text: the bytes from Start up to, but not including, End.
type Span struct {
	Start int
	End   int
}

// Where returns the span itself. A node that embeds a Span so has a method that gives its place.
func (s Span) Where() Span { return s }

// Contains reports whether an offset lies within it.
func (s Span) Contains(offset int) bool { return s.Start <= offset && offset < s.End }

// Slip is a place that will not come out as its author is likely to have meant.
type Slip struct {
	Offset  int
	Message string
	Remedy  string
}

// maxSlips is more than anyone will read.
const maxSlips = 100

// reading is the state that the parsers share while they go through one text.
type reading struct {
	*Document
	// text is as it was typed, whereas Source gets the masks.
	text   string
	macros *tex.Macros
	masker

	// enclosures has all that have opened, and closings the same by the offsets of their closing marks.
	enclosures []*enclosure
	closings   map[int]*enclosure

	// examples counts the items marked (@), which are numbered through the whole text.
	examples int
	// exampleNumbers has those of the items that have a name, as in (@good), by that name.
	exampleNumbers map[string]string
}

// Parse reads a text. It adds the macros that the text defines to those given.
func Parse(source string, macros *tex.Macros) *Document {
	r := newReading(source, macros)

	// At the start of a line these are tried from the lowest number to the highest.
	// goldmark's own parsers keep their usual numbers, and mcrun's are fitted in between.
	blocks := []util.PrioritizedValue{
		util.Prioritized(ruledTableParser{reading: r}, 50),
		util.Prioritized(parser.NewSetextHeadingParser(), 100),
		util.Prioritized(parser.NewThematicBreakParser(), 200),
		util.Prioritized(shallow{parser.NewListParser()}, 300),
		util.Prioritized(parser.NewListItemParser(), 400),
		util.Prioritized(shallow{letteredItemParser{reading: r}}, 450),
		util.Prioritized(parser.NewCodeBlockParser(), 500),
		util.Prioritized(headingParser{parser.NewATXHeadingParser(), r}, 600),
		util.Prioritized(shallow{rawParser{}}, 650),
		util.Prioritized(parser.NewFencedCodeBlockParser(), 700),
		util.Prioritized(shallow{divisionParser{reading: r}}, 750),
		util.Prioritized(shallow{parser.NewBlockquoteParser()}, 800),
		util.Prioritized(shallow{extension.NewFootnoteBlockParser()}, 900),
	}
	transformers := []util.PrioritizedValue{
		util.Prioritized(parser.LinkReferenceParagraphTransformer, 100),
		util.Prioritized(tableTransformer{r}, 200),
	}
	return r.parse(parser.WithBlockParsers(blocks...), parser.WithParagraphTransformers(transformers...))
}

// ParseInline reads a text in which nothing starts a list or any other block, such as a title.
func ParseInline(source string, macros *tex.Macros) *Document {
	return newReading(source, macros).parse()
}

func newReading(source string, macros *tex.Macros) *reading {
	source += "\n" // so that every line has an end
	return &reading{
		Document: &Document{Source: []byte(source)},
		text:     source,
		macros:   macros,
		masker:   newMasker(source),
		closings: map[int]*enclosure{},

		exampleNumbers: map[string]string{},
	}
}

func (r *reading) parse(options ...parser.Option) *Document {
	options = append(options,
		parser.WithBlockParsers(util.Prioritized(paragraphParser{parser.NewParagraphParser(), r}, 1000)),
		parser.WithInlineParsers(r.inlineParsers()...),
	)
	r.Root = parser.NewParser(options...).Parse(text.NewReader(r.Source))
	r.closeEnclosures()
	r.arrange()
	return r.Document
}

// inlineParsers returns the parsers for the markup within a paragraph.
// At each sign, those that it triggers are tried in this order, until one of them returns a node.
func (r *reading) inlineParsers() []util.PrioritizedValue {
	ordered := []parser.InlineParser{
		triggeredBy("<", r.readMasked),
		triggeredBy("]}^~<", r.readClosing),
		triggeredBy("[", r.readBracketedReferences),
		triggeredBy("[", r.readSpan),
		extension.NewFootnoteParser(),
		parser.NewLinkParser(),
		parser.NewAutoLinkParser(),
		triggeredBy("<", r.readTag),
		triggeredBy("@-", r.readReference),
		triggeredBy("-", r.readDash),
		triggeredBy("{", r.readShortcode),
		triggeredBy("{", r.readAttributes),
		triggeredBy(`\(`, r.readCommand),
		triggeredBy("^", r.readInlineNote),
		triggeredBy("^~", r.readScript),
		emphasisParser{},
		extension.NewLinkifyParser(),
	}
	var prioritized []util.PrioritizedValue
	for i, p := range ordered {
		prioritized = append(prioritized, util.Prioritized(p, i))
	}
	return prioritized
}

// slip records a warning about a place in the text.
func (r *reading) slip(offset int, message, remedy string) {
	if len(r.Slips) < maxSlips {
		r.Slips = append(r.Slips, Slip{Offset: offset, Message: message, Remedy: remedy})
	}
}

// Written returns a stretch of text as it was typed, with its backslashes and entities.
func (d *Document) Written(segment text.Segment) string {
	return UnmaskSpaces(string(d.Source[segment.Start:segment.Stop]))
}

// UnmaskSpaces restores the spaces in the address of a link or an image, which were masked for goldmark.
func UnmaskSpaces(address string) string {
	return strings.ReplaceAll(address, string(maskedSpace), " ")
}

// Walk visits a node and all below it, in the order of the text.
// It passes over the children of one for which visit returns false.
func Walk(node ast.Node, visit func(ast.Node) bool) {
	if !visit(node) {
		return
	}
	for _, child := range Children(node) {
		Walk(child, visit)
	}
}

// Any reports whether a node, or one below it, passes a test.
func Any(node ast.Node, test func(ast.Node) bool) bool {
	found := false
	Walk(node, func(inner ast.Node) bool {
		found = found || test(inner)
		return !found
	})
	return found
}

// leading counts the bytes at the start of a text that are among some signs: leading("--a-", "-") is 2.
func leading(text, signs string) int {
	rest := strings.TrimLeft(text, signs)
	return len(text) - len(rest)
}

// Children returns the children of a node as a slice, so that a loop over them may move or remove them.
func Children(node ast.Node) []ast.Node {
	var children []ast.Node
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		children = append(children, child)
	}
	return children
}
