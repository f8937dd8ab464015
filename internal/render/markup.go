package render

import (
	"bytes"
	"html"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/internal/text/tex"
)

// markup is a node of the report's own HTML, before and after any children.
type markup struct {
	ast.BaseInline
	before, after string
	source        string // of a formula
}

var markupKind = ast.NewNodeKind("Markup")

func (*markup) Kind() ast.NodeKind { return markupKind }

func (m *markup) Dump(source []byte, level int) { ast.DumpHelper(m, source, level, nil, nil) }

// wrap puts neighbouring nodes into an element, which takes their place.
func wrap(before, after string, nodes ...ast.Node) *markup {
	wrapper, parent := &markup{before: before, after: after}, nodes[0].Parent()
	parent.InsertBefore(parent, nodes[0], wrapper)
	for _, node := range nodes {
		wrapper.AppendChild(wrapper, node)
	}
	return wrapper
}

type markupRenderer struct{}

func (markupRenderer) RegisterFuncs(registry renderer.NodeRendererFuncRegisterer) {
	registry.Register(markupKind, func(w util.BufWriter, _ []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
		tags := node.(*markup).after
		if entering {
			tags = node.(*markup).before
		}
		_, err := w.WriteString(tags)
		return ast.WalkContinue, err
	})
	registry.Register(tagKind, func(w util.BufWriter, _ []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		_, err := w.WriteString(node.(*tag).html)
		return ast.WalkContinue, err
	})
}

// maths is a formula as MathML, or as its source if it uses TeX that mcrun does not know.
func maths(source string, display bool) *markup {
	mathML, err := tex.MathML(tex.Portable(source), display)
	if err != nil {
		mathML = `<code class="tex" title="Not typeset: ` + html.EscapeString(err.Error()) + `">` + html.EscapeString(source) + "</code>"
	}
	if display {
		mathML = `<div class="equation">` + mathML + "</div>\n"
	}
	return &markup{before: mathML, source: tex.Portable(source)}
}

// mathsParser reads $`…`$.
type mathsParser struct{}

func (mathsParser) Trigger() []byte { return []byte{'$'} }

func (mathsParser) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	line, _ := block.PeekLine()
	rest, opened := bytes.CutPrefix(line, []byte("$`"))
	source, after, _ := bytes.Cut(rest, []byte("`"))
	if !opened || !bytes.HasPrefix(after, []byte("$")) {
		return nil
	}
	// A browser would break the line between a formula and the punctuation after it.
	rest = bytes.TrimLeft(after[1:], ".,;:)?")
	block.Advance(len(line) - len(rest))
	formula, stop := maths(string(source), false), string(after[1:len(after)-len(rest)])
	if last := strings.LastIndex(formula.before, "<math"); last >= 0 && stop != "" {
		formula.before, stop = formula.before[:last]+`<span class="whole">`+formula.before[last:], stop+"</span>"
	}
	formula.after = stop
	return formula
}
