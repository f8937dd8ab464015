// Package reflow sets the Markdown of the manual as plain text for a terminal.
package reflow

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rivo/uniseg"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

const (
	// glue is a space at which no line breaks. It keeps a span of code together, if that is no wider than maxGlued.
	glue     = "\x00"
	maxGlued = 30
	// gutter parts the columns of a table.
	gutter = "  "
)

// Markdown returns the text in lines of at most so many columns, which only code and overlong words exceed.
// Links leave their words, and code within a line keeps its backquotes.
func Markdown(markdown string, width int) string {
	p := page(markdown)
	root := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(p))
	return strings.ReplaceAll(strings.Join(p.children(root, width), "\n"), glue, " ") + "\n"
}

// page is the source, to which the nodes of its tree point.
type page []byte

// children returns the lines of the elements within a node, with a blank line between them.
func (p page) children(parent ast.Node, width int) (lines []string) {
	for n := parent.FirstChild(); n != nil; n = n.NextSibling() {
		own := p.element(n, width)
		if len(lines) > 0 && len(own) > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, own...)
	}
	return lines
}

func (p page) element(n ast.Node, width int) []string {
	switch n := n.(type) {
	case *ast.Heading:
		title := p.inline(n)
		rule := "-"
		if n.Level == 1 {
			rule = "="
		}
		return []string{title, strings.Repeat(rule, columns(title))}
	case *ast.FencedCodeBlock:
		code := strings.TrimSuffix(string(n.Lines().Value(p)), "\n")
		return indent(strings.Split(code, "\n"), "    ")
	case *ast.List:
		return p.list(n, width)
	case *tables.Table:
		return indent(p.table(n, width-len(gutter)), gutter)
	}
	return wrap(p.inline(n), width)
}

func (p page) list(list *ast.List, width int) []string {
	var lines []string
	number := list.Start
	for item := list.FirstChild(); item != nil; item = item.NextSibling() {
		mark := "- "
		if list.IsOrdered() {
			mark = fmt.Sprintf("%d. ", number)
		}
		lines = append(lines, indent(p.children(item, width-len(mark)), mark)...)
		number++
	}
	return lines
}

func (p page) inline(parent ast.Node) string {
	var words strings.Builder
	for n := parent.FirstChild(); n != nil; n = n.NextSibling() {
		switch n := n.(type) {
		case *ast.Text:
			if n.IsRaw() {
				words.Write(n.Value(p))
			} else {
				words.Write(util.UnescapePunctuations(n.Value(p)))
			}
			if n.SoftLineBreak() || n.HardLineBreak() {
				words.WriteByte(' ')
			}
		case *ast.CodeSpan:
			code := p.inline(n)
			if columns(code) <= maxGlued {
				code = strings.ReplaceAll(code, " ", glue)
			}
			words.WriteString("`" + code + "`")
		default:
			words.WriteString(p.inline(n))
		}
	}
	return words.String()
}

// table narrows its widest column until it fits, and wraps each cell within its column.
func (p page) table(table *tables.Table, width int) (lines []string) {
	var rows [][]string
	widths := make([]int, len(table.Alignments))
	for row := table.FirstChild(); row != nil; row = row.NextSibling() {
		var cells []string
		for cell := row.FirstChild(); cell != nil; cell = cell.NextSibling() {
			words := p.inline(cell)
			widths[len(cells)] = max(widths[len(cells)], columns(words))
			cells = append(cells, words)
		}
		rows = append(rows, cells)
	}
	narrow(widths, width)

	rules := make([]string, len(widths))
	for i, w := range widths {
		rules[i] = strings.Repeat("-", w)
	}
	for i, cells := range rows {
		lines = append(lines, tableRow(cells, widths)...)
		if i == 0 {
			lines = append(lines, strings.Join(rules, gutter))
		}
	}
	return lines
}

// narrow takes from the widest of a table's columns until all fit into a width, or none has any to spare.
func narrow(widths []int, width int) {
	total := len(gutter) * (len(widths) - 1)
	for _, w := range widths {
		total += w
	}
	for total > width && slices.Max(widths) > 1 {
		widest := slices.Index(widths, slices.Max(widths))
		widths[widest]--
		total--
	}
}

func tableRow(cells []string, widths []int) (lines []string) {
	start := 0
	for i, cell := range cells {
		for j, part := range wrap(cell, widths[i]) {
			if j == len(lines) {
				lines = append(lines, "")
			}
			padding := start - columns(lines[j])
			if i > 0 { // a word that is too long for its column must not touch the next
				padding = max(padding, 1)
			}
			lines[j] += strings.Repeat(" ", max(padding, 0)) + part
		}
		start += widths[i] + len(gutter)
	}
	return lines
}

func wrap(words string, width int) (lines []string) {
	for word := range strings.FieldsSeq(words) {
		last := len(lines) - 1
		if last >= 0 && columns(lines[last])+1+columns(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// indent puts a mark before the first line, and as many spaces before the others.
func indent(lines []string, mark string) []string {
	for i, line := range lines {
		if line != "" {
			lines[i] = mark + line
		}
		mark = strings.Repeat(" ", len(mark))
	}
	return lines
}

func columns(s string) int { return uniseg.StringWidth(s) + strings.Count(s, glue) }
