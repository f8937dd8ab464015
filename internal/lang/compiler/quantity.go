package compiler

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file compiles the formulas whose values are wanted for each sample.

// Quantity compiles a formula that gives one number a sample. what names it in messages, as in "the integrand".
func (s *Scope) Quantity(f formula.Formula, what string) (q Quantity, err error) {
	defer source.Catch(&err)
	if computed, ok := f.Root.(*Computed); ok {
		return computed.Build(s)
	}
	return eval.Rescue(s.ev.Quantity(f, what)), nil
}

// Columns compiles a formula of any shape into a quantity for each of its numbers, labelled x, or z[1], z[2] and
// so on. A function or a law has none.
func (s *Scope) Columns(d Definition) (columns []Quantity, err error) {
	defer source.Catch(&err)
	used := &eval.Dependencies{}
	s.ev.Track(used, func() { columns = appendColumns(nil, d.Name, s.ev.Eval(d.Root, nil), used) })
	s.ev.MarkUsed(used)
	if len(columns) <= eval.MaxRescued {
		for i := range columns {
			columns[i].Node, _ = columns[i].Node.Rescued()
		}
	}
	return columns, nil
}

func appendColumns(columns []Quantity, label string, v eval.Value, used *eval.Dependencies) []Quantity {
	switch v := v.(type) {
	case eval.Number:
		columns = append(columns, Quantity{Node: v.Node, Label: label, Dependencies: used})
	case eval.Array:
		for i, element := range v {
			columns = appendColumns(columns, fmt.Sprintf("%s[%d]", label, i+1), element, used)
		}
	}
	return columns
}

// Length returns that of a formula that gives a vector of numbers. It is 0 for any other, and for one with a fault.
func (s *Scope) Length(f formula.Formula) int {
	shape := s.Shape(f)
	if len(shape) != 1 {
		return 0
	}
	return shape[0]
}

// Shape returns the lengths of a formula that gives a vector or a matrix of numbers, from the outside in. It is nil for
// any other, and for one with a fault.
func (s *Scope) Shape(f formula.Formula) []int {
	v := s.tryOut(f)
	if v == nil || eval.IsLaw(v) {
		return nil
	}
	return eval.Shape(v)
}

// IsFunction reports whether a formula gives something that can be called.
func (s *Scope) IsFunction(f formula.Formula) bool { return eval.IsFunction(s.tryOut(f)) }

// tryOut evaluates a formula only to see what it is. It returns nil after a fault.
func (s *Scope) tryOut(f formula.Formula) eval.Value {
	var ignored error
	defer source.Catch(&ignored)

	var v eval.Value
	s.ev.Budget().Unreported(func() { // no method keeps these operations
		s.ev.Track(&eval.Dependencies{}, func() { v = s.ev.EvalLazily(f.Root, nil) })
	})
	return v
}

// Constant returns a quantity that needs no variable.
func (s *Scope) Constant(value float64, label string) Quantity {
	return Quantity{Node: s.Graph().Const(value), Label: label, Dependencies: &eval.Dependencies{}}
}

// Joined returns a quantity, with the label of the first of its parts, that needs all that they do.
func Joined(x *program.Node, parts []Quantity) Quantity {
	joined := parts[0]
	joined.Node = x
	shared := parts[0].Dependencies
	if !slices.ContainsFunc(parts, func(q Quantity) bool { return q.Dependencies != shared }) {
		return joined
	}
	joined.Dependencies = &eval.Dependencies{UpTo: shared.UpTo}
	for _, part := range parts {
		joined.Dependencies.Include(part.Dependencies)
	}
	return joined
}

// SameNeeds reports whether two lists of quantities have come from the same formulas, and so have the same weight.
func SameNeeds(a, b []Quantity) bool {
	return slices.EqualFunc(a, b, func(p, q Quantity) bool { return p.Dependencies == q.Dependencies })
}

// SameMoment reports whether two quantities are averaged under the same factors.
func SameMoment(a, b Quantity) bool { return a.Dependencies.UpTo == b.Dependencies.UpTo }

// Reference returns the definition whose formula is just its own name.
func Reference(name string) Definition {
	return Definition{Name: name, Formula: formula.Formula{Text: name, Root: &formula.Name{Name: name}}}
}

// Computed stands in a formula's tree for a quantity that Go code builds, such as one element of a curve.
type Computed struct {
	formula.Place
	Build func(*Scope) (Quantity, error)
}

// computedForm is the eval.Form for Computed.
type computedForm struct{ scope *Scope }

func (f computedForm) EvalForm(e formula.Expr, _ *eval.Env) eval.Value {
	computed, ok := e.(*Computed)
	if !ok {
		return nil
	}
	q, err := computed.Build(f.scope)
	if err != nil {
		panic(err)
	}
	current := f.scope.ev.Current()
	current.Include(q.Dependencies)
	current.UpTo = q.Dependencies.UpTo
	return eval.Number{Node: q.Node}
}

// Element returns the definition of one number of a vector of that length, from 0.
// A scope evaluates the vector once for all of them.
func Element(d Definition, index, length int) Definition {
	element := d
	element.Name = fmt.Sprintf("%s[%d]", d.Name, index+1)
	element.Root = &Computed{
		Place: formula.Place{At: d.Root.Pos()},
		Build: func(s *Scope) (Quantity, error) { return s.element(d, index, length) },
	}
	return element
}

func (s *Scope) element(d Definition, index, length int) (Quantity, error) {
	if s.curves[d.Root] == nil {
		columns, err := s.Columns(d)
		if err != nil {
			return Quantity{}, err
		}
		s.curves[d.Root] = columns
	}
	all := s.curves[d.Root]
	if len(all) != length {
		const format = "this gives %s, but the curve %s has %d"
		return Quantity{}, source.Errorf(d.Root.Pos(), format, plural.Count(len(all), "number"), d.Name, length).
			Fix("give it one length for all methods")
	}

	q := all[index]
	q.Label = fmt.Sprintf("element %d of the integrand %s", index+1, d.Text)
	if program.AllConst(q.Node) { // it needs no variable, whatever the other elements do
		q.Dependencies = &eval.Dependencies{}
	}
	return q, nil
}
