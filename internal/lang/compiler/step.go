package compiler

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file evaluates one step of a process: its draws with their weights, its next state, its factors and its condition for stopping.

// stepSums are what one step adds to the logarithms that a run carries.
type stepSums struct{ weight, drawn, strayed node }

func (r *run) step(limit node) {
	zero, env := r.graph.Const(0), r.environment(r.before, r.loop.Count)
	sums := stepSums{zero, zero, zero}
	r.rounding[r.loop.Count] = zero
	outerRecord := r.stepRecord
	r.stepRecord = r.record
	defer func() { r.stepRecord = outerRecord }()
	r.deferAll(env, r.Draw, func(d Definition) value {
		drawn := r.recorded(d.Root, func() value { return r.draw(d, env, &sums) })
		r.record.draws = append(r.record.draws, namedNodes(d.Name, drawn)...)
		return drawn
	})
	r.deferAll(env, r.Let, func(d Definition) value { return r.eval(d.Root, env) })
	for _, d := range r.Start {
		r.after[d.Name] = r.before[d.Name]
	}
	for _, d := range r.Next {
		r.assign(d, r.eval(d.Root, env))
	}
	r.record.assigned = r.graph.Age()
	logFactor := r.logOfFactors(r.after, r.loop.Count, env)
	r.logWeight, r.logDrawn, r.strayed, r.logFactor = r.sum(sums.weight), r.sum(sums.drawn), r.sum(sums.strayed), r.sum(logFactor)
	if r.logFactor == none && len(r.Factors) > 0 { // a particle filter keeps its weights there
		r.logFactor, _ = r.loop.Carry(zero)
	}
	stop := r.stops(r.after, r.loop.Count, limit)
	if r.logFactor != none && (r.Until.Name != "" || slices.ContainsFunc(r.Factors, func(d Definition) bool { return d.Name == "given" })) {
		stop = stop.Or(logFactor.Equal(r.graph.Const(math.Inf(-1)))) // nothing that follows can count
	}
	if !stop.Is(0) {
		r.loop.Stop = stop
	}
	r.nameResults()
	r.verifyUnused(env)
	r.carryExtremes()
}

// nameResults tells messages what each output of the step is.
func (r *run) nameResults() {
	name := func(x node, name string) { r.record.results = append(r.record.results, namedNode{name, x}) }
	for part := range r.loop.Shown {
		own := r.record.before[part].name
		name(r.loop.Next[part], "the next "+own)
		r.record.after = append(r.record.after, namedNode{"the new " + own, r.loop.Next[part]})
	}
	if r.logFactor != none {
		name(r.loop.Next[r.logFactor], "the step's factor")
	}
	if r.logWeight != none {
		name(r.loop.Next[r.logWeight], "the step's weight")
	}
	name(r.loop.Stop, "the condition for stopping")
}

// logOfFactors lets them see the new state, beside the draws and the formulas of the step.
func (r *run) logOfFactors(after map[string]value, count node, step *environment) node {
	env, log := r.environment(after, count), r.graph.Const(0)
	env.outer = step
	for _, d := range r.Factors {
		factor := asNumber(r.eval(d.Root, env), d.Root.Pos(), d.Name)
		if d.Name == "given" && r.unrolled != nil {
			r.confine(factor)
		}
		log = log.AddLog(r.logOfFactor(d, factor))
	}
	return log
}

// verifyUnused finds the faults of the draws and formulas that the step does not use, and warns of those.
func (r *run) verifyUnused(env *environment) {
	var unused []*deferred
	for _, v := range env.values {
		if d, ok := v.(*deferred); ok && d.value == nil {
			unused = append(unused, d)
		}
	}
	for _, d := range unused {
		d.force()
		r.findings.Warn(source.Warningf(d.At, "%s is never used", d.Name).Fix("use it under next, or remove it"))
	}
}

func (r *run) assign(d Definition, next value) {
	_, isFunction := next.(function)
	switch before := r.before[d.Name]; {
	case isLaw(next):
		panic(source.Errorf(d.Root.Pos(), "the next %s must be a value, but this is a law", d.Name).Fix(`give the law a name under draw, as in draw = { z = "normal(0, 1)" }, and use that name`))
	case isMatrix(next) && !isMatrix(before):
		panic(source.Errorf(d.Root.Pos(), "the next %s is %s, but it starts as %s", d.Name, next.describe(), before.describe()).Fix("give both one shape; %s", stackingRemedy))
	case isFunction || !slices.Equal(shape(next), shape(before)):
		panic(source.Errorf(d.Root.Pos(), "the next %s is %s, but it starts as %s", d.Name, next.describe(), before.describe()).Fix("give both one shape; rep(0, k) is a vector of zeros"))
	}
	r.after[d.Name] = next
	for i, leaf := range leaves(next) {
		r.loop.Next[r.parts[d.Name][i]], _ = leaf.(number).Rescued()
	}
}

// draw maps fresh uniforms through a law of the step, or through its proposal.
func (r *run) draw(d Definition, env *environment, sums *stepSums) value {
	label, count := rng.Label(d.Name), uint64(0)
	b := &binding{Definition: d, variable: variable{source: func() law.Uniform {
		count++
		return law.NewUniform(r.loop.Uniform(rng.Key{label}.Child(count)[0]))
	}}}
	b.target = r.lawOf(d, env, "under draw")
	asJoint(b.target, d.Root.Pos(), "a draw")
	r.vetCertainDraw(d, b.target, env)
	i := slices.IndexFunc(r.sampling.Proposal, func(p Definition) bool { return p.Name == d.Name })
	if i < 0 {
		b.value = r.drawFrom(b, b.target)
		r.noteAtoms(b, b.target)
		return b.value
	}
	proposed := func(tuned *environment) value {
		from := r.lawOf(*b.proposal, &environment{env.names, env.values, tuned}, "in a proposal")
		requireShape(b, from, b.proposal.Root.Pos(), "the proposal")
		return from
	}
	b.proposal = &r.sampling.Proposal[i]
	b.drawnBy = proposed(r.drawnWith)
	r.coords.Step(&stepDraw{r: r, b: b, sums: sums, proposed: proposed})
	return b.value
}

type stepDraw struct {
	r        *run
	b        *binding
	sums     *stepSums
	proposed func(*environment) value
	first    value
}

func (d *stepDraw) from(l value) []node {
	if d.first == nil {
		d.first = l
	}
	return flat(d.r.drawFrom(d.b, l))
}
func (d *stepDraw) FromProposal() []node { return d.from(d.b.drawnBy) }
func (d *stepDraw) FromOwnLaw() []node   { return d.from(d.b.target) }
func (d *stepDraw) Coin() node           { return d.b.source().P }
func (d *stepDraw) Settle(x []node) node {
	d.b.value = shaped(shape(d.b.target), &x)
	d.r.noteAtoms(d.b, d.first)
	return d.r.Scope.logWeight(d.b)
}
func (d *stepDraw) LogProposalDensity() node {
	return asJoint(d.proposed(d.r.tuned), d.b.At, "").LogPDF(d.b.drawn().Components)
}
func (d *stepDraw) Add(sum coords.RunSum, term node) {
	switch sum {
	case coords.RunLogWeight:
		d.sums.weight = d.sums.weight.AddLog(term)
	case coords.RunLogProposal:
		d.sums.drawn = d.sums.drawn.AddLog(term)
	case coords.RunOutsideProposal:
		d.sums.strayed = d.sums.strayed.Add(term)
	}
}

// maxExtremes is the most numbers of a state whose least and greatest values a tuner may go by.
const maxExtremes = 16

func (r *run) carryExtremes() {
	for part := 0; r.Until.Name != "" && r.loop.Shown <= maxExtremes && part < r.loop.Shown; part++ {
		least, low := r.loop.Carry(r.loop.Start[part])
		greatest, high := r.loop.Carry(r.loop.Start[part])
		r.loop.Next[least], r.loop.Next[greatest], r.extremes[part] = low.Min(r.loop.Next[part]), high.Max(r.loop.Next[part]), [2]int{least, greatest}
	}
}

// nearest returns a margin as it is where a run has come nearest to the event. A walk that is ruined ends at 0, however close it came to winning.
func (r *run) nearest(margin node) node {
	const depth = 12
	best := margin
	for side := 0; side < 2 && len(r.extremes) > 0; side++ {
		replacements := map[node]node{}
		for part := range len(r.extremes) {
			replacements[r.read(part)] = r.read(r.extremes[part][side])
		}
		best = best.Max(margin.Substituted(replacements, depth))
	}
	return best
}

// carryRounding lets a Forgiving scope follow the rounding errors of the state, and its last tie, from step to step. What it returns closes the loop.
func (r *run) carryRounding() func(closeLoop func()) {
	if !r.forgiving {
		return func(closeLoop func()) { closeLoop() }
	}
	for part := range r.loop.Shown {
		_, r.rounding[r.loop.State[part]] = r.loop.Carry(r.rounding.Of(r.loop.Start[part]))
	}
	tie, first := [...]*node{&r.tie.Left, &r.tie.Right, &r.tie.Form}, len(r.loop.State)
	for _, x := range tie {
		if *x == nil {
			*x = r.graph.Const(0)
		}
		_, *x = r.loop.Carry(*x)
	}
	return func(closeLoop func()) {
		for part := range r.loop.Shown {
			r.loop.Next[r.loop.Shown+part] = r.rounding.Of(r.loop.Next[part])
		}
		for i, x := range tie {
			r.loop.Next[first+i] = *x
		}
		closeLoop()
		for i, x := range tie {
			if *x = r.read(first + i); r.tie.Forms == nil {
				*x = nil
			}
		}
	}
}

// close gives the loop its random numbers.
func (r *run) close() {
	if each := int64(len(r.loop.Uniforms)); each > 0 {
		steps := (LeadingUniforms + each - 1) / each
		if r.loop.Steps >= 0 {
			steps = min(steps, r.loop.Steps)
		}
		for i := int64(0); r.needs.Leading && i < min(steps*each, 4*LeadingUniforms); i++ {
			r.loop.Leading = append(r.loop.Leading, r.uniform(points.Uniform).P)
		}
		if r.loop.Steps < 0 || r.loop.Steps > int64(len(r.loop.Leading))/each {
			r.loop.Seed = r.uniform(points.Seed).P
		}
	}
	r.loop.Close()
}
