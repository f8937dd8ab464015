package measure

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file reads a process on its way. path(x) is the vector of x after each step, where x may be any formula of
// one process's state. filtered(x), of package estimates, reads the same values.

// MaxPlottedPath is the most steps that a plot shows one by one.
const MaxPlottedPath = 2000

// maxWholePlottedPath is the longest path that a plot keeps whole. A longer one is read only at the steps shown.
const maxWholePlottedPath = 5 * MaxPlottedPath

// Plotted stands in a plot for a formula in which a path may have any length, even a random one. Such a path is read
// after the given Steps, and is NaN once its run has ended.
// Without Steps it stands for the length of the longest such run, which is the constant 0 if the formula has none.
type Plotted struct {
	formula.Place
	Formula formula.Expr
	Steps   []int64
}

// plotState is what a Target keeps while it evaluates a Plotted formula.
type plotState struct {
	// steps is nil outside such a formula.
	steps []int64
	// runs are those that have been read at these steps.
	runs []*run
}

func (t *Target) plotted(e *Plotted) eval.Value {
	defer func() { t.plot.steps = nil }()
	if e.Steps != nil {
		t.plot.steps = e.Steps
		return t.ev.Eval(e.Formula, nil)
	}

	t.plot.steps = []int64{1, 2} // any will do to learn which runs the formula reads
	t.ev.Eval(e.Formula, nil)
	longest := t.graph.Const(0)
	for _, r := range t.plot.runs {
		longest = longest.Max(r.stepsTaken())
	}
	t.plot.runs = nil
	return eval.Number{Node: longest}
}

// Follows reports whether a call is of the built-in with that name, path or filtered, in a file that has a process.
func (h Hooks) Follows(e *formula.Call, name string, env *eval.Env) bool {
	ev := h.target.ev
	return len(ev.Names().Processes) > 0 && strings.EqualFold(e.Name, name) && !ev.HidesBuiltIn(e.Name, env)
}

// Along evaluates the argument of such a call after each step of the process that it is about.
func (h Hooks) Along(e *formula.Call, env *eval.Env) (p *resolve.Process, values eval.Array) {
	t := h.target
	if len(e.Args) != 1 {
		panic(source.Errorf(e.At, "%s takes one argument", e.Name).
			Fix("write %s(x), for a state x of a process", e.Name))
	}
	argument := e.Args[0].Value
	r, names := t.needStateIn(argument, env)
	if r == nil {
		panic(source.Errorf(e.At, "%s follows the state of a process, and this is none", e.Name).
			Fix("give it a name from start; to follow a draw or a formula, carry that under start and next"))
	}
	readings := t.readingsOf(r, e)
	r.foldConstants(afterEachStep)

	// For each step, local names with the state at that time hide the global ones, which have the final state.
	t.ev.Budget().Loop("", len(readings), func(i int) {
		then := eval.NewEnv(env)
		for _, name := range names {
			then.Bind(name, r.readName(name, readings[i]))
		}
		values = append(values, t.ev.Eval(argument, then))
		eval.RequireLength(e.At, float64(len(readings))*float64(eval.Size(values[0])))
	})
	return r.process, values
}

// needStateIn compiles the first process whose state a formula names, and returns the names that it uses of it.
func (t *Target) needStateIn(e formula.Expr, env *eval.Env) (r *run, names []string) {
	formula.EachName(e, func(name string) {
		g := t.ev.Global(name)
		if g == nil || env.Has(name) || slices.Contains(names, name) {
			return
		}
		result, isResult := g.Root.(*resolve.Result)
		if isResult && (r == nil || r.process == result.Process) {
			t.ev.Need(g)
			r = t.needRun(result.Process)
			names = append(names, name)
		}
	})
	return r, names
}

// readingsOf returns the times at which a call reads a run: after every step, or after those that a plot shows.
func (t *Target) readingsOf(r *run, e *formula.Call) (readings []program.Reading) {
	steps := r.loop.Steps
	if t.plot.steps != nil && (steps == unknownSteps || steps > maxWholePlottedPath) {
		t.plot.runs = append(t.plot.runs, r)
		for _, after := range t.plot.steps {
			readings = append(readings, program.Reading{After: after, Ends: true})
		}
		return readings
	}

	if steps < 1 {
		panic(source.Errorf(e.At, "%s needs a process whose steps are constant, and at least 1", e.Name).
			Fix("add steps = 100 to it; after until, a path keeps its last value. In a [[plot]] any path will do"))
	}
	eval.RequireLength(e.At, float64(steps))
	for k := range steps {
		readings = append(readings, program.Reading{After: k + 1})
	}
	return readings
}
