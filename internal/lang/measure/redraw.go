package measure

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file compiles the moves of a Markov chain: laws, written by the user, from which a placed variable gets a
// new value. They may depend on the present values of all the variables.

// Redrawing says how a variable is redrawn.
type Redrawing struct {
	// Role names the law in messages, as in "the conditional".
	Role string
	// Apart takes the components of a vector one at a time, as a function of their indices always does.
	Apart bool
	// Reversible asks for the densities Own and Other, which a Metropolis–Hastings ratio needs.
	Reversible bool
}

// Redrawn is a new value for some components of a placed variable.
type Redrawn struct {
	// First is the place of the first of them in the variable.
	First      int
	Components []*program.Node
	// Uses stands for all that the law needs. Its Node is the law's log-density at the variable's placed value,
	// or nil if that and the target's have no ratio.
	Uses eval.Quantity
	// Own is the law's log-density at the new value, and Other that at a point whose components are settings of
	// the variable.
	Own   *program.Node
	Other *program.Node
}

// move is one call of Redraw.
type move struct {
	Redrawing
	written  resolve.Definition
	variable *variable
	// present are the variable's placed components, and measures says of each whether it is discrete.
	present  []node
	measures []law.Measure
	uses     eval.Quantity
}

// Redraw draws the variable that d names from the law that d gives.
// That may be a function from the indices of an element to its law, and byIndex says whether it is.
func (t *Target) Redraw(d resolve.Definition, how Redrawing) (parts []Redrawn, byIndex bool, err error) {
	defer source.Catch(&err)
	t.evalTarget()
	m := &move{Redrawing: how, written: d, variable: t.named(d.Name)}
	m.uses = eval.Quantity{Label: how.Role + " " + d.Name + " = " + d.Text, Dependencies: &eval.Dependencies{}}

	t.ev.Track(m.uses.Dependencies, func() {
		var from eval.Value
		from, byIndex = t.evalMove(m)
		m.present = m.variable.components()
		m.measures = t.Measures(d.Name)

		pieces := []eval.Value{from}
		if byIndex || how.Apart {
			pieces = eval.Leaves(from)
		}
		first := 0
		for _, piece := range pieces {
			part := t.redrawPiece(m, piece, first)
			parts = append(parts, part)
			first += len(part.Components)
		}
	})
	return parts, byIndex, nil
}

// evalMove returns the law of the whole variable.
func (t *Target) evalMove(m *move) (from eval.Value, byIndex bool) {
	d := m.written
	t.ev.Need(m.variable.global)
	if eval.IsCertain(m.variable.ownLaw) {
		panic(source.Errorf(d.At, "%s is a formula and not drawn, so no chain moves it", d.Name).
			Fix("remove %s, or give %s a law under [target]", m.Role, d.Name))
	}

	f, byIndex := t.ev.Eval(d.Root, nil).(eval.Function)
	if byIndex {
		shape := eval.Shape(m.variable.ownLaw)
		requireOneIndexEach(d, f, len(shape))
		from = t.lawsByIndex(d.Root.Pos(), f, shape, nil)
	} else {
		from = t.evalLaw(d, nil, "among the "+strings.TrimPrefix(m.Role, "the ")+"s")
	}
	m.variable.requireShape(from, d.Root.Pos(), m.Role)
	return from, byIndex
}

func requireOneIndexEach(d resolve.Definition, f eval.Function, dimensions int) {
	written, isWritten := f.(eval.Closure)
	if dimensions == 0 || isWritten && len(written.Params) != dimensions {
		const format = "this function must take one index for each dimension of %s, which has %d"
		panic(source.Errorf(d.Root.Pos(), format, d.Name, dimensions).
			Fix("write a law for a number, i -> law for a vector, and (i, j) -> law for a matrix"))
	}
}

// lawsByIndex calls f for each element of that shape, with its indices after those so far.
func (t *Target) lawsByIndex(at source.Pos, f eval.Function, shape []int, indices []eval.Value) eval.Value {
	if len(shape) == 0 {
		l := eval.AsLaw(t.ev.Apply(at, f, indices...))
		eval.AsProbabilityLaw(l, at, "what this function gives")
		return l
	}
	laws := make(eval.Array, shape[0])
	t.ev.Budget().Loop("", len(laws), func(i int) {
		further := append(slices.Clone(indices), t.ev.Const(float64(i+1)))
		laws[i] = t.lawsByIndex(at, f, shape[1:], further)
	})
	return laws
}

// redrawPiece draws the components, from first on, that one law covers.
func (t *Target) redrawPiece(m *move, piece eval.Value, first int) Redrawn {
	name := m.written.Name
	at := m.written.Root.Pos()
	eval.RefuseIntervals(piece, at, m.Role)
	joint := eval.AsProduct(piece)
	part := Redrawn{First: first, Uses: m.uses, Components: componentsOf(t.drawVariable(m.variable, piece))}

	end := first + len(part.Components)
	own := m.measures[first:end]
	switch {
	case slices.Equal(own, joint.Measures()) && !slices.Contains(own, law.Mixed):
		part.Uses.Node = joint.LogPDF(m.present[first:end])
	case eval.IsCertain(piece) && own[0] != law.Discrete:
		const format = "%s for %s is a formula with nothing random, which serves only a discrete variable"
		panic(source.Errorf(at, format, m.Role, name).Fix("write a law, as in normal(%s, 1)", name))
	case m.Reversible:
		panic(source.Errorf(at, "%s for %s is %s, but its own law is %s", m.Role, name, joint.Measures()[0], own[0]).
			Fix("both need a density, or both a probability mass"))
	}

	if m.Reversible {
		other := make([]node, len(part.Components))
		for i := range other {
			other[i] = t.Input(coords.Coordinate{Variable: name, Index: first + i, Role: points.Setting})
		}
		part.Own = joint.LogPDF(part.Components)
		part.Other = joint.LogPDF(other)
	}
	return part
}
