// Package printer writes a report, as package doc holds it, in each of four formats.
//
//   - [Markdown] writes report.md, in GitHub's dialect.
//   - [HTML] writes report.html, one file that needs no other and no network.
//   - [LaTeX] writes a file for each table.
//   - A [Terminal] writes tables and their notes as aligned plain text.
//
// Each format reads only the document. None knows what a table is about, so a new column or sentence needs no change
// here. Each escapes all words in its own way, so that a user's text stays text.
package printer

import (
	"cmp"
	"unicode"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// This file has what the formats of a page word alike.

// cellText returns what a page shows in a cell, without its marks.
func cellText(column doc.Column, cell doc.Cell) doc.Text {
	switch {
	case cell.Prose != nil:
		return cell.Prose
	case column.Align == doc.Right:
		return doc.Number(cell.Content())
	}
	return doc.Plain(cell.Content())
}

// markedCellText returns the same with its marks.
func markedCellText(column doc.Column, cell doc.Cell) doc.Text {
	return doc.Concat(cellText(column, cell), doc.Plain(doc.Marks(cell.Notes)))
}

func figureCaption(figure doc.Figure) doc.Text {
	return numberedCaption(cmp.Or(figure.Noun, doc.English.Figure), figure.Number, figure.Caption)
}

func tableCaption(table doc.Table) doc.Text {
	return numberedCaption(cmp.Or(table.Noun, doc.English.Table), table.Number, table.Caption)
}

// numberedCaption returns a caption after its name, such as "Table 2." in bold.
func numberedCaption(noun string, number int, caption doc.Text) doc.Text {
	return doc.Sentences(doc.Bold(doc.Format("%s %s.", noun, number)), caption)
}

func isLetterOrDigit(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r)
}
