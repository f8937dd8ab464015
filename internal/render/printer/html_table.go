package printer

import (
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
)

var alignmentStyles = map[doc.Alignment]string{
	doc.Left:   "text-align:left",
	doc.Right:  "text-align:right",
	doc.Centre: "text-align:center",
}

// lastEstimateColumn is the latest place of a row's own estimate: after its method, a swept value and its n.
const lastEstimateColumn = 3

// table puts it in a box that scrolls sideways on a narrow screen.
func (w *htmlWriter) table(table doc.Table) string {
	var out strings.Builder
	if table.Number > 0 {
		out.WriteString(`<figure class="table">`)
		out.WriteString(w.caption("Table", table.Number, table.Caption))
	}

	out.WriteString(`<div class="scroll" tabindex="0"><table>` + "\n")
	out.WriteString("<thead>\n" + w.headerRow(table.Columns) + "</thead>\n")
	if len(table.Rows) > 0 {
		out.WriteString("<tbody>\n")
		for _, row := range table.Rows {
			out.WriteString(w.row(table.Columns, row))
		}
		out.WriteString("</tbody>\n")
	}
	out.WriteString("</table>\n</div>\n")

	if table.Number > 0 {
		out.WriteString("</figure>\n")
	}
	return out.String()
}

func (w *htmlWriter) headerRow(columns []doc.Column) string {
	var out strings.Builder
	for _, column := range columns {
		content := w.breakableText(column, column.Header.TrimSpace())
		out.WriteString(htmlCell("th", alignmentStyles[column.Align], content))
	}
	return "<tr>\n" + out.String() + "</tr>\n"
}

// row keeps its first estimate on one line with its error, even on paper, where other numbers may take two.
func (w *htmlWriter) row(columns []doc.Column, cells []doc.Cell) string {
	var out strings.Builder
	estimateIsAhead := true
	for j, cell := range cells {
		column := columns[j]
		text := cellText(column, cell).TrimSpace()
		style := alignmentStyles[column.Align]

		mayBeEstimate := estimateIsAhead && j > 0 && j <= lastEstimateColumn && column.Align == doc.Right
		var content string
		if mayBeEstimate && showsError(cell, text) {
			estimateIsAhead = false
			style += ";white-space:nowrap"
			content = w.text(text)
		} else {
			content = w.breakableText(column, text)
		}

		if len(cell.Notes) > 0 {
			content += "<sup>" + w.marks(cell.Notes) + "</sup>"
		}
		out.WriteString(htmlCell("td", style, content))
	}
	return "<tr>\n" + out.String() + "</tr>\n"
}

// showsError reports whether a cell is a number with its error. An author's cell, or a stored text such as what
// an expectation has found, has only its signs to go by.
func showsError(cell doc.Cell, text doc.Text) bool {
	words, _ := leadingWords(text)
	return cell.Error != "" || strings.Contains(words, " ± ")
}

// breakableText lets a range take two lines where its table is short of room. The style sheet keeps a cell on the
// right from wrapping, so it gets a place to break, after its last "to".
func (w *htmlWriter) breakableText(column doc.Column, text doc.Text) string {
	const between = " to "
	words, rest := leadingWords(text)
	at := strings.LastIndex(words, between)
	if column.Align != doc.Right || at < 0 {
		return w.text(text)
	}
	at += len(between)
	return escapeHTML(words[:at]) + "<wbr>" + escapeHTML(words[at:]) + w.text(rest)
}

// leadingWords returns the plain words with which a text starts, and the rest of it.
func leadingWords(text doc.Text) (words string, rest doc.Text) {
	for i, piece := range text {
		if _, isWords := piece.(doc.Words); !isWords {
			return text[:i].String(), text[i:]
		}
	}
	return text.String(), nil
}

func htmlCell(tag, style, content string) string {
	if style == "" {
		return "<" + tag + ">" + content + "</" + tag + ">\n"
	}
	return "<" + tag + ` style="` + style + `">` + content + "</" + tag + ">\n"
}
