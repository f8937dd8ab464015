package tex

import (
	"cmp"
	"strings"
)

// layout is how an environment sets its cells.
type layout struct {
	// columns has l, c or r for each, and repeats.
	columns string
	// rules has the columns, from 0, that have a line at their left. One past the last stands for the right edge.
	rules       map[int]bool
	left, right string
	class       string
	display     bool
}

var environments = map[string]layout{
	"aligned": {columns: "rl", class: "aligned", display: true}, "gathered": {columns: "c", display: true},
	"cases": {columns: "l", left: "{"}, "array": {}, "matrix": {columns: "c"}, "smallmatrix": {columns: "c", class: "small"},
	"pmatrix": {columns: "c", left: "(", right: ")"}, "bmatrix": {columns: "c", left: "[", right: "]"},
	"Bmatrix": {columns: "c", left: "{", right: "}"}, "vmatrix": {columns: "c", left: "|", right: "|"}, "Vmatrix": {columns: "c", left: "‖", right: "‖"},
}

func (p *parser) environment() atom {
	name := strings.Join(p.raw(), "")
	l, known := environments[name]
	if !known {
		refuse("the environment %s is not known", name)
	}
	if name == "array" {
		l.readColumns(strings.ReplaceAll(strings.Join(p.raw(), ""), " ", ""))
	}
	table := p.table(l)
	if p.expect(`\end`); strings.Join(p.raw(), "") != name {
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

func (p *parser) table(l layout) atom {
	defer func(outer style) { p.style = outer }(p.style)
	p.display = l.display
	var rows, classes []string
	widest := 0
	for more := true; more; {
		class := ""
		for p.accept(`\hline`) {
			class = "rule-above"
		}
		cells, width := p.cells(l)
		if more = p.accept(`\\`); more && len(p.tokens) > 0 && p.tokens[0] == "[" { // extra space, as in \\[2pt]
			for p.peek() != "" && p.take() != "]" {
				continue
			}
		}
		if more || width > 0 { // a last \\ starts no row
			rows, classes = append(rows, cells), append(classes, class)
		} else if class != "" && rows != nil {
			classes[len(rows)-1] += " rule-below"
		}
		widest = max(widest, width)
	}
	for i, class := range classes {
		if class == "" {
			rows[i] = element("mtr", rows[i])
		} else {
			rows[i] = element(`mtr class="`+strings.TrimSpace(class)+`"`, rows[i])
		}
	}
	tag := `mtable class="` + cmp.Or(l.class, "plain") + `"`
	if l.display {
		tag += ` displaystyle="true"`
	}
	return enclose(l.left, atom{markup: element(tag, strings.Join(rows, "")), width: widest}, l.right)
}

func (p *parser) cells(l layout) (markup string, width int) {
	var cells strings.Builder
	for column := 0; column == 0 || p.accept("&"); column++ {
		side := l.columns[column%len(l.columns)]
		atoms := p.row()
		if l.class == "aligned" && side == 'l' { // it goes on from the cell before, so its = or + has both neighbours
			atoms = append([]atom{p.group(nil)}, atoms...)
		}
		cell, class := p.group(atoms), string(side)
		if l.rules[column] {
			class += " rule-left"
		}
		if column == len(l.columns)-1 && l.rules[column+1] {
			class += " rule-right"
		}
		cells.WriteString(element(`mtd class="`+class+`"`, cell.markup))
		width += cell.width
	}
	return cells.String(), width
}
