package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file finds the modes of e^Log times the normal density, by Newton's method from scattered starts, and integrates
// by importance sampling from a normal law at each (Laplace's approximation). That suits narrow modes, which nothing else would hit.

const (
	maxStarts, maxNewtonSteps = 24, 25
	// lineSteps lengths of a Newton step are tried at once, each half of the one before.
	lineSteps = 16
	// modeWidening gives the normal laws somewhat heavier tails than the modes' curvature suggests.
	modeWidening = 1.3
)

// Mode is a peak, with the second derivatives of −log density there.
type Mode struct {
	Scores    []float64
	Height    float64
	Curvature matrix.Symmetric
	root      matrix.Root
}

// distance is the square of that to a point, in the mode's standard deviations.
func (m Mode) distance(scores []float64) float64 {
	offset := make([]float64, len(scores))
	vec.Sub(offset, scores, m.Scores)
	return vec.Dot(offset, m.Curvature.Times(offset))
}

// ascent is the state of a search for modes.
type ascent struct {
	Space
	left int // evaluations
}

// heights returns the log-density at some points.
func (a *ascent) heights(points [][]float64) []float64 {
	c, heights := newCloud(a.Dimensions, len(points)), make([]float64, len(points))
	for i, point := range points {
		for j, score := range point {
			c.scores[j][i] = max(-maxScore, min(score, maxScore))
		}
	}
	a.Evaluate(c.scores, c.variants, c.probes)
	for i, point := range points {
		if heights[i] = math.FMA(vec.Dot(point, point), -0.5, c.probes[i].Log); !special.IsFinite(heights[i]) {
			heights[i] = math.Inf(-1)
		}
	}
	a.left -= len(points)
	return heights
}

func moved(from, direction []float64, by float64) []float64 {
	to := make([]float64, len(from))
	vec.AddScaled(to, from, direction, by)
	return to
}

// Modes returns those that it finds within so many evaluations.
func Modes(s Space, evaluations int, key rng.Key) (modes []Mode) {
	a := &ascent{s, evaluations}
	var stream rng.Stream
	stream.Seed(key)
	start := make([]float64, s.Dimensions)
	for k := 0; k < maxStarts && a.left > 0; k++ {
		// The first start is the centre. The others come in opposite pairs, from laws two and four times as wide as the normal one.
		if vec.Neg(start, start); k%2 == 1 {
			fillNormal(start, float64(2+k/2%2*2), &stream)
		}
		if mode, found := a.climb(slices.Clone(start), modes); found {
			modes = append(modes, mode)
		}
	}
	return modes
}

// climb gives up where the density is 0, and on the slope of a mode that is known.
func (a *ascent) climb(start []float64, known []Mode) (m Mode, found bool) {
	m.Scores = start
	widths := slices.Repeat([]float64{1e-3}, a.Dimensions)
	for range maxNewtonSteps {
		if a.left <= 0 || slices.ContainsFunc(known, func(other Mode) bool { return other.distance(m.Scores) < 1 }) {
			return m, false
		}
		gradient := a.differentiate(&m, widths)
		if gradient == nil {
			return m, false
		}
		step, tries := m.root.Solve(gradient), make([][]float64, lineSteps)
		for k := range tries {
			tries[k] = moved(m.Scores, step, math.Ldexp(4, -k))
		}
		heights := a.heights(tries)
		best := slices.Index(heights, slices.Max(heights))
		if heights[best] < m.Height+0.01 {
			break
		}
		m.Scores = tries[best]
	}
	return m, true
}

// differentiate sets the mode's height and curvature by finite differences of those widths, which it adapts. It returns the gradient, or nil.
func (a *ascent) differentiate(m *Mode, widths []float64) (gradient []float64) {
	size, points := a.Dimensions, [][]float64{m.Scores}
	nudged := func(from []float64, j int, sign float64) []float64 {
		to := slices.Clone(from)
		to[j] = math.FMA(sign, widths[j], to[j])
		return to
	}
	for j := range size {
		points = append(points, nudged(m.Scores, j, 1), nudged(m.Scores, j, -1))
	}
	for j := range size {
		for k := range j {
			points = append(points, nudged(points[1+2*j], k, 1))
		}
	}
	h := a.heights(points)
	if math.IsInf(slices.Min(h), -1) {
		return nil
	}
	m.Height, m.Curvature, gradient = h[0], matrix.NewSymmetric(size), make([]float64, size)
	corners := h[1+2*size:]
	for j := range size {
		up, down := h[1+2*j]-h[0], h[2+2*j]-h[0]
		gradient[j], m.Curvature[j][j] = (up-down)/(2*widths[j]), -(up+down)/(widths[j]*widths[j])
		for k := range j {
			m.Curvature.Set(j, k, (up+h[1+2*k]-corners[0])/(widths[j]*widths[k]))
			corners = corners[1:]
		}
	}
	// Away from a peak the curvature may have the wrong sign. Raising its diagonal turns the step towards the gradient.
	for damping := 1e-3; ; damping *= 4 {
		if m.root = m.Curvature.Triangle(); m.root.Rank() == size {
			break
		} else if damping > 1e9 {
			return nil
		}
		for j, row := range m.Curvature {
			row[j] = math.FMA(damping, 1+math.Abs(row[j]), row[j])
		}
	}
	for j := range widths {
		widths[j] = 0.01 / math.Sqrt(max(1, m.Curvature[j][j]))
	}
	return gradient
}

// AroundModes integrates with count draws. They take the modes in turn, and then the normal law itself, which bounds the weights.
func AroundModes(s Space, modes []Mode, count int, key rng.Key) (found Integrals) {
	var stream rng.Stream
	stream.Seed(key)
	parts := len(modes) + 1
	c, noise := newCloud(s.Dimensions, (count/parts+1)*parts), make([]float64, s.Dimensions)
	c.draw(s, &stream)
	ratios := make([]float64, len(c.probes)) // of the mixture's density to the normal one
	for i := range c.probes {
		for j, column := range c.scores {
			noise[j] = column[i]
		}
		point := noise
		if k := i % parts; k < len(modes) { // if H = L·Lᵀ, then H⁻¹·L·noise has the covariance H⁻¹
			point = moved(modes[k].Scores, modes[k].root.Solve(matrix.Symmetric(modes[k].root.Rows).Times(noise)), modeWidening)
		}
		for j, column := range c.scores {
			column[i] = max(-maxScore, min(point[j], maxScore))
		}
		for _, m := range modes {
			log := (vec.Dot(point, point) - m.distance(point)/(modeWidening*modeWidening)) / 2
			for j, row := range m.root.Rows {
				log += special.Log(row[j] / modeWidening)
			}
			ratios[i] = special.LogAddExp(ratios[i], log)
		}
	}
	s.Evaluate(c.scores, c.variants, c.probes)
	for i, log := range ratios {
		found.add(c, i, -log-special.Log(float64(len(ratios)/parts)))
	}
	return found
}
