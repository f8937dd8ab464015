package program

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file finds the step of a loop in which a NaN or an infinity has arisen. It serves messages alone, and may be slow.
//
// It computes every node of one sample, and walks back from the faulty one through faulty arguments, until it comes to an operation that has none.
// Where the walk leads into a loop, that run is repeated step by step, and each faulty part of the state remembers where its fault came from.

// Sample has the values of some nodes in one lane. The inputs or parameters that it lacks count as NaN.
type Sample map[*Node]float64

// Recorder is a Source that keeps what another gives to one lane of a program.
type Recorder struct {
	Source
	// Slots has the node of each of the program's inputs.
	Slots  []*Node
	Lane   int
	Sample Sample
}

// Fill implements Source.
func (r Recorder) Fill(slot int, dst []float64) {
	r.Source.Fill(slot, dst)
	if r.Lane < len(dst) {
		r.Sample[r.Slots[slot]] = dst[r.Lane]
	}
}

// Fault is an operation in a step of a loop whose result is NaN or infinite, although its arguments are not.
type Fault struct {
	Loop  *Loop
	Step  int64
	Node  *Node
	Value float64
	// Spoils is the loop's Stop, or the one of its Next, that the operation has spoilt in that step.
	Spoils *Node
	// sample has what the step began with.
	sample Sample
}

// String describes it in the words of the file.
func (f *Fault) String() string { return f.Loop.Describe(f) }

// ValuesOf computes other nodes of the same step.
func (f *Fault) ValuesOf(nodes []*Node) []float64 {
	p := newProbe(nodes, f.sample.has)
	p.run(f.sample)
	values := make([]float64, len(nodes))
	for i, node := range nodes {
		values[i] = p.value(node)
	}
	return values
}

// Involves returns the test for whether the faulty operation depends on a node within its step.
func (f *Fault) Involves() func(*Node) bool {
	order, _ := schedule([]*Node{f.Node}, f.sample.has)
	return func(x *Node) bool { return slices.Contains(order, x) }
}

func (s Sample) has(x *Node) bool {
	_, known := s[x]
	return known
}

// TraceFault returns the fault within a loop that has made x NaN or infinite in a sample, or nil if there is none.
func TraceFault(x *Node, sample Sample) *Fault {
	p := newProbe([]*Node{x}, sample.has)
	p.run(sample)
	if special.IsFinite(p.value(x)) {
		return nil
	}
	origin := p.origin(x)
	if !origin.fromLoop() || sample.has(origin) {
		return nil
	}
	loop := origin.args[0].op.loop
	return loop.replay(loop.readings[origin.input], sample)
}

// TraceConstant is TraceFault for a part of the final state of a loop in which nothing is random.
func (l *Loop) TraceConstant(part int) *Fault {
	return l.replay(Reading{Part: part, After: Final}, Sample{})
}

// TraceStep returns the fault that has made x NaN within one step, whose count, state, uniforms and captured nodes are in the sample.
// It is nil if x has only inherited a NaN from those.
func (l *Loop) TraceStep(x *Node, step int64, sample Sample) *Fault {
	p := newProbe([]*Node{x}, sample.has)
	p.run(sample)
	origin := p.origin(x)
	if !math.IsNaN(p.value(x)) || sample.has(origin) {
		return nil
	}
	return &Fault{Loop: l, Step: step, Node: origin, Value: p.value(origin), Spoils: x, sample: sample}
}

// replay repeats a run as far as a reading.
func (l *Loop) replay(reading Reading, outer Sample) *Fault {
	sample := Sample{}
	maps.Copy(sample, outer)
	arguments := newProbe(l.Arguments(), outer.has)
	arguments.run(outer)
	for _, node := range l.captured {
		sample[node] = arguments.value(node)
	}
	for _, parameter := range slices.Concat([]*Node{l.Count}, l.State, l.Uniforms) {
		sample[parameter] = math.NaN()
	}
	// faults has the cause of each part that is not finite, or nil. That may lie in an earlier loop.
	faults := make([]*Fault, len(l.State))
	for part, start := range l.Start {
		sample[l.State[part]] = arguments.value(start)
		if !special.IsFinite(arguments.value(start)) {
			faults[part] = TraceFault(start, outer)
		}
	}
	stop := cmp.Or(l.Stop, l.Stopped) // without a Stop, it stays 0
	body := newProbe(append(slices.Clone(l.Next), stop), sample.has)
	inherited := map[*Node]*Fault{}
	for _, node := range l.captured {
		if !special.IsFinite(sample[node]) {
			inherited[node] = TraceFault(node, outer)
		}
	}
	stopped := arguments.value(l.Stopped)
	if math.IsNaN(stopped) {
		return TraceFault(l.Stopped, outer)
	}
	for step := int64(1); stopped == 0 && l.reaches(step, reading); step++ {
		sample[l.Count] = float64(step)
		for j, uniform := range l.Uniforms {
			sample[uniform] = l.uniformAt(step, j, arguments)
		}
		for part, parameter := range l.State {
			inherited[parameter] = faults[part]
		}
		body.run(sample)
		faultOf := func(x *Node) *Fault {
			if special.IsFinite(body.value(x)) {
				return nil
			}
			origin := body.origin(x)
			if sample.has(origin) {
				return inherited[origin]
			}
			return &Fault{Loop: l, Step: step, Node: origin, Value: body.value(origin), Spoils: x, sample: maps.Clone(sample)}
		}
		stopped = body.value(stop)
		if math.IsNaN(stopped) {
			return faultOf(stop)
		}
		for part, next := range l.Next {
			faults[part] = faultOf(next)
		}
		for part, next := range l.Next {
			sample[l.State[part]] = body.value(next)
		}
	}
	if reading.Part == Steps {
		return nil
	}
	return faults[reading.Part]
}

// reaches reports whether a run that no condition stops takes a step before the reading.
func (l *Loop) reaches(step int64, reading Reading) bool {
	return (l.Steps < 0 || step <= l.Steps) && (reading.After == Final || step <= reading.After) && step <= l.MaxSteps
}

// uniformAt returns uniform number j of a step, as the runner addresses it.
func (l *Loop) uniformAt(step int64, j int, arguments *probe) float64 {
	place := (step-1)*int64(len(l.Salts)) + int64(j)
	if place < int64(len(l.Leading)) {
		return arguments.value(l.Leading[place])
	}
	key, mask := addressOf(arguments.value(l.Seed))
	u := make([]float64, 1)
	vec.SplitMix(u, []uint64{key}, []uint64{mask}, l.Salts[j]+uint64(step)*golden)
	return u[0]
}
