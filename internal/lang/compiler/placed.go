package compiler

import (
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file serves the methods that do more than map uniforms to values: they
// set parameters, or evaluate densities at points of their own choosing.

// Input returns a new input of the scope's programs.
func (s *Scope) Input(c Coordinate) *program.Node {
	s.coordinates = append(s.coordinates, c)
	return s.graph.Input(len(s.coordinates) - 1)
}

// SharedInput returns the input that has that coordinate already, or else a new one.
func (s *Scope) SharedInput(c Coordinate) *program.Node {
	if i := slices.Index(s.coordinates, c); i >= 0 {
		return s.graph.Input(i)
	}
	return s.Input(c)
}

func (s *Scope) declareInputs() {
	count := 0
	setting := func() value {
		count++
		input := s.Input(Coordinate{Index: count - 1, Role: points.Setting})
		input.MarkAtomless()
		return number{input}
	}
	s.tuned = s.declareSettings(setting)
	if s.drawnWith = s.tuned; s.needs.SecondSettings {
		s.drawnWith = s.declareSettings(setting)
	}
}

func (s *Scope) declareSettings(setting func() value) (env *environment) {
	for _, t := range s.sampling.Tuned {
		vector := make(array, t.Length)
		for i := range vector {
			vector[i] = setting()
		}
		var v value = vector
		if t.Length == 0 {
			v = setting()
		}
		env = &environment{[]string{t.Name}, []value{v}, env}
	}
	return env
}

// Measures says of each component of one of a Weight's variables whether it is continuous or discrete.
func (s *Scope) Measures(name string) []law.Measure {
	b := s.names[name]
	if b.run != nil {
		return slices.Repeat([]law.Measure{law.Continuous}, size(b.value))
	}
	return asJoint(b.target, b.At, "").Measures()
}

// Density returns w with the target's density, as it is written, in place of the weight.
func (s *Scope) Density(w Weight) Weight {
	w.Parts = nil
	var densities trace
	for _, v := range w.Variables {
		s.traced(&densities, func() { s.checkHasDensity(s.names[v.Name]) })
		// A law's pole has no probability, but a point near it may round onto it.
		own := s.LogOwn(v)
		w.Parts = append(w.Parts, Quantity{Node: own.Where(own.Less(own.Const(math.Inf(1))), math.Inf(-1)), Label: "the density of " + v.Name})
	}
	w.Checks = slices.Concat(w.Checks, densities.checks)
	return s.withFactors(w, s.factors)
}

// LogOwn returns the log-density of a variable under its own law.
func (s *Scope) LogOwn(v Drawn) *program.Node {
	b := s.names[v.Name]
	if b.run != nil { // its value is uniform
		return s.graph.Const(0)
	}
	return asJoint(b.target, b.At, "").LogPDF(v.Components)
}

// LogDrawn returns the log-density of a variable under the law that it is drawn from.
func (s *Scope) LogDrawn(v Drawn) *program.Node {
	b := s.names[v.Name]
	if b.run != nil {
		return b.run.read(b.run.logDrawn)
	} else if b.proposal == nil {
		return s.LogOwn(v).Sub(s.plainLogWeight(b))
	}
	return asJoint(b.drawnBy, b.At, "").LogPDF(v.Components)
}

// Redrawn is a new value for some components of a placed variable.
type Redrawn struct {
	// First is the place of the first of them in the variable.
	First      int
	Components []node
	// Uses stands for all that the law needs. Its Node is the law's log-density
	// at the variable's placed value, or nil if that and the target's have no ratio.
	Uses Quantity
	// Own is its log-density at the new value, and Other that at a point whose components are settings of the variable. They are set only if asked for.
	Own, Other node
}

// Redrawing says how a variable is redrawn.
type Redrawing struct {
	// Role names the law in messages, as in "the conditional".
	Role string
	// Apart takes the components of a vector one at a time, as a function of their indices always does. Reversible asks for Own and Other.
	Apart, Reversible bool
}

// Redraw draws the variable that d names from the law that d gives. That may be a function from the indices of an element to its law.
func (s *Scope) Redraw(d Definition, how Redrawing) (parts []Redrawn, byIndex bool, err error) {
	defer source.Catch(&err)
	s.evalTarget()
	b, uses := s.names[d.Name], Quantity{Label: how.Role + " " + d.Name + " = " + d.Text, trace: &trace{}}
	s.traced(uses.trace, func() {
		s.resolve(b)
		if isCertain(b.target) {
			panic(source.Errorf(d.At, "%s is a formula and not drawn, so no chain moves it", d.Name).Fix("remove %s, or give %s a law under [target]", how.Role, d.Name))
		}
		var from value
		if f, ok := s.eval(d.Root, nil).(function); ok {
			from, byIndex = s.lawsByIndex(d, f, shape(b.target), nil), true
		} else {
			from = s.lawOf(d, nil, "among the "+strings.TrimPrefix(how.Role, "the ")+"s")
		}
		requireShape(b, from, d.Root.Pos(), how.Role)
		pieces, placed, measures := []value{from}, b.drawn().Components, s.Measures(d.Name)
		if byIndex || how.Apart {
			pieces = leaves(from)
		}
		first := 0
		for _, piece := range pieces {
			r, joint := Redrawn{First: first, Uses: uses}, asJoint(piece, d.Root.Pos(), how.Role)
			for _, leaf := range leaves(s.drawFrom(b, piece)) {
				r.Components = append(r.Components, leaf.(number).Node)
			}
			if own := measures[first:][:len(r.Components)]; slices.Equal(own, joint.Measures()) && !slices.Contains(own, law.Mixed) {
				r.Uses.Node = joint.LogPDF(placed[first:][:len(own)])
			} else if isCertain(piece) && own[0] != law.Discrete {
				panic(source.Errorf(d.Root.Pos(), "%s for %s is a formula with nothing random, which serves only a discrete variable", how.Role, d.Name).
					Fix("write a law, as in normal(%s, 1)", d.Name))
			} else if how.Reversible {
				panic(source.Errorf(d.Root.Pos(), "%s for %s is %s, but its own law is %s", how.Role, d.Name, joint.Measures()[0], own[0]).Fix("both need a density, or both a probability mass"))
			}
			if how.Reversible {
				other := make([]node, len(r.Components))
				for i := range other {
					other[i] = s.Input(Coordinate{Variable: d.Name, Index: first + i, Role: points.Setting})
				}
				r.Own, r.Other = joint.LogPDF(r.Components), joint.LogPDF(other)
			}
			parts, first = append(parts, r), first+len(r.Components)
		}
	})
	return parts, byIndex, nil
}

// lawsByIndex calls f for each element of that shape, after the indices so far.
func (s *Scope) lawsByIndex(d Definition, f function, lengths []int, indices []value) value {
	if written, ok := f.(closure); indices == nil && (len(lengths) == 0 || ok && len(written.Params) != len(lengths)) {
		panic(source.Errorf(d.Root.Pos(), "this function must take one index for each dimension of %s, which has %d", d.Name, len(lengths)).
			Fix("write a law for a number, i -> law for a vector, and (i, j) -> law for a matrix"))
	}
	if len(lengths) == 0 {
		v := asLaw((&call{Scope: s, at: d.Root.Pos(), args: []argument{{at: d.Root.Pos()}}}).apply(f, indices...))
		asProbabilityLaw(v, d.Root.Pos(), "what this function gives")
		return v
	}
	laws := make(array, lengths[0])
	defer s.enterLoop("", len(laws))()
	for i := range laws {
		s.loops[len(s.loops)-1].done = i
		laws[i] = s.lawsByIndex(d, f, lengths[1:], append(slices.Clone(indices), number{s.graph.Const(float64(i + 1))}))
	}
	return laws
}
