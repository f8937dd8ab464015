package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
)

// This file sets a random walk up, and walksteps.go runs it.

const (
	// optimalStep/√d standard deviations is the best step for a normal target in d dimensions (Roberts, Gelman and
	// Gilks 1997).
	optimalStep = 2.38
	// maxShaped is the most components for which the step's whole covariance is adapted, and not only its size.
	maxShaped = 16

	// leastWholeStep is the least that a file may give a discrete component. It moves that about one time in ten.
	leastWholeStep = 0.3
	// wholeMoveChance is that with which an adapted walk moves some discrete component upwards, however small its
	// steps.
	wholeMoveChance = 0.15

	// The first steps come from leastOwnDraws to maxOwnDraws of the variables' own laws, as their cost allows.
	leastOwnDraws = 32
	maxOwnDraws   = 1024
)

// randomWalk proposes x + S·z for standard normals z. A discrete component's part of the step is rounded to a whole
// number, which keeps the proposal symmetric.
type randomWalk struct {
	// components are its places in the state. The next two have an entry for each.
	components []int
	// steps are the standard deviations that the file gives, or that the adaptation starts from.
	steps      []float64
	isDiscrete []bool

	adapts bool
	// extraWholeStep is added to the adapted step of a discrete component, lest that round to 0 for ever.
	extraWholeStep float64
}

// walkBuilder has what all the random walks of a chain start from.
type walkBuilder struct {
	*Chain
	// option is the file's step, or nil.
	option *componentOption
	// givenSteps has what that gives each component, or NaN.
	givenSteps []float64
	// ownDraws are some states from the variables' own laws, and ownLogWeights their log-weights.
	ownDraws      [][]float64
	ownLogWeights []float64
}

func (c *Chain) newWalkBuilder() walkBuilder {
	affordable := method.ChunkWork / int64(c.starts[0].Program.Steps())
	draws := c.ProbeStates(max(leastOwnDraws, min(maxOwnDraws, affordable)))
	return walkBuilder{
		Chain:         c,
		option:        c.given.step,
		givenSteps:    c.PerComponent(c.given.step, "step"),
		ownLogWeights: draws[0],
		ownDraws:      draws[1:],
	}
}

// add gives a walk one more component of a variable, the j-th of the state.
func (b walkBuilder) add(w *randomWalk, variable string, j int, measure law.Measure) {
	step := b.givenSteps[j]
	if !b.Setup.Failed() {
		var err error
		step, err = b.firstStep(variable, j, measure)
		b.Setup.Log.Add(err)
	}
	w.components = append(w.components, j)
	w.steps = append(w.steps, step)
	w.isDiscrete = append(w.isDiscrete, measure == law.Discrete)
	w.adapts = b.option == nil
}

// firstStep returns that of component j, were it to move alone.
func (b walkBuilder) firstStep(variable string, j int, measure law.Measure) (float64, error) {
	isDiscrete := measure == law.Discrete
	hasFraction := func(x float64) bool { return math.Abs(x-math.Round(x)) > 0 }
	if measure == law.Mixed || isDiscrete && slices.ContainsFunc(b.ownDraws[j], hasFraction) {
		const message = "a random walk cannot move %s, " +
			"whose law has neither a density nor only whole numbers as its values"
		return 0, source.Errorf(b.Setup.At, message, variable).
			Fix(`write it as a formula of variables that do, or use kind = "gibbs"`)
	}
	if b.option == nil {
		return method.Spread(b.ownDraws[j]) * optimalStep, nil
	}
	return b.givenSteps[j], checkStep(b.givenSteps[j], isDiscrete, variable, b.option.At)
}

func checkStep(step float64, isDiscrete bool, variable string, at source.Pos) error {
	switch {
	case math.IsNaN(step):
		return source.Errorf(at, "step gives none for %s", variable).
			Fix("give one for every variable, or remove step to have them adapted")
	case step <= 0:
		return source.Errorf(at, "a step must be positive").
			Fix("give the standard deviation of a move, in the units of %s", variable)
	case isDiscrete && step < leastWholeStep:
		const message = "%s moves by whole numbers, so a step under %g would hardly ever move it"
		return source.Errorf(at, message, variable, leastWholeStep).Fix("give it a step of 1 or more")
	}
	return nil
}

// finish shortens the first steps for the number of components that move together.
func (w *randomWalk) finish() {
	if !w.adapts {
		return
	}
	discrete := 0.0
	for j := range w.steps {
		w.steps[j] /= math.Sqrt(float64(len(w.steps)))
		if w.isDiscrete[j] {
			discrete++
		}
	}
	if discrete > 0 {
		// This is the standard deviation at which a step exceeds ½, and so rounds to 1 or more, with that chance.
		chance := wholeMoveChance / discrete
		w.extraWholeStep = -0.5 / special.NormalQuantile(chance, 1-chance)
	}
}

// isShaped reports whether S is a full matrix.
func (w *randomWalk) isShaped() bool {
	return w.adapts && len(w.steps) > 1 && len(w.steps) <= maxShaped
}
