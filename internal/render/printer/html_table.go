package printer

import (
	"fmt"
	"slices"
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

// table puts it in a box that says how much room it needs, by which tables.css makes it fit.
func (w *htmlWriter) table(table doc.Table) string {
	var out strings.Builder
	if table.Number > 0 {
		out.WriteString(`<figure class="table"` + idAttribute(table.ID) + ">")
		out.WriteString(w.caption(tableCaption(table)))
	}

	width := widthOfTable(table)
	needs := fmt.Sprintf("--on-screen:%.0f;--on-paper:%.0f", width.onScreen, width.onPaper)
	out.WriteString(`<div class="scroll" tabindex="0"` + styleAttribute(needs) + "><table>\n")
	out.WriteString("<thead>\n" + w.headerRow(table.Columns) + "</thead>\n")
	if len(table.Rows) > 0 {
		out.WriteString("<tbody>\n")
		labels := w.cardLabels(table.Columns)
		for i, row := range table.Rows {
			out.WriteString(w.row(table.Columns, labels, row, nameAbove(table, i)))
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
		out.WriteString("<th" + styleAttribute(alignmentStyles[column.Align]) + ">" + content + "</th>\n")
	}
	return "<tr>\n" + out.String() + "</tr>\n"
}

// cardLabel repeats a column's header in each of its cells, for when the rows are shown as cards. One of its two
// fields is set.
type cardLabel struct {
	// attribute is for a header in plain words. It is not found by a search of the page, nor copied with the cell.
	attribute string
	// element is for one with a formula, which an attribute cannot hold.
	element string
}

func (w *htmlWriter) cardLabels(columns []doc.Column) []cardLabel {
	var labels []cardLabel
	for _, column := range columns {
		header := column.Header.TrimSpace()
		content := w.contentsText(header)
		if strings.Contains(content, "<math") {
			labels = append(labels, cardLabel{element: `<span class="label">` + content + "</span>"})
		} else {
			labels = append(labels, cardLabel{attribute: ` data-label="` + escapeHTML(header.String()) + `"`})
		}
	}
	return labels
}

// nameAbove returns what the first cell of a row stands for, if mcrun has left it blank so as not to repeat a name. A
// card has no row above it to go by.
func nameAbove(table doc.Table, row int) string {
	if table.ByAuthor || len(table.Columns) == 0 || table.Rows[row][0].String() != "" {
		return ""
	}
	for _, above := range slices.Backward(table.Rows[:row]) {
		if above[0].Content() != "" {
			return above[0].Content()
		}
	}
	return ""
}

// row keeps its first estimate on one line with its error, even on paper, where other numbers may take two.
func (w *htmlWriter) row(columns []doc.Column, labels []cardLabel, cells []doc.Cell, nameAbove string) string {
	var out strings.Builder
	estimate := estimateColumn(columns, cells)
	for j, cell := range cells {
		column := columns[j]
		text := cellText(column, cell).TrimSpace()
		marks := ""
		if len(cell.Notes) > 0 {
			marks = "<sup>" + w.marks(cell.Notes) + "</sup>"
		}

		var content string
		if j == estimate {
			content = `<span class="whole">` + w.text(text) + marks + "</span>"
		} else {
			content = w.breakableText(column, text) + marks
		}

		attributes := labels[j].attribute + styleAttribute(alignmentStyles[column.Align])
		if j == 0 && nameAbove != "" {
			attributes += ` data-above="` + escapeHTML(nameAbove) + `"`
		}
		if hasLongWord(column, text) {
			attributes += ` class="long"`
		}
		out.WriteString("<td" + attributes + ">" + labels[j].element + content + "</td>\n")
	}
	return "<tr>\n" + out.String() + "</tr>\n"
}

// estimateColumn returns the place of a row's own estimate with its error, or -1.
func estimateColumn(columns []doc.Column, cells []doc.Cell) int {
	for j := 1; j < len(cells) && j <= lastEstimateColumn; j++ {
		if columns[j].Align == doc.Right && showsError(cells[j], cellText(columns[j], cells[j])) {
			return j
		}
	}
	return -1
}

// showsError reports whether a cell is a number with its error. An author's cell, or a stored text such as what
// an expectation has found, has only its signs to go by.
func showsError(cell doc.Cell, text doc.Text) bool {
	words, _ := leadingWords(text)
	return cell.Error != "" || strings.Contains(words, " ± ")
}

// breakableText lets a range take two lines where its table is short of room. The style sheet keeps a cell on the
// right from wrapping, so it gets a place to break.
func (w *htmlWriter) breakableText(column doc.Column, text doc.Text) string {
	firstLine, secondLine := splitRange(text)
	if column.Align != doc.Right || firstLine == "" {
		return w.text(text)
	}
	return escapeHTML(firstLine) + "<wbr>" + w.text(secondLine)
}

// splitRange parts a text after the last "to" of its leading words, or before a remark that follows that range.
// Without a "to", the first line is empty.
func splitRange(text doc.Text) (firstLine string, secondLine doc.Text) {
	const between = " to "
	words, rest := leadingWords(text)
	at := strings.LastIndex(words, between)
	if at < 0 {
		return "", text
	}
	at += len(between)
	remark := strings.Index(words[at:], " (")
	if remark >= 0 {
		at += remark + len(" ")
	}
	return words[:at], doc.Concat(doc.Plain(words[at:]), rest)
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

func styleAttribute(style string) string {
	if style == "" {
		return ""
	}
	return ` style="` + style + `"`
}
