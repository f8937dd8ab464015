package hamiltonian

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
)

// One chain goes round this loop. Each arrow marked "gradient" is a return to the caller, who computes the gradients
// of all the chains and then calls advance.
//
//	requestStart ──gradient──▶ takeStart ──▶ startPath ──▶ startStep ──gradient──▶ takeLeapfrog
//	      ▲                                      ▲             ▲                        │
//	      │                                      │             └── the path goes on ────┤
//	      │                                      │                                      ▼
//	      └── the coordinates have changed ──────┴───────────────────────────────── endPath, a draw
//
// The budget of a trial counts gradients. The parameter called evaluation is the number of the present one.

const (
	// maxEnergyError is the ΔH at which a path has diverged. It is Δmax of Hoffman and Gelman (2014).
	maxEnergyError = 1000
	// maxLogWeight keeps e^−ΔH finite, and the sum of a whole tree of such weights.
	maxLogWeight = 600

	// maxNudges is how often a start without a finite gradient is moved before the chain fails.
	maxNudges = 50
	// nudgeWidth is the range of the first such move in each coordinate. The k-th has k times that.
	nudgeWidth = 0.02
)

// request says what the gradient that a chain waits for is wanted for.
type request int

const (
	// forStart is the gradient at the chain's current position, from which a path is to start.
	forStart request = iota
	// forLeapfrog is the gradient in the middle of a leapfrog step.
	forLeapfrog
)

// pathEnding says why a path has ended.
type pathEnding int

const (
	// complete is the usual ending: the last step of HMC, or a U-turn or the greatest depth of NUTS.
	complete pathEnding = iota
	// divergent says that the integrator has lost the true path.
	divergent
	// leftRegion says that a step has led to where a given condition is false.
	leftRegion
	// irreversible says that a refined step could not be retraced.
	irreversible
)

// position is a point that may become a draw, with all that the target's program gives there.
type position struct {
	// theta is in the target's free coordinates.
	theta []float64
	// whitened is theta in the metric's coordinates.
	whitened []float64
	chain.Evaluated
}

// path is the trajectory from which the next draw is taken.
type path struct {
	// forward is the end that is latest in the particle's time.
	forward phasePoint
	// backward is the earliest end. Only NUTS grows it.
	backward phasePoint
	// tip points to the end that is growing.
	tip *phasePoint
	// stepSize is the length of its steps, which is negative while the backward end grows.
	stepSize float64

	startEnergy float64
	// steps counts those taken, with any that has failed.
	steps int
	// plannedSteps is how many a path of HMC is to take.
	plannedSteps int
	// acceptanceSum adds up min(1, e^−ΔH) over the steps. Its mean tunes the step size.
	acceptanceSum float64
}

// chainState is all that one chain remembers from one gradient to the next.
type chainState struct {
	*mover
	ensemble  *chain.Ensemble
	evaluator *chain.GradientEvaluator
	// lane is the chain's place in the ensemble and in the evaluator.
	lane     int
	uniforms uniforms

	waitsFor request
	// gradient is the one that has just been computed.
	gradient []float64
	// nudges counts the moves that were made in search of a start with a finite gradient.
	nudges int

	// current is the latest draw. During a path of NUTS it is the point that has been chosen so far.
	current position
	path    path
	step    pathStep
	tree    tree

	tuning      adaptation
	diagnostics diagnostics
}

// newChainState returns the chain of one lane, which has asked for the gradient at its start.
func (m *mover) newChainState(e *chain.Ensemble, evaluator *chain.GradientEvaluator, lane int) *chainState {
	size := m.target.Size
	c := &chainState{
		mover:     m,
		ensemble:  e,
		evaluator: evaluator,
		lane:      lane,
		uniforms:  uniforms{stream: e.Stream(lane)},
		gradient:  make([]float64, size),
		current:   m.newPosition(),
		path:      path{forward: newPhasePoint(size), backward: newPhasePoint(size)},
		step:      m.newPathStep(),
		tree:      m.newTree(),
		tuning:    m.newAdaptation(e.Schedule),
	}
	for j, column := range e.State {
		c.current.State[j] = column[lane]
	}
	c.requestStart()
	return c
}

func (m *mover) newPosition() position {
	return position{
		theta:     make([]float64, m.target.Size),
		whitened:  make([]float64, m.target.Size),
		Evaluated: m.target.NewEvaluated(),
	}
}

// advance takes the gradient that the chain has asked for, and goes on until it has asked for another.
func (c *chainState) advance(evaluation int64) {
	logDensity := c.evaluator.LogDensity[c.lane]

	// A sum is finite only if all its terms are, so one number tells whether the gradient is sound.
	gradientSum := 0.0
	for j, column := range c.evaluator.Gradient {
		c.gradient[j] = column[c.lane]
		gradientSum += c.gradient[j]
	}

	switch c.waitsFor {
	case forStart:
		c.takeStart(special.IsFinite(logDensity + gradientSum))
	case forLeapfrog:
		c.takeLeapfrog(evaluation, logDensity, gradientSum)
	}
}

// requestStart finds the free coordinates of the current state, and asks for the gradient there.
func (c *chainState) requestStart() {
	c.evaluator.FindTheta(c.lane, c.current.State, c.current.theta)
	c.evaluator.SetTheta(c.lane, c.current.theta)
	c.waitsFor = forStart
}

// takeStart begins the first path from the current position, if the density and its gradient are finite there.
func (c *chainState) takeStart(finite bool) {
	if !finite {
		c.nudgeStart()
		return
	}
	c.evaluator.Read(c.lane, &c.current.Evaluated)
	if c.adapts() {
		c.tuning.restart(c.gradient)
	}
	c.waitsFor = forLeapfrog
	c.startPath()
}

// nudgeStart asks for the gradient at a random point nearby, for the start may lie just on a kink or an edge.
func (c *chainState) nudgeStart() {
	c.nudges++
	if c.nudges > maxNudges {
		c.failForGradient()
	}
	width := nudgeWidth * float64(c.nudges)
	for j, theta := range c.current.theta {
		c.current.theta[j] = math.FMA(width, c.uniforms.next()-0.5, theta)
	}
	c.evaluator.SetTheta(c.lane, c.current.theta)
}

// startPath gives the current position a fresh momentum, and takes the first step from it.
func (c *chainState) startPath() {
	start := &c.path.forward
	copy(start.theta, c.current.theta)
	copy(start.whitened, c.current.whitened)
	c.tuning.metric.whitenGradient(start.force, c.current.Gradient)
	for j := range start.momentum {
		u := c.uniforms.next()
		start.momentum[j] = special.NormalQuantile(u, 1-u)
	}
	start.setEnergy(c.current.LogDensity)

	c.path.tip = start
	c.path.startEnergy = start.energy
	c.path.steps = 0
	c.path.acceptanceSum = 0

	if c.isNUTS() {
		c.startTree()
	} else {
		c.planFixedPath()
	}
	c.startStep()
}

// requestLeapfrog begins a leapfrog step from the tip of the path, and asks for the gradient where it lands.
func (c *chainState) requestLeapfrog() {
	c.path.tip.beginLeapfrog(c.step.epsilon, c.tuning.metric)
	c.evaluator.SetTheta(c.lane, c.path.tip.theta)
}

// takeLeapfrog completes the leapfrog step that was waiting for its gradient.
func (c *chainState) takeLeapfrog(evaluation int64, logDensity, gradientSum float64) {
	if !c.evaluator.InRegion(c.lane) {
		// The way back from any point of the path would meet the same edge, so to end here keeps the chain reversible.
		c.abandonPath(evaluation, leftRegion)
		return
	}
	if evaluation >= c.ensemble.BurnIn {
		c.refuseUndefined(logDensity, gradientSum)
	}
	c.path.tip.endLeapfrog(c.step.epsilon, c.tuning.metric, logDensity, c.gradient)

	outcome := stepTaken
	if c.tuning.refinesSteps {
		outcome = c.refineStep()
	}
	switch outcome {
	case stepUnderway:
		c.requestLeapfrog()
	case stepTooCoarse:
		c.abandonPath(evaluation, divergent)
	case stepIrreversible:
		c.abandonPath(evaluation, irreversible)
	case stepTaken:
		c.extendPath(evaluation)
	}
}

// extendPath adds the tip to the path. It then starts the next step, or ends the path.
func (c *chainState) extendPath(evaluation int64) {
	// The exact dynamics conserve energy, so a large error means that the integrator has left the target: a divergence
	// (Betancourt 2017, section 6.2).
	energyError := c.path.tip.energy - c.path.startEnergy
	if !special.IsFinite(energyError) || energyError >= maxEnergyError {
		c.abandonPath(evaluation, divergent)
		return
	}
	c.path.steps++

	// The point's density in phase space is e^−H. The weight is that, relative to the start of the path.
	weight := special.Exp(min(-energyError, maxLogWeight))

	// A step that had to be refined was too long, and tells the burn-in so by counting as a rejection.
	if !c.step.wasRefined() {
		c.path.acceptanceSum += min(1, weight)
	}

	var goesOn bool
	if c.isNUTS() {
		goesOn = c.addLeaf(weight)
	} else {
		goesOn = c.addFixedStep(weight)
	}
	if !goesOn {
		c.endPath(evaluation, complete)
		return
	}
	c.startStep()
}

// abandonPath ends a path whose latest step has failed. HMC stays where it was. NUTS drops the doubling that is
// unfinished, and keeps its choice among the earlier points.
func (c *chainState) abandonPath(evaluation int64, ending pathEnding) {
	c.path.steps++
	if !c.isNUTS() {
		c.path.acceptanceSum = 0
	}
	c.endPath(evaluation, ending)
}

// endPath gives the current position to the ensemble as a draw, learns from it, and starts the next path.
func (c *chainState) endPath(evaluation int64, ending pathEnding) {
	for j, x := range c.current.State {
		c.ensemble.State[j][c.lane] = x
	}
	c.ensemble.Fresh[c.lane] = true

	acceptance := c.path.acceptanceSum / float64(c.path.steps)
	c.ensemble.Count(c.lane, evaluation, acceptance)
	if evaluation >= c.ensemble.BurnIn {
		c.countPath(evaluation, ending)
	}

	if c.adapts() {
		recentred := c.tuning.learn(evaluation, acceptance, &c.current)
		if recentred {
			// The same state has other free coordinates, and another gradient in them.
			c.evaluator.SetCentring(c.lane, c.tuning.centring.factors)
			c.requestStart()
			return
		}
	}
	c.startPath()
}

// keepTip copies the tip of the path, whose gradient must be the one that has just been computed.
func (c *chainState) keepTip(p *position) {
	copy(p.theta, c.path.tip.theta)
	copy(p.whitened, c.path.tip.whitened)
	c.evaluator.Read(c.lane, &p.Evaluated)
}

// refuseUndefined fails the chain if an ordinary step has led to a log-density or a gradient that is NaN. To take that
// for a divergence would cut the region out of the target. A path that does diverge may overflow to NaN, and is let
// pass.
func (c *chainState) refuseUndefined(logDensity, gradientSum float64) {
	if math.IsNaN(logDensity) && c.hasOrdinaryMomentum() {
		c.ensemble.Fail(c.lane, func() *trial.Failure {
			return c.ensemble.Blame(c.ensemble.Weight, c.evaluator.State, c.lane)
		})
		return
	}
	hasEnergyToBeHere := -logDensity < c.path.startEnergy
	if math.IsNaN(gradientSum) && hasEnergyToBeHere {
		c.failForGradient()
	}
}

// hasOrdinaryMomentum reports whether the momentum is about as long as a fresh one. The square of that is χ² with a
// degree of freedom for each coordinate, and so is seldom above twice their number plus 20.
func (c *chainState) hasOrdinaryMomentum() bool {
	return c.path.tip.squaredMomentum() < float64(20+2*c.target.Size)
}

// failForGradient fails the chain, and names the formula that is not finite where the gradient was last computed.
func (c *chainState) failForGradient() {
	c.ensemble.Fail(c.lane, func() *trial.Failure { return c.evaluator.Blame(c.lane) })
}
