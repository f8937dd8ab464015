package prose

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file converts a paragraph with its displayed formulas, and tidies the ends of its lines.

// displayStyle makes a formula within a line as large as one on a line of its own.
const displayStyle = `\displaystyle`

// takenPunctuation moves from the start of the words after a displayed formula into it.
const takenPunctuation = ".,;"

// paragraph gives several elements if it has displayed formulas, or other things that need lines of their own.
func (c *converter) paragraph(node ast.Node) []doc.Element {
	words, rest := cutWords(markdown.Children(node))
	elements := doc.Paragraphs(c.tidyText(words))

	for len(rest) > 0 {
		interruption := rest[0]
		words, rest = cutWords(rest[1:])

		switch interruption := interruption.(type) {
		case *markdown.Formula:
			elements = append(elements, c.displayBefore(interruption, words)...)
			continue
		case *markdown.RawTeX:
			elements = append(elements, doc.Listing{Language: "tex", Code: interruption.Source})
		case *markdown.PageBreak:
			elements = append(elements, doc.PageBreak{})
		}
		elements = append(elements, doc.Paragraphs(c.tidyText(words))...)
	}
	return elements
}

// cutWords parts the nodes at the first that needs lines of its own.
func cutWords(nodes []ast.Node) (words, rest []ast.Node) {
	for i, node := range nodes {
		switch node := node.(type) {
		case *markdown.PageBreak, *markdown.RawTeX:
			return nodes[:i], nodes[i:]
		case *markdown.Formula:
			if node.Display {
				return nodes[:i], nodes[i:]
			}
		}
	}
	return nodes, nil
}

// displayBefore converts a displayed formula and the words after it, of which it takes any first full stop.
func (c *converter) displayBefore(formula *markdown.Formula, words []ast.Node) []doc.Element {
	source := c.texOf(formula)
	punctuation, after := c.tidyText(words).CutSigns(takenPunctuation)
	source, ids := c.withTags(source+punctuation, formula)
	following := doc.Paragraphs(after.TrimSpace())

	switch {
	case strings.TrimSpace(source) == "":
		return following
	case c.depth > 0: // within a list or a quotation, GitHub typesets only the formulas of a line
		return append(doc.Paragraphs(displayInLine(source, ids)), following...)
	}
	equation := doc.Display(source)
	equation.IDs = ids
	return append([]doc.Element{equation}, following...)
}

// displayInLine returns a displayed formula as a piece of a text.
func displayInLine(source string, ids []string) doc.Text {
	return doc.Concat(doc.Maths(displayStyle+" "+source), doc.Anchors(ids...))
}

// texOf returns a formula's source, with its inline values filled in.
func (c *converter) texOf(formula *markdown.Formula) string {
	return formula.TeX(func(code *markdown.Code) string {
		if value, isFilledIn := c.surroundings.TeX(code); isFilledIn {
			return value
		}
		return code.Content
	})
}

var ownTag = regexp.MustCompile(`\\tag\*?\s*\{([^{}]*)\}`)

// withTags numbers an equation that has an ID, or each of its lines that has one. If the author has given a number
// to each, those stay. It also returns the IDs by which links reach the equation.
func (c *converter) withTags(source string, formula *markdown.Formula) (tagged string, ids []string) {
	id := markdown.AttributesOf(formula).ID
	if id != "" {
		source += ` \label{` + id + "}"
	}
	ownTags := ownTag.FindAllStringSubmatch(source, -1)
	hasOwnNumbers := len(ownTags) == len(markdown.EquationLabel.FindAllString(source, -1))

	var labels []string
	tagged = markdown.EquationLabel.ReplaceAllStringFunc(source, func(label string) string {
		id := markdown.NormalID(markdown.EquationLabel.FindStringSubmatch(label)[1])
		labels = append(labels, id)
		if hasOwnNumbers {
			c.surroundings.NameEquation(id, ownTags[0][1])
			ownTags = ownTags[1:]
			return ""
		}
		number := c.surroundings.Number("eq", id)
		if number == "" {
			return ""
		}
		return `\tag{` + number + "}"
	})

	for _, label := range labels {
		ids = append(ids, c.surroundings.Anchor(label))
	}
	return tagged, ids
}

// tidyText converts inline nodes. It leaves no blank line, which would end the paragraph, and no spaces at the ends
// of lines. Both come about where a comment has been left out.
func (c *converter) tidyText(nodes []ast.Node) doc.Text {
	return tidyBreaks(c.text(nodes)).TrimSpace()
}

// tidyBreaks makes one break of each run of blanks and breaks. It is a hard one if any of them was.
func tidyBreaks(text doc.Text) doc.Text {
	var tidy doc.Text
	for len(text) > 0 {
		if text[0] != doc.SoftBreak && text[0] != doc.HardBreak {
			tidy = append(tidy, withInnerText(text[0], tidyBreaks))
			text = text[1:]
			continue
		}

		blanks, rest := text.CutStart(doc.IsBlank)
		tidy, _ = tidy.CutEnd(doc.IsBlank)
		tidy = append(tidy, strongestBreak(blanks))
		text = rest
	}
	return tidy
}

func strongestBreak(blanks doc.Text) doc.Break {
	for _, piece := range blanks {
		if piece == doc.HardBreak {
			return doc.HardBreak
		}
	}
	return doc.SoftBreak
}

// line converts a node's children for one line of report.md, as a heading, a caption or a cell needs them.
func (c *converter) line(node ast.Node) doc.Text {
	return onOneLine(c.tidyText(markdown.Children(node)))
}

func onOneLine(text doc.Text) doc.Text {
	var line doc.Text
	for _, piece := range text {
		switch piece {
		case doc.SoftBreak:
			line = append(line, doc.Plain(" ")...)
		case doc.HardBreak:
			line = append(line, doc.TagBreak)
		default:
			line = append(line, withInnerText(piece, onOneLine))
		}
	}
	return line
}

// withInnerText returns a piece with a change made to the text within it, if it has any.
func withInnerText(piece doc.Inline, change func(doc.Text) doc.Text) doc.Inline {
	switch piece := piece.(type) {
	case doc.Styled:
		piece.Text = change(piece.Text)
		return piece
	case doc.Link:
		piece.Text = change(piece.Text)
		return piece
	case doc.Image:
		piece.Description = change(piece.Description)
		return piece
	}
	return piece
}
