package prose

import (
	"strings"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file converts an author's figures and tables that have captions, which LaTeX calls floats.

// openFigure is a float whose content is being converted.
type openFigure struct {
	// description is for those of its images that have none of their own.
	description string
	// hasImage says that one has taken it which the page will show, and not only link to.
	hasImage bool
}

// float puts the caption above a table, and below a figure. If the content is no table or image, such as several
// panels or the results of a code block, the caption is a paragraph beside it.
func (c *converter) float(float *markdown.Float) []doc.Element {
	caption := c.line(float.Caption)
	label := c.surroundings.BeginFloat(float)
	name := nameOf(label)
	id := c.surroundings.Anchor(markdown.AttributesOf(float).ID)

	outer := c.figure
	own := &openFigure{description: strings.TrimSpace(name.String() + " " + describe(float, caption))}
	c.figure = own
	content := c.convert(float.FirstChild())
	c.figure = outer
	tableName := c.surroundings.EndFloat(float, label)

	looseCaption := doc.Paragraphs(doc.Concat(doc.Anchors(id), doc.Sentences(doc.Bold(name), caption)))
	if float.Prefix == "tbl" {
		table, isBare := bareTable(content)
		if !isBare || label.Number == 0 {
			return append(looseCaption, content...)
		}
		table.Number = label.Number
		table.Noun = label.Noun
		table.ID = id
		table.Name = tableName
		table.Caption = caption
		content[0] = table
		return content
	}

	image, isBare := bareImage(content)
	if !isBare || label.Number == 0 || !own.hasImage {
		return append(content, looseCaption...)
	}
	content[len(content)-1] = doc.Figure{
		Number:  label.Number,
		Noun:    label.Noun,
		ID:      id,
		Content: image,
		Caption: caption,
	}
	return content
}

// bareTable returns the table with which some content starts, if that has no caption yet.
func bareTable(content []doc.Element) (table doc.Table, found bool) {
	if len(content) == 0 {
		return table, false
	}
	table, found = content[0].(doc.Table)
	return table, found && table.Number == 0
}

// bareImage returns the paragraph with which some content ends, if that has an image.
func bareImage(content []doc.Element) (text doc.Text, found bool) {
	if len(content) == 0 {
		return nil, false
	}
	paragraph, _ := content[len(content)-1].(doc.Paragraph)
	for _, piece := range paragraph.Text {
		if _, isImage := piece.(doc.Image); isImage {
			return paragraph.Text, true
		}
	}
	return nil, false
}

// nameOf returns "Figure 2.", "(a)" or nothing.
func nameOf(label FloatLabel) doc.Text {
	if label.Number > 0 {
		return doc.Format("%s %s.", label.Noun, label.Number)
	}
	return doc.Plain(label.Letter)
}

// describe returns a figure's fig-alt, or else the words of its caption.
func describe(float *markdown.Float, caption doc.Text) string {
	alt, _ := markdown.Title(markdown.AttributesOf(float).Values["fig-alt"], &tex.Macros{})
	if alt != "" {
		return alt
	}
	return strings.Join(strings.Fields(unstyled(caption)), " ")
}

// unstyled spells a text without its styles, as markdown.Title does.
func unstyled(text doc.Text) string {
	var out strings.Builder
	for _, piece := range text {
		switch piece := piece.(type) {
		case doc.Link:
			out.WriteString(unstyled(piece.Text))
			if !strings.HasPrefix(piece.Address, "#") {
				out.WriteString(" (" + strings.TrimPrefix(piece.Address, "mailto:") + ")")
			}
		case doc.Styled:
			out.WriteString(unstyledWords(piece))
		default:
			out.WriteString(doc.Text{piece}.String())
		}
	}
	return out.String()
}

func unstyledWords(styled doc.Styled) string {
	words := unstyled(styled.Text)
	switch styled.Style {
	case doc.Superscript:
		return `${}^{\text{` + words + "}}$"
	case doc.Subscript:
		return `${}_{\text{` + words + "}}$"
	default:
		return words
	}
}
