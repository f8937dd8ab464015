// Package chain runs Markov chains whose states settle on the target, and averages the integrands along them.
//
// A kind of chain supplies only a Mover. This package does the rest, for each trial:
//
//	start.go        finds a first state, by resampling some draws of the variables' own laws
//	schedule.go     shares the budget among that search, the burn-in, and the batches
//	ensemble.go     moves the chains of many trials side by side, one in each lane
//	estimator.go    evaluates the integrands afterwards, on many states at a time
//	batchmeans.go   takes the standard error from the means of long batches
//	reach.go        looks, once the trials are in, for a part of the target that the chains cannot reach
//
// It also has what several kinds share: Metropolis–Hastings steps (hastings.go, updates.go, turns.go, randomwalk.go),
// and the target in free coordinates, with its gradient (freedensity.go, gradient.go, climb.go).
//
// The state is a list of numbers, its components: those of each variable in turn. Many states are held as a column for
// each component.
package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// BurnIn is the share of the budget that suits most chains.
	BurnIn = 0.1
	// monitoredComponents of a state are tested for convergence.
	monitoredComponents = 8
	// leastBudget is the least n of any chain.
	leastBudget = 16

	// none is the index of what is not there.
	none = -1
)

// Mover is a kind of chain. Its methods are called in this order.
type Mover interface {
	// Needs returns what the state must hold for it, beyond what the integrands need.
	Needs(c *Chain) []compiler.Quantity
	// Compile builds its programs once the state is known. Faults go to the log.
	Compile(c *Chain)
	// Describe adds its settings to the account, and returns what follows the estimator's formula, in TeX.
	Describe(a *typeset.Account) (rule string)
	// Uniforms is how many each move finds in Ensemble.Noise.
	Uniforms() int
	// Begin returns what moves the chains of an ensemble. Several ensembles may run at once.
	Begin(e *Ensemble) Kernel
}

// Kernel moves the chains of one ensemble.
type Kernel interface {
	// Move spends one evaluation on each chain, and updates Ensemble.State. The evaluations of a trial count from 0,
	// and the first few have gone to the search for a start.
	Move(evaluation int64)
	// Statistics returns what a lane's chain has to report, once it has ended.
	Statistics(lane int) trial.Statistics
}

// Chain is the method.Method of all Markov chains. It holds what their trials share.
type Chain struct {
	Setup *method.Setup
	mover Mover
	// burnIn is a share of the budget.
	burnIn float64
	given  givenNumbers

	// Lenient lets a given start have density 0, for a chain that redraws each variable whatever it was.
	Lenient bool
	// Uneven is 0 if each evaluation gives a draw. Otherwise a draw takes about that many, and the mover marks each in
	// Ensemble.Fresh.
	Uneven int

	// Scope has the state as its inputs. It is only read once the chain is compiled.
	Scope *compiler.Scope
	// Weight lists the variables of the state, with their log-weight.
	Weight compiler.Weight
	// Offsets has the place of each variable's first component.
	Offsets map[string]int
	// Labels name the components, as in x[2].
	Labels []string

	// starts are taken by the trials in turn.
	starts []*starter
	// climbed is the density on which each start first climbs to a mode, or nil.
	climbed *FreeDensity

	// integrands has the first column of each estimand.
	integrands []compiler.Quantity
	// columns has all those of each estimand that is more than a mean, and nil for the others.
	columns [][]compiler.Quantity
	// observed gives the integrands at a state, and then all those columns.
	observed method.Transform
	// rankedColumns counts those of which quantiles are taken.
	rankedColumns int
	// factor multiplies every mean, as the length of an interval does in an integral.
	factor stats.Wide
	// bounds has, for each integrand, h if its mean must lie between 0 and h, and otherwise 0.
	bounds []float64

	// Warnings and Diagnostics go into each job. A mover may add to them when it is compiled.
	Warnings    []results.Warning
	Diagnostics []trial.Diagnostic
	// traced are the quantities that its figure may show.
	traced tracedQuantities
}

// newChain returns one that has not been compiled. It discards the share burnIn of its evaluations.
func newChain(setup *method.Setup, m Mover, burnIn float64, given givenNumbers) *Chain {
	setup.Joint = true
	return &Chain{Setup: setup, mover: m, burnIn: burnIn, given: given, Offsets: map[string]int{}}
}

// Compile implements method.Method.
func (c *Chain) Compile() {
	c.compileState()
	if c.Setup.Failed() {
		return
	}
	c.compileStarts()
	if c.Setup.Failed() {
		return
	}
	c.mover.Compile(c)
	if c.Setup.Failed() {
		return
	}
	c.compileObserved()
	c.traced = c.chooseTraced()
}

func (c *Chain) compileObserved() {
	var outputs method.Outputs
	c.bounds = make([]float64, len(c.integrands))
	for i, q := range c.integrands {
		outputs.Add(q.Node)
		if c.columns[i] == nil {
			c.bounds[i] = c.Setup.BoundOf(q, c.Weight)
		}
		c.rankedColumns += len(c.Setup.Estimands[i].RankedNear())
	}
	for _, q := range slices.Concat(c.columns...) {
		outputs.Add(q.Node)
	}
	c.observed = c.NewTransform(c.Scope, outputs)
}

// Job implements method.Method.
func (c *Chain) Job(n int64) (trial.Job, error) {
	figure := c.newFigure(n)
	job := trial.Job{
		N: n,
		// The states depend on one another, so no integrand may be taken for a binomial count.
		Heights:     make([]float64, len(c.integrands)),
		Bounds:      c.bounds,
		Scales:      slices.Repeat([]stats.Wide{c.factor}, len(c.integrands)),
		Warnings:    c.Warnings,
		Diagnostics: append([]trial.Diagnostic{{Name: trial.Acceptance}}, c.Diagnostics...),
		Monitored:   c.Labels[:c.Monitored()],
		Illustrate:  figure.draw,
		Unreached:   c.findUnreached,
	}

	estimatorFor := func(n int64) (trial.Estimator, error) {
		return estimator{Chain: c, n: n, figure: figure}, c.requireBudget(n)
	}
	var err error
	job.Estimator, err = estimatorFor(n)
	if err == nil && c.Setup.Tolerance != nil {
		job.Estimator, err = c.Setup.InStages(n, job.Heights, estimatorFor)
	}
	return job, err
}

// requireBudget refuses an n that would leave too few draws after the burn-in.
func (c *Chain) requireBudget(n int64) error {
	perDraw := max(1, 2*c.Uneven) // some draws take far more than the usual
	least := max(leastBudget, math.Ceil(float64(leastKept*perDraw)/(1-c.burnIn)))
	if float64(n) < least {
		return c.Setup.TooSmall(n, least)
	}
	return nil
}

// Sampler implements method.Method.
func (c *Chain) Sampler() model.Sampler {
	return sampler{c}
}

// Traits implements method.Method.
func (*Chain) Traits() trial.Traits {
	return trial.Traits{Correlated: true}
}

// Describe implements method.Method.
func (c *Chain) Describe(a *typeset.Account) {
	formula := `\frac{1}{m} \sum_{t = n - m + 1}^{n} g(X_t)`
	if c.Uneven > 0 {
		formula = `\frac{1}{m} \sum_{t = 1}^{m} g(X_t)`
	}
	rule := c.mover.Describe(a)
	if rule != "" {
		formula += `, \quad ` + rule
	}
	a.Mean(formula)
	if c.climbed != nil {
		a.Say("The target is far narrower than the variables' own laws. So the burn-in first climbs to a mode, " +
			"along the gradient, and takes its first steps from the curvature there.")
	}
	a.Define("m", "counts the states after the burn-in")
}

// Integrands has the first column of each estimand.
func (c *Chain) Integrands() []compiler.Quantity {
	return c.integrands
}

// Monitored is the number of the state's first components that are tested for convergence.
func (c *Chain) Monitored() int {
	return min(len(c.Labels), monitoredComponents)
}
