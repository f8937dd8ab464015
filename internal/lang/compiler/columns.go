package compiler

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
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

// Computed stands in a formula's tree for a quantity that Go code builds, such as one element of a curve.
type Computed struct {
	formula.Place
	Build func(*Scope) (Quantity, error)
}

func (s *Scope) computed(e *Computed) value {
	q, err := e.Build(s)
	if err != nil {
		panic(err)
	}
	s.current.include(q.trace)
	s.current.upTo = q.trace.upTo
	return number{q.Node}
}

// Length returns that of a formula that gives a vector of numbers. It is 0 for any other, and for one with a fault.
func (s *Scope) Length(f formula.Formula) int {
	var err error
	defer source.Catch(&err)
	defer func(before int) { s.findings.Operations, s.counted = before, s.graph.Size() }(s.findings.Operations) // no method keeps these
	var v value
	if s.traced(&trace{}, func() { v = s.evalLazily(f.Root, nil) }); len(shape(v)) != 1 || isLaw(v) {
		return 0
	}
	return size(v)
}

// Element returns the definition of one number of a vector, from 0. A scope evaluates the vector once for all of them.
func Element(d Definition, index, length int) Definition {
	element := d
	element.Name = fmt.Sprintf("%s[%d]", d.Name, index+1)
	element.Root = &Computed{formula.Place{At: d.Root.Pos()}, func(s *Scope) (_ Quantity, err error) {
		if s.curves[d.Root] == nil {
			if s.curves[d.Root], err = s.Columns(d); err != nil {
				return Quantity{}, err
			}
		}
		all := s.curves[d.Root]
		if len(all) != length {
			return Quantity{}, source.Errorf(d.Root.Pos(), "this gives %d numbers, but the curve %s has %d", len(all), d.Name, length).Fix("give it one length for all methods")
		}
		q := all[index]
		if q.Label = fmt.Sprintf("element %d of the integrand %s", index+1, d.Text); program.AllConst(q.Node) {
			q.trace = &trace{}
		}
		return q, nil
	}}
	return element
}

// Constant returns a quantity that needs no variable.
func (s *Scope) Constant(value float64, label string) Quantity {
	return Quantity{s.graph.Const(value), label, &trace{}}
}

// Joined returns a quantity that needs all that its parts do.
func Joined(x *program.Node, parts []Quantity) Quantity {
	joined := Quantity{x, parts[0].Label, parts[0].trace}
	if slices.ContainsFunc(parts, func(q Quantity) bool { return q.trace != joined.trace }) {
		joined.trace = &trace{upTo: parts[0].trace.upTo}
		for _, part := range parts {
			joined.trace.include(part.trace)
		}
	}
	return joined
}

// SameNeeds reports whether two lists of quantities have come from the same formulas, and so have the same weight.
func SameNeeds(a, b []Quantity) bool {
	return slices.EqualFunc(a, b, func(p, q Quantity) bool { return p.trace == q.trace })
}
