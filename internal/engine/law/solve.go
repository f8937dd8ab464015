package law

import (
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
)

// solver finds, lane by lane, the least x between two bounds at which a rising
// function of x and of a probability reaches 0. Lanes whose bounds are equal cost nothing.
type solver struct {
	function *program.Function // (x, p, q) → the excess, and the atom nearest to x
	measure  Measure
	op       *program.Op
	scratch  sync.Pool
}

func newSolver(l Law, g *program.Graph, excess func(x node, u Uniform) node) *solver {
	s := &solver{measure: l.Measure()}
	s.function = g.Function(3, func(params []node) []node {
		return []node{excess(params[0], Uniform{params[1], params[2]}), l.Nearest(params[0])}
	})
	s.op = &program.Op{Name: "solve_quantile", Kernel: s.run}
	return s
}

// newInverter returns the solver for a law's quantiles. It compares the logarithms of the smaller tail.
func newInverter(l Law, g *program.Graph) *solver {
	return newSolver(l, g, func(x node, u Uniform) node {
		return u.P.LessEqual(u.Q).Select(l.LogTail(AtMost, x).Sub(u.P.Log()), u.Q.Log().Sub(l.LogTail(Above, x)))
	})
}

func (s *solver) between(low, high node, u Uniform) node {
	if low == high {
		return low
	}
	return s.op.Apply(append([]node{low, high, u.P, u.Q}, s.function.Captured...)...)
}

// search is the state of one block.
type search struct {
	lanes   []laneSearch // those still open
	args    [][]float64  // the function's, for the open lanes
	results [2][]float64
	answers []float64
}

type laneSearch struct {
	numeric.Bracket
	lane              int
	atLow             float64
	lowAtom, highAtom float64
	// A point at which the function is 0 to rounding may lie on a plateau, such as the
	// gap between a mixture's parts. It is the answer only if the function is lower just before it.
	candidate, probe float64
	probing, probed  bool
}

func (l *laneSearch) next() float64 {
	if l.probing {
		return l.probe
	}
	return l.Next()
}

func (s *solver) run(dst []float64, args [][]float64) {
	state, reused := s.scratch.Get().(*search)
	if !reused {
		state = &search{args: make([][]float64, len(args)-1)}
	}
	defer s.scratch.Put(state)
	low, high := args[0], args[1]
	state.answers, state.lanes = append(state.answers[:0], high[:len(dst)]...), state.lanes[:0]
	for lane := range dst {
		switch {
		case args[2][lane] == 0 || math.IsNaN(low[lane]):
			state.answers[lane] = low[lane]
		case low[lane] < high[lane] && args[3][lane] > 0:
			state.lanes = append(state.lanes, laneSearch{lane: lane})
		}
	}
	s.step(state, args, func(l *laneSearch) float64 { return low[l.lane] }, func(l *laneSearch, x, excess, atom float64) (float64, bool) {
		l.atLow, l.lowAtom = excess, atom
		return x, excess >= 0
	})
	s.step(state, args, func(l *laneSearch) float64 { return high[l.lane] }, func(l *laneSearch, x, excess, atom float64) (float64, bool) {
		l.Bracket, l.highAtom = numeric.NewBracket(low[l.lane], l.atLow, x, excess, s.measure != Discrete), atom
		return x, excess < 0 || l.Closed()
	})
	for len(state.lanes) > 0 {
		s.step(state, args, (*laneSearch).next, s.narrow)
	}
	copy(dst, state.answers)
}

// narrow takes one more value of the function, and returns the answer if it is now known.
func (s *solver) narrow(l *laneSearch, x, excess, atom float64) (answer float64, done bool) {
	if s.measure == Continuous && math.Abs(excess) < 0x1p-51 {
		excess = 0
	}
	if x > l.Low {
		l.Update(x, excess)
	}
	if excess < 0 {
		l.lowAtom = atom
	} else {
		l.highAtom = atom
	}
	switch {
	case s.measure == Discrete:
		return l.highAtom, l.lowAtom == l.highAtom || l.Closed() // the one atom between the ends
	case l.probing:
		if l.probing = false; excess < 0 {
			return l.candidate, true
		}
	case excess == 0 && s.measure == Continuous && !l.probed:
		l.candidate, l.probe, l.probing, l.probed = x, x-float64(1e-12*math.Abs(x)), true, true
	}
	return l.High, l.Closed()
}

// step evaluates the function at one point for each open lane, and closes those that are done.
func (s *solver) step(state *search, args [][]float64, point func(*laneSearch) float64, take func(l *laneSearch, x, excess, atom float64) (float64, bool)) {
	if len(state.lanes) == 0 {
		return
	}
	for j := range state.args {
		state.args[j] = state.args[j][:0]
	}
	for i := range state.lanes {
		state.args[0] = append(state.args[0], point(&state.lanes[i]))
		for j, column := range args[2:] {
			state.args[j+1] = append(state.args[j+1], column[state.lanes[i].lane])
		}
	}
	for j := range state.results {
		state.results[j] = append(state.results[j][:0], state.args[0]...)
	}
	s.function.Call(state.results[:], state.args)
	open := 0
	for i := range state.lanes {
		l, excess := &state.lanes[i], state.results[0][i]
		switch answer, done := take(l, state.args[0][i], excess, state.results[1][i]); {
		case math.IsNaN(excess):
			state.answers[l.lane] = excess
		case done:
			state.answers[l.lane] = answer
		default:
			state.lanes[open], open = *l, open+1
		}
	}
	state.lanes = state.lanes[:open]
}
