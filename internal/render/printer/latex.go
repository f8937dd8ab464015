package printer

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/tex"
)

// LaTeX returns a file for each table of a document, by its path in the report's folder. An author's tables that
// have no name are called own-1, own-2 and so on.
func LaTeX(d *doc.Document) map[string][]byte {
	files := map[string][]byte{}
	unnamed := 0
	doc.Walk(d.Body, func(element doc.Element) {
		table, isTable := element.(doc.Table)
		if !isTable {
			return
		}
		if table.Name == "" || files[latexPath(table.Name)] != nil {
			unnamed++
			table.Name = fmt.Sprint("own-", unnamed)
		}
		latex := latexTable(table)
		files[latexPath(table.Name)] = []byte(latexPreface(latex) + latex)
	})
	return files
}

func latexPath(name string) string {
	return "tables/" + name + ".tex"
}

// latexPreface is a comment that says what a document must load for a table.
func latexPreface(table string) string {
	packages := append([]string{"booktabs"}, tex.Packages(table)...)
	preface := `% Written by mcrun. It needs \usepackage{` + strings.Join(packages, ",") + "}, " +
		`and with \usepackage{graphicx} it shrinks to the line.` + "\n"
	if tex.NeedsUnicode(table) {
		preface += "% Some of its letters need XeLaTeX or LuaLaTeX, with a font that has them. " +
			"pdfLaTeX prints their codes.\n"
	}
	return preface
}

// fitToLine sets the table that is in box 0. Without graphicx, one that is too wide juts into both margins alike.
const fitToLine = `\ifdim\wd0>\linewidth\ifdefined\resizebox\setbox0\hbox{\resizebox{\linewidth}{!}{\box0}}\fi\fi` +
	`\makebox[\linewidth]{\box0}`

func latexTable(table doc.Table) string {
	lines := []string{`\begin{table}[htbp]`, `\centering\small`}
	caption := latexText(table.Caption)
	if caption != "" {
		lines = append(lines, tex.Caption(caption)+`\label{tab:`+latexKey(table.Name)+"}", `\smallskip`)
	}

	lines = append(lines, `\setbox0\hbox{%`, latexTabular(table)+"}%", fitToLine)
	for _, note := range table.Notes {
		lines = append(lines, `\par\smallskip\parbox{\linewidth}{\footnotesize `+latexText(noteText(note))+"}")
	}
	lines = append(lines, `\end{table}`)
	return strings.Join(lines, "\n") + "\n"
}

var notInKey = regexp.MustCompile(`[^A-Za-z0-9-]`)

// latexKey spells a name for \label, with the hexadecimal code of each character that might mean something there.
func latexKey(name string) string {
	return notInKey.ReplaceAllStringFunc(name, func(character string) string {
		return fmt.Sprintf("%x", character)
	})
}

var columnLetters = map[doc.Alignment]string{doc.Unaligned: "l", doc.Left: "l", doc.Right: "r", doc.Centre: "c"}

func latexTabular(table doc.Table) string {
	letters := ""
	var headers []doc.Text
	for _, column := range table.Columns {
		letters += columnLetters[column.Align]
		headers = append(headers, column.Header)
	}

	lines := []string{`\begin{tabular}{` + letters + "}", `\toprule`, latexRow(headers), `\midrule`}
	for _, row := range table.Rows {
		var cells []doc.Text
		for j, cell := range row {
			cells = append(cells, markedCellText(table.Columns[j], cell))
		}
		lines = append(lines, latexRow(cells))
	}
	lines = append(lines, `\bottomrule`, `\end{tabular}`)
	return strings.Join(lines, "\n")
}

func latexRow(cells []doc.Text) string {
	var written []string
	for _, cell := range cells {
		written = append(written, latexText(cell))
	}
	return strings.Join(written, " & ") + ` \\`
}

// styleCommands lacks struck text, for which LaTeX needs a package.
var styleCommands = map[doc.Style]string{
	doc.Emphasized:  `\emph`,
	doc.Strong:      `\textbf`,
	doc.Subscript:   `\textsubscript`,
	doc.Superscript: `\textsuperscript`,
}

func latexText(text doc.Text) string {
	var out strings.Builder
	for len(text) > 0 {
		// Neighbouring words are written together, since an accent or an exponent may be split over them.
		words, rest := leadingWords(text)
		out.WriteString(tex.Text(words))
		if len(rest) == 0 {
			break
		}
		out.WriteString(latexInline(rest[0]))
		text = rest[1:]
	}
	return strings.TrimSpace(out.String())
}

// latexInline writes any piece but words.
func latexInline(piece doc.Inline) string {
	switch piece := piece.(type) {
	case doc.CodeSpan:
		return `\texttt{` + tex.Text(piece.Code) + "}"
	case doc.Formula:
		return tex.Formula(tex.Portable(piece.TeX))
	case doc.Styled:
		if command, hasCommand := styleCommands[piece.Style]; hasCommand {
			return command + "{" + latexText(piece.Text) + "}"
		}
		return latexText(piece.Text)
	case doc.Link:
		return latexText(piece.Text)
	case doc.Address:
		return tex.Text(piece.Text)
	case doc.Image:
		return latexText(piece.Description)
	case doc.NoteMarks:
		return tex.Text(doc.Marks(piece.Marks))
	case doc.Break:
		return " " // the cell of a tabular cannot hold one
	case doc.FootnoteMark, doc.Anchor:
		return "" // its footnote, or any link to it, is not in the table's file
	}
	panic(fmt.Sprintf("LaTeX has no form for a %T", piece))
}
