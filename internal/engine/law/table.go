package law

import (
	"math"
	"sort"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// table is a finite law with constant values and probabilities. It finds a number among its values by bisection.
type table struct {
	// values are ascending, distinct and possible.
	values   []float64
	probs    []float64
	logProbs []float64
	decimals int
	// lower[i] is the mass before value i, and upper[i] the mass from it on. Each is summed from its own end, so both
	// are accurate when small.
	lower []float64
	upper []float64

	opQuantile *program.Op
	opLogMass  *program.Op
	opNearest  *program.Op
	// The last two are quicker still from a list, where the values are whole numbers.
	listedLogMass listedFunction
	listedNearest listedFunction
}

func newTable(values, probs []float64) *table {
	t := &table{}
	for _, i := range ascending(values) {
		t.add(values[i], probs[i])
	}
	count := len(t.values)
	t.logProbs = make([]float64, count)
	vec.Log(t.logProbs, t.probs)

	t.lower = make([]float64, count+1)
	t.upper = make([]float64, count+1)
	for i := range count {
		t.lower[i+1] = min(1, t.lower[i]+t.probs[i])
		t.upper[count-1-i] = min(1, t.upper[count-i]+t.probs[count-1-i])
	}
	t.lower[count] = 1
	t.upper[0] = 1

	t.opQuantile = newGuidedOp(func() staircase { return staircase{quantile: t.quantileAt, cdf: t.lower[1:count]} })
	t.opLogMass = t.newSearchOp("table_log_mass", t.logMassAt)
	t.opNearest = t.newSearchOp("table_nearest", t.nearestTo)
	return t
}

// add takes a value that is not less than any before it.
func (t *table) add(value, prob float64) {
	last := len(t.values) - 1
	switch {
	case last >= 0 && t.values[last] == value:
		t.probs[last] += prob
	case prob > 0:
		t.values = append(t.values, value)
		t.probs = append(t.probs, prob)
		t.decimals = max(t.decimals, decimalsOf(value))
	}
}

// newSearchOp makes an operation of a function of x and of its place: the number of values that are less than x.
func (t *table) newSearchOp(name string, f func(x float64, place int) float64) *program.Op {
	return program.Unary(name, func(dst, x []float64) { vec.AtPlaces(dst, x, t.values, f) })
}

func (*table) Measure() Measure { return Discrete }

func (t *table) grid() grid { return grid{decimals: t.decimals} }

func (t *table) Quantile(u Uniform) node { return u.apply(t.opQuantile) }

func (t *table) LogPDF(x node) node {
	return t.listedLogMass.at(x, t, func(x node) node { return t.opLogMass.Apply(x) })
}

func (t *table) Nearest(x node) node {
	return t.listedNearest.at(x, t, func(x node) node { return t.opNearest.Apply(x) })
}

func (t *table) LogTail(side Side, x node) node { return t.Tail(side, x).Log() }

func (t *table) Tail(side Side, x node) node {
	tails := t.lower
	if side.Upper {
		tails = t.upper
	}
	op := t.newSearchOp("table_look_up", func(x float64, place int) float64 {
		switch {
		case math.IsNaN(x):
			return x
		case side.cutsAbove() && t.isValue(x, place):
			return tails[place+1]
		}
		return tails[place]
	})
	return op.Apply(x)
}

// isValue reports whether the x at this place is one of the values.
func (t *table) isValue(x float64, place int) bool {
	return place < len(t.values) && t.values[place] == x
}

func (t *table) quantileAt(p, q float64) float64 {
	last := len(t.values) - 1
	switch {
	case math.IsNaN(p):
		return p
	case usesUpper(p, q):
		return t.values[sort.Search(last, func(i int) bool { return t.upper[i+1] <= q })]
	}
	return t.values[sort.Search(last, func(i int) bool { return t.lower[i+1] >= p })]
}

func (t *table) logMassAt(x float64, place int) float64 {
	if t.isValue(x, place) {
		return t.logProbs[place]
	}
	return min(x, math.Inf(-1)) // NaN stays NaN
}

func (t *table) nearestTo(x float64, place int) float64 {
	beyondLast := place == len(t.values)
	if beyondLast || place > 0 && x-t.values[place-1] < t.values[place]-x {
		return t.values[place-1]
	}
	return t.values[place]
}
