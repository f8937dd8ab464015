package methods

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// chain is what all Markov chains share: a state, a start and a burn-in. Its
// mover makes the moves (see ensemble.go), and the integrands are then evaluated on blocks of states.
type chain struct {
	design *setup
	mover  mover
	burnIn float64
	start  starter

	// scope has every variable placed. It is only read once the chain is compiled.
	scope           *compiler.Scope
	integrands      []compiler.Quantity
	weight          compiler.Weight // its variables are the state
	offsets         map[string]int  // of each variable's first component
	labels          []string        // of the components
	factor          stats.Wide
	observer        stage
	heights, bounds []float64 // see trial.Job

	// A mover may add to these when it is compiled. illustrate makes further figures of the first trials' traces.
	warnings    []results.Warning
	diagnostics []trial.Diagnostic
	illustrate  func(traces []results.Series) []results.Chart
}

// mover is a kind of chain.
type mover interface {
	// needs returns what the state must hold for it, beyond what the integrands need.
	needs(c *chain) []compiler.Quantity
	// compile builds its programs once the state is known. Faults go to the log.
	compile(c *chain)
	// uniforms is how many a move takes.
	uniforms() int
	// begin returns the function that moves all of an ensemble's chains once.
	begin(e *ensemble) (move func(step int64))
	// describe adds its settings to the account, and returns what follows the estimator's formula, in TeX.
	describe(a *typeset.Account) (rule string)
}

const (
	defaultBurnIn = 0.1
	// monitoredComponents of a state are tested for convergence.
	monitoredComponents = 8
)

// newChain reads the options that all chains have.
func newChain(d *setup, m mover) *chain {
	c := &chain{design: d, mover: m, offsets: map[string]int{}}
	if given := d.options.Get("burn_in"); given == nil || given.Kind != document.Number || given.Number != 0 {
		c.burnIn = d.read.Share(given, "burn_in", defaultBurnIn)
	}
	d.joint = true
	return c
}

// Compile implements method.Method.
func (c *chain) Compile() {
	d := c.design
	if c.placeState(); d.failed() {
		return
	}
	if c.compileStart(); d.failed() {
		return
	}
	if c.mover.compile(c); d.failed() {
		return
	}
	var values outputs
	c.heights, c.bounds = make([]float64, len(c.integrands)), make([]float64, len(c.integrands))
	for i, q := range c.integrands {
		c.bounds[i] = d.boundOf(q, c.weight)
		values.add(q.Node)
	}
	c.observer = c.newStage(c.scope, values)
}

// Job implements method.Method.
func (c *chain) Job(n int64) (trial.Job, error) {
	stage := func(n int64) (trial.Estimator, error) { return chainEstimator{c, n}, c.requireBudget(n) }
	estimator, err := stage(n)
	if err == nil && c.design.Tolerance != nil {
		estimator, err = c.design.newRelay(n, c.heights, stage)
	}
	return trial.Job{
		Estimator: estimator, N: n, Heights: c.heights, Bounds: c.bounds, Scales: slices.Repeat([]stats.Wide{c.factor}, len(c.heights)), Warnings: c.warnings,
		Diagnostics: append([]trial.Diagnostic{{Name: trial.Acceptance}}, c.diagnostics...), Monitored: c.labels[:c.monitored()], Illustrate: c.figure(n),
	}, err
}

// Sampler implements method.Method.
func (c *chain) Sampler() trial.Sampler { return chainSampler{c} }

// Traits implements method.Method.
func (*chain) Traits() trial.Traits { return trial.Traits{Correlated: true} }

// Describe implements method.Method.
func (c *chain) Describe(a *typeset.Account) {
	estimator := `\frac{1}{m} \sum_{t = n - m + 1}^{n} g(X_t)`
	if rule := c.mover.describe(a); rule != "" {
		estimator += `, \quad ` + rule
	}
	a.Mean(estimator)
	a.Define("m", "counts the states after the burn-in")
}

// monitored is the number of the state's first components that are tested for convergence.
func (c *chain) monitored() int { return min(len(c.labels), monitoredComponents) }

func (c *chain) requireBudget(n int64) error {
	if least := max(16, math.Ceil(leastKept/(1-c.burnIn))); float64(n) < least {
		return c.design.tooSmall(n, least)
	}
	return nil
}

// placeState finds the variables that the chain must carry.
func (c *chain) placeState() {
	d := c.design
	sampling := d.sampling
	sampling.Placed = d.Model.VariableNames()
	c.scope = compiler.NewScope(d.Model, sampling)
	all := d.evaluate(c.scope, d.Log)
	for _, w := range all {
		c.integrands = append(c.integrands, w.quantities[0])
	}
	if all == nil {
		return
	}
	w, err := d.weigh(c.scope, c.integrands, c.mover.needs(c))
	if d.Log.Add(err) || d.failed() {
		return
	}
	if c.weight, c.factor = w.weight, d.volume(w.weight); len(c.weight.Variables) == 0 {
		d.Log.Add(source.Errorf(d.at, "%s has nothing to move, because the integrand uses no variable", d.name).Fix("use one in the integrand"))
	}
	for _, v := range c.weight.Variables {
		c.offsets[v.Name] = len(c.labels)
		labels, _, _, _ := compileProbes(c.scope, []compiler.Definition{compiler.Reference(v.Name)}) // weigh has been through it
		c.labels = append(c.labels, labels...)
	}
}

// newStage compiles a program of the state. The Place of a Value is its index in the state.
func (c *chain) newStage(scope *compiler.Scope, results outputs) stage {
	s := newStage(scope, geometry{}, results)
	for slot, input := range s.program.Inputs() {
		if coordinate := scope.Coordinate(input); coordinate.Role == points.Value {
			s.inputs[slot].Place = c.offsets[coordinate.Variable] + coordinate.Index
		}
	}
	return s
}

// drawState returns the stage that draws a whole state. Its outputs are a log-weight and then the components.
func (c *chain) drawState(sampling compiler.Sampling) (*compiler.Scope, compiler.Weight, outputs) {
	scope := c.design.laterScope(sampling)
	var quantities []compiler.Quantity
	for _, name := range c.weight.Names() {
		quantities = append(quantities, needing(scope, name)...)
	}
	weight, err := scope.Weight(quantities...)
	if c.design.Log.Add(err) {
		return nil, weight, nil
	}
	results := outputs{weight.Log}
	for _, v := range weight.Variables {
		results = append(results, v.Components...)
	}
	return scope, weight, results
}

// count returns the number of a stage's inputs in that role.
func (s stage) count(role points.Role) (count int) {
	for _, input := range s.inputs {
		if input.Role == role {
			count++
		}
	}
	return count
}

// bind points the evaluator at a state and at some uniforms, which the stage takes in turn.
func (e *evaluator) bind(s stage, state, uniforms [][]float64) *evaluator {
	for slot, input := range s.inputs {
		if input.Role == points.Value {
			e.columns[slot] = state[input.Place]
		} else {
			e.columns[slot], uniforms = uniforms[0], uniforms[1:]
		}
	}
	return e
}

// blame explains why a quantity, or without one the weight, is NaN or infinite at one lane of a state.
func (c *chain) blame(weight compiler.Weight, state [][]float64, lane int, quantity ...compiler.Quantity) *trial.Failure {
	var inspected outputs
	suspects := listSuspects(quantity, weight, &inspected)
	s := c.newStage(c.scope, inspected)
	e := newEvaluator(s.program, 1).bind(s, state, slices.Repeat([][]float64{{0.5}}, len(s.inputs)))
	e.offset = lane
	e.machine.Run(1, e)
	return suspects.blame(probe{e.machine, 0}, len(quantity)-1)
}

// perComponent reads an option that has a number for all components, or a table
// with numbers for some variables. What it does not give is NaN.
func (c *chain) perComponent(v *document.Value, what string) []float64 {
	d, numbers := c.design, slices.Repeat([]float64{math.NaN()}, len(c.labels))
	set := func(dst []float64, v *document.Value) {
		if given := d.read.Numbers(v, what); given != nil && !d.Log.Add(requireLength(given, len(dst), v.At, what)) {
			copy(dst, slices.Repeat(given, len(dst)/len(given)))
		}
	}
	if v == nil || v.Kind != document.Table {
		set(numbers, v)
		return numbers
	}
	for _, entry := range v.Entries {
		i := slices.Index(c.weight.Names(), entry.Key)
		switch {
		case d.Log.Add(d.Model.RequireVariable(entry.Key, entry.At)):
		case i < 0:
			d.Log.Add(source.Warningf(entry.At, "the %s of %s has no effect on %s, whose integrand does not use it", what, entry.Key, d.name).Fix("remove it"))
		default:
			set(numbers[c.offsets[entry.Key]:][:len(c.weight.Variables[i].Components)], entry.Value)
		}
	}
	return numbers
}

// sum returns a node that is finite only if all of some are.
func sum(nodes []*program.Node) *program.Node {
	total := nodes[0]
	for _, node := range nodes[1:] {
		total = total.Add(node)
	}
	return total
}
