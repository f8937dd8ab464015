package law

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
)

// This file finds the quantiles that have no formula, such as those of a mixture.
//
// The law gives an excess: a function that rises with x, and reaches 0 where the CDF reaches p. Each lane has two
// bounds, and wants the least x between them whose excess is not negative. All the lanes of a block search together. In
// each round every open lane names one point, the excess is computed for all of those at once, and the lanes that then
// know their answer are closed.

// solver is such a search, as an operation of the graph.
type solver struct {
	// function takes (x, p, q), and gives the excess and the atom nearest to x.
	function *program.Function
	measure  Measure
	// op takes the two bounds, p, q and what the function has captured.
	op *program.Op
	// searches holds a *blockSearch for each goroutine.
	searches sync.Pool
}

func newSolver(l Law, g *program.Graph, excess func(x node, u Uniform) node) *solver {
	s := &solver{measure: l.Measure()}
	s.function = g.Function(3, func(params []node) []node {
		x := params[0]
		u := Uniform{P: params[1], Q: params[2]}
		return []node{excess(x, u), l.Nearest(x)}
	})
	s.op = &program.Op{Name: "solve_quantile", Kernel: s.run}
	return s
}

// newInverter returns the solver for a law's quantiles. It compares the logarithms of the smaller tail.
func newInverter(l Law, g *program.Graph) *solver {
	return newSolver(l, g, func(x node, u Uniform) node {
		lowerIsSmaller := u.P.LessEqual(u.Q)
		byLower := l.LogTail(AtMost, x).Sub(u.P.Log())
		byUpper := u.Q.Log().Sub(l.LogTail(Above, x))
		return lowerIsSmaller.Select(byLower, byUpper)
	})
}

// between returns the answer, which lies from low to high. Lanes whose bounds are equal cost nothing.
func (s *solver) between(low, high node, u Uniform) node {
	if low == high {
		return low
	}
	return s.op.Apply(slices.Concat([]node{low, high, u.P, u.Q}, s.function.Captured)...)
}

// run is the kernel of op.
func (s *solver) run(dst []float64, args [][]float64) {
	b, reused := s.searches.Get().(*blockSearch)
	if !reused {
		b = &blockSearch{solver: s, args: make([][]float64, len(args)-1)}
	}
	defer s.searches.Put(b)

	low := args[0][:len(dst)]
	high := args[1][:len(dst)]
	b.start(low, high, args[2], args[3])
	for len(b.open) > 0 {
		b.evaluate(args[2:])
		b.advance()
	}
	copy(dst, b.answers)
}

// blockSearch is the state of the search in one block.
type blockSearch struct {
	solver  *solver
	answers []float64
	// open has the lanes whose answer is not yet known.
	open []laneSearch
	// args and results are the function's columns, with a number for each open lane.
	args    [][]float64
	results [2][]float64
}

// start answers the lanes that need no search, and opens the others.
func (b *blockSearch) start(low, high, p, q []float64) {
	b.answers = append(b.answers[:0], high...)
	b.open = b.open[:0]
	for lane := range low {
		switch {
		case p[lane] == 0 || math.IsNaN(low[lane]):
			b.answers[lane] = low[lane]
		case low[lane] < high[lane] && q[lane] > 0:
			bounds := numeric.Bracket{Low: low[lane], High: high[lane]}
			b.open = append(b.open, laneSearch{lane: lane, bracket: bounds})
		}
	}
}

// evaluate computes the function at each open lane's next point. others are its further arguments, for all lanes.
func (b *blockSearch) evaluate(others [][]float64) {
	for j := range b.args {
		b.args[j] = b.args[j][:0]
	}
	for i := range b.open {
		l := &b.open[i]
		b.args[0] = append(b.args[0], l.nextPoint())
		for j, column := range others {
			b.args[1+j] = append(b.args[1+j], column[l.lane])
		}
	}
	for j := range b.results {
		b.results[j] = slices.Grow(b.results[j][:0], len(b.open))[:len(b.open)]
	}
	b.solver.function.Call(b.results[:], b.args)
}

// advance gives each open lane its result, and closes those that are then done.
func (b *blockSearch) advance() {
	points := b.args[0]
	excesses := b.results[0]
	atoms := b.results[1]
	stillOpen := 0
	for i := range b.open {
		l := &b.open[i]
		answer, done := l.take(b.solver.measure, points[i], excesses[i], atoms[i])
		switch {
		case math.IsNaN(excesses[i]):
			b.answers[l.lane] = excesses[i]
		case done:
			b.answers[l.lane] = answer
		default:
			b.open[stillOpen] = *l
			stillOpen++
		}
	}
	b.open = b.open[:stillOpen]
}

// searchPhase says which point a lane tries next.
type searchPhase uint8

const (
	atLowBound searchPhase = iota
	atHighBound
	// narrowing tries the point that the bracket proposes.
	narrowing
	// probing tries a point just before a candidate: one at which the excess is 0 to rounding. That may lie on a
	// plateau, such as the gap between a mixture's parts, and is the answer only if the excess is negative just before
	// it.
	probing
)

const (
	// negligibleExcess is the rounding error of a logarithm near 1.
	negligibleExcess = 0x1p-51
	// probeDistance is how far before a candidate the probe is, relative to its size.
	probeDistance = 1e-12
)

// laneSearch is the state of the search in one lane.
type laneSearch struct {
	lane  int
	phase searchPhase
	// bracket holds the answer. Until the phase of narrowing it has only its ends.
	bracket     numeric.Bracket
	excessAtLow float64
	// lowAtom and highAtom are the atoms nearest to its ends.
	lowAtom  float64
	highAtom float64
	// candidate is set if probed is. A lane probes only once.
	candidate float64
	probed    bool
}

func (l *laneSearch) nextPoint() float64 {
	switch l.phase {
	case atLowBound:
		return l.bracket.Low
	case atHighBound:
		return l.bracket.High
	case probing:
		return l.candidate - float64(probeDistance*math.Abs(l.candidate))
	default:
		return l.bracket.Next()
	}
}

// take learns the excess and the nearest atom at x, and returns the answer if that is then known.
func (l *laneSearch) take(measure Measure, x, excess, atom float64) (answer float64, done bool) {
	switch l.phase {
	case atLowBound:
		l.excessAtLow = excess
		l.lowAtom = atom
		l.phase = atHighBound
		return x, excess >= 0
	case atHighBound:
		l.bracket = numeric.NewBracket(l.bracket.Low, l.excessAtLow, x, excess, measure != Discrete)
		l.highAtom = atom
		l.phase = narrowing
		return x, excess < 0 || l.bracket.Closed()
	default:
		return l.narrow(measure, x, excess, atom)
	}
}

func (l *laneSearch) narrow(measure Measure, x, excess, atom float64) (answer float64, done bool) {
	if measure == Continuous && math.Abs(excess) < negligibleExcess {
		excess = 0
	}
	if x > l.bracket.Low { // a probe may not be
		l.bracket.Update(x, excess)
	}
	if excess < 0 {
		l.lowAtom = atom
	} else {
		l.highAtom = atom
	}

	switch {
	case measure == Discrete:
		oneAtomLeft := l.lowAtom == l.highAtom
		return l.highAtom, oneAtomLeft || l.bracket.Closed()
	case l.phase == probing:
		l.phase = narrowing
		if excess < 0 {
			return l.candidate, true
		}
	case excess == 0 && measure == Continuous && !l.probed:
		l.candidate = x
		l.probed = true
		l.phase = probing
	}
	return l.bracket.High, l.bracket.Closed()
}
