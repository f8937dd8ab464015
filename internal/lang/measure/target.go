// Package measure gives random variables their values, and draws their weights.
//
// A model's target is a measure: the product of its variables' own laws p, times its factors. A method draws from
// other laws q, the proposals, and so must weigh each draw by
//
//	w = (product of the factors) · (product over the variables of p(x)/q(x)).
//
// With x = "normal(0, 1)" and the proposal x = "normal(6, 1)", a Target builds x = 6 + Φ⁻¹(u) of an input u, and
// log w = log p(x) − log q(x). How inputs become variables is up to package coords.
//
//	variable.go   draws one variable          process.go   compiles a process to a loop
//	weight.go     weighs the draws            step.go      the body of that loop
//	density.go    densities at given points   path.go      reads a process on its way
//	redraw.go     the moves of a chain        fault.go     words a NaN in a step
//
// The exported methods that return an error catch the panics of package eval.
package measure

import (
	"cmp"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
)

type node = *program.Node

// Sampling says how the variables are drawn.
type Sampling struct {
	// Proposal gives some variables another law to be drawn from.
	Proposal []resolve.Definition
	// Tuned names stand, in the proposal's formulas alone, for numbers that each trial sets.
	Tuned       []Tuned
	Coordinates coords.Coordinates
}

// Tuned is a name for one setting, or for a vector of them.
type Tuned struct {
	Name string
	// Length is 0 for a number.
	Length int
}

// FactorKeys are the reserved keys of a target, which multiply its variables' laws.
var FactorKeys = []string{"density", "log_density", "likelihood", "log_likelihood", "given"}

// Target is the target of a model, under one way of sampling it, in the graph of one evaluator.
type Target struct {
	*Inputs
	ev       *eval.Evaluator
	sampling Sampling

	// variables are the random ones, in the order of the file. byGlobal also has the processes with nothing random.
	variables []*variable
	byGlobal  map[*eval.Global]*variable
	factors   factors

	// settings binds the tuned names. stepSettings is what processes are drawn by, which is mostly the same.
	settings     *eval.Env
	stepSettings *eval.Env

	plot plotState
}

// New returns a target of which nothing is evaluated yet. The evaluator must be given its Hooks.
func New(ev *eval.Evaluator, factorDefinitions []resolve.Definition, sampling Sampling) *Target {
	t := &Target{
		Inputs:   &Inputs{graph: ev.Graph()},
		ev:       ev,
		sampling: sampling,
		byGlobal: map[*eval.Global]*variable{},
		factors:  factors{definitions: factorDefinitions},
	}
	for _, g := range ev.Variables() {
		t.variables = append(t.variables, t.declare(g))
	}
	for _, p := range ev.Names().Processes {
		g := ev.Global(p.Name)
		if t.byGlobal[g] == nil {
			t.declare(g)
		}
	}
	for i, proposal := range sampling.Proposal {
		belongsToStep := resolve.DrawOf(ev.Names().Processes, proposal.Name) != nil
		v := t.named(proposal.Name)
		if v != nil && !belongsToStep {
			v.proposal = &sampling.Proposal[i]
		}
	}

	t.settings = t.declareSettings(sampling.Tuned)
	t.stepSettings = t.settings
	if sampling.Coordinates.Needs().SecondSettings {
		t.stepSettings = t.declareSettings(sampling.Tuned)
	}
	return t
}

func (t *Target) declare(g *eval.Global) *variable {
	v := &variable{Definition: g.Definition, global: g, dependencies: &g.Dependencies}
	t.byGlobal[g] = v
	return v
}

// named returns the variable or the process of that name, or nil.
func (t *Target) named(name string) *variable { return t.byGlobal[t.ev.Global(name)] }

// Hooks is the part of a Target that the evaluator calls. It is an eval.Drawer and an eval.Form.
type Hooks struct{ target *Target }

// HooksOf returns those of a target.
func HooksOf(t *Target) Hooks { return Hooks{t} }

// Draw gives a variable or a process its value.
func (h Hooks) Draw(g *eval.Global) eval.Value {
	t := h.target
	v := t.byGlobal[g]
	v.uniformsLogWeight = t.graph.Const(0)

	// It is evaluated once for all formulas, so a plot that happens to need it first must not change it.
	plotSteps := t.plot.steps
	defer func() { t.plot.steps = plotSteps }()
	t.plot.steps = nil

	if p, isProcess := g.Root.(*resolve.Process); isProcess {
		v.run = t.compileProcess(v, p)
		v.value = v.run.value()
		return v.value
	}
	v.value = t.draw(v)
	t.ev.Comparer().NoteAtoms(v.value, cmp.Or(v.samplingLaw, v.ownLaw))
	return v.value
}

// EvalForm evaluates the formulas that read a process.
func (h Hooks) EvalForm(e formula.Expr, env *eval.Env) eval.Value {
	switch e := e.(type) {
	case *resolve.Result:
		return h.target.result(e)
	case *Plotted:
		return h.target.plotted(e)
	case *formula.Call:
		if h.Follows(e, "path", env) {
			_, values := h.Along(e, env)
			return values
		}
	}
	return nil
}
