package hamiltonian

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file learns the metric: a linear map θ = A·w under which the target is nearly a round ball in w.
//
// It goes by the gradients as well as the draws (Seyboldt, Carlson and Carpenter, in the sampler nutpie). Under a normal target of variance σ² the gradient is −θ/σ²,
// so σ² = √(Var θ ÷ Var gradient) from any two draws, however little the chain has moved. For matrices, the covariance Σ solves Σ·Cov(gradient)·Σ = Cov(θ).

// maxDense is the most dimensions in which A may be a full matrix.
const maxDense = 64

type metric struct {
	// A is diagonal, with these scales, unless it has rows.
	scales []float64
	rows   [][]float64
	seen   spreads // of w, and of the force on it
}

func newMetric(size int) *metric {
	m := &metric{scales: make([]float64, size), seen: newSpreads(size, size > 1 && size <= maxDense)}
	vec.Fill(m.scales, 1)
	return m
}

// guess takes a steep slope for a sign of a narrow target.
func (m *metric) guess(gradient []float64) {
	for j, slope := range gradient {
		m.scales[j] = 1 / math.Sqrt(max(1, math.Abs(slope)))
	}
	m.rows = nil
	m.seen.reset()
}

// pull sets force = Aᵀ·gradient.
func (m *metric) pull(force, gradient []float64) {
	if m.rows == nil {
		for j, scale := range m.scales {
			force[j] = scale * gradient[j]
		}
		return
	}
	clear(force)
	for i, row := range m.rows {
		slope, force := gradient[i], force[:len(row)]
		for j, entry := range row {
			force[j] += float64(entry * slope)
		}
	}
}

// move adds length·A·momentum to theta.
func (m *metric) move(theta, momentum []float64, length float64) {
	if m.rows == nil {
		for j, scale := range m.scales {
			theta[j] += float64(length * scale * momentum[j])
		}
		return
	}
	for i, row := range m.rows {
		sum, momentum := 0.0, momentum[:len(row)]
		for j, entry := range row {
			sum += float64(entry * momentum[j])
		}
		theta[i] += float64(length * sum)
	}
}

func (m *metric) observe(white, gradient []float64) {
	copy(m.seen.x, white)
	m.pull(m.seen.y, gradient)
	m.seen.add()
}

func (m *metric) count() float64 { return m.seen.count }

// improve ends a window. It returns the least factor by which it has stretched any direction.
func (m *metric) improve() (shortest float64, changed bool) {
	defer m.seen.reset()
	s, factors := &m.seen, make([]float64, len(m.scales))
	shortest = math.Inf(1)
	for j := range factors {
		own := min(j, len(s.squaresX[j])-1)
		factors[j] = max(1e-3, min(10, math.Sqrt(math.Sqrt(s.squaresX[j][own]/s.squaresY[j][own]))))
		if s.squaresX[j][own] == 0 || s.count < 3 || math.IsNaN(factors[j]) {
			return 1, false
		}
		shortest = min(shortest, factors[j])
	}
	vec.Mul(m.scales, m.scales, factors)
	for _, row := range m.rows {
		vec.Mul(row, row, factors)
	}
	if s.dense && s.count >= max(8, float64(len(factors))/2) {
		shortest *= m.turn(factors)
	}
	return shortest, true
}

// turn takes out the correlations that are left after stretching by the factors, if they are beyond what chance gives.
func (m *metric) turn(factors []float64) (shortest float64) {
	s, size := &m.seen, len(factors)
	noise := float64(size) / s.count
	draws, forces := matrix.NewSymmetric(size), matrix.NewSymmetric(size)
	for i, a := range factors {
		for j, b := range factors[:i+1] {
			draws.Set(i, j, s.squaresX[i][j]/s.count/a/b)
			forces.Set(i, j, s.squaresY[i][j]/s.count*a*b)
		}
		draws[i][i], forces[i][i] = draws[i][i]+float64(noise/2), forces[i][i]+float64(noise/2) // what the draws do not span stays as it is
	}
	ofForces := forces.Eigen()
	root, inverseRoot := ofForces.Power(0.5), ofForces.Power(-0.5)
	covariance := inverseRoot.Around(root.Around(draws).Eigen().Power(0.5)).Eigen()
	least, greatest := vec.Range(covariance.Values)
	if !(least > 0 && special.IsFinite(greatest)) || m.rows == nil && special.Log(greatest/least) < 0.7+2*math.Sqrt(noise) {
		return 1
	}
	stretch := covariance.Power(0.5)
	if m.rows == nil {
		m.rows = matrix.NewSymmetric(size)
		for j, scale := range m.scales {
			m.rows[j][j] = scale
		}
	}
	for i, row := range m.rows {
		m.rows[i] = stretch.Times(row)
	}
	return math.Sqrt(least)
}

// spreads sums the squared deviations of two vectors, by Welford's method. If it is dense they are lower triangles, and otherwise rows of one number.
type spreads struct {
	// x and y are the next values, which add overwrites.
	x, y, meanX, meanY []float64
	squaresX, squaresY [][]float64
	count              float64
	dense              bool
}

func newSpreads(size int, dense bool) spreads {
	s := spreads{x: make([]float64, size), y: make([]float64, size), meanX: make([]float64, size), meanY: make([]float64, size), dense: dense}
	for j := range size {
		if !dense {
			j = 0
		}
		s.squaresX, s.squaresY = append(s.squaresX, make([]float64, j+1)), append(s.squaresY, make([]float64, j+1))
	}
	return s
}

func (s *spreads) add() {
	s.count++
	s.include(s.x, s.meanX, s.squaresX)
	s.include(s.y, s.meanY, s.squaresY)
}

func (s *spreads) include(values, means []float64, squares [][]float64) {
	share := 1 - 1/s.count
	for i, row := range squares {
		values[i] -= means[i]
		means[i] += values[i] / s.count
		for j, other := range values[i+1-len(row) : i+1] {
			row[j] += float64(share * values[i] * other)
		}
	}
}

func (s *spreads) reset() {
	s.count = 0
	clear(s.meanX)
	clear(s.meanY)
	for j := range s.squaresX {
		clear(s.squaresX[j])
		clear(s.squaresY[j])
	}
}
