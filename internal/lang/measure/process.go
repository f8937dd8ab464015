package measure

import (
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file compiles a process. Take a random walk that ends when it is ruined or has won:
//
//	start = { x = 3 }
//	draw  = { z = "bernoulli(0.4)" }
//	next  = { x = "x + 2 * z - 1" }
//	until = "x == 0 or x == 10"
//
// It becomes a program.Loop, which does this for each sample:
//
//	state = start
//	while until(state) is false, and steps are left:
//	    draw fresh uniforms
//	    state = next(state, uniforms)
//
// The formulas of a step are evaluated only once, however many steps a run takes. In them each name of the state is
// a parameter of the loop: a node that stands for its value before the step.
//
// The loop's state is a flat list of numbers, called parts. First come those that the user has named. Then come the
// compiler's own: sums over the steps, such as the log-weight; the least and the greatest that each number has been;
// and, under tolerant arithmetic, rounding errors. A part that no output needs is never computed.
//
// To the rest of the compiler a process with draws is one more random variable. Its value is the uniforms that decide
// a run, and its weight is the product of those of its steps. So methods weigh, place and probe it as any other.

// run is a process as one Target has compiled it.
type run struct {
	process *resolve.Process
	target  *Target
	ev      *eval.Evaluator
	graph   *program.Graph
	// variable stands for the process among the target's variables.
	variable *variable

	loop *program.Loop
	// before and after are the state on either side of a step. partsOf has, for each name, the parts of its numbers.
	before  state
	after   state
	partsOf map[string][]int

	// These parts are sums over the steps. Each is noPart if it would always be 0.
	logWeightPart       int
	logFactorPart       int
	logProposalPart     int
	outsideProposalPart int
	// extremes has, for each named part, the two that hold its least and its greatest value so far. It may be nil.
	extremes [][2]int

	// uniforms are the inputs that decide a run: those of its random starts, the leading ones, and its seed.
	uniforms []node
	record   *stepRecord

	// unrolled is set in place of all that, if the steps have been written out one by one.
	unrolled *unrolledRun
}

// state has a value for each name under start.
type state map[string]eval.Value

const (
	// noPart stands for a part that the loop does not have.
	noPart = -1
	// unknownSteps is the loop's Steps if their number is random, or has no limit.
	unknownSteps = -1
)

// LeadingUniforms of a run, at least, are inputs if the coordinates ask for leading ones, so that a point set can
// place them. Later ones matter less, and come from the run's seed.
const LeadingUniforms = 64

// maxLeadingUniforms bounds them for a process that draws very many in one step.
const maxLeadingUniforms = 4 * LeadingUniforms

func (t *Target) compileProcess(v *variable, p *resolve.Process) *run {
	r := &run{
		process:             p,
		target:              t,
		ev:                  t.ev,
		graph:               t.graph,
		variable:            v,
		logWeightPart:       noPart,
		logFactorPart:       noPart,
		logProposalPart:     noPart,
		outsideProposalPart: noPart,
	}
	t.ev.Findings().MarkAtoms() // its count has them, if nothing else does
	t.ev.Findings().MarkErratum(findings.ProcessState)

	start := r.evalStart()
	limit := r.evalStepLimit()
	stoppedAtStart := r.evalStop(start, t.graph.Const(0), limit)

	r.loop = t.graph.NewLoop()
	r.loop.Steps = unknownSteps
	if steps, isConstant := limit.Value(); isConstant && !math.IsInf(steps, 1) {
		r.loop.Steps = int64(steps)
	}
	if t.graph.Smooth && !p.Random && !r.hasUntil() && r.loop.Steps != unknownSteps {
		r.unrolled = r.unroll(start, r.loop.Steps)
		return r
	}

	r.loop.Stopped = stoppedAtStart
	r.loop.MaxSteps = p.MaxSteps
	r.buildLoop(start, limit)
	r.foldConstants(onlyAtTheEnd)
	r.explainConstantFault()
	return r
}

func (r *run) hasUntil() bool { return r.process.Until.Name != "" }

// value returns that of the process as a variable.
func (r *run) value() eval.Value {
	if len(r.uniforms) == 0 {
		return r.ev.Const(0)
	}
	return eval.Numbers(r.uniforms)
}

// evalStart returns the state before the first step. Its names may use one another, and one that is a law is drawn.
func (r *run) evalStart() state {
	env := eval.NewEnv(nil)
	env.BindDeferred(r.process.Start, func(d resolve.Definition) eval.Value {
		v := r.ev.Eval(d.Root, env)
		if eval.IsFunction(v) {
			panic(eval.WrongKind(v, d.Root.Pos(), "a state", "a number or a vector"))
		}
		if !eval.IsLaw(v) {
			return v
		}
		eval.RefuseIntervals(v, d.Root.Pos(), "a start")
		return r.target.drawFrom(d.At, v, func() law.Uniform { return r.nextUniform(points.Uniform) })
	})

	start := state{}
	for _, d := range r.process.Start {
		start[d.Name] = r.ev.Local(env, d.Name)
	}
	return start
}

// evalStepLimit returns the most steps of a run. It is ∞ without the key steps, and NaN where a random count is none.
func (r *run) evalStepLimit() node {
	// No run comes near this, and it fits an int64.
	const greatestLimit = 1 << 62

	p := r.process
	if p.Steps.Name == "" {
		return r.graph.Const(math.Inf(1))
	}
	at := p.Steps.Root.Pos()
	steps := eval.AsNumber(r.ev.Eval(p.Steps.Root, nil), at, "steps")
	valid := steps.Equal(steps.Floor()).And(steps.Negative().Not()).And(steps.Finite())

	count, isConstant := steps.Value()
	shown := formula.FormatNumber(count)
	switch {
	case !isConstant:
		r.ev.Current().Check(valid, "steps must be a whole number, and not negative")
		return steps.Where(valid, math.NaN())
	case !valid.Is(1):
		panic(source.Errorf(at, "steps must be a whole number that is not negative, not %s", shown).Fix("round it"))
	case count > float64(p.MaxSteps) && !r.hasUntil():
		panic(source.Errorf(at, "%s steps are more than max_steps, which is %d", shown, p.MaxSteps).
			Fix("add max_steps = %.0f to the process", count))
	}
	return steps.Min(steps.Const(greatestLimit))
}

// evalStop returns the condition that a run ends in some state, after count steps.
// A constant limit is no part of it, for the loop counts to that itself.
func (r *run) evalStop(now state, count, limit node) node {
	stop := r.graph.Truth(false)
	if r.hasUntil() {
		until := r.process.Until.Root
		env := r.bindState(now, count, nil)
		env.BindDeferred(slices.Concat(r.process.Draw, r.process.Let), func(d resolve.Definition) eval.Value {
			panic(source.Errorf(until.Pos(), "until sees only the state, and %s belongs to a step", d.Name).
				Fix("carry it in the state, under start and next"))
		})
		stop = eval.AsNumber(r.ev.Eval(until, env), until.Pos(), "until").Holds()
	}
	if !program.AllConst(limit) {
		stop = stop.Or(count.GreaterEqual(limit))
	}
	return stop
}

// bindState returns local names for a state and for the count of steps. They hide those of outer, which may be nil.
func (r *run) bindState(now state, count node, outer *eval.Env) *eval.Env {
	env := eval.NewEnv(outer)
	if name := r.process.Count.Name; name != "" {
		env.Bind(name, eval.Number{Node: count})
	}
	for _, d := range r.process.Start {
		env.Bind(d.Name, now[d.Name])
	}
	return env
}

// buildLoop gives the loop its state, its step and its random numbers, and closes it.
func (r *run) buildLoop(start state, limit node) {
	r.record = &stepRecord{process: r.process.Name}
	r.carryState(start)
	rounding := r.carryRounding()

	// The thresholds and the checks of a step are made of the loop's parameters, and mean nothing outside it.
	inStep := &eval.Dependencies{}
	r.ev.Comparer().WithoutThresholds(func() {
		r.ev.Track(inStep, func() {
			r.ev.RecordOrigins(&r.record.origins, func() { r.evalStep(limit) })
		})
	})
	r.ev.Current().Include(&eval.Dependencies{Uses: inStep.Uses})
	r.record.checks = inStep.Checks

	rounding.setNext()
	r.supplyUniforms()
	r.loop.Close()
	rounding.readFinalTie()
}

// carryState makes a part of the loop for each number of the state.
func (r *run) carryState(start state) {
	r.before = state{}
	r.partsOf = map[string][]int{}
	for _, d := range r.process.Start {
		r.before[d.Name] = r.ev.MapNumbers(d.At, "a state", []eval.Value{start[d.Name]}, func(first []node) node {
			part, parameter := r.loop.Carry(first[0])
			r.partsOf[d.Name] = append(r.partsOf[d.Name], part)
			return parameter
		})
		r.record.before = append(r.record.before, labelled(d.Name, r.before[d.Name])...)
	}

	namedParts := len(r.record.before)
	r.loop.Shown = namedParts
	r.loop.NaNParts = namedParts
	r.loop.Describe = r.record.describe
	r.loop.Overrun = r.record.overrun(r.process.MaxSteps)
}

// namedParts counts the parts that hold the user's own state. They come first.
func (r *run) namedParts() int { return r.loop.Shown }

// supplyUniforms says where the uniforms of the steps come from: the leading ones from inputs, if the coordinates
// want that, and any others from a seed.
func (r *run) supplyUniforms() {
	perStep := int64(len(r.loop.Uniforms))
	if perStep == 0 {
		return
	}
	hasFixedSteps := r.loop.Steps != unknownSteps

	if r.target.sampling.Coordinates.Needs().Leading {
		leadingSteps := (LeadingUniforms + perStep - 1) / perStep
		if hasFixedSteps {
			leadingSteps = min(leadingSteps, r.loop.Steps)
		}
		for range min(leadingSteps*perStep, maxLeadingUniforms) {
			r.loop.Leading = append(r.loop.Leading, r.nextUniform(points.Uniform).P)
		}
	}

	coveredSteps := int64(len(r.loop.Leading)) / perStep
	if !hasFixedSteps || r.loop.Steps > coveredSteps {
		r.loop.Seed = r.nextUniform(points.Seed).P
	}
}

// nextUniform has the coordinates make one more of the uniforms that decide a run.
func (r *run) nextUniform(role points.Role) law.Uniform {
	u := r.target.sampling.Coordinates.RunUniform(pendingRun{r.target.Inputs, r}, role)
	r.uniforms = append(r.uniforms, u.P)
	return u
}

// pendingRun is what coordinates see of a run. It is a coords.Run.
type pendingRun struct {
	*Inputs
	run *run
}

func (p pendingRun) Name() string { return p.run.variable.Name }

func (p pendingRun) Count() int { return len(p.run.uniforms) }

func (p pendingRun) NextUniform() law.Uniform { return p.run.target.nextUniform(p.run.variable) }

// foldExtent says which results of a loop are wanted as constants.
type foldExtent bool

const (
	onlyAtTheEnd  foldExtent = false
	afterEachStep foldExtent = true
)

// foldConstants runs a loop in which nothing is random, so that its results are constants. It leaves any other alone.
func (r *run) foldConstants(extent foldExtent) {
	if r.unrolled != nil {
		return
	}
	err := r.loop.Fold(extent == afterEachStep)
	if err != nil {
		panic(source.Errorf(r.process.At, "%v", err).Fix("%s", OverrunRemedy))
	}
}

// unrolledRun is a process with nothing random in it, whose steps are written out. A gradient must go back through
// all the steps, which it cannot do in a loop.
type unrolledRun struct {
	// states are those after 0, 1, … steps.
	states    []state
	logFactor node
}

func (r *run) unroll(start state, steps int64) *unrolledRun {
	unrolled := &unrolledRun{states: []state{start}, logFactor: r.graph.Const(0)}
	r.ev.Budget().Loop("", int(steps), func(k int) {
		before := unrolled.states[k]
		count := r.graph.Const(float64(k + 1))
		env := r.bindState(before, count, nil)
		env.BindDeferred(r.process.Let, func(d resolve.Definition) eval.Value { return r.ev.Eval(d.Root, env) })

		after := maps.Clone(before)
		for _, d := range r.process.Next {
			after[d.Name] = r.ev.Eval(d.Root, env)
		}
		r.ev.Budget().Charge(r.process.At)

		unrolled.states = append(unrolled.states, after)
		logFactor := r.evalFactors(after, count, env, r.target.confine)
		unrolled.logFactor = unrolled.logFactor.AddLog(logFactor)
	})
	return unrolled
}
