// Package chain runs Markov chains whose states settle on the target, and averages the integrands along them.
//
// A kind of chain supplies only a Mover. This package finds a start, keeps the burn-in apart, moves many chains side by side,
// and takes the standard error from the means of long batches (Flegal and Jones 2010).
package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Chain is what all Markov chains share: a state, a start and a burn-in. Its
// mover makes the moves (see ensemble.go), and the integrands are then evaluated on blocks of states.
type Chain struct {
	Setup  *method.Setup
	mover  Mover
	burnIn float64
	given  givenNumbers
	starts []*starter
	// uphill is set if each start first climbs to a mode.
	uphill *FreeDensity
	// Lenient lets a given start have density 0, for a chain that redraws each variable whatever it was.
	Lenient bool
	// Uneven is 0 if each evaluation gives a draw. Otherwise a draw takes about that many, and the mover marks each in Ensemble.Fresh.
	Uneven int

	// Scope has every variable placed. It is only read once the chain is compiled.
	Scope      *compiler.Scope
	integrands []compiler.Quantity // the first column of each estimand
	// columns has all those of the estimands that are more than a mean. The observer gives them after the integrands.
	columns         [][]compiler.Quantity
	ranked          int             // how many of those are
	Weight          compiler.Weight // its variables are the state
	Offsets         map[string]int  // of each variable's first component
	Labels          []string        // of the components
	factor          stats.Wide
	observer        method.Transform
	heights, bounds []float64 // see trial.Job

	// A mover may add to these when it is compiled. Illustrate makes further figures of the first trials' traces.
	Warnings    []results.Warning
	Diagnostics []trial.Diagnostic
	Illustrate  func(traces []results.Series) []results.Chart
}

// Mover is a kind of chain.
type Mover interface {
	// Needs returns what the state must hold for it, beyond what the integrands need.
	Needs(c *Chain) []compiler.Quantity
	// Compile builds its programs once the state is known. Faults go to the log.
	Compile(c *Chain)
	// Uniforms is how many a move takes.
	Uniforms() int
	// Begin returns what moves the chains of an ensemble.
	Begin(e *Ensemble) Kernel
	// Describe adds its settings to the account, and returns what follows the estimator's formula, in TeX.
	Describe(a *typeset.Account) (rule string)
}

const (
	// BurnIn is the share that suits most chains.
	BurnIn = 0.1
	// monitoredComponents of a state are tested for convergence.
	monitoredComponents = 8
)

// newChain returns one that has not been compiled. It discards the share burnIn of its evaluations.
func newChain(setup *method.Setup, m Mover, burnIn float64, given givenNumbers) *Chain {
	setup.Joint = true
	return &Chain{Setup: setup, mover: m, burnIn: burnIn, given: given, Offsets: map[string]int{}}
}

// Compile implements method.Method.
func (c *Chain) Compile() {
	setup := c.Setup
	if c.placeState(); setup.Failed() {
		return
	}
	if c.compileStarts(); setup.Failed() {
		return
	}
	if c.mover.Compile(c); setup.Failed() {
		return
	}
	var values method.Outputs
	c.heights, c.bounds = make([]float64, len(c.integrands)), make([]float64, len(c.integrands))
	for i, q := range c.integrands {
		if values.Add(q.Node); c.columns[i] == nil {
			c.bounds[i] = setup.BoundOf(q, c.Weight)
		}
		c.ranked += len(setup.Estimands[i].RankedNear())
	}
	for _, q := range slices.Concat(c.columns...) {
		values.Add(q.Node)
	}
	c.observer = c.NewTransform(c.Scope, values)
}

// Job implements method.Method.
func (c *Chain) Job(n int64) (trial.Job, error) {
	figure := c.newFigure(n)
	transform := func(n int64) (trial.Estimator, error) { return chainEstimator{c, n, figure}, c.requireBudget(n) }
	estimator, err := transform(n)
	if err == nil && c.Setup.Tolerance != nil {
		estimator, err = c.Setup.InStages(n, c.heights, transform)
	}
	return trial.Job{
		Estimator: estimator, N: n, Heights: c.heights, Bounds: c.bounds, Scales: slices.Repeat([]stats.Wide{c.factor}, len(c.heights)), Warnings: c.Warnings,
		Diagnostics: append([]trial.Diagnostic{{Name: trial.Acceptance}}, c.Diagnostics...), Monitored: c.Labels[:c.Monitored()], Illustrate: figure.draw,
		Unreached: c.unreached,
	}, err
}

// Sampler implements method.Method.
func (c *Chain) Sampler() model.Sampler { return chainSampler{c} }

// Traits implements method.Method.
func (*Chain) Traits() trial.Traits { return trial.Traits{Correlated: true} }

// Describe implements method.Method.
func (c *Chain) Describe(a *typeset.Account) {
	estimator := `\frac{1}{m} \sum_{t = n - m + 1}^{n} g(X_t)`
	if c.Uneven > 0 {
		estimator = `\frac{1}{m} \sum_{t = 1}^{m} g(X_t)`
	}
	if rule := c.mover.Describe(a); rule != "" {
		estimator += `, \quad ` + rule
	}
	if a.Mean(estimator); c.uphill != nil {
		a.Say("The target is far narrower than the variables' own laws. So the burn-in first climbs to a mode, along the gradient, and takes its first steps from the curvature there.")
	}
	a.Define("m", "counts the states after the burn-in")
}

// Integrands has the first column of each estimand.
func (c *Chain) Integrands() []compiler.Quantity { return c.integrands }

// Monitored is the number of the state's first components that are tested for convergence.
func (c *Chain) Monitored() int { return min(len(c.Labels), monitoredComponents) }

func (c *Chain) requireBudget(n int64) error {
	if least := max(16, math.Ceil(float64(leastKept*max(1, 2*c.Uneven))/(1-c.burnIn))); float64(n) < least {
		return c.Setup.TooSmall(n, least)
	}
	return nil
}

// placeState finds the variables that the chain must carry.
func (c *Chain) placeState() {
	setup := c.Setup
	sampling := setup.Sampling
	sampling.Placed = setup.Model.VariableNames()
	c.Scope = setup.NewScope(sampling)
	all := setup.Evaluate(c.Scope, setup.Log)
	c.columns = make([][]compiler.Quantity, len(all))
	for i, w := range all {
		if c.integrands = append(c.integrands, w.Quantities[0]); !estimand.IsMean(setup.Estimands[i]) {
			c.columns[i] = w.Quantities
		}
	}
	if all == nil {
		return
	}
	w, err := setup.Weigh(c.Scope, c.integrands, c.mover.Needs(c))
	if setup.Log.Add(err) || setup.Failed() {
		return
	}
	if c.Weight, c.factor = w.Weight, setup.Volume(w.Weight); len(c.Weight.Variables) == 0 {
		setup.Log.Add(source.Errorf(setup.At, "%s has nothing to move, because the integrand uses no variable", setup.Name).Fix("use one in the integrand"))
	}
	for _, v := range c.Weight.Variables {
		if v.Process != nil {
			setup.Log.Add(source.Errorf(setup.At, "%s moves the variables of the target, and cannot move the draws of %s", setup.Name, v.Name).
				Fix(`use kind = "smc" for a process with a factor; a process without draws, such as a recursion for a likelihood, suits any chain`))
		}
		c.Offsets[v.Name] = len(c.Labels)
		labels, _, _, _ := method.CompileProbes(c.Scope, []compiler.Definition{compiler.Reference(v.Name)}) // weigh has been through it
		c.Labels = append(c.Labels, labels...)
	}
}

// NewTransform compiles a program of the state. The Place of a Value is its index in the state.
func (c *Chain) NewTransform(scope *compiler.Scope, results method.Outputs) method.Transform {
	s := method.NewTransform(scope, method.Geometry{}, results)
	for slot, input := range s.Program.Inputs() {
		if coordinate := scope.Coordinate(input); coordinate.Role == points.Value {
			s.Inputs[slot].Place = c.Offsets[coordinate.Variable] + coordinate.Index
		}
	}
	return s
}

// weighState returns the weight of the state's variables in another scope.
func (c *Chain) weighState(scope *compiler.Scope) (compiler.Weight, error) {
	var quantities []compiler.Quantity
	for _, name := range c.Weight.Names() {
		quantities = append(quantities, method.Needing(scope, name)...)
	}
	return scope.Weight(quantities...)
}

// DrawState returns the transform that draws a whole state. Its outputs are a log-weight and then the components.
func (c *Chain) DrawState(sampling compiler.Sampling) (*compiler.Scope, compiler.Weight, method.Outputs) {
	scope := c.Setup.LaterScope(sampling)
	weight, err := c.weighState(scope)
	if c.Setup.Log.Add(err) {
		return nil, weight, nil
	}
	results := method.Outputs{weight.Log}
	for _, v := range weight.Variables {
		results = append(results, v.Components...)
	}
	return scope, weight, results
}

// Blame explains why a quantity, or without one the weight, is NaN or infinite at one lane of a state.
func (c *Chain) Blame(weight compiler.Weight, state [][]float64, lane int, quantity ...compiler.Quantity) *trial.Failure {
	var inspected method.Outputs
	suspects := method.ListSuspects(quantity, weight, &inspected)
	s := c.NewTransform(c.Scope, inspected)
	e := method.NewEvaluator(s.Program, 1).Bind(s, state, slices.Repeat([][]float64{{0.5}}, len(s.Inputs)))
	e.Offset = lane
	return suspects.Blame(method.Inspect(c.Scope, s, e.Machine, 1, e, 0), len(quantity)-1)
}

// none is the index of what is not there.
const none = -1

// Kernel moves the chains of one ensemble.
type Kernel interface {
	// Move spends one evaluation on each chain.
	Move(evaluation int64)
	// Statistics returns what a lane's chain has to report, once it has ended.
	Statistics(lane int) trial.Statistics
}

// MoveFunc is a Kernel with nothing to report.
type MoveFunc func(evaluation int64)

// Move implements Kernel.
func (f MoveFunc) Move(evaluation int64) { f(evaluation) }

// Statistics implements Kernel.
func (MoveFunc) Statistics(int) trial.Statistics { return nil }

// placedScope returns a scope whose inputs are the components of the state.
func (c *Chain) placedScope() *compiler.Scope {
	return c.Setup.LaterScope(compiler.Sampling{}.In(coords.Placed(c.Weight.Names(), coords.Uniforms{})))
}
