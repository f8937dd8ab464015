package eval

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file is about comparisons whose two sides are equal on paper, but differ in their last bits.
//
// An atom is a value that a variable takes with a probability above 0. Where a discrete variable is compared with a
// constant, the constant is moved ("snapped") onto the atom that it was meant to be. Other ties cannot be mended in
// advance. They are measured instead, by running the same points with tolerant arithmetic, which keeps a bound on the
// rounding error of every node, and takes two sides for equal if they differ by less than their bounds.

// Tie is, in each sample, the last pair of numbers that tolerant arithmetic has taken for equal though they differ.
type Tie struct {
	Left  *program.Node
	Right *program.Node
	// Form is the index in Forms of a format for the two, such as "%v < %v".
	Form  *program.Node
	Forms []string
}

// Tie returns that of all the formulas so far. Its nodes are nil if none of them can have one.
func (c *Comparer) Tie() Tie { return c.tie }

// SetTie replaces it, as a process does to carry it from step to step.
func (c *Comparer) SetTie(tie Tie) { c.tie = tie }

// IsTolerant reports whether numbers that differ by rounding alone are taken for equal.
func (c *Comparer) IsTolerant() bool { return c.tolerant }

// RoundingError builds a bound on the rounding error of x.
func (c *Comparer) RoundingError(x *program.Node) *program.Node { return c.rounding.Of(x) }

// SetRoundingError gives the bound for a node whose own operations do not show it.
func (c *Comparer) SetRoundingError(x, bound *program.Node) { c.rounding[x] = bound }

// NoteAtoms learns from the law that a value has been drawn from which of its components have atoms.
func (c *Comparer) NoteAtoms(drawn, from Value) {
	components := Leaves(drawn)
	for _, leaf := range Leaves(from) {
		switch l := leaf.(type) {
		case JointLaw:
			c.noteAtomsOfVector(components, l.Measures())
		case ScalarLaw:
			c.noteAtomsOfNumber(components[0].(Number).Node, l.Law)
		}
		components = components[Size(leaf):]
	}
}

func (c *Comparer) noteAtomsOfVector(components []Value, measures []law.Measure) {
	for i, measure := range measures {
		if measure == law.Continuous {
			components[i].(Number).MarkAtomless()
		} else {
			c.findings.MarkAtoms()
		}
	}
}

func (c *Comparer) noteAtomsOfNumber(x node, l law.Law) {
	if _, certain := l.(law.Point); certain { // it has the atoms of its formula
		return
	}
	if l.Measure() == law.Continuous && law.Collapsed(l) == nil {
		x.MarkAtomless()
		return
	}

	c.findings.MarkAtoms()
	if l.Measure() != law.Discrete {
		return
	}
	c.discrete[x] = l
	if law.Whole(l) {
		c.rounding[x] = x.Const(0)
	} else {
		c.findings.MarkSnapped()
	}
}

// snapped returns one side of a comparison. If it is a constant and the other side a discrete variable,
// it is snapped as the cdf of that variable's law would snap it.
func (c *Comparer) snapped(side, other node) node {
	l := c.discrete[other]
	if l == nil {
		return side
	}
	if side.Entries() != nil {
		unmoved := law.Snap(l, side, nil).Equal(side)
		if unmoved.Is(0) || unmoved.Entries() != nil {
			// No user sees this: adoptTemplate catches it, and has the rows unrolled.
			panic(&source.Problem{Message: "a column cannot be snapped"})
		}
	}
	if !program.AllConst(side) {
		return side
	}

	atom := law.Snap(l, side, nil)
	if atom == side || !program.AllConst(atom) || atom.Is(0) { // x < 1e-16 asks whether x is 0
		return side
	}
	c.findings.MarkSnapped()
	return atom
}

// breakTie returns x. With tolerant arithmetic it returns y wherever rounding explains their difference.
func (c *Comparer) breakTie(x, y node, form string) node {
	if !c.tolerant {
		return x
	}
	near := c.near(x, y)
	c.noteTie(near.And(x.NotEqual(y)), x, y, form)
	return near.Select(y, x)
}

// near returns the condition that x and y differ by no more than their rounding errors.
func (c *Comparer) near(x, y node) node {
	bound := c.rounding.Of(x).Add(c.rounding.Of(y))
	if bound.Is(0) {
		return c.graph.Truth(false)
	}
	excess := x.Sub(y).Abs().Sub(bound)
	return excess.IsNaN().Not().And(bound.Finite()).And(excess.Positive().Not())
}

// noteTie makes x and y the Tie of the samples in which the condition holds.
func (c *Comparer) noteTie(tied, x, y node, form string) {
	if tied.Is(0) {
		return
	}
	tie := &c.tie
	if tie.Form == nil {
		zero := x.Const(0)
		*tie = Tie{Left: zero, Right: zero, Form: zero, Forms: tie.Forms}
	}
	if !slices.Contains(tie.Forms, form) {
		tie.Forms = append(tie.Forms, form)
	}
	tie.Left = tied.Select(x, tie.Left)
	tie.Right = tied.Select(y, tie.Right)
	tie.Form = tied.Select(x.Const(float64(slices.Index(tie.Forms, form))), tie.Form)
}
