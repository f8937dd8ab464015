package compiler

import (
	"math"
	"slices"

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

func (s *Scope) declareInputs() {
	for _, name := range s.sampling.Placed {
		s.names[name].placed = true
	}
	count := 0
	setting := func() value {
		count++
		return number{s.Input(Coordinate{Index: count - 1, Role: points.Setting})}
	}
	s.tuned = s.declareSettings(setting)
	if s.drawnWith = s.tuned; s.sampling.Replayed {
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

// place returns a value of that shape whose components are inputs, numbered on from next.
func (s *Scope) place(name string, lengths []int, next *int) value {
	if len(lengths) == 0 {
		*next++
		return number{s.Input(Coordinate{name, *next - 1, points.Value})}
	}
	elements := make(array, lengths[0])
	for i := range elements {
		elements[i] = s.place(name, lengths[1:], next)
	}
	return elements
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
	for _, v := range w.Variables {
		// A law's pole has no probability, but a point near it may round onto it.
		own := s.LogOwn(v)
		w.Parts = append(w.Parts, Quantity{Node: own.Where(own.Less(own.Const(math.Inf(1))), math.Inf(-1)), Label: "the density of " + v.Name})
	}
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

// Redrawn is a new value for a placed variable.
type Redrawn struct {
	Components []node
	// Uses stands for all that the law needs. Its Node is the law's log-density
	// at the variable's placed value, or nil if that and the target's have no ratio.
	Uses Quantity
}

// Redraw draws the variable that d names from the law that d gives.
func (s *Scope) Redraw(d Definition) (r Redrawn, err error) {
	defer source.Catch(&err)
	s.evalTarget()
	b := s.names[d.Name]
	r.Uses = Quantity{Label: "the conditional " + d.Name + " = " + d.Text, trace: &trace{}}
	s.traced(r.Uses.trace, func() {
		s.resolve(b)
		from := s.lawOf(d, nil, "among the conditionals")
		requireShape(b, from, d.Root.Pos(), "the conditional")
		joint := asJoint(from, d.Root.Pos(), "a conditional")
		for _, leaf := range leaves(s.drawFrom(b, from)) {
			r.Components = append(r.Components, leaf.(number).Node)
		}
		if own := s.Measures(d.Name); slices.Equal(own, joint.Measures()) && !slices.Contains(own, law.Mixed) {
			r.Uses.Node = joint.LogPDF(b.drawn().Components)
		}
	})
	return r, nil
}
