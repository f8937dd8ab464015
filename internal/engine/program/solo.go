package program

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file finishes one run alone, which is quicker than a block of very few lanes, and gives the same bits.
//
// What a step computes without the state, such as most draws, is computed ahead for many steps at once, one step in each lane.
// Only the recursion itself goes step by step, on single numbers.

const (
	// The steps that are computed ahead double from leastAhead to mostAhead.
	leastAhead, mostAhead = 32, 256
	// These are the rough costs of one operation: on a block of few lanes, and on a single number.
	kernelCost, scalarCost = 16, 4
)

// soloPlan is a plan's body, cut in two.
type soloPlan struct {
	// ahead has the inputs of the body. recursion has its count, state and captured nodes, and then the outputs of ahead.
	ahead, recursion *Program
	// lanes is the most that are quicker one by one.
	lanes int
}

// cutBody takes the body's inputs and outputs.
func (p *plan) cutBody(inputs, outputs []*Node) (s soloPlan) {
	const fixed, drawn, recursive = 0, 1, 2
	carried := 1 + len(p.parts) + len(p.captured)
	level := map[*Node]int{p.Count: drawn}
	for i, input := range inputs[1:] {
		if level[input] = fixed; i < len(p.parts) {
			level[input] = recursive
		} else if i >= carried-1 {
			level[input] = drawn
		}
	}
	var border []*Node
	crossed := map[*Node]bool{p.Count: true}
	cross := func(nodes []*Node) {
		for _, node := range nodes {
			if level[node] == drawn && !crossed[node] {
				border, crossed[node] = append(border, node), true
			}
		}
	}
	order, _ := schedule(outputs, func(node *Node) bool {
		_, given := level[node]
		return given
	})
	for _, node := range order {
		if _, given := level[node]; given {
			continue
		}
		for _, arg := range node.args {
			level[node] = max(level[node], level[arg])
		}
		if level[node] == recursive {
			cross(node.args)
		}
	}
	cross(outputs)
	s.ahead, s.recursion = compileResident(border, inputs), compileScalar(outputs, slices.Concat(inputs[:carried], border))
	cost := s.ahead.Steps() + scalarCost*(1+len(border)+len(p.parts))
	for _, st := range s.recursion.steps {
		if cost += scalarCost; scalarCode(st) == kernelCode {
			cost += kernelCost
		}
	}
	s.lanes = max(1, kernelCost*(1+p.body.Steps()+len(p.Uniforms))/cost)
	return s
}

// soloist is the memory for one run. Its runner's body is the recursion, with one lane.
type soloist struct {
	*runner
	ahead  *Machine
	code   []instruction
	border [][]float64
	next   []float64
}

func (r *runner) newSoloist() *soloist {
	lanes := min(mostAhead, r.solo.ahead.Lanes())
	s := &soloist{
		runner: &runner{plan: r.plan, outer: r.outer, body: r.solo.recursion.NewMachine(1), origins: []int{0}, keys: make([]uint64, lanes), masks: make([]uint64, lanes)},
		ahead:  r.solo.ahead.NewMachine(lanes), border: make([][]float64, len(r.solo.ahead.outputs)), next: make([]float64, len(r.parts)),
	}
	s.code = s.body.scalarCode()
	return s
}

// runAlone takes a lane out of the block, and runs it to its end. It returns the number of its steps.
func (r *runner) runAlone(lane int) int64 {
	if r.soloist == nil {
		r.soloist = r.newSoloist()
	}
	s := r.soloist
	s.results, s.origins[0], s.step, s.taken, s.body.length, s.ahead.length = r.results, r.origins[lane], r.step, r.taken, 1, s.ahead.lanes
	for input := 1; input <= len(r.parts)+len(r.captured); input++ {
		if s.body.memory[input] = r.register(input)[lane]; input > len(r.parts) {
			vec.Fill(s.ahead.column(int32(input)), s.body.memory[input])
		}
	}
	for i := range s.masks {
		s.masks[i] = r.masks[lane]
	}
	s.perform(r.keys[lane])
	r.remove(lane)
	return s.step
}

func (s *soloist) perform(key uint64) {
	told, lookAt, stop := 0.0, int64(0), 0.0
	for count := int64(leastAhead); stop == 0 && s.step != s.Steps; count = min(2*count, mostAhead) {
		if s.outer.spent >= lookAt || s.step >= s.limit() {
			if lookAt = s.outer.spent + lookWork; !s.goesOn(&told, s.share()) {
				s.finish(true)
				break
			}
		}
		steps := min(count, int64(s.ahead.lanes), s.limit()-s.step)
		if s.Steps >= 0 {
			steps = min(steps, s.Steps-s.step)
		}
		s.lookAhead(key, int(steps))
		stop = s.recur(int(steps))
		s.outer.spent += steps * int64(s.solo.ahead.Steps()+scalarCost*(4+len(s.code)))
	}
	if s.body.length > 0 {
		s.conclude(0, math.IsNaN(stop), s.Spoilt)
	}
	s.untell(told)
}

// lookAhead computes what the next steps take from outside the state.
func (s *soloist) lookAhead(key uint64, steps int) {
	s.ahead.length = steps
	counts, first := s.ahead.column(0), 1+len(s.parts)+len(s.captured)
	for i := range counts {
		step := s.step + 1 + int64(i)
		counts[i], s.keys[i] = float64(step), key+uint64(step)*golden
	}
	for j, salt := range s.Salts {
		vec.SplitMix(s.ahead.column(int32(first+j)), s.keys, s.masks, salt)
	}
	s.ahead.Run(steps, nil)
	for j := range s.border {
		s.border[j] = s.ahead.Output(j)
	}
}

// recur takes up to so many steps, and returns the last condition for stopping.
func (s *soloist) recur(steps int) (stop float64) {
	memory, outputs, next := s.body.memory, s.body.program.outputs, s.next
	state, drawn := memory[1:][:len(next)], memory[1+len(next)+len(s.captured):]
	for i := 0; i < steps && stop == 0; i++ {
		s.step++
		memory[0] = float64(s.step)
		for j, column := range s.border {
			drawn[j] = column[i]
		}
		interpret(s.code, memory)
		for j := range next {
			next[j] = memory[outputs[j]]
		}
		if len(outputs) > len(next) {
			stop = memory[outputs[len(next)]]
		}
		for j, x := range next { //nolint:staticcheck // for so few numbers, this is quicker than copy
			state[j] = x
		}
		if s.taken < len(s.timed) {
			s.record()
		}
	}
	return stop
}
