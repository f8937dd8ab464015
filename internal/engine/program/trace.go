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
	for _, origin := range p.origins(x) {
		if origin.fromLoop() && !sample.has(origin) {
			loop := origin.args[0].op.loop
			return loop.replay(loop.readings[origin.input], sample)
		}
	}
	return nil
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
	origin := p.origins(x)[0]
	if !math.IsNaN(p.value(x)) || sample.has(origin) {
		return nil
	}
	return &Fault{Loop: l, Step: step, Node: origin, Value: p.value(origin), Spoils: x, sample: sample}
}

// replay repeats a run as far as a reading, and returns the fault that has spoilt that.
func (l *Loop) replay(reading Reading, outer Sample) *Fault {
	r := l.newReplayer(outer)
	stopped := r.arguments.value(l.Stopped)
	if math.IsNaN(stopped) {
		return TraceFault(l.Stopped, outer)
	}
	for stopped == 0 && l.reaches(r.step+1, reading) {
		r.computeStep()
		stopped = r.body.value(r.stop)
		if math.IsNaN(stopped) {
			return r.faultOf(r.stop)
		}
		r.assign()
	}
	if reading.Part == Steps {
		return nil
	}
	return r.inherited[l.State[reading.Part]]
}

// replayer is one run of a loop, with the cause of each number that is not finite.
type replayer struct {
	*Loop
	arguments, body *probe
	stop            *Node
	step            int64
	// sample has all that a step reads. inherited has the faults of the state and of the captured nodes, which may lie in an earlier loop.
	sample    Sample
	inherited map[*Node]*Fault
}

func (l *Loop) newReplayer(outer Sample) *replayer {
	r := &replayer{Loop: l, sample: maps.Clone(outer), inherited: map[*Node]*Fault{}}
	r.arguments = newProbe(l.Arguments(), outer.has)
	r.arguments.run(outer)
	take := func(node, from *Node) {
		r.sample[node] = r.arguments.value(from)
		if !special.IsFinite(r.sample[node]) {
			r.inherited[node] = TraceFault(from, outer)
		}
	}
	for _, node := range l.captured {
		take(node, node)
	}
	for part, start := range l.Start {
		take(l.State[part], start)
	}
	r.stop = cmp.Or(l.Stop, l.Stopped) // without a Stop, that stays 0
	r.body = newProbe(append(slices.Clone(l.Next), r.stop), r.sample.has)
	return r
}

func (r *replayer) computeStep() {
	r.step++
	r.sample[r.Count] = float64(r.step)
	for j, uniform := range r.Uniforms {
		r.sample[uniform] = r.uniformAt(r.step, j, r.arguments)
	}
	r.body.run(r.sample)
}

// assign moves all the state on at once.
func (r *replayer) assign() {
	faults := make([]*Fault, len(r.Next))
	for part, next := range r.Next {
		faults[part] = r.faultOf(next)
	}
	for part, next := range r.Next {
		r.sample[r.State[part]] = r.body.value(next)
		r.inherited[r.State[part]] = faults[part]
	}
}

// faultOf returns the cause of a result of the step, or nil if that is finite. One from an earlier step comes before a new one.
func (r *replayer) faultOf(x *Node) *Fault {
	if special.IsFinite(r.body.value(x)) {
		return nil
	}
	origins := r.body.origins(x)
	for _, origin := range origins {
		if r.inherited[origin] != nil {
			return r.inherited[origin]
		}
	}
	for _, origin := range origins {
		if !r.sample.has(origin) {
			return &Fault{Loop: r.Loop, Step: r.step, Node: origin, Value: r.body.value(origin), Spoils: x, sample: maps.Clone(r.sample)}
		}
	}
	return nil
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
