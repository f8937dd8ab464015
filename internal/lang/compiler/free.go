package compiler

import (
	"cmp"
	"maps"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file serves the methods that follow gradients. It puts free coordinates in place of each variable, and notes what may make the target jump.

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
	return coords.ToFree(s, b.Name, asJoint(b.target, b.At, ""), v.Components)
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
	if !s.free || program.AllConst(x) || len(s.jumps) == maxJumps {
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
