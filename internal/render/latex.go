package render

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/text"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// This file writes the tables for LaTeX. Like the HTML they are made from the Markdown, so they cannot disagree with it.

var tableNumber = regexp.MustCompile(`^Table (\d+)\.`)

// latex returns a file for each table, by its path.
func (d *document) latex() map[string][]byte {
	files, unnumbered := map[string][]byte{}, 0
	walk(newParser().Parse(text.NewReader(d.markdown)), func(node ast.Node) {
		t, ok := node.(*tables.Table)
		if !ok {
			return
		}
		var name, caption string
		if above := t.PreviousSibling(); above != nil && above.FirstChild() != nil && above.FirstChild().Kind() == ast.KindEmphasis {
			if number, _ := strconv.Atoi(append(tableNumber.FindStringSubmatch(plainText(above, d.markdown)), "", "")[1]); number >= 1 && number <= len(d.tables) {
				name, caption = d.tables[number-1], d.inlineLaTeX(above.FirstChild().NextSibling())
			}
		}
		if name == "" || files["tables/"+name+".tex"] != nil {
			unnumbered++
			name = fmt.Sprint("own-", unnumbered)
		}
		files["tables/"+name+".tex"] = d.tableLaTeX(t, name, caption)
	})
	return files
}

var notInKey = regexp.MustCompile(`[^A-Za-z0-9-]`)

// fitToLine sets the table that is in box 0. Without graphicx, one that is too wide juts into both margins alike.
const fitToLine = `\ifdim\wd0>\linewidth\ifdefined\resizebox\setbox0\hbox{\resizebox{\linewidth}{!}{\box0}}\fi\fi\makebox[\linewidth]{\box0}` + "\n"

func (d *document) tableLaTeX(t *tables.Table, name, caption string) []byte {
	out := []byte("\\begin{table}[htbp]\n\\centering\\small\n")
	if caption != "" {
		out = fmt.Appendf(out, "%s\\label{tab:%s}\n\\smallskip\n", tex.Caption(caption), notInKey.ReplaceAllStringFunc(name, func(r string) string { return fmt.Sprintf("%x", r) }))
	}
	out = append(out, "\\setbox0\\hbox{%\n\\begin{tabular}{"...)
	for _, alignment := range t.Alignments {
		out = append(out, map[tables.Alignment]byte{tables.AlignLeft: 'l', tables.AlignRight: 'r', tables.AlignCenter: 'c', tables.AlignNone: 'l'}[alignment])
	}
	out = append(out, "}\n\\toprule\n"...)
	for row := t.FirstChild(); row != nil; row = row.NextSibling() {
		var cells []string
		for cell := row.FirstChild(); cell != nil; cell = cell.NextSibling() {
			cells = append(cells, d.inlineLaTeX(cell.FirstChild()))
		}
		if out = append(out, strings.Join(cells, " & ")+" \\\\\n"...); row == t.FirstChild() {
			out = append(out, "\\midrule\n"...)
		}
	}
	out = append(out, "\\bottomrule\n\\end{tabular}}%\n"+fitToLine...)
	for note := t.NextSibling(); note != nil && note.Kind() == ast.KindBlockquote && strings.HasPrefix(plainText(note, d.markdown), "["); note = note.NextSibling() {
		out = fmt.Appendf(out, "\\par\\smallskip\\parbox{\\linewidth}{\\footnotesize %s}\n", d.inlineLaTeX(note.FirstChild().FirstChild()))
	}
	out = append(out, "\\end{table}\n"...)
	return append(headerComment(string(out)), out...)
}

// headerComment says what a document must load for this table.
func headerComment(table string) []byte {
	packages := strings.Join(append([]string{"booktabs"}, tex.Packages(table)...), ",")
	comment := fmt.Appendf(nil, "%% Written by mcrun. It needs \\usepackage{%s}, and with \\usepackage{graphicx} it shrinks to the line.\n", packages)
	if tex.NeedsUnicode(table) {
		comment = append(comment, "% Some of its letters need XeLaTeX or LuaLaTeX, with a font that has them. pdfLaTeX prints their codes.\n"...)
	}
	return comment
}

// tagsInLaTeX has a space for a line break, which a cell of a tabular cannot hold.
var tagsInLaTeX = map[string]string{"<br>": " ", "<sub>": `\textsubscript{`, "</sub>": "}", "<sup>": `\textsuperscript{`, "</sup>": "}"}

// inlineLaTeX converts a node and those after it.
func (d *document) inlineLaTeX(first ast.Node) string {
	var out, pending strings.Builder // a number may be split over several nodes
	write := func(latex string) {
		out.WriteString(tex.Text(pending.String()) + latex)
		pending.Reset()
	}
	for node := first; node != nil; node = node.NextSibling() {
		switch node := node.(type) {
		case *ast.Text:
			pending.WriteString(markdown.Literal(strings.ReplaceAll(string(node.Segment.Value(d.markdown)), wordJoiner, "")))
			if node.SoftLineBreak() {
				pending.WriteByte(' ')
			}
		case *ast.CodeSpan:
			var code []byte
			for part := node.FirstChild(); part != nil; part = part.NextSibling() {
				if words, ok := part.(*ast.Text); ok {
					code = append(code, words.Segment.Value(d.markdown)...)
				}
			}
			write(`\texttt{` + tex.Text(string(code)) + "}")
		case *ast.Emphasis:
			write([]string{`\emph{`, `\textbf{`}[node.Level-1] + d.inlineLaTeX(node.FirstChild()) + "}")
		case *tag:
			write(tagsInLaTeX[node.html])
		case *markup:
			write(tex.Formula(node.source))
			pending.WriteString(strings.TrimSuffix(node.after, "</span>"))
		default:
			write(d.inlineLaTeX(node.FirstChild()))
		}
	}
	write("")
	return strings.TrimSpace(out.String())
}
