package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// This file looks for an improper target: one whose factors have no finite integral, so that there is no posterior to average over.
//
// In normal scores every edge of a variable's range lies at infinity, be it a pole at 0 or the end of an infinite interval.
// A target is improper if its density does not fall towards such an end, or has too strong a pole in between.
// By Tonelli's theorem it is enough that this holds along one score, while the others stay at values that were drawn at random.

// ladder has the scores at which an end is measured. Beyond the last, a tail's probability underflows.
var ladder = []float64{3, 4, 5, 6, 7, 8, 9, 12, 16, 20, 24, 28, 32, 36}

const (
	// The other scores are those of the likeliest bases among some ordinary draws. An end must be open from each of them.
	bases = 2
	// A density that vanishes before the score leastOverflow has met a bound of the model's own, and no overflow.
	leastOverflow = 20
	// Towards a mode that is merely far away the log-density rises too, but it bends down as the normal law's does, by 1 or more.
	// That of 1/x bends by 1/score², which is under mostBend.
	mostBend = 0.2
	// slopeRounding allows for the rounding errors of a log-density that is level.
	slopeRounding = 1e-6
	// A rise by over steepSlope × score is that of 1/x⁵.
	steepSlope = 4

	// A pole within a range is looked for up to the score poleReach, at the first maxPeaks of a grid, and located to within poleResolution.
	poleReach, maxPeaks, poleResolution = 4, 4, 1e-14
	// Each finer grid has gridHalf places on either side. All that takes about pointsPerLine evaluations.
	gridHalf, pointsPerLine = 8, 256
)

// Improper is model.Method.SearchImproper.
func (s *Search) Improper() (point string) { return s.improper() }

func (s *Search) findImproper() (point string) {
	if len(s.problem.Model.Factors) == 0 {
		return ""
	}
	t := newTerrain(s.problem, s.weigher, 0)
	if t == nil || t.dimensions == 0 {
		return ""
	}
	f := t.compile(t.logDensity)
	if f.affordable() < firstPoints {
		return ""
	}
	starts := likeliest(f, bases)
	if len(starts) == 0 {
		return ""
	}
	for dimension := range min(t.dimensions, f.affordable()/pointsPerLine) {
		score, found := line{f, starts[0], dimension}.findInfiniteMass()
		for _, start := range starts[1:] {
			if found {
				_, found = line{f, start, dimension}.findInfiniteMass()
			}
		}
		if found {
			starts[0][dimension] = score
			return t.describe(explore.Point{Scores: starts[0]})
		}
	}
	return ""
}

// likeliest returns the scores of the ordinary draws at which a log-density is greatest, if it is finite there.
func likeliest(f *formulas, count int) (points [][]float64) {
	scores := ordinaryScores(f.dimensions, firstPoints)
	logs := f.at(scores)[0]
	var order []int
	for i, log := range logs {
		if special.IsFinite(log) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(logs[b], logs[a]) })
	for _, i := range order[:min(len(order), count)] {
		var point []float64
		for _, column := range scores {
			point = append(point, column[i])
		}
		points = append(points, point)
	}
	return points
}

// line is the points that differ from a start in one dimension only.
type line struct {
	logDensity *formulas
	start      []float64
	dimension  int
}

// heights returns the log-density of the scores at some places on the line.
func (l line) heights(places []float64) []float64 {
	scores := method.Grid(len(l.start), len(places))
	for j, score := range l.start {
		vec.Fill(scores[j], score)
	}
	copy(scores[l.dimension], places)
	heights := slices.Clone(l.logDensity.at(scores)[0])
	for i, place := range places {
		heights[i] -= float64(place * place / 2)
	}
	return heights
}

// findInfiniteMass returns a score on the way to an end that is open, or at a pole whose integral diverges.
func (l line) findInfiniteMass() (score float64, found bool) {
	for _, side := range []float64{-1, 1} {
		rungs := make([]float64, len(ladder))
		vec.Affine(rungs, ladder, 0, side)
		if isOpen(l.heights(rungs)) {
			return rungs[2], true
		}
	}
	places := gridAround(0, poleReach, 8*gridHalf)
	heights := l.heights(places)
	peaks := 0
	for i := 1; i+1 < len(places) && peaks < maxPeaks; i++ {
		if heights[i] > heights[i-1] && heights[i] >= heights[i+1] {
			peaks++
			score, found = l.findPole(places[i], places[i+1]-places[i])
			if found {
				return score, true
			}
		}
	}
	return 0, false
}

// gridAround returns evenly spaced places: the centre, and so many on each side of it as far as the reach.
func gridAround(centre, reach float64, half int) (places []float64) {
	for i := -half; i <= half; i++ {
		places = append(places, centre+reach*float64(i)/float64(half))
	}
	return places
}

// findPole closes in on a peak, and reports whether the density there grows at least as 1/distance, whose integral diverges.
func (l line) findPole(peak, reach float64) (score float64, diverges bool) {
	for ; reach > poleResolution; reach /= gridHalf {
		places := gridAround(peak, reach, gridHalf)
		heights := l.heights(places)
		highest := slices.Max(heights)
		if !(highest-max(heights[0], heights[len(heights)-1]) > 1) { // it has a top
			return 0, false
		}
		peak = places[slices.Index(heights, highest)]
	}
	const near, far = 1e3 * poleResolution, 1e6 * poleResolution
	heights := l.heights([]float64{peak - near, peak + near, peak - far, peak + far})
	return peak, max(heights[0], heights[1])-max(heights[2], heights[3]) > 0.99*special.Log(far/near)
}

// isOpen reports whether the heights on the ladder neither fall nor bend down at the last three rungs that can be trusted.
func isOpen(heights []float64) bool {
	end := slices.IndexFunc(heights, func(height float64) bool { return !special.IsFinite(height) })
	switch {
	case end < 0:
		end = len(heights)
	case math.IsInf(heights[end], -1) && ladder[end] < leastOverflow:
		return false
	default: // the variable has rounded onto its pole, or overflowed, and the rung before that has few right digits
		end--
	}
	if end < 3 {
		return false
	}
	z, h := ladder[end-3:end], heights[end-3:end]
	inner := (h[1] - h[0]) / (z[1] - z[0])
	outer := (h[2] - h[1]) / (z[2] - z[1])
	bend := 2 * (inner - outer) / (z[2] - z[0])
	// The factors may also rise steeply on their way to a far mode, but only from below: those of a steep pole are huge.
	if outer > steepSlope*z[2] && h[2] < -z[2]*z[2]/2 {
		return false
	}
	return outer > -slopeRounding && bend < mostBend
}
