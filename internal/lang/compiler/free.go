package compiler

import (
	"cmp"
	"maps"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file serves the methods that follow gradients. It puts free coordinates in place of each variable, and notes what may make the target jump.

// Free is a variable in free coordinates.
type Free struct {
	Theta      []*program.Node
	LogDensity *program.Node
	Levels     []Level
}

// Level is a component x = Location + Scale·Y of a hierarchy.
//
// If data pin x down, x itself is the better coordinate, and if they say little, Y is. So the data are stood in for by a factor exp(h·x − q·x²/2), and the coordinate
// is x's score under its law times that factor, as if its law were normal (after Kleppe 2019). q and h are two settings of its variable. With both 0 it is Y.
type Level struct {
	Location, Scale, Y *program.Node
	// Setting is the index of q, which h follows.
	Setting int
}

func (s *Scope) centrer(b *binding) law.Centrer {
	settings := 0
	return func(location, scale node) (shift, stretch node, pass func(node) node) {
		q, h := s.Input(Coordinate{b.Name, settings, points.Setting}), s.Input(Coordinate{b.Name, settings + 1, points.Setting})
		own := settings
		settings += 2
		variance := q.Mul(scale.Square()).Plus(1).Reciprocal()
		return variance.Mul(scale).Mul(h.Sub(q.Mul(location))), variance.Sqrt(), func(y node) node {
			y = y.Sloping(y) // a node of its own, whose adjoint leaves out its own law
			b.free.Levels = append(b.free.Levels, Level{location, scale, y, own})
			return y
		}
	}
}

func (s *Scope) drawFree(b *binding) value {
	b.drawnBy = b.target
	chart := law.ChartOf(asJoint(b.target, b.At, ""), s.graph, s.centrer(b))
	for i := range chart.Coordinates {
		b.free.Theta = append(b.free.Theta, s.Input(Coordinate{b.Name, i, points.Value}))
	}
	var x []node
	x, b.free.LogDensity = chart.To(b.free.Theta)
	return shaped(shape(b.target), &x)
}

// shaped takes a value of that shape from the front of some numbers.
func shaped(lengths []int, rest *[]node) value {
	if len(lengths) == 0 {
		x := (*rest)[0]
		*rest = (*rest)[1:]
		return number{x}
	}
	elements := make(array, lengths[0])
	for i := range elements {
		elements[i] = shaped(lengths[1:], rest)
	}
	return elements
}

// Free returns one of a Weight's variables, in a Free scope.
func (s *Scope) Free(v Drawn) Free { return s.names[v.Name].free }

// Freed returns the free coordinates of a placed variable.
func (s *Scope) Freed(v Drawn) []*program.Node {
	b := s.names[v.Name]
	return law.ChartOf(asJoint(b.target, b.At, ""), s.graph, s.centrer(b)).From(v.Components)
}

// Jump is a part of a formula that is constant but for its jumps.
type Jump struct {
	Node *program.Node
	At   source.Pos
	What string
}

// A scope notes maxJumps of them, and at most maxJumpsEach at one place.
const maxJumps, maxJumpsEach = 256, 16

// jump returns x.
func (s *Scope) jump(at source.Pos, what string, x node) node {
	if !s.sampling.Free || program.AllConst(x) || len(s.jumps) == maxJumps {
		return x
	}
	noted := 0
	for _, j := range s.jumps {
		if j.At == at {
			noted++
		}
	}
	if noted < maxJumpsEach {
		s.jumps = append(s.jumps, Jump{x, at, what})
	}
	return x
}

// Jumps returns those of the formulas so far.
func (s *Scope) Jumps() []Jump { return s.jumps }

// confine narrows the region to where a condition holds.
func (s *Scope) confine(condition node) {
	s.region = cmp.Or(s.region, s.graph.Truth(true)).And(condition)
}

// Region returns the condition that all the givens of the factors so far hold.
func (s *Scope) Region() *program.Node { return cmp.Or(s.region, s.graph.Truth(true)) }

// unroll takes the steps of a process without draws one by one, since a gradient must go back through all of them.
func (r *run) unroll(state map[string]value, steps int64) {
	r.unrolled, r.unrolledFactor = []map[string]value{state}, r.graph.Const(0)
	defer r.enterLoop("", int(steps))()
	for k := range steps {
		r.loops[len(r.loops)-1].done = int(k)
		count, after := r.graph.Const(float64(k+1)), maps.Clone(state)
		env := r.environment(state, count)
		r.deferAll(env, r.Let, func(d Definition) value { return r.eval(d.Root, env) })
		for _, d := range r.Next {
			after[d.Name] = r.eval(d.Root, env)
		}
		r.charge(r.At)
		state, r.unrolled, r.unrolledFactor = after, append(r.unrolled, after), r.unrolledFactor.AddLog(r.logOfFactors(after, count, env))
	}
}
