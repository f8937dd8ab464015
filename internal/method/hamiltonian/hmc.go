package hamiltonian

// HMC decides the length of a path before it starts. It proposes the last point, and accepts that by the Metropolis
// rule, with the probability min(1, e^−ΔH) (Neal 2011).

// A path of one fixed length may always come back to where it began. So unless the user has given the step size, each
// path takes the tuned one times a factor that is uniform from 0.6 to 1.4.
const (
	leastJitter = 0.6
	jitterRange = 0.8
)

// planFixedPath sets the size and the number of the steps of a new path.
func (c *chainState) planFixedPath() {
	c.path.stepSize = c.tuning.stepSize.value
	if c.adapts() {
		c.path.stepSize *= leastJitter + float64(jitterRange*c.uniforms.next())
	}

	c.path.plannedSteps = c.leapfrogs
	if c.target.Confined {
		// From a far tail, every long path would swing across to the edge of the region and be rejected, so that tail
		// could never be reached. Short paths can reach it. So the number is uniform, with the mean that was asked for.
		c.path.plannedSteps = 1 + int(c.uniforms.next()*float64(2*c.leapfrogs-1))
	}
}

// addFixedStep takes the weight e^−ΔH of the tip, and reports whether the path goes on.
func (c *chainState) addFixedStep(weight float64) bool {
	if c.path.steps < c.path.plannedSteps {
		return true
	}

	// Only the last point is proposed, so its chance stands for all the steps.
	c.path.acceptanceSum = float64(c.path.steps) * min(1, weight)
	if c.uniforms.next() < weight {
		c.keepTip(&c.current)
	}
	return false
}
