package tex

import (
	"cmp"
	"strings"
)

// layout is how an environment, such as \begin{pmatrix}, sets its cells.
type layout struct {
	// columns has l, c or r for the alignment of each. It repeats if there are more columns.
	columns string
	// rules has the columns, from 0, that have a line at their left. One past the last stands for the right edge.
	rules map[int]bool
	// left and right are the brackets around the table, if any.
	left  string
	right string
	// class is the table's in the CSS.
	class string
	// display gives the cells their full height.
	display bool
}

var environments = map[string]layout{
	"aligned":     {columns: "rl", class: "aligned", display: true},
	"gathered":    {columns: "c", display: true},
	"cases":       {columns: "l", left: "{"},
	"array":       {}, // its columns are an argument
	"matrix":      {columns: "c"},
	"smallmatrix": {columns: "c", class: "small"},
	"pmatrix":     {columns: "c", left: "(", right: ")"},
	"bmatrix":     {columns: "c", left: "[", right: "]"},
	"Bmatrix":     {columns: "c", left: "{", right: "}"},
	"vmatrix":     {columns: "c", left: "|", right: "|"},
	"Vmatrix":     {columns: "c", left: "‖", right: "‖"},
}

// environment parses the rest of \begin{name} … \end{name}.
func (p *parser) environment() atom {
	name := strings.Join(p.raw(), "")
	l, known := environments[name]
	if !known {
		refuse("the environment %s is not known", name)
	}
	if name == "array" {
		columns := strings.Join(p.raw(), "")
		l.readColumns(strings.ReplaceAll(columns, " ", ""))
	}

	table := p.table(l)
	p.expect(`\end`)
	endName := strings.Join(p.raw(), "")
	if endName != name {
		refuse(`\end{%s} is missing`, name)
	}
	return table
}

// readColumns takes those of an array, such as l|cc.
func (l *layout) readColumns(written string) {
	if strings.Trim(written, "|") == "" || strings.Trim(written, "lcr|") != "" {
		refuse("the columns %q are not known", written)
	}
	l.rules = map[int]bool{}
	for _, letter := range written {
		if letter == '|' {
			l.rules[len(l.columns)] = true
		} else {
			l.columns += string(letter)
		}
	}
}

func (p *parser) substack() atom {
	p.expect("{")
	lines := p.table(environments["smallmatrix"])
	p.expect("}")
	return lines
}

// tableRow is the MathML of a row's cells, with the CSS classes for the lines above and below it.
type tableRow struct {
	cells   string
	classes []string
}

func (r tableRow) markup() string {
	if len(r.classes) == 0 {
		return element("mtr", r.cells)
	}
	return element(`mtr class="`+strings.Join(r.classes, " ")+`"`, r.cells)
}

// table parses rows that are separated by \\.
func (p *parser) table(l layout) atom {
	defer p.restoreStyle(p.style)
	p.display = l.display
	rows, width := p.tableRows(l)

	var markup strings.Builder
	for _, row := range rows {
		markup.WriteString(row.markup())
	}
	tag := `mtable class="` + cmp.Or(l.class, "plain") + `"`
	if l.display {
		tag += ` displaystyle="true"`
	}
	return enclose(l.left, atom{markup: element(tag, markup.String()), width: width}, l.right)
}

func (p *parser) tableRows(l layout) (rows []tableRow, widest int) {
	for {
		hasRule := false
		for p.accept(`\hline`) {
			hasRule = true
		}
		cells, width := p.cells(l)
		widest = max(widest, width)
		row := tableRow{cells: cells}
		if hasRule {
			row.classes = []string{"rule-above"}
		}

		if p.accept(`\\`) {
			p.skipRowSpacing()
			rows = append(rows, row)
			continue
		}
		if width > 0 {
			return append(rows, row), widest
		}

		// A last \\ starts no row, so a rule after it belongs to the row before.
		if hasRule && len(rows) > 0 {
			last := &rows[len(rows)-1]
			last.classes = append(last.classes, "rule-below")
		}
		return rows, widest
	}
}

// skipRowSpacing drops the extra space that \\[2pt] asks for.
func (p *parser) skipRowSpacing() {
	if p.ahead(0) != "[" {
		return
	}
	for {
		token := p.take()
		if token == "]" || token == "" {
			return
		}
	}
}

// cells parses those of one row, which are separated by &.
func (p *parser) cells(l layout) (markup string, width int) {
	var cells strings.Builder
	for column := 0; ; column++ {
		alignment := l.columns[column%len(l.columns)]
		atoms := p.row()
		if l.class == "aligned" && alignment == 'l' {
			// It goes on from the cell before. An empty atom stands for that, so that an = or + has both neighbours.
			atoms = append([]atom{p.group(nil)}, atoms...)
		}
		cell := p.group(atoms)

		class := string(alignment)
		if l.rules[column] {
			class += " rule-left"
		}
		if column == len(l.columns)-1 && l.rules[column+1] {
			class += " rule-right"
		}
		cells.WriteString(element(`mtd class="`+class+`"`, cell.markup))
		width += cell.width

		if !p.accept("&") {
			return cells.String(), width
		}
	}
}
