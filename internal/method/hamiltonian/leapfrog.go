package hamiltonian

// The leapfrog integrator follows the path in steps of length ε (Hoffman and Gelman 2014, algorithm 1):
//
//	r ← r + (ε/2)·∇log p(θ)     a kick
//	θ ← θ + ε·r                 a drift
//	r ← r + (ε/2)·∇log p(θ)     a kick, at the new θ
//
// It preserves volume, and a step of −ε undoes a step of ε exactly. The validity of HMC and NUTS rests on those two
// facts, and not on the size of its error, which is of the order of ε² however long the path.
//
// The second kick needs a gradient that the chain must wait for, so a step is two functions: beginLeapfrog and
// endLeapfrog.
//
// The papers give the momentum a covariance M, the mass matrix. We do the same thing in another way: the particle
// moves in whitened coordinates w, with θ = A·w, in which its momentum is standard normal. Then M⁻¹ = A·Aᵀ, and the
// kinetic energy and the U-turn test need no matrix. A is the metric.

// phasePoint is a point of a path: a position with a momentum.
type phasePoint struct {
	// theta is the position, in the target's free coordinates.
	theta []float64
	// whitened is the same position in the metric's coordinates. Only the tuning of the metric reads it.
	whitened []float64
	// momentum is r, in the metric's coordinates.
	momentum []float64
	// force is the gradient of log p at theta, in the metric's coordinates.
	force []float64
	// energy is H.
	energy float64

	// memory holds the four vectors, so that one copy moves them all.
	memory []float64
}

func newPhasePoint(size int) phasePoint {
	memory := make([]float64, 4*size)
	return phasePoint{
		theta:    memory[:size],
		whitened: memory[size : 2*size],
		momentum: memory[2*size : 3*size],
		force:    memory[3*size:],
		memory:   memory,
	}
}

func (z *phasePoint) copyFrom(other *phasePoint) {
	copy(z.memory, other.memory)
	z.energy = other.energy
}

// beginLeapfrog is the first kick and the drift. It leaves in theta the position whose gradient is needed.
func (z *phasePoint) beginLeapfrog(epsilon float64, m *metric) {
	z.kick(epsilon / 2)
	for j, r := range z.momentum {
		z.whitened[j] += float64(epsilon * r)
	}
	m.drift(z.theta, z.momentum, epsilon)
}

// endLeapfrog is the second kick, from the gradient at theta. It also sets the energy.
func (z *phasePoint) endLeapfrog(epsilon float64, m *metric, logDensity float64, gradient []float64) {
	m.whitenGradient(z.force, gradient)
	z.kick(epsilon / 2)
	z.setEnergy(logDensity)
}

// kick lets the force act on the momentum for some time.
func (z *phasePoint) kick(time float64) {
	force := z.force[:len(z.momentum)]
	for j := range z.momentum {
		z.momentum[j] += float64(time * force[j])
	}
}

// setEnergy computes H from the momentum and the log-density at theta.
func (z *phasePoint) setEnergy(logDensity float64) {
	kinetic := float64(z.squaredMomentum() / 2)
	z.energy = kinetic - logDensity
}

func (z *phasePoint) squaredMomentum() float64 {
	sum := 0.0
	for _, r := range z.momentum {
		sum += float64(r * r)
	}
	return sum
}
