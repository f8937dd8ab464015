package compiler

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Reference returns the definition whose formula is just its own name.
func Reference(name string) Definition {
	return Definition{Name: name, Formula: formula.Formula{Text: name, Root: &formula.Name{Name: name}}}
}

// maxRescued is the most numbers of one formula that are rescued from overflow, each of which takes a program of its own.
const maxRescued = 64

// Columns compiles a formula of any shape into a quantity for each of its
// numbers, labelled x, or z[1], z[2] and so on. A function or a law has none.
func (s *Scope) Columns(d Definition) (columns []Quantity, err error) {
	defer source.Catch(&err)
	used := &trace{}
	var walk func(label string, v value)
	walk = func(label string, v value) {
		switch v := v.(type) {
		case number:
			columns = append(columns, Quantity{Node: v.Node, Label: label, trace: used})
		case array:
			for i, element := range v {
				walk(fmt.Sprintf("%s[%d]", label, i+1), element)
			}
		}
	}
	s.traced(used, func() { walk(d.Name, s.eval(d.Root, nil)) })
	s.markUsed(used)
	for i := 0; i < len(columns) && len(columns) <= maxRescued; i++ {
		columns[i].Node, _ = columns[i].Node.Rescued()
	}
	return columns, nil
}
