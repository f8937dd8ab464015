package hamiltonian

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// The narrowest direction of a target limits the step, and the widest sets the length of a path. So the chain learns a
// metric: a linear map θ = A·w under which the target is nearly a round ball in w.
//
// It goes by the gradients as well as the draws (Seyboldt, Carlson and Carpenter, in the sampler nutpie). Under a
// normal target of variance σ² the gradient is −θ/σ², so
//
//	σ² = √(Var θ ÷ Var gradient)
//
// from any two draws, however little the chain has moved. With σ = 10, the draws 0 and 1 have the gradients 0 and
// −0.01, which gives σ² = 100 at once. For matrices, the covariance Σ solves Σ·Cov(gradient)·Σ = Cov(θ).
//
// Each window measures the target in the present w, and multiplies A by the square root of the Σ that it finds there.

const (
	// maxDenseDimensions is the most in which A may be a full matrix, whose cost grows as their square.
	maxDenseDimensions = 64

	// A window may stretch a coordinate by no less than minStretch, and by no more than maxStretch.
	minStretch = 1e-3
	maxStretch = 10

	// leastScaleDraws are needed to change the scales.
	leastScaleDraws = 3
	// leastDenseDraws are needed to learn correlations, and half as many as there are dimensions.
	leastDenseDraws = 8
	// leastLogCondition is about log 2. A diagonal metric stays so unless the log of the greatest variance over the
	// least exceeds that, and what chance adds to it.
	leastLogCondition = 0.7
)

// metric is the map A, with the window of draws that will improve it.
type metric struct {
	// scales is the diagonal of A, as long as rows is nil.
	scales []float64
	// rows is A, once it is a full matrix.
	rows [][]float64

	// draws has the window's positions w.
	draws scatter
	// forces has the gradients there, with respect to w.
	forces scatter
}

// newMetric returns the identity.
func newMetric(size int) *metric {
	dense := size > 1 && size <= maxDenseDimensions
	m := &metric{scales: make([]float64, size), draws: newScatter(size, dense), forces: newScatter(size, dense)}
	vec.Fill(m.scales, 1)
	return m
}

// guess forgets all that was learnt, and takes a steep slope for a sign of a narrow target.
func (m *metric) guess(gradient []float64) {
	for j, slope := range gradient {
		m.scales[j] = 1 / math.Sqrt(max(1, math.Abs(slope)))
	}
	m.rows = nil
	m.emptyWindow()
}

// whitenGradient turns a gradient with respect to θ into the one with respect to w: force = Aᵀ·gradient.
func (m *metric) whitenGradient(force, gradient []float64) {
	if m.rows == nil {
		for j, scale := range m.scales {
			force[j] = scale * gradient[j]
		}
		return
	}
	clear(force)
	for i, row := range m.rows {
		slope := gradient[i]
		force := force[:len(row)] // this spares the loop its checks of the index
		for j, entry := range row {
			force[j] += float64(entry * slope)
		}
	}
}

// drift moves a position with its momentum for some time: θ ← θ + time·A·momentum.
func (m *metric) drift(theta, momentum []float64, time float64) {
	if m.rows == nil {
		for j, scale := range m.scales {
			theta[j] += float64(time * scale * momentum[j])
		}
		return
	}
	for i, row := range m.rows {
		momentum := momentum[:len(row)] // this spares the loop its checks of the index
		velocity := 0.0
		for j, entry := range row {
			velocity += float64(entry * momentum[j])
		}
		theta[i] += float64(time * velocity)
	}
}

// observe adds a draw to the window. The gradient is with respect to θ.
func (m *metric) observe(whitened, gradient []float64) {
	copy(m.draws.next, whitened)
	m.draws.addNext()
	m.whitenGradient(m.forces.next, gradient)
	m.forces.addNext()
}

// observed is the number of draws in the window.
func (m *metric) observed() float64 {
	return m.draws.count
}

func (m *metric) emptyWindow() {
	m.draws.reset()
	m.forces.reset()
}

// improve ends a window. It returns the least factor by which it has stretched any direction.
func (m *metric) improve() (leastStretch float64, changed bool) {
	defer m.emptyWindow()

	stretches := m.standardDeviations()
	if stretches == nil {
		return 1, false
	}
	vec.Mul(m.scales, m.scales, stretches)
	for _, row := range m.rows {
		vec.Mul(row, row, stretches)
	}
	leastStretch, _ = vec.Range(stretches)

	if m.draws.dense && m.observed() >= max(leastDenseDraws, float64(len(stretches))/2) {
		leastStretch *= m.decorrelate(stretches)
	}
	return leastStretch, true
}

// standardDeviations returns the target's σ in each coordinate of w. It is nil if the window cannot tell.
func (m *metric) standardDeviations() []float64 {
	if m.observed() < leastScaleDraws {
		return nil
	}
	deviations := make([]float64, len(m.scales))
	for j := range deviations {
		variance := math.Sqrt(m.draws.diagonal(j) / m.forces.diagonal(j))
		if m.draws.diagonal(j) == 0 || math.IsNaN(variance) {
			return nil
		}
		deviations[j] = max(minStretch, min(maxStretch, math.Sqrt(variance)))
	}
	return deviations
}

// decorrelate takes out the correlations that are left after the coordinates have been stretched, if they are beyond
// what chance gives. It returns the least factor by which that stretches any direction.
func (m *metric) decorrelate(stretches []float64) (leastStretch float64) {
	noise := float64(len(stretches)) / m.observed()
	covariance := m.covariance(stretches, noise)

	least, greatest := vec.Range(covariance.Values)
	if !(least > 0 && special.IsFinite(greatest)) {
		return 1
	}
	if m.rows == nil {
		if special.Log(greatest/least) < leastLogCondition+2*math.Sqrt(noise) {
			return 1
		}
		m.rows = matrix.NewSymmetric(len(m.scales))
		for j, scale := range m.scales {
			m.rows[j][j] = scale
		}
	}

	root := covariance.Power(0.5)
	for i, row := range m.rows {
		m.rows[i] = root.Times(row)
	}
	return math.Sqrt(least)
}

// covariance returns the target's Σ in the stretched coordinates. With D and F for the covariances of the draws and of
// the forces, Σ·F·Σ = D has the solution Σ = F^−½ · (F^½·D·F^½)^½ · F^−½.
func (m *metric) covariance(stretches []float64, noise float64) matrix.Eigen {
	draws := matrix.NewSymmetric(len(stretches))
	forces := matrix.NewSymmetric(len(stretches))
	count := m.observed()
	for i, a := range stretches {
		for j, b := range stretches[:i+1] {
			draws.Set(i, j, m.draws.products[i][j]/count/a/b)
			forces.Set(i, j, m.forces.products[i][j]/count*a*b)
		}
		// With the same amount added to both, a direction that the draws do not span stays as it is.
		draws[i][i] += float64(noise / 2)
		forces[i][i] += float64(noise / 2)
	}

	ofForces := forces.Eigen()
	middle := ofForces.Power(0.5).Around(draws)
	rootOfMiddle := middle.Eigen().Power(0.5)
	return ofForces.Power(-0.5).Around(rootOfMiddle).Eigen()
}
