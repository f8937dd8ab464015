package render

import (
	"regexp"
	"slices"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/lang/markdown"
)

// newParser returns one for the Markdown that mcrun writes: CommonMark with GitHub's tables, footnotes, struck text and maths.
// It knows no raw HTML but three bare tags, so that a user's <script> is just text.
func newParser() parser.Parser {
	isHTML := func(p util.PrioritizedValue) bool {
		return p.Value == parser.NewHTMLBlockParser() || p.Value == parser.NewRawHTMLParser()
	}
	return parser.NewParser(
		parser.WithBlockParsers(slices.DeleteFunc(parser.DefaultBlockParsers(), isHTML)...),
		parser.WithBlockParsers(util.Prioritized(extension.NewFootnoteBlockParser(), 999)),
		parser.WithInlineParsers(slices.DeleteFunc(parser.DefaultInlineParsers(), isHTML)...),
		parser.WithInlineParsers(
			util.Prioritized(mathsParser{}, 50),
			util.Prioritized(extension.NewFootnoteParser(), 101),
			util.Prioritized(tagParser{}, 400),
			util.Prioritized(extension.NewStrikethroughParser(), 500),
		),
		parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
		parser.WithParagraphTransformers(util.Prioritized(extension.NewTableParagraphTransformer(), 200)),
		parser.WithASTTransformers(
			util.Prioritized(extension.NewTableASTTransformer(), 0),
			util.Prioritized(extension.NewFootnoteASTTransformer(), 999),
		),
		parser.WithAutoHeadingID(),
	)
}

// tag is a piece of HTML without content, such as <br> or the start of a subscript.
type tag struct {
	ast.BaseInline
	html string
}

var tagKind = ast.NewNodeKind("Tag")

func (*tag) Kind() ast.NodeKind { return tagKind }

func (t *tag) Dump(source []byte, level int) { ast.DumpHelper(t, source, level, nil, nil) }

// tagParser reads the tags for which Markdown has no signs. Every < of a user's has been escaped.
type tagParser struct{}

var bareTag = regexp.MustCompile(`^<(br|/?sub|/?sup)>`)

func (tagParser) Trigger() []byte { return []byte{'<'} }

func (tagParser) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	line, _ := block.PeekLine()
	found := bareTag.Find(line)
	if found == nil {
		return nil
	}
	block.Advance(len(found))
	return &tag{html: string(found)}
}

// walk visits a node and all below it.
func walk(root ast.Node, visit func(ast.Node)) {
	markdown.Walk(root, func(node ast.Node) bool {
		visit(node)
		return true
	})
}
