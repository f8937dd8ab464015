package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// simplexMove is what a NelderMead has asked for.
type simplexMove int

const (
	// replacing gives new places to all the corners but the first: at the start, and when the simplex shrinks.
	replacing simplexMove = iota
	reflecting
	expanding
	contracting
)

// The places of the new corners, as shares of the way from the centre to the worst corner.
const (
	reflection  = -1
	expansion   = -2
	contraction = 0.5
	// shrinkage is the share of the way from the best corner to each of the others.
	shrinkage = 0.5
)

// Corner is a point with the function's value there.
type Corner struct {
	Point []float64
	Value float64
}

// NelderMead is the simplex method of Nelder and Mead (1965). It only compares values, so it can follow a ridge or an
// edge at which there is no gradient. It is of little use beyond some twenty dimensions.
//
// A simplex has d + 1 corners in d dimensions: in the plane it is a triangle. Each iteration reflects the worst corner
// through the centre of the others, and then goes by the value there:
//
//	the best of all           expand: try twice as far, and keep the better of the two
//	above the second worst    keep it
//	no higher than that       contract: try half of the way to the centre, from the better of it and the worst corner
//	… and that is no better   shrink the whole simplex towards its best corner
type NelderMead struct {
	// corners are in descending order at the start of each iteration.
	corners   []Corner
	tolerance float64
	mayGoOn   func() bool

	// centre is the mean of all the corners but the worst.
	centre []float64
	// toBeat is the corner against which an expansion or a contraction is held.
	toBeat Corner
	move   simplexMove
	// next is what it asks for, or nil.
	next [][]float64
}

// NewNelderMead returns a search whose first simplex reaches size along each axis from a start. It ends once the
// corners' values are within the tolerance of one another, or if mayGoOn refuses a further iteration.
func NewNelderMead(start Corner, size, tolerance float64, mayGoOn func() bool) *NelderMead {
	m := &NelderMead{
		corners:   make([]Corner, 1+len(start.Point)),
		tolerance: tolerance,
		mayGoOn:   mayGoOn,
		centre:    make([]float64, len(start.Point)),
		move:      replacing,
	}
	m.corners[0] = start
	for j := range start.Point {
		point := slices.Clone(start.Point)
		point[j] += size
		m.next = append(m.next, point)
	}
	return m
}

// Best returns the highest corner, once the search has ended.
func (m *NelderMead) Best() Corner {
	return m.corners[0]
}

// Ask implements Method.
func (m *NelderMead) Ask() [][]float64 {
	return m.next
}

// Tell implements Method.
func (m *NelderMead) Tell(results []Result) {
	tried := Corner{m.next[0], results[0].Value}
	switch m.move {
	case replacing:
		for i, result := range results {
			m.corners[1+i] = Corner{m.next[i], result.Value}
		}
		m.startIteration()
	case reflecting:
		m.takeReflection(tried)
	case expanding:
		m.replaceWorst(higher(m.toBeat, tried))
	case contracting:
		if tried.Value <= m.toBeat.Value {
			m.shrink()
		} else {
			m.replaceWorst(tried)
		}
	}
}

func (m *NelderMead) worst() Corner {
	return m.corners[len(m.corners)-1]
}

// startIteration asks for the reflection of the worst corner, unless the search is over.
func (m *NelderMead) startIteration() {
	slices.SortStableFunc(m.corners, func(a, b Corner) int { return cmp.Compare(b.Value, a.Value) })
	if !(m.Best().Value-m.worst().Value > m.tolerance) || !m.mayGoOn() {
		m.next = nil
		return
	}

	others := m.corners[:len(m.corners)-1]
	clear(m.centre)
	for _, corner := range others {
		vec.AddScaled(m.centre, m.centre, corner.Point, 1/float64(len(others)))
	}
	m.try(reflecting, between(m.centre, m.worst().Point, reflection))
}

func (m *NelderMead) takeReflection(reflected Corner) {
	secondWorst := m.corners[len(m.corners)-2]
	switch {
	case reflected.Value > m.Best().Value:
		m.toBeat = reflected
		m.try(expanding, between(m.centre, m.worst().Point, expansion))
	case reflected.Value <= secondWorst.Value:
		m.toBeat = higher(m.worst(), reflected)
		m.try(contracting, between(m.centre, m.toBeat.Point, contraction))
	default:
		m.replaceWorst(reflected)
	}
}

func (m *NelderMead) try(move simplexMove, point []float64) {
	m.move = move
	m.next = [][]float64{point}
}

func (m *NelderMead) replaceWorst(corner Corner) {
	m.corners[len(m.corners)-1] = corner
	m.startIteration()
}

func (m *NelderMead) shrink() {
	m.move = replacing
	m.next = nil
	for _, corner := range m.corners[1:] {
		m.next = append(m.next, between(m.Best().Point, corner.Point, shrinkage))
	}
}

// higher returns the corner with the greater value, and the first if they tie.
func higher(first, second Corner) Corner {
	if second.Value > first.Value {
		return second
	}
	return first
}

// between returns the point that is some share of the way from one to another.
func between(from, to []float64, share float64) []float64 {
	point := make([]float64, len(from))
	for j := range point {
		point[j] = math.FMA(share, to[j]-from[j], from[j])
	}
	return point
}
