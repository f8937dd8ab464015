package reference

import (
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// process is a [[process]] table. steps and until may be nil, and count empty.
type process struct {
	index                             int
	start, draws, lets, next, factors []definition
	steps, until                      formula.Expr
	count                             string
}

// names lists what the process defines for other formulas: the parts of its state, and its count of steps.
func (p *process) names() (names []string) {
	for _, part := range p.start {
		names = append(names, part.name)
	}
	if p.count != "" {
		names = append(names, p.count)
	}
	return names
}

// state has the value of each name that a process defines.
type state map[string]value

// scope lets formulas see the state, whose names hide those of the outer scope.
func (s state) scope(outer *scope) *scope {
	names := newScope(outer)
	for name, v := range s {
		names.set(name, v)
	}
	return names
}

// run is one pass of a process.
type run struct {
	// states has the state after 0, 1, … steps. If the condition for stopping has been undefined, the last is an
	// undefined one.
	states    []state
	logWeight float64
}

func (r *run) last() state { return r.states[len(r.states)-1] }

func (d *draw) runOf(p *process) *run {
	if d.runs[p] != nil {
		return d.runs[p]
	}
	r := &run{states: []state{d.firstState(p)}}
	for step := 1; ; step++ {
		stop := d.stops(p, r.last(), step-1)
		if math.IsNaN(stop) {
			r.states = append(r.states, undefinedState(r.last()))
		}
		if stop != 0 {
			break
		}
		after, logFactor := d.step(p, r.last(), step)
		d.doubtIf(math.IsNaN(r.logWeight) && math.IsInf(logFactor, -1), "a run may end at an undefined factor")
		r.states = append(r.states, after)
		r.logWeight = d.addLogs(r.logWeight, logFactor)
	}
	d.runs[p] = r
	return r
}

// firstState evaluates the starts, which may use one another. One that is a law is drawn.
func (d *draw) firstState(p *process) state {
	names := newScope(d.names)
	next := &Address{Process: p.index + 1}
	for _, part := range p.start {
		names.setLazily(part.name, func() value { return d.drawFrom(d.eval(part.formula, names), next) })
	}
	first := state{p.count: plain(0)}
	for _, part := range p.start {
		first[part.name] = passedOn(names.find(part.name))
	}
	return first
}

// stops gives 1 if a run ends in that state, 0 if it goes on, and NaN if that is undefined.
func (d *draw) stops(p *process, s state, taken int) float64 {
	stop := condition(false)
	if p.until != nil {
		stop = d.holds(d.eval(p.until, s.scope(d.names)).(number))
	}
	if p.steps != nil {
		enough := d.compare(">=", float64(taken), float(d.eval(p.steps, d.names)))
		d.doubtIf(enough.x == 1 && math.IsNaN(stop.x), "until is undefined after the last step")
		stop = d.or(stop, enough)
	}
	return stop.x
}

// step returns the state after step number k, and the logarithm of that step's factors.
func (d *draw) step(p *process, before state, k int) (after state, logFactor float64) {
	// The draws, the lets and next all see the state before the step.
	names := before.scope(d.names)
	names.set(p.count, plain(float64(k)))
	for _, drawn := range p.draws {
		names.setLazily(drawn.name, func() value {
			return d.drawFrom(d.eval(drawn.formula, names), &Address{Process: p.index + 1, Step: k, Name: drawn.name})
		})
	}
	for _, let := range p.lets {
		names.setLazily(let.name, func() value { return d.eval(let.formula, names) })
	}
	// All of it is assigned at once, and what next leaves out stays.
	after = maps.Clone(before)
	after[p.count] = plain(float64(k))
	for _, part := range p.next {
		after[part.name] = passedOn(d.eval(part.formula, names))
	}
	return after, d.logOfFactors(p.factors, after.scope(names))
}

func undefinedState(like state) state {
	s := state{}
	for name, v := range like {
		s[name] = undefinedLike(v)
	}
	return s
}

// path evaluates a formula of one process's state after each of its constant steps. A run that has stopped keeps its
// last state.
func (d *draw) path(e formula.Expr, names *scope) value {
	var p *process
	formula.EachName(e, func(name string) {
		owner := slices.IndexFunc(d.processes, func(p *process) bool { return slices.Contains(p.names(), name) })
		if p == nil && owner >= 0 {
			p = d.processes[owner]
		}
	})
	states := d.runOf(p).states
	var values vector
	for k := 1; k <= int(float(d.eval(p.steps, d.names))); k++ {
		values = append(values, d.eval(e, states[min(k, len(states)-1)].scope(names)))
	}
	return values
}
