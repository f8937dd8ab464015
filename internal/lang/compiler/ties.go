package compiler

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file is about comparisons whose two sides are equal on paper, but differ in their last bits.

// noteAtoms remembers the discrete laws of a variable's components, and marks those that have no atoms.
func (s *Scope) noteAtoms(b *binding, own value) {
	components := leaves(b.value)
	for _, leaf := range leaves(own) {
		switch l := leaf.(type) {
		case jointLaw:
			s.noteAtomsOfVector(components, l.Measures())
		case scalarLaw:
			s.noteAtomsOfNumber(components[0].(number).Node, l.Law)
		}
		components = components[size(leaf):]
	}
}

func (s *Scope) noteAtomsOfVector(components []value, measures []law.Measure) {
	for i, measure := range measures {
		if measure == law.Continuous {
			components[i].(number).MarkAtomless()
		} else {
			s.atoms.Present = true
		}
	}
}

func (s *Scope) noteAtomsOfNumber(x node, l law.Law) {
	_, certain := l.(law.Point)
	switch {
	case certain: // it has the atoms of its formula
		return
	case l.Measure() == law.Continuous && law.Collapsed(l) == nil:
		x.MarkAtomless()
		return
	}
	s.atoms.Present = true
	if l.Measure() != law.Discrete {
		return
	}
	s.discrete[x] = l
	if law.Whole(l) {
		s.rounding[x] = x.Const(0)
	} else {
		s.atoms.Snapped = true
	}
}

// against returns the other side of a comparison with x. If x is a discrete variable, a constant is snapped as the law's cdf would snap it.
func (s *Scope) against(x, other node) node {
	l := s.discrete[x]
	if l != nil && other.Entries() != nil {
		if same := law.Snap(l, other, nil).Equal(other); same.Is(0) || same.Entries() != nil {
			panic(&source.Problem{Message: "a column cannot be snapped"}) // checkRows then has it unrolled
		}
	}
	if l == nil || !program.AllConst(other) {
		return other
	}
	snapped := law.Snap(l, other, nil)
	if snapped == other || !program.AllConst(snapped) || snapped.Is(0) { // x < 1e-16 asks whether x is 0
		return other
	}
	s.atoms.Snapped = true
	return snapped
}

var relations = []formula.Operator{formula.Less, formula.LessEqual, formula.Greater, formula.GreaterEqual, formula.Equal, formula.NotEqual}

func (s *Scope) compare(op formula.Operator, x, y node) node {
	x, y = s.against(y, x), s.against(x, y)
	if !program.AllConst(x, y) && len(s.thresholds) < maxThresholds {
		s.thresholds = append(s.thresholds, [2]node{x, y})
	}
	return operators[op](s.tied(x, y, "%v "+string(op)+" %v"), y)
}

// stepped makes a function that jumps where its argument is a whole number plus offset.
func stepped(name string, offset float64, f func(node) node) func(*call) value {
	return func(c *call) value {
		c.atoms.Present = true
		return c.each(func(x []node) node {
			if !c.forgiving {
				return c.jump(c.at, name, f(x[0]))
			}
			return f(c.tied(x[0], x[0].Plus(-offset).Round().Plus(offset), name+"(%[1]v)"))
		})
	}
}

// remainder is mod, which jumps where x is a multiple of y.
func remainder(mod *program.Op) func(*call) value {
	return func(c *call) value {
		return c.each(func(args []node) node {
			x, y := args[0], args[1]
			if !c.forgiving {
				if c.free {
					c.jump(c.at, "mod", x.Div(y).Floor())
				}
				return mod.Apply(x, y)
			}
			multiple := x.Div(y).Round().Mul(y)
			c.note(c.near(x, multiple).And(mod.Apply(x, y).Holds()), x, y, "mod(%v, %v)")
			return mod.Apply(x, y).Where(c.near(x, multiple).Not(), 0)
		})
	}
}

// Tie is, in each sample, the last pair of numbers that a Forgiving scope has taken for equal though they differ.
type Tie struct {
	Left, Right *program.Node
	// Form is the index in Forms of a format for the two.
	Form  *program.Node
	Forms []string
}

// Tie returns that of all the formulas compiled so far. Its nodes are nil if none of them can have one.
func (s *Scope) Tie() Tie { return s.tie }

// tied returns x. A Forgiving scope returns y where rounding explains the difference.
func (s *Scope) tied(x, y node, form string) node {
	if !s.forgiving {
		return x
	}
	near := s.near(x, y)
	s.note(near.And(x.NotEqual(y)), x, y, form)
	return near.Select(y, x)
}

func (s *Scope) near(x, y node) node {
	bound := s.rounding.Of(x).Add(s.rounding.Of(y))
	if bound.Is(0) {
		return s.graph.Truth(false)
	}
	excess := x.Sub(y).Abs().Sub(bound)
	return excess.IsNaN().Not().And(bound.Finite()).And(excess.Positive().Not())
}

func (s *Scope) note(tied, x, y node, form string) {
	t := &s.tie
	if tied.Is(0) {
		return
	}
	if t.Form == nil {
		t.Left, t.Right, t.Form = x.Const(0), x.Const(0), x.Const(0)
	}
	if !slices.Contains(t.Forms, form) {
		t.Forms = append(t.Forms, form)
	}
	t.Left, t.Right, t.Form = tied.Select(x, t.Left), tied.Select(y, t.Right), tied.Select(x.Const(float64(slices.Index(t.Forms, form))), t.Form)
}
