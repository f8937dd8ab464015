package hamiltonian

import (
	"errors"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

// A gradient can guide a chain only over a density that is continuous. This file refuses the other targets: those with
// a discrete variable, with an operation that has no derivative, or with a jump.

const (
	otherKinds = `use kind = "metropolis", or kind = "gibbs"`

	// jumpSegments is the number of lines along which a jump is sought.
	jumpSegments = 128
	// jumpBisections halvings bring the ends of a line as close as float64 can.
	jumpBisections = 60
	// A gap in the log-density is a jump if it exceeds leastJump, and jumpRounding times that log-density's size.
	leastJump    = 1e-4
	jumpRounding = 1e-9
)

// compileSmoothTarget returns the target in free coordinates, or the reason why its gradient is of no use.
func compileSmoothTarget(c *chain.Chain) (*chain.FreeDensity, error) {
	setup := c.Setup
	err := requireContinuous(c)
	if err != nil {
		return nil, err
	}

	target, err := c.NewFreeDensity()
	if missing, ok := errors.AsType[program.NoSlope](err); ok {
		return nil, source.Errorf(setup.At, "%s follows a gradient, and the target's %v", setup.Name, missing).
			Fix("%s; or give a process constant steps and no until", otherKinds)
	}
	if err != nil {
		return nil, err
	}

	for _, jump := range target.Jumps {
		if densityJumps(c, target, jump.Transform) {
			const bound = `"truncated(normal(0, 1), 0, inf)"`
			return nil, source.
				Errorf(jump.At, "%s follows a gradient, and %s here makes the target jump", setup.Name, jump.What).
				Fix("%s; or state a bound under given, or by the variable's own law, as in %s", otherKinds, bound)
		}
	}
	return target, nil
}

// requireContinuous refuses a state with a variable that has no density.
func requireContinuous(c *chain.Chain) error {
	setup := c.Setup
	for _, v := range c.Weight.Variables {
		measures := c.Scope.Measures(v.Name)
		if slices.Contains(measures, law.Discrete) {
			const message = "%s follows a gradient, and %s is discrete, so that it has none"
			return source.Errorf(setup.At, message, setup.Name, v.Name).
				Fix("%s; or sum it out of the likelihood", otherKinds)
		}
		if slices.Contains(measures, law.Mixed) {
			const message = "%s follows the gradient of a density, and %s has no density"
			return source.Errorf(setup.At, message, setup.Name, v.Name).Fix(`use kind = "gibbs"`)
		}
	}
	return nil
}

// densityJumps reports whether the log-density changes at once where a stepped part of its formulas does.
//
// Not every step makes a jump: if(x > 0, x, 0) is continuous, though x > 0 is not. So it joins pairs of draws of the
// variables' own laws by lines, closes in on the place where the stepped part changes, and compares the two sides.
func densityJumps(c *chain.Chain, target *chain.FreeDensity, stepped method.Transform) bool {
	states := c.ProbeStates(2 * jumpSegments)[1:]
	theta := target.At(target.ToFree, states)
	near := method.Clip(nil, theta, 0, jumpSegments)
	far := method.Clip(nil, theta, jumpSegments, 2*jumpSegments)

	nearSteps := target.At(stepped, near)[0]
	if slices.Equal(nearSteps, target.At(stepped, far)[0]) {
		return false
	}
	for range jumpBisections {
		bisect(target, stepped, nearSteps, near, far)
	}
	farSteps := target.At(stepped, far)[0]

	nearLogs, nearInside := target.LogDensitiesAt(near)
	farLogs, farInside := target.LogDensitiesAt(far)
	for i := range jumpSegments {
		if nearSteps[i] == farSteps[i] {
			continue
		}
		if nearInside[i] == 0 || farInside[i] == 0 {
			continue // a path ends at the edge of a given, so that jump does no harm
		}
		higher := max(nearLogs[i], farLogs[i])
		gap := math.Abs(nearLogs[i] - farLogs[i])
		if special.IsFinite(higher) && gap > leastJump+float64(jumpRounding*math.Abs(higher)) {
			return true
		}
	}
	return false
}

// bisect moves one end of each line to its middle. At the near end the stepped part keeps the value that it has.
func bisect(target *chain.FreeDensity, stepped method.Transform, nearSteps []float64, near, far [][]float64) {
	middle := method.Grid(target.Size, jumpSegments)
	for j, column := range middle {
		for i := range column {
			column[i] = (near[j][i] + far[j][i]) / 2
		}
	}
	for i, step := range target.At(stepped, middle)[0] {
		moved := far
		if step == nearSteps[i] {
			moved = near
		}
		for j, column := range middle {
			moved[j][i] = column[i]
		}
	}
}
