package compiler

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file turns a process into a program.Loop. Its formulas are evaluated once, on parameters that stand for the state before a step.
//
// To the rest of the compiler a process with draws is one more random variable. Its value is the uniforms that decide a run,
// and its weight is the product of those of its steps. So methods weigh, place and probe it as they do any other.

// Process is a [[process]] table. It stands as the root of the definition that has its Name.
type Process struct {
	formula.Place
	Name                            string
	Start, Draw, Let, Next, Factors []Definition
	// Count has no formula. It, Steps and Until have no Name unless they are given.
	Count, Steps, Until Definition
	MaxSteps            int64
	// Random says that it has draws, or a law among its starts.
	Random bool
}

// Definition returns the one that stands for all of it. Its text changes whenever any part does.
func (p *Process) Definition() Definition {
	var text strings.Builder
	for _, part := range [][]Definition{p.Start, p.Draw, p.Let, p.Next, p.Factors, {p.Count, p.Steps, p.Until}} {
		for _, d := range part {
			fmt.Fprintf(&text, "%q=%q,", d.Name, d.Text)
		}
		text.WriteString(";")
	}
	return Definition{Name: p.Name, At: p.At, Formula: formula.Formula{Text: text.String() + strconv.FormatInt(p.MaxSteps, 10), Root: p}}
}

// Results lists the names that it gives to other formulas: those of its state, and its count.
func (p *Process) Results() (all []Definition) {
	for _, d := range append(slices.Clone(p.Start), p.Count) {
		if d.Name != "" {
			all = append(all, Definition{Name: d.Name, At: d.At, Formula: formula.Formula{Text: d.Name, Root: &result{formula.Place{At: d.At}, p, d.Name}}})
		}
	}
	return all
}

// Factor returns the factor of the target that is the product of its steps' own.
func (p *Process) Factor() Definition {
	return Definition{Name: "log_likelihood", At: p.Factors[0].At, Formula: formula.Formula{Text: "that of " + p.Name, Root: &result{formula.Place{At: p.At}, p, ""}}}
}

// WithProcesses returns the model with its processes among its variables and factors.
func (m Model) WithProcesses() Model {
	m.Processes = slices.Clone(m.Processes)
	for i, p := range m.Processes {
		p = new(*p)
		p.Random, m.Processes[i] = len(p.Draw) > 0 || slices.ContainsFunc(p.Start, m.MayBeLaw), p
		if p.Random {
			m.Variables = append(m.Variables, p.Definition())
		}
		if len(p.Factors) > 0 {
			m.Factors = append(m.Factors, p.Factor())
		}
	}
	return m
}

// MayBeLaw reports whether a formula calls a family of laws, itself or through a parameter or a let.
func (m Model) MayBeLaw(d Definition) (found bool) {
	named, visited := slices.Concat(m.Params, m.Lets), map[string]bool{}
	var visit func(formula.Expr)
	visit = func(root formula.Expr) {
		formula.Walk(root, func(e formula.Expr) {
			call, isCall := e.(*formula.Call)
			found = found || isCall && MakesLaw(call.Name)
		})
		formula.EachName(root, func(name string) {
			if i := slices.IndexFunc(named, func(d Definition) bool { return d.Name == name }); i >= 0 && !visited[name] {
				visited[name] = true
				visit(named[i].Root)
			}
		})
	}
	visit(d.Root)
	return found
}

// Written leaves out of some variables or factors those that stand for a process.
func (Model) Written(definitions []Definition) []Definition {
	return slices.DeleteFunc(slices.Clone(definitions), func(d Definition) bool {
		_, isProcess := d.Root.(*Process)
		_, isResult := d.Root.(*result)
		return isProcess || isResult
	})
}

// result is the final value of a name of a process, or without a name the log of its factors.
type result struct {
	formula.Place
	process *Process
	name    string
}

// run is a process as one scope has compiled it.
type run struct {
	*Process
	*Scope
	owner *binding
	loop  *program.Loop
	// before and after hold each name's state on either side of a step, and parts the places of its numbers in the loop's.
	before, after map[string]value
	parts         map[string][]int
	// These are further parts, or none: sums over the steps.
	logWeight, logFactor, logDrawn, strayed int
	// extremes has, for some parts, those that hold their least and their greatest value.
	extremes map[int][2]int
	noise    array
	record   *stepRecord
	// unrolled has the states after 0, 1, … steps, in place of a loop.
	unrolled       []map[string]value
	unrolledFactor node
}

const none = -1

// LeadingUniforms of a run, at least, come from a point set.
const LeadingUniforms = 64

func (s *Scope) runProcess(b *binding, p *Process) value {
	r := &run{
		Process: p, Scope: s, owner: b, before: map[string]value{}, after: map[string]value{}, parts: map[string][]int{}, extremes: map[int][2]int{},
		logWeight: none, logFactor: none, logDrawn: none, strayed: none,
	}
	b.unevenness, s.atoms.Present = s.graph.Const(0), true
	s.findings.MarkErratum(ProcessState)
	starts, limit := r.starts(), r.limit()
	stopped := r.stops(starts, s.graph.Const(0), limit)

	r.loop = s.graph.NewLoop()
	if fixed, constant := limit.Value(); constant && !math.IsInf(fixed, 1) {
		r.loop.Steps = int64(fixed)
	} else {
		r.loop.Steps = -1
	}
	if s.graph.Smooth && !p.Random && p.Until.Name == "" && r.loop.Steps >= 0 {
		r.unroll(starts, r.loop.Steps)
		b.run = r
		return number{s.graph.Const(0)}
	}
	r.loop.Stopped, r.loop.MaxSteps = stopped, p.MaxSteps
	r.carryState(starts)
	thresholds, within, passTie := len(s.thresholds), &trace{}, r.carryRounding()
	s.traced(within, func() { r.step(limit) })
	s.current.include(&trace{uses: within.uses})
	r.record.checks = within.checks
	s.thresholds = s.thresholds[:thresholds]
	passTie(r.close)
	r.fold(false)
	r.explainConstantFault()
	if b.run = r; len(r.noise) == 0 {
		return number{s.graph.Const(0)}
	}
	return r.noise
}

// fold makes constants of the results of a process in which nothing is random.
func (r *run) fold(onTheWay bool) {
	if r.unrolled != nil {
		return
	} else if err := r.loop.Fold(onTheWay); err != nil {
		panic(source.Errorf(r.At, "%v", err).Fix("%s", OverrunRemedy))
	}
}

// OverrunRemedy goes with an Overrun.
const OverrunRemedy = "check that until must come true, add steps to end a run on purpose, or raise max_steps"

// uniform returns one of those that decide a run: an input, which the process's variable holds.
func (r *run) uniform(role points.Role) law.Uniform {
	r.owner.noise = len(r.noise)
	u := r.coords.RunUniform(pending{r.Scope, r.owner}, role)
	r.noise = append(r.noise, number{u.P})
	return u
}

// starts evaluates them. They may use one another, and one that is a law is drawn.
func (r *run) starts() map[string]value {
	starts, env := map[string]value{}, &environment{}
	r.deferAll(env, r.Start, func(d Definition) value {
		v := r.eval(d.Root, env)
		if _, isFunction := v.(function); isFunction {
			panic(wrongKind(v, d.Root.Pos(), "a state", "a number or a vector"))
		} else if isLaw(v) {
			asJoint(v, d.Root.Pos(), "a start")
			v = r.drawFrom(&binding{Definition: d, variable: variable{source: func() law.Uniform { return r.uniform(points.Uniform) }}}, v)
		}
		return v
	})
	for _, d := range r.Start {
		starts[d.Name] = r.param(env, d.Name)
	}
	return starts
}

// limit returns the most steps, which is ∞ without the key steps, and NaN where a random count is none.
func (r *run) limit() node {
	if r.Steps.Name == "" {
		return r.graph.Const(math.Inf(1))
	}
	at := r.Steps.Root.Pos()
	steps := asNumber(r.eval(r.Steps.Root, nil), at, "steps")
	valid := steps.Equal(steps.Floor()).And(steps.Negative().Not()).And(steps.Finite())
	switch count, constant := steps.Value(); {
	case !constant:
		r.check(valid, "steps must be a whole number, and not negative")
		return steps.Where(valid, math.NaN())
	case !valid.Is(1):
		panic(source.Errorf(at, "steps must be a whole number that is not negative, not %s", formula.FormatNumber(count)).Fix("round it"))
	case count > float64(r.MaxSteps) && r.Until.Name == "":
		panic(source.Errorf(at, "%s steps are more than max_steps, which is %d", formula.FormatNumber(count), r.MaxSteps).Fix("add max_steps = %.0f to the process", count))
	}
	return steps.Min(steps.Const(1 << 62))
}

// stops returns the condition that a run ends in some state, after so many steps.
func (r *run) stops(state map[string]value, count, limit node) node {
	stop := r.graph.Truth(false)
	if r.Until.Name != "" {
		env := r.environment(state, count)
		r.deferAll(env, slices.Concat(r.Draw, r.Let), func(d Definition) value {
			panic(source.Errorf(r.Until.Root.Pos(), "until sees only the state, and %s belongs to a step", d.Name).Fix("carry it in the state, under start and next"))
		})
		stop = asNumber(r.eval(r.Until.Root, env), r.Until.Root.Pos(), "until").Holds()
	}
	if !program.AllConst(limit) {
		stop = stop.Or(count.GreaterEqual(limit))
	}
	return stop
}

func (r *run) environment(state map[string]value, count node) *environment {
	env := &environment{}
	if r.Count.Name != "" {
		env.names, env.values = []string{r.Count.Name}, []value{number{count}}
	}
	for _, d := range r.Start {
		env.names, env.values = append(env.names, d.Name), append(env.values, state[d.Name])
	}
	return env
}

func (r *run) carryState(starts map[string]value) {
	r.record = &stepRecord{process: r.Name}
	r.loop.Describe = r.record.describe
	for _, d := range r.Start {
		r.before[d.Name] = r.mapNumbers(d.At, "a state", []value{starts[d.Name]}, func(start []node) node {
			part, before := r.loop.Carry(start[0])
			r.parts[d.Name] = append(r.parts[d.Name], part)
			return before
		})
		r.record.before = append(r.record.before, namedNodes(d.Name, r.before[d.Name])...)
	}
	name, steps, labels := r.Name, r.MaxSteps, r.record.before
	r.loop.Shown, r.loop.Spoilt = len(labels), len(labels)
	r.loop.Overrun = func(state []float64) error {
		var shown []string
		for i, x := range state {
			if !math.IsNaN(x) && len(shown) < maxShownNumbers {
				shown = append(shown, labels[i].name+" = "+strconv.FormatFloat(x, 'g', 6, 64))
			}
		}
		return &Overrun{name, steps, strings.Join(shown, ", ")}
	}
}

// Overrun is the fault of a run that has passed max_steps.
type Overrun struct {
	Process string
	Steps   int64
	State   string
}

func (o *Overrun) Error() string {
	return fmt.Sprintf("a run of %s has not stopped after max_steps = %d steps, when its state is %s", o.Process, o.Steps, o.State)
}

// sum carries the sum of some logarithms over the steps, unless they are 0.
func (r *run) sum(logs node) (part int) {
	if logs.Is(0) {
		return none
	}
	part, before := r.loop.Carry(r.graph.Const(0))
	r.loop.Next[part] = before.AddLog(logs)
	return part
}

func (r *run) read(part int) node { return r.readAfter(part, program.Final) }

func (r *run) readAfter(part int, steps int64) node {
	if part == none {
		return r.graph.Const(0)
	}
	return r.loop.Read(program.Reading{Part: part, After: steps})
}

// state returns a name's value after so many steps, or in the end.
func (r *run) state(name string, reading program.Reading) value {
	if r.unrolled != nil {
		after := (int(reading.After) + len(r.unrolled)) % len(r.unrolled)
		return r.param(r.environment(r.unrolled[after], r.graph.Const(float64(after))), name)
	}
	if reading.Part = program.Steps; name == r.Count.Name {
		takesAllSteps := r.loop.Steps >= 0 && r.loop.Stop == nil && r.loop.Stopped.Is(0)
		if reading.After == program.Final && takesAllSteps {
			return number{r.graph.Const(float64(r.loop.Steps))}
		}
		count := r.loop.Read(reading)
		r.rounding[count] = r.graph.Const(0)
		return number{count}
	}
	parts := r.parts[name]
	return r.mapNumbers(r.owner.At, "", []value{r.after[name]}, func(next []node) node {
		reading.Part, parts = parts[0], parts[1:]
		x, start := r.loop.Read(reading), r.loop.Start[reading.Part]
		if r.forgiving {
			r.rounding[x] = r.readAfter(r.loop.Shown+reading.Part, reading.After)
		}
		if next[0].IsCondition() && (start.IsCondition() || start.Is(0) || start.Is(1)) {
			return x.Holds()
		}
		return x
	})
}

// runOf evaluates a process, and records its use.
func (s *Scope) runOf(p *Process) *run {
	b := s.names[p.Name]
	s.resolve(b)
	return b.run
}

func (s *Scope) result(e *result) value {
	r := s.runOf(e.process)
	if e.name == "" && r.unrolled != nil {
		return number{r.unrolledFactor}
	} else if e.name == "" {
		return number{r.read(r.logFactor)}
	}
	return r.state(e.name, program.Reading{After: program.Final})
}

// deferred is a name of a process whose formula is evaluated when it is first used, so that the order of the file does not matter.
type deferred struct {
	Definition
	evaluate func(Definition) value
	value    value
	open     bool
}

func (*deferred) describe() string { return "a name" }

func (d *deferred) force() value {
	if d.value == nil {
		if d.open {
			panic(source.Errorf(d.At, "%s depends on itself within one step", d.Name).Fix("what passes from step to step goes under start and next"))
		}
		d.open = true
		d.value = d.evaluate(d.Definition)
	}
	return d.value
}

func (s *Scope) deferAll(env *environment, definitions []Definition, evaluate func(Definition) value) {
	for _, d := range definitions {
		env.names, env.values = append(env.names, d.Name), append(env.values, &deferred{Definition: d, evaluate: func(d Definition) value {
			untaken := s.untaken // it is evaluated once, for every place that uses it
			s.untaken = 0
			defer func() { s.untaken = untaken }()
			return evaluate(d)
		}})
	}
}
