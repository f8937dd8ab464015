package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/particles"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/optimize"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file finds the modes of a density, e^Probe.Log times the standard normal one, by Newton's method. It fits a
// normal law at each (Laplace's approximation). That suits narrow modes, which no draw would hit.

const (
	// maxStarts is the most scattered starts that are tried.
	maxStarts = 24
	// Two log-densities that differ by under sameLogDensity are taken for equal.
	sameLogDensity = 1e-9
	// A score under unmovedScore has been left at the origin by a climb, so the function does not depend on it there.
	unmovedScore = 1e-6

	// A mode's width is measured widthReach standard deviations to either side, in widthRounds rounds.
	widthReach  = 2
	widthRounds = 12
	// leastCurvature keeps a first width within 2, and a shift of the centre within bounds where the top is flat.
	leastCurvature = 0.25
	// leastBend keeps one round from widening a part more than about threefold.
	leastBend = 0.01
)

// switchScores are tried for a score that may choose among the terms of a density.
var switchScores = []float64{-3, -2, -1, -0.4, 0.4, 1, 2, 3}

// Mode is a peak of the density.
type Mode struct {
	Scores []float64
	// Curvature has the second derivatives of −log density there.
	Curvature matrix.Symmetric
}

// isNearAny reports whether a point is within one standard deviation of any of some modes.
func isNearAny(modes []Mode, scores []float64) bool {
	offset := make([]float64, len(scores))
	for _, m := range modes {
		vec.Sub(offset, scores, m.Scores)
		if vec.Dot(offset, m.Curvature.Times(offset)) < 1 {
			return true
		}
	}
	return false
}

// logDensities returns those at some points, each of which is a slice of scores. What is not finite counts as −∞.
func (s Space) logDensities(points [][]float64) []float64 {
	c := particles.NewCloud[Probe](s.Dimensions, len(points))
	for i, point := range points {
		for j, score := range point {
			c.Scores[j][i] = clampScore(score)
		}
	}
	s.Evaluate(c.Scores, make([]int, len(points)), c.Values)

	logs := make([]float64, len(points))
	for i, point := range points {
		logs[i] = math.FMA(vec.Dot(point, point), -0.5, c.Values[i].Log)
		if !special.IsFinite(logs[i]) {
			logs[i] = math.Inf(-1)
		}
	}
	return logs
}

// modeSearch climbs the density of a space, within a budget.
type modeSearch struct {
	space Space
	// left is the number of evaluations that it may still spend.
	left int
}

func (m *modeSearch) logDensities(points ...[]float64) []float64 {
	m.left -= len(points)
	return m.space.logDensities(points)
}

// climb gives up where the density is 0, on the slope of a mode that is known, and at the end of the budget. The mode
// then has only its Scores, which say how far it has come.
func (m *modeSearch) climb(start []float64, known []Mode) (mode Mode, found bool) {
	newton := optimize.NewNewton(start, func(point []float64) bool {
		return m.left > 0 && !isNearAny(known, point)
	})
	for points := newton.Ask(); points != nil; points = newton.Ask() {
		results := make([]optimize.Result, len(points))
		for i, log := range m.logDensities(points...) {
			results[i].Value = log
		}
		newton.Tell(results)
	}
	return Mode{Scores: newton.Point, Curvature: newton.Curvature}, newton.Converged
}

// Modes adds to the known ones those that it finds from scattered starts, within so many evaluations.
func Modes(s Space, known []Mode, evaluations int, key rng.Key) []Mode {
	search := &modeSearch{space: s, left: evaluations}
	var stream rng.Stream
	stream.Seed(key)

	// The first start is the centre. The others come in opposite pairs, from laws two and four times as wide as the
	// normal one in turn.
	start := make([]float64, s.Dimensions)
	for k := 0; k < maxStarts && search.left > 0; k++ {
		switch k % 4 {
		case 1:
			particles.FillNormal(start, 2, &stream)
		case 3:
			particles.FillNormal(start, 4, &stream)
		default:
			vec.Neg(start, start)
		}
		mode, found := search.climb(slices.Clone(start), known)
		if found {
			known = append(known, mode)
		}
	}
	return known
}

// ModeOfTerm climbs one term of a density that is a sum, from the centre, and then the whole density from that term's
// peak. It finds none if that leads to a mode that is known.
func ModeOfTerm(term, whole Space, known []Mode, evaluations int) (mode Mode, found bool) {
	termSearch := &modeSearch{space: term, left: evaluations / 2}
	peak, peakFound := termSearch.climb(make([]float64, term.Dimensions), nil)

	wholeSearch := &modeSearch{space: whole, left: evaluations / 2}
	start := wholeSearch.switchOn(peak.Scores)
	if peakFound {
		// Where the term is all of the density, its own peak is the mode. The whole may jump nearby, which would spoil
		// its curvature.
		gap := wholeSearch.logDensities(start)[0] - termSearch.logDensities(start)[0]
		if math.Abs(gap) < sameLogDensity {
			return Mode{Scores: start, Curvature: peak.Curvature}, !isNearAny(known, start)
		}
	}
	return wholeSearch.climb(start, known)
}

// switchOn returns the highest of a term's peak and its neighbours along the dimensions that the term has left at 0.
// One of those may be a discrete variable that chooses among the terms, as in if(z, a, b), and no slope leads to its
// other values.
func (m *modeSearch) switchOn(peak []float64) []float64 {
	tries := [][]float64{peak}
	for j, score := range peak {
		if math.Abs(score) > unmovedScore {
			continue
		}
		for _, other := range switchScores {
			try := slices.Clone(peak)
			try[j] = other
			tries = append(tries, try)
		}
	}
	logs := m.logDensities(tries...)
	return tries[slices.Index(logs, slices.Max(logs))]
}

// Part returns the normal law that fits the mode, along the axes of its curvature.
//
// The curvature at a kink or on a flat top says little of the width. So the law is then fitted, axis by axis, to the
// parabola through the log-density at its centre and two standard deviations to either side. A normal mode stays as it
// is.
func (m Mode) Part(s Space) Part {
	eigen := m.Curvature.Eigen()
	part := Part{Centre: m.Scores, Frame: mixture.NewFrame(eigen.Vectors...), Rest: 1}
	for _, curvature := range eigen.Values {
		part.Scales = append(part.Scales, 1/math.Sqrt(max(curvature, leastCurvature)))
	}

	for range widthRounds {
		points := [][]float64{part.Centre}
		for j, axis := range eigen.Vectors {
			reach := widthReach * part.Scales[j]
			points = append(points, optimize.Moved(part.Centre, axis, reach), optimize.Moved(part.Centre, axis, -reach))
		}
		logs := s.logDensities(points)
		for j, axis := range eigen.Vectors {
			fitParabola(&part, j, axis, logs[1+2*j]-logs[0], logs[2+2*j]-logs[0])
		}
	}
	return part
}

// fitParabola takes a part half of the way to the parabola along its axis number j. up and down are the changes of the
// log-density, widthReach standard deviations to either side of the centre.
func fitParabola(part *Part, j int, axis []float64, up, down float64) {
	bend := -(up + down) / (widthReach * widthReach) // 1 if the scale is right
	if !special.IsFinite(bend) {
		return // it has met an edge
	}
	if max(up, down) > 1 {
		return // it has met a higher mode, which must not draw this part away from its own
	}

	slope := (up - down) / (2 * widthReach)
	toPeak := max(-1, min(slope/max(bend, leastCurvature), 1))
	shift := toPeak / 2
	part.Centre = optimize.Moved(part.Centre, axis, shift*part.Scales[j])
	part.Scales[j] /= math.Sqrt(math.Sqrt(max(bend, leastBend)))
}
