package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file finds the modes of e^Log times the normal density, by Newton's method, and fits a normal law at each
// (Laplace's approximation). That suits narrow modes, which nothing else would hit.

const (
	maxStarts, maxNewtonSteps = 24, 25
	// lineSteps lengths of a Newton step are tried at once, each half of the one before.
	lineSteps = 16
	// A mode's width is measured probeReach standard deviations to either side, in widthRounds rounds.
	probeReach, widthRounds = 2, 12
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

// Modes adds to the known ones those that it finds from scattered starts, within so many evaluations.
func Modes(s Space, known []Mode, evaluations int, key rng.Key) []Mode {
	a := &ascent{s, evaluations}
	var stream rng.Stream
	stream.Seed(key)
	start := make([]float64, s.Dimensions)
	for k := 0; k < maxStarts && a.left > 0; k++ {
		// The first start is the centre. The others come in opposite pairs, from laws two and four times as wide as the normal one.
		if vec.Neg(start, start); k%2 == 1 {
			fillNormal(start, float64(2+k/2%2*2), &stream)
		}
		if mode, found := a.climb(slices.Clone(start), known); found {
			known = append(known, mode)
		}
	}
	return known
}

// ModeOfTerm climbs one term of a density from the centre, and then the whole density from that term's peak.
// It finds none if that leads to a mode that is known.
func ModeOfTerm(term, whole Space, known []Mode, evaluations int) (mode Mode, found bool) {
	peak, smooth := (&ascent{term, evaluations / 2}).climb(make([]float64, term.Dimensions), nil)
	rest := &ascent{whole, evaluations / 2}
	start := rest.switchOn(peak.Scores)
	// Where the term is all of the density, its own peak is the mode. The whole may jump nearby, which would spoil its curvature.
	atStart := [][]float64{start}
	alone := smooth && math.Abs(rest.heights(atStart)[0]-(&ascent{Space: term}).heights(atStart)[0]) < 1e-9
	if !alone {
		return rest.climb(start, known)
	}
	peak.Scores = start
	return peak, !slices.ContainsFunc(known, func(other Mode) bool { return other.distance(start) < 1 })
}

// switchOn returns the highest of a term's peak and its neighbours along the dimensions that the term has left at 0.
// One of those may be a discrete variable that chooses among the terms, as in if(z, a, b), and no slope leads to its other values.
func (a *ascent) switchOn(peak []float64) []float64 {
	tries := [][]float64{peak}
	for j, score := range peak {
		if math.Abs(score) > 1e-6 {
			continue
		}
		for _, other := range []float64{-3, -2, -1, -0.4, 0.4, 1, 2, 3} {
			try := slices.Clone(peak)
			try[j] = other
			tries = append(tries, try)
		}
	}
	heights := a.heights(tries)
	return tries[max(0, slices.Index(heights, slices.Max(heights)))]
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

// Part returns the normal law that fits the mode, along the axes of its curvature.
//
// The curvature at a kink or on a flat top says little of the width. So the law is then fitted, axis by axis, to the parabola
// through the log-density at its centre and two standard deviations to either side. A normal mode stays as it is.
func (m Mode) Part(s Space) Part {
	a := &ascent{Space: s}
	eigen := m.Curvature.Eigen()
	part := Part{Centre: m.Scores, Frame: mixture.NewFrame(eigen.Vectors...), Rest: 1}
	for _, curvature := range eigen.Values {
		part.Scales = append(part.Scales, 1/math.Sqrt(max(curvature, 0.25)))
	}
	for range widthRounds {
		points := [][]float64{part.Centre}
		for j, axis := range eigen.Vectors {
			reach := probeReach * part.Scales[j]
			points = append(points, moved(part.Centre, axis, reach), moved(part.Centre, axis, -reach))
		}
		heights := a.heights(points)
		for j, axis := range eigen.Vectors {
			up, down := heights[1+2*j]-heights[0], heights[2+2*j]-heights[0]
			bend := -(up + down) / (probeReach * probeReach) // 1 if the scale is right
			if !special.IsFinite(bend) {                     // it has met an edge
				continue
			}
			if max(up, down) > 1 { // or a higher mode, which must not draw this part away from its own
				continue
			}
			slope := (up - down) / (2 * probeReach)
			shift := max(-1, min(slope/max(bend, 0.25), 1)) / 2
			part.Centre = moved(part.Centre, axis, shift*part.Scales[j])
			part.Scales[j] /= math.Sqrt(math.Sqrt(max(bend, 0.01))) // half of the way, on a log scale
		}
	}
	return part
}
