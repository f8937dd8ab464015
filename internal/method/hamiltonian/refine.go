package hamiltonian

import "math"

// No one step size suits a target that is wide in one place and narrow in another, as a funnel is. So NUTS may take
// a step of its path in several leapfrogs, after the WALNUTS of Bou-Rabee, Carpenter, Kleppe and Liu (2025). Neither
// Hoffman and Gelman nor Betancourt has this, and the tree does not see it: a step is one leaf, however it was taken.
//
//  1. Take the step as one leapfrog. If the energy changes by more than maxEnergyChange, take it again from its origin
//     in 2 equal parts, then in 4, and so on, until it does not.
//  2. A path must be the same from whichever of its points it is grown. So the way back must need just as many parts.
//     Try it in 1, 2, 4, … parts, up to half of those needed. If one of them would do, the step cannot be retraced, and
//     the path ends there.
//
// A step that needs 4 parts thus costs 1 + 2 + 4 gradients out, and 1 + 2 back. On a target that is nearly normal, all
// this is seldom called for.

const (
	// maxEnergyChange is the most by which one step may change the energy without being refined.
	maxEnergyChange = 2.5
	// maxParts bounds the cost of a step. One that needs more counts as a divergence.
	maxParts = 128
)

// stepOutcome is what has become of a step, after one of its leapfrogs.
type stepOutcome int

const (
	// stepUnderway says that it needs another leapfrog.
	stepUnderway stepOutcome = iota
	// stepTaken says that the tip of the path is at its end.
	stepTaken
	// stepTooCoarse says that even maxParts leapfrogs change the energy too much.
	stepTooCoarse
	// stepIrreversible says that the way back would take fewer parts, and so lead elsewhere.
	stepIrreversible
)

// pathStep is the step from one point of a path to the next. An attempt is one try at it, out or back.
type pathStep struct {
	// parts is the number of leapfrogs in this attempt.
	parts int
	// partsLeft counts those whose gradient has not come yet.
	partsLeft int
	// epsilon is the signed length of each.
	epsilon float64

	// origin is where the step starts.
	origin phasePoint
	// partsNeeded is 0 until an attempt of several parts has succeeded on the way out. It is then their number.
	partsNeeded int
	// end is where that attempt has led.
	end phasePoint
	// endPosition is what the target's program gave there, which the attempts at the way back overwrite in the lane.
	endPosition position
}

func (m *mover) newPathStep() pathStep {
	return pathStep{
		origin:      newPhasePoint(m.target.Size),
		end:         newPhasePoint(m.target.Size),
		endPosition: m.newPosition(),
	}
}

// wasRefined reports whether the way out has taken more than one leapfrog.
func (s *pathStep) wasRefined() bool {
	return s.partsNeeded > 0
}

// startAttempt cuts a signed length into equal leapfrogs.
func (s *pathStep) startAttempt(length float64, parts int) {
	s.parts = parts
	s.partsLeft = parts
	s.epsilon = length / float64(parts)
}

// startStep starts the next step of the path, as a single leapfrog.
func (c *chainState) startStep() {
	if c.tuning.refinesSteps {
		c.step.origin.copyFrom(c.path.tip)
	}
	c.step.partsNeeded = 0
	c.step.startAttempt(c.path.stepSize, 1)
	c.requestLeapfrog()
}

// refineStep comes after each leapfrog. If the step is still underway, it leaves the tip where the next one starts.
func (c *chainState) refineStep() stepOutcome {
	c.step.partsLeft--
	hasOverflowed := !(math.Abs(c.path.tip.energy) < math.MaxFloat64)
	if c.step.partsLeft > 0 && !hasOverflowed {
		return stepUnderway
	}
	if c.step.wasRefined() {
		return c.judgeWayBack()
	}
	return c.judgeWayOut()
}

// judgeWayOut decides what follows an attempt from the step's origin.
func (c *chainState) judgeWayOut() stepOutcome {
	step := &c.step
	tip := c.path.tip

	if math.IsNaN(tip.energy) || math.Abs(tip.energy-step.origin.energy) > maxEnergyChange {
		if step.parts == maxParts {
			return stepTooCoarse
		}
		tip.copyFrom(&step.origin)
		step.startAttempt(c.path.stepSize, 2*step.parts)
		return stepUnderway
	}

	if step.parts == 1 {
		// The way back changes the energy by just as much, and cannot take fewer parts.
		return stepTaken
	}
	step.partsNeeded = step.parts
	step.end.copyFrom(tip)
	c.keepTip(&step.endPosition)
	step.startAttempt(-c.path.stepSize, 1)
	return stepUnderway
}

// judgeWayBack decides what follows an attempt from the step's end, in fewer parts than the way out has needed.
func (c *chainState) judgeWayBack() stepOutcome {
	step := &c.step
	tip := c.path.tip

	if math.Abs(tip.energy-step.end.energy) <= maxEnergyChange {
		return stepIrreversible
	}

	tip.copyFrom(&step.end)
	if 2*step.parts == step.partsNeeded {
		// The next attempt would only retrace the way out.
		return stepTaken
	}
	step.startAttempt(-c.path.stepSize, 2*step.parts)
	return stepUnderway
}

// keepEndOfStep stores the position at which the step that has just been taken ends.
func (c *chainState) keepEndOfStep(p *position) {
	if c.step.wasRefined() {
		*p, c.step.endPosition = c.step.endPosition, *p
		return
	}
	c.keepTip(p)
}
