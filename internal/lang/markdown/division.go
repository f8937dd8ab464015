package markdown

import (
	"bytes"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// divisionParser reads what stands between ::: {.callout-note} and :::. Divisions may lie within one another.
type divisionParser struct {
	interrupting
	*reading
}

var (
	divisionOpening = lazy.Regexp(`^ {0,3}:::+[ \t]*([\w-]*)`)
	divisionClosing = lazy.Regexp(`^[ \t]*:::+[ \t]*(<!--.*-->[ \t]*)?\n`)

	// calloutNames and statementNames are by class. The other statements are known by their IDs, as in #thm-clt.
	calloutNames = map[string]string{
		"callout": "Note", "callout-note": "Note", "callout-tip": "Tip", "callout-warning": "Warning",
		"callout-important": "Important", "callout-caution": "Caution",
	}
	statementNames = map[string]string{
		"proof": "Proof", "solution": "Solution", "remark": "Remark", "theorem": "Theorem", "lemma": "Lemma",
		"corollary": "Corollary", "proposition": "Proposition", "definition": "Definition",
		"example": "Example", "exercise": "Exercise",
	}
)

func (divisionParser) Trigger() []byte { return []byte{':'} }

// Open starts a division at a line of colons that has a class or attributes.
func (p divisionParser) Open(_ ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	match := divisionOpening().FindSubmatch(line)
	if match == nil {
		return nil, parser.NoChildren
	}
	start := segment.Start - segment.Padding
	colons := start + pc.BlockOffset()
	if divisionClosing().Match(line) {
		p.slip(colons, "this ::: closes nothing, and is left out",
			"remove it, or indent it as far as the ::: that it closes")
		reader.AdvanceToEOL()
		return &Division{}, parser.NoChildren // an empty one, which Continue ends at once
	}

	// A bare word after the colons is a class.
	end := start + len(match[0])
	attributes := Attributes{Classes: []string{string(match[1])}}
	if len(match[1]) == 0 {
		attributes, end = p.attributesAt(end, segment.Stop)
	}
	if end == 0 {
		p.slip(colons, "what follows this ::: cannot be read, so it is shown as typed",
			`write it as in ::: {.callout-note title="A title"}`)
		return nil, parser.NoChildren
	}

	end += leading(p.ahead(end), " \t:") // the line may end with further colons
	reader.Advance(end - start)
	return p.division(attributes, colons), parser.HasChildren
}

// division makes the node for a division that opens at an offset, and names it after its classes or its ID.
func (r *reading) division(attributes Attributes, offset int) *Division {
	d := &Division{
		Name:         Nouns[Prefix(attributes.ID)],
		Hidden:       r.isHidden(attributes, offset),
		awaitsColons: true,
	}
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

// Continue keeps a division open up to the line of colons that closes it.
func (p divisionParser) Continue(node ast.Node, reader text.Reader, pc parser.Context) parser.State {
	d := node.(*Division)
	if !d.awaitsColons {
		return parser.Close
	}
	line, _ := reader.PeekLine()
	if !divisionClosing().Match(line) || !isInnermost(d, pc.OpenedBlocks()) {
		return parser.Continue | parser.HasChildren
	}
	d.awaitsColons = false
	reader.AdvanceToEOL()
	return parser.Close
}

// isInnermost reports whether a line of colons is for this division, and not for another or for code within it.
func isInnermost(d *Division, opened []parser.Block) bool {
	for _, other := range slices.Backward(opened) {
		inner, isDivision := other.Node.(*Division)
		if isDivision && inner.awaitsColons {
			return inner == d
		}
		if other.Node.Kind() == ast.KindFencedCodeBlock {
			return false
		}
	}
	return false
}

// isHidden follows Quarto's rules for a report in HTML, with no profile and no metadata set.
func (r *reading) isHidden(attributes Attributes, offset int) bool {
	style := strings.ReplaceAll(attributes.Values["style"], " ", "")
	if attributes.Has("hidden") || strings.Contains(style, "display:none") {
		return true
	}
	if !attributes.Has("content-hidden") && !attributes.Has("content-visible") {
		return false
	}

	allHold, hasConditions := checkConditions(attributes)
	isHidden := !allHold
	if attributes.Has("content-hidden") {
		isHidden = allHold
	}
	if isHidden && hasConditions {
		r.slip(offset, "this is left out, as Quarto would leave it out of HTML with no profile",
			"to show it, remove the attributes")
	}
	return isHidden
}

// checkConditions evaluates the attributes such as when-format="pdf" and unless-profile="key".
// It reports whether all of them hold, and whether there are any. The only thing that is the case is the format HTML.
func checkConditions(attributes Attributes) (allHold, hasAny bool) {
	allHold = true
	for key, value := range attributes.Values {
		sense, subject, _ := strings.Cut(key, "-")
		isTheCase := subject == "format" && strings.HasPrefix(value, "html")
		switch sense {
		case "when":
			hasAny = true
			allHold = allHold && isTheCase
		case "unless":
			hasAny = true
			allHold = allHold && !isTheCase
		}
	}
	return allHold, hasAny
}

// rawParser reads a fence of ```{=html} or ```{=tex} as a division, so that its content is read as if it stood bare.
// RStudio's visual editor puts such fences around comments and around LaTeX's environments.
type rawParser struct{ interrupting }

var (
	rawOpening = lazy.Regexp("^ {0,3}```+ *\\{=(?:html|tex|latex)\\}\\s*$")
	rawClosing = lazy.Regexp("^ {0,3}```+\\s*$")
)

func (rawParser) Trigger() []byte { return []byte{'`'} }

func (rawParser) Open(_ ast.Node, reader text.Reader, _ parser.Context) (ast.Node, parser.State) {
	line, _ := reader.PeekLine()
	if !rawOpening().Match(line) {
		return nil, parser.NoChildren
	}
	reader.AdvanceToEOL()
	return &Division{}, parser.HasChildren
}

func (rawParser) Continue(_ ast.Node, reader text.Reader, _ parser.Context) parser.State {
	line, _ := reader.PeekLine()
	if rawClosing().Match(line) {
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
