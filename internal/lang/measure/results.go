package measure

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file reads the results of a compiled process.

// read returns a part of the state at the end of a run. It is 0 for noPart.
func (r *run) read(part int) node { return r.readAfter(part, program.Final) }

// readAfter returns it after so many steps.
func (r *run) readAfter(part int, steps int64) node {
	if part == noPart {
		return r.graph.Const(0)
	}
	return r.loop.Read(program.Reading{Part: part, After: steps})
}

// stepsTaken returns their number at the end of a run.
func (r *run) stepsTaken() node {
	return r.loop.Read(program.Reading{Part: program.Steps, After: program.Final})
}

// readName returns a name of the state, or the count, at the time that a reading gives. Its Part is ignored.
func (r *run) readName(name string, when program.Reading) eval.Value {
	switch {
	case r.unrolled != nil:
		return r.readUnrolled(name, when.After)
	case name == r.process.Count.Name:
		return r.readCount(when)
	}

	comparer := r.ev.Comparer()
	parts := r.partsOf[name]
	return r.ev.MapNumbers(r.variable.At, "", []eval.Value{r.after[name]}, func(next []node) node {
		when.Part = parts[0]
		parts = parts[1:]
		x := r.loop.Read(when)
		if comparer.IsTolerant() {
			comparer.SetRoundingError(x, r.readAfter(r.errorPart(when.Part), when.After))
		}

		// What starts as a condition, and is one after each step, is one outside the loop too.
		start := r.loop.Start[when.Part]
		if next[0].IsCondition() && (start.IsCondition() || start.Is(0) || start.Is(1)) {
			return x.Holds()
		}
		return x
	})
}

func (r *run) readUnrolled(name string, after int64) eval.Value {
	states := r.unrolled.states
	if after == program.Final {
		after = int64(len(states) - 1)
	}
	env := r.bindState(states[after], r.graph.Const(float64(after)), nil)
	return r.ev.Local(env, name)
}

func (r *run) readCount(when program.Reading) eval.Value {
	takesAllSteps := r.loop.Steps != unknownSteps && r.loop.Stop == nil && r.loop.Stopped.Is(0)
	if when.After == program.Final && takesAllSteps {
		return r.ev.Const(float64(r.loop.Steps))
	}
	when.Part = program.Steps
	count := r.loop.Read(when)
	r.ev.Comparer().SetRoundingError(count, r.graph.Const(0))
	return eval.Number{Node: count}
}

// needRun compiles a process, unless that has been done, and records its use.
func (t *Target) needRun(p *resolve.Process) *run {
	v := t.named(p.Name)
	t.ev.Need(v.global)
	return v.run
}

// result evaluates the final value of a name of a process, or the log of all its factors.
func (t *Target) result(e *resolve.Result) eval.Value {
	r := t.needRun(e.Process)
	switch {
	case e.Name != "":
		return r.readName(e.Name, program.Reading{After: program.Final})
	case r.unrolled != nil:
		return eval.Number{Node: r.unrolled.logFactor}
	}
	return eval.Number{Node: r.read(r.logFactorPart)}
}

// Filter is what a particle filter needs of the one process that has factors.
type Filter struct {
	*program.Loop
	// LogWeight and LogFactor are the parts of the state that sum the steps' own, or −1.
	LogWeight int
	LogFactor int
	// Start is the weight of a run before its first step.
	Start Weight
}

// Filter returns that of a process.
func (t *Target) Filter(p *resolve.Process) (f Filter, err error) {
	defer source.Catch(&err)
	var r *run
	beforeFirstStep := &eval.Dependencies{UpTo: eval.Moment{Process: p, Steps: 0}}
	t.ev.Track(beforeFirstStep, func() { r = t.needRun(p) })
	start, err := t.Weight(eval.Quantity{Dependencies: beforeFirstStep})
	return Filter{Loop: r.loop, LogWeight: r.logWeightPart, LogFactor: r.logFactorPart, Start: start}, err
}

// Strayed counts, under coords.Defensive, the draws of a weight's processes that their proposals could not have made.
func (t *Target) Strayed(w Weight) *program.Node {
	count := t.graph.Const(0)
	for _, v := range w.Variables {
		r := t.named(v.Name).run
		if r != nil {
			count = count.Add(r.read(r.outsideProposalPart))
		}
	}
	return count
}
