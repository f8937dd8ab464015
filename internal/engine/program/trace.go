package program

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file finds the step of a loop in which a NaN or an infinity has arisen. It serves messages alone, and may be
// slow.
//
// It computes every node of one sample, and walks back from the faulty one through faulty arguments, until it comes to
// an operation that has none. Where the walk leads into a loop, that run is replayed step by step, and each faulty part
// of the state remembers where its fault came from.

// Sample has the values of some nodes in one lane. The inputs or parameters that it lacks count as NaN.
type Sample map[*Node]float64

func (s Sample) has(x *Node) bool {
	_, known := s[x]
	return known
}

// Fault is an operation in a step of a loop whose result is NaN or infinite, although its arguments are not.
type Fault struct {
	Loop *Loop
	Step int64
	// Node is the operation, and Value what it has given.
	Node  *Node
	Value float64
	// Result is the result of that step which the fault has reached: the loop's Stop, or one of its Next.
	Result *Node

	// sample has what the step began with.
	sample Sample
}

// String describes the fault in the words of the user's file.
func (f *Fault) String() string { return f.Loop.Describe(f) }

// ValuesOf computes other nodes of the same step.
func (f *Fault) ValuesOf(nodes []*Node) []float64 {
	p := probeOnce(nodes, f.sample)
	values := make([]float64, len(nodes))
	for i, node := range nodes {
		values[i] = p.value(node)
	}
	return values
}

// Involves returns the test for whether the faulty operation depends on a node within its step.
func (f *Fault) Involves() func(*Node) bool {
	involved := Dependencies([]*Node{f.Node}, f.sample.has)
	return func(x *Node) bool { return slices.Contains(involved, x) }
}

// TraceFault returns the fault within a loop that has made x NaN or infinite in a sample, or nil if there is none.
func TraceFault(x *Node, sample Sample) *Fault {
	p := probeOnce([]*Node{x}, sample)
	if special.IsFinite(p.value(x)) {
		return nil
	}
	for _, origin := range p.origins(x) {
		if origin.isLoopResult() && !sample.has(origin) {
			loop := origin.Group().op.loop
			return loop.traceReading(loop.readings[origin.index], sample)
		}
	}
	return nil
}

// TraceConstant is TraceFault for a part of the final state of a loop in which nothing is random.
func (l *Loop) TraceConstant(part int) *Fault {
	return l.traceReading(Reading{Part: part, After: Final}, Sample{})
}

// TraceStep returns the fault that has made x NaN within one step, whose count, state, uniforms and captured nodes are
// in the sample. It is nil if x has only inherited a NaN from those.
func (l *Loop) TraceStep(x *Node, step int64, sample Sample) *Fault {
	p := probeOnce([]*Node{x}, sample)
	origin := p.origins(x)[0]
	if !math.IsNaN(p.value(x)) || sample.has(origin) {
		return nil
	}
	return &Fault{Loop: l, Step: step, Node: origin, Value: p.value(origin), Result: x, sample: sample}
}

// traceReading replays a run as far as a reading, and returns the fault that has reached that, or nil.
func (l *Loop) traceReading(reading Reading, outer Sample) *Fault {
	r := l.newReplay(outer)
	stop := r.arguments.value(l.Stopped)
	if math.IsNaN(stop) {
		return TraceFault(l.Stopped, outer)
	}
	for stop == 0 && l.takesStepBefore(r.step+1, reading) {
		r.computeStep()
		stop = r.body.value(r.stop)
		if math.IsNaN(stop) {
			return r.faultOf(r.stop)
		}
		r.updateState()
	}
	if reading.Part == Steps {
		return nil
	}
	return r.inherited[l.State[reading.Part]]
}

// takesStepBefore reports whether a run that no condition stops takes this step before the reading.
func (l *Loop) takesStepBefore(step int64, reading Reading) bool {
	withinRun := (l.Steps < 0 || step <= l.Steps) && step <= l.MaxSteps
	return withinRun && (reading.After == Final || step <= reading.After)
}

// replay is one run of a loop, with the cause of each number that is not finite.
type replay struct {
	loop *Loop
	// stop is the loop's condition for stopping or, if it has none, one that stays false.
	stop *Node
	// arguments computes those of the loop, and body one step.
	arguments *probe
	body      *probe

	step int64
	// sample has all that a step reads.
	sample Sample
	// inherited has the faults of the state, and those of the captured nodes, which may lie in an earlier loop.
	inherited map[*Node]*Fault
}

func (l *Loop) newReplay(outer Sample) *replay {
	r := &replay{
		loop:      l,
		stop:      cmp.Or(l.Stop, l.Stopped),
		arguments: probeOnce(l.Arguments(), outer),
		sample:    maps.Clone(outer),
		inherited: map[*Node]*Fault{},
	}
	for _, node := range l.captured {
		r.initialize(node, node, outer)
	}
	for part, start := range l.Start {
		r.initialize(l.State[part], start, outer)
	}
	r.body = newProbe(append(slices.Clone(l.Next), r.stop), r.sample)
	return r
}

// initialize gives a node that the steps read the value of an argument of the loop, and that argument's fault.
func (r *replay) initialize(node, argument *Node, outer Sample) {
	value := r.arguments.value(argument)
	r.sample[node] = value
	if !special.IsFinite(value) {
		r.inherited[node] = TraceFault(argument, outer)
	}
}

func (r *replay) computeStep() {
	r.step++
	r.sample[r.loop.Count] = float64(r.step)
	for j, uniform := range r.loop.Uniforms {
		r.sample[uniform] = r.uniform(j)
	}
	r.body.run(r.sample)
}

// uniform returns uniform j of the current step.
func (r *replay) uniform(j int) float64 {
	l := r.loop
	if place, ok := l.LeadingPlace(r.step, j); ok {
		return r.arguments.value(l.Leading[place])
	}
	key, mask := StreamOf(r.arguments.value(l.Seed))
	u := make([]float64, 1)
	vec.SplitMix(u, []uint64{key}, []uint64{mask}, l.Salts[j]+StepOffset(r.step))
	return u[0]
}

// updateState changes all parts of the state at once, and their faults with them.
func (r *replay) updateState() {
	l := r.loop
	faults := make([]*Fault, len(l.Next))
	for part, next := range l.Next {
		faults[part] = r.faultOf(next)
	}
	for part, next := range l.Next {
		r.sample[l.State[part]] = r.body.value(next)
		r.inherited[l.State[part]] = faults[part]
	}
}

// faultOf returns the cause of a result of the step, or nil if that is finite. One from an earlier step comes before a
// new one.
func (r *replay) faultOf(result *Node) *Fault {
	if special.IsFinite(r.body.value(result)) {
		return nil
	}
	origins := r.body.origins(result)
	for _, origin := range origins {
		if r.inherited[origin] != nil {
			return r.inherited[origin]
		}
	}
	for _, origin := range origins {
		if !r.sample.has(origin) {
			return &Fault{
				Loop:   r.loop,
				Step:   r.step,
				Node:   origin,
				Value:  r.body.value(origin),
				Result: result,
				sample: maps.Clone(r.sample),
			}
		}
	}
	return nil
}
