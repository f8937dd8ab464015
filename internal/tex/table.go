package tex

import (
	"cmp"
	"strings"
)

// layout is how an environment sets its cells.
type layout struct {
	// columns has l, c or r for each, and repeats.
	columns     string
	left, right string
	class       string
	display     bool
}

var environments = map[string]layout{
	"aligned": {columns: "rl", class: "aligned", display: true}, "gathered": {columns: "c", display: true},
	"cases": {columns: "l", left: "{"}, "array": {}, "matrix": {columns: "c"}, "smallmatrix": {columns: "c", class: "small"},
	"pmatrix": {columns: "c", left: "(", right: ")"}, "bmatrix": {columns: "c", left: "[", right: "]"},
	"Bmatrix": {columns: "c", left: "{", right: "}"}, "vmatrix": {columns: "c", left: "|", right: "|"},
}

func (p *parser) environment() atom {
	name := strings.Join(p.raw(), "")
	l, known := environments[name]
	if !known {
		refuse("the environment %s is not known", name)
	}
	if name == "array" {
		if l.columns = strings.ReplaceAll(strings.Join(p.raw(), ""), " ", ""); l.columns == "" || strings.Trim(l.columns, "lcr") != "" {
			refuse("the columns %q are not known", l.columns)
		}
	}
	table := p.table(l)
	if p.expect(`\end`); strings.Join(p.raw(), "") != name {
		refuse(`\end{%s} is missing`, name)
	}
	return table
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
	var rows strings.Builder
	widest := 0
	for more := true; more; {
		cells, width := p.cells(l)
		if more = p.accept(`\\`); more && len(p.tokens) > 0 && p.tokens[0] == "[" { // extra space, as in \\[2pt]
			for p.peek() != "" && p.take() != "]" {
				continue
			}
		}
		if more || width > 0 { // a last \\ starts no row
			rows.WriteString(element("mtr", cells))
		}
		widest = max(widest, width)
	}
	tag := `mtable class="` + cmp.Or(l.class, "plain") + `"`
	if l.display {
		tag += ` displaystyle="true"`
	}
	return enclose(l.left, atom{markup: element(tag, rows.String()), width: widest}, l.right)
}

func (p *parser) cells(l layout) (markup string, width int) {
	var cells strings.Builder
	for column := 0; column == 0 || p.accept("&"); column++ {
		side := l.columns[column%len(l.columns)]
		atoms := p.row()
		if l.class == "aligned" && side == 'l' { // it goes on from the cell before, so its = or + has both neighbours
			atoms = append([]atom{p.group(nil)}, atoms...)
		}
		cell := p.group(atoms)
		cells.WriteString(element(`mtd class="`+string(side)+`"`, cell.markup))
		width += cell.width
	}
	return cells.String(), width
}
