// Package prose turns an author's text, as package markdown has parsed it, into the elements of a report.
//
// Only what was parsed is carried over, so no comment, tag or open fence can get through. What GitHub's Markdown has
// no form for becomes something that it has: a theorem is a bold name above its text, and a lettered list is a list
// whose items start with their letters. The [Surroundings] fill in a lab's results and number its figures.
package prose

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

const (
	// belowSections is the level of the highest headings of a text that stands within a section of a report.
	belowSections = 3
	// lowestLevel is the last that Markdown and HTML have.
	lowestLevel = 6
)

// Passage parses and converts an experiment's description or discussion, for one of the sections of a report.
func Passage(source string) []doc.Element {
	source = strings.TrimSpace(dedent(plaintext.Lines(source)))
	return Convert(markdown.Parse(source, &tex.Macros{}), belowSections, Standalone{})
}

// dedent removes the indentation that all lines share, which would make them code.
func dedent(text string) string {
	lines := strings.Split(text, "\n")
	shared := len(text)
	for i, line := range lines {
		indentation := indentationOf(line)
		isBlank := indentation == len(line)
		followsQuotes := i == 0 && indentation == 0 // those that open the text in its TOML file
		if !isBlank && !followsQuotes {
			shared = min(shared, indentation)
		}
	}
	for i, line := range lines {
		lines[i] = line[min(shared, indentationOf(line)):]
	}
	return strings.Join(lines, "\n")
}

func indentationOf(line string) int {
	return len(line) - len(strings.TrimLeft(line, " \t"))
}

// converter goes through one text, in order.
type converter struct {
	source       *markdown.Document
	surroundings Surroundings
	footnotes    footnotes

	// topLevel is that of the text's highest headings, and lowering is added to all levels.
	topLevel int
	lowering int
	// depth counts the lists, quotations and footnotes around the node in hand.
	depth int
	// figure is the one around the node in hand, or nil.
	figure *openFigure
}

// Convert returns the elements of a text, with its footnotes at the end. Its headings get that level or a lower one.
func Convert(text *markdown.Document, highestLevel int, surroundings Surroundings) []doc.Element {
	c := &converter{
		source:       text,
		surroundings: surroundings,
		footnotes:    footnotesOf(text),
		topLevel:     topLevelOf(text),
	}
	c.lowering = max(0, highestLevel-c.topLevel)

	body := c.elements(markdown.Children(text.Root))
	return append(body, c.footnotes.elements()...)
}

// Caption converts a text of one line that stands apart from the author's others. It also returns its footnotes.
func Caption(text *markdown.Document, surroundings Surroundings) (caption doc.Text, footnotes []doc.Element) {
	c := &converter{source: text, surroundings: surroundings, footnotes: footnotesOf(text)}
	for _, paragraph := range markdown.Children(text.Root) {
		caption = doc.Sentences(caption, c.line(paragraph))
	}
	return caption, c.footnotes.elements()
}

func topLevelOf(text *markdown.Document) int {
	top := lowestLevel
	markdown.Walk(text.Root, func(node ast.Node) bool {
		heading, isHeading := node.(*ast.Heading)
		if isHeading && !markdown.IsTitle(heading) {
			top = min(top, heading.Level)
		}
		return node.Type() != ast.TypeInline && !markdown.IsHidden(node)
	})
	return top
}

// elements converts neighbouring nodes. The warnings on a value follow the outermost passage that has it.
func (c *converter) elements(nodes []ast.Node) []doc.Element {
	var elements []doc.Element
	for len(nodes) > 0 {
		lettered := leadingLetteredItems(nodes)
		if len(lettered) > 0 {
			elements = append(elements, c.letteredList(lettered))
			nodes = nodes[len(lettered):]
		} else {
			elements = append(elements, c.convert(nodes[0])...)
			nodes = nodes[1:]
		}

		if c.depth == 0 {
			elements = append(elements, c.surroundings.TakeWarnings()...)
		}
	}
	return elements
}

// nested converts nodes that their parent indents.
func (c *converter) nested(nodes []ast.Node) []doc.Element {
	c.depth++
	elements := c.elements(nodes)
	c.depth--
	return elements
}

func (c *converter) convert(node ast.Node) []doc.Element {
	if shown, isExperiment := c.surroundings.Experiment(node); isExperiment {
		return shown
	}

	switch node := node.(type) {
	case *ast.Paragraph, *ast.TextBlock:
		return c.paragraph(node)
	case *ast.Heading:
		return []doc.Element{c.heading(node)}
	case *ast.ThematicBreak:
		return []doc.Element{doc.Rule{}}
	case *ast.CodeBlock:
		return []doc.Element{c.listing(node, "")}
	case *ast.FencedCodeBlock:
		return []doc.Element{c.listing(node, languageOf(node, c.source.Source))}
	case *ast.List:
		return []doc.Element{c.list(node)}
	case *ast.Blockquote:
		return c.quotation(node)
	case *tables.Table:
		return []doc.Element{c.table(node)}
	case *markdown.Float:
		return c.float(node)
	case *markdown.Division:
		return c.division(node)
	}
	return nil // the footnotes, which are converted where they are first met
}

func (c *converter) heading(node *ast.Heading) doc.Heading {
	words := c.line(node)
	words = c.surroundings.Section(markdown.AttributesOf(node), node.Level-c.topLevel, words)
	return doc.Heading{Level: min(lowestLevel, node.Level+c.lowering), Text: words.TrimSpace()}
}

func (c *converter) listing(node ast.Node, language string) doc.Listing {
	return doc.Listing{Language: language, Code: string(node.Lines().Value(c.source.Source))}
}

var languageName = regexp.MustCompile(`[A-Za-z][\w+#-]*`)

// languageOf gives r for {r, echo=FALSE}, and python for {.python}.
func languageOf(fence *ast.FencedCodeBlock, source []byte) string {
	name := string(languageName.Find(fence.Language(source)))
	if name == "math" { // GitHub would typeset it
		return ""
	}
	return name
}

func (c *converter) quotation(node *ast.Blockquote) []doc.Element {
	body := c.nested(markdown.Children(node))
	if len(body) == 0 {
		return nil
	}
	return []doc.Element{doc.Quotation{Body: body}}
}

var alignments = map[tables.Alignment]doc.Alignment{
	tables.AlignNone:   doc.Unaligned,
	tables.AlignLeft:   doc.Left,
	tables.AlignRight:  doc.Right,
	tables.AlignCenter: doc.Centre,
}

func (c *converter) table(node *tables.Table) doc.Table {
	table := doc.Table{ByAuthor: true}
	for _, alignment := range node.Alignments {
		table.Columns = append(table.Columns, doc.Column{Align: alignments[alignment]})
	}

	for i, row := range markdown.Children(node) {
		cells := make([]doc.Cell, len(table.Columns))
		written := markdown.Children(row)
		for j, cell := range written[:min(len(written), len(cells))] {
			cells[j].Prose = c.line(cell)
		}

		if i > 0 {
			table.Rows = append(table.Rows, cells)
			continue
		}
		for j, header := range cells {
			table.Columns[j].Header = header.Prose
		}
	}
	return table
}

// division gives a callout its box, and a theorem its name. One that only lays out its content leaves no trace.
func (c *converter) division(node *markdown.Division) []doc.Element {
	children := markdown.Children(node)
	switch {
	case node.Hidden:
		return nil
	case node.Name == "":
		return c.elements(children)
	}

	title := c.divisionTitle(node)
	anchor := doc.Anchors(c.surroundings.Anchor(markdown.AttributesOf(node).ID))
	if node.Heading != nil {
		children = children[1:]
	}
	if node.Callout {
		return []doc.Element{doc.Callout{Title: doc.Concat(title, anchor), Body: c.nested(children)}}
	}
	return append(doc.Paragraphs(doc.Concat(anchor, doc.Bold(title))), c.elements(children)...)
}

// divisionTitle returns "Theorem 1 (Its title)", or for a callout "Tip", "Its title" or "Tip 1: Its title".
func (c *converter) divisionTitle(node *markdown.Division) doc.Text {
	attributes := markdown.AttributesOf(node)
	typed, _ := markdown.Title(attributes.Values["title"]+attributes.Values["name"], &tex.Macros{})
	title := Line(typed)
	if node.Heading != nil {
		title = c.line(node.Heading)
	}

	number := c.surroundings.Number(markdown.Prefix(attributes.ID), attributes.ID)
	name := doc.Sentences(doc.Plain(node.Name), doc.Plain(number))
	switch {
	case len(title) == 0:
		return name
	case !node.Callout:
		return doc.Format("%s (%s)", name, title)
	case number != "":
		return doc.Format("%s: %s", name, title)
	}
	return title
}
