package markdown

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// divisionParser reads what stands between ::: {.callout-note} and :::. Divisions may lie within one another.
type divisionParser struct {
	interrupting
	*reading
}

var (
	divisionOpening = regexp.MustCompile(`^ {0,3}:::+[ \t]*([\w-]*)`)
	divisionClosing = regexp.MustCompile(`^[ \t]*:::+[ \t]*(<!--.*-->[ \t]*)?\n`)

	// calloutNames and statementNames are by class. The other statements are known by their IDs, as in #thm-clt.
	calloutNames = map[string]string{
		"callout": "Note", "callout-note": "Note", "callout-tip": "Tip", "callout-warning": "Warning",
		"callout-important": "Important", "callout-caution": "Caution",
	}
	statementNames = map[string]string{
		"proof": "Proof", "solution": "Solution", "remark": "Remark", "theorem": "Theorem", "lemma": "Lemma",
		"corollary": "Corollary", "proposition": "Proposition", "definition": "Definition", "example": "Example", "exercise": "Exercise",
	}
)

func (divisionParser) Trigger() []byte { return []byte{':'} }

func (p divisionParser) Open(_ ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	match := divisionOpening.FindSubmatch(line)
	if match == nil {
		return nil, parser.NoChildren
	}
	start := segment.Start - segment.Padding
	if divisionClosing.Match(line) {
		p.slip(start+pc.BlockOffset(), "this ::: closes nothing, and is left out", "remove it, or indent it as far as the ::: that it closes")
		reader.AdvanceToEOL()
		return &Division{closed: true}, parser.NoChildren
	}

	end := start + len(match[0])
	attributes := Attributes{Classes: []string{string(match[1])}}
	if len(match[1]) == 0 {
		attributes, end = p.attributesAt(end, segment.Stop)
	}
	if end == 0 {
		p.slip(start+pc.BlockOffset(), "what follows this ::: cannot be read, so it is shown as typed", `write it as in ::: {.callout-note title="A title"}`)
		return nil, parser.NoChildren
	}
	end += len(p.ahead(end)) - len(strings.TrimLeft(p.ahead(end), " \t:"))
	reader.Advance(end - start)
	return p.division(attributes, start+pc.BlockOffset()), parser.HasChildren
}

func (r *reading) division(attributes Attributes, offset int) *Division {
	d := &Division{Hidden: r.isHidden(attributes, offset), Name: Nouns[Prefix(attributes.ID)]}
	for _, class := range attributes.Classes {
		if calloutNames[class] != "" {
			d.Name = calloutNames[class]
			d.Callout = true
		}
		if statementNames[class] != "" {
			d.Name = statementNames[class]
		}
	}
	setAttributes(d, attributes)
	return d
}

func (p divisionParser) Continue(node ast.Node, reader text.Reader, pc parser.Context) parser.State {
	d := node.(*Division)
	if d.closed {
		return parser.Close
	}
	line, _ := reader.PeekLine()
	if !divisionClosing.Match(line) || !isInnermost(d, pc.OpenedBlocks()) {
		return parser.Continue | parser.HasChildren
	}
	d.closed = true
	reader.AdvanceToEOL()
	return parser.Close
}

// isInnermost reports whether a line of colons is for this division, and not for another or for code within it.
func isInnermost(d *Division, opened []parser.Block) bool {
	for _, other := range slices.Backward(opened) {
		inner, isDivision := other.Node.(*Division)
		if isDivision && !inner.closed || other.Node.Kind() == ast.KindFencedCodeBlock {
			return inner == d
		}
	}
	return false
}

// isHidden follows Quarto's rules for a report in HTML, with no profile and no metadata set.
func (r *reading) isHidden(attributes Attributes, offset int) bool {
	if attributes.Has("hidden") || strings.Contains(strings.ReplaceAll(attributes.Values["style"], " ", ""), "display:none") {
		return true
	}
	if !attributes.Has("content-hidden") && !attributes.Has("content-visible") {
		return false
	}
	holds, conditional := true, false
	for key, value := range attributes.Values {
		sense, subject, _ := strings.Cut(key, "-")
		if sense != "when" && sense != "unless" {
			continue
		}
		conditional = true
		met := subject == "format" && strings.HasPrefix(value, "html")
		holds = holds && met == (sense == "when")
	}
	hidden := holds == attributes.Has("content-hidden")
	if hidden && conditional {
		r.slip(offset, "this is left out, as Quarto would leave it out of HTML with no profile", "to show it, remove the attributes")
	}
	return hidden
}

// rawParser reads a fence of ```{=html} or ```{=tex} as a division, so that its content is read as if it stood bare.
// RStudio's visual editor puts such fences around comments and around LaTeX's environments.
type rawParser struct{ interrupting }

var (
	rawOpening = regexp.MustCompile("^ {0,3}```+ *\\{=(?:html|tex|latex)\\}\\s*$")
	rawClosing = regexp.MustCompile("^ {0,3}```+\\s*$")
)

func (rawParser) Trigger() []byte { return []byte{'`'} }

func (rawParser) Open(_ ast.Node, reader text.Reader, _ parser.Context) (ast.Node, parser.State) {
	line, _ := reader.PeekLine()
	if !rawOpening.Match(line) {
		return nil, parser.NoChildren
	}
	reader.AdvanceToEOL()
	return &Division{closed: true}, parser.HasChildren
}

func (rawParser) Continue(_ ast.Node, reader text.Reader, _ parser.Context) parser.State {
	line, _ := reader.PeekLine()
	if rawClosing.Match(line) {
		reader.AdvanceToEOL()
		return parser.Close
	}
	// Indentation means nothing in HTML or TeX, and must not make code.
	content := bytes.TrimLeft(line, " \t")
	reader.Advance(len(line) - len(content))
	if bytes.HasPrefix(content, []byte("%")) { // TeX's comment
		reader.AdvanceToEOL()
	}
	return parser.Continue | parser.HasChildren
}
