package law

import (
	"math"
	"sort"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// table is a finite law with constant values and probabilities, searched by bisection.
type table struct {
	values, probs []float64 // ascending, distinct and possible
	logProbs      []float64
	decimals      int
	// lower[i] and upper[i] are the mass before value i and the mass from it on.
	// Each is summed from its own end, so both are accurate when small.
	lower, upper []float64

	quantile, logPDF, nearest *program.Op
	masses, atoms             listed
}

func newTable(values, probs []float64) *table {
	t := &table{}
	for _, i := range ascending(values) {
		if last := len(t.values) - 1; last >= 0 && t.values[last] == values[i] {
			t.probs[last] += probs[i]
		} else if probs[i] > 0 {
			t.values, t.probs = append(t.values, values[i]), append(t.probs, probs[i])
			t.decimals = max(t.decimals, decimalsOf(values[i]))
		}
	}
	count := len(t.values)
	t.lower, t.upper = make([]float64, count+1), make([]float64, count+1)
	for i := range count {
		t.lower[i+1] = min(1, t.lower[i]+t.probs[i])
		t.upper[count-1-i] = min(1, t.upper[count-i]+t.probs[count-1-i])
	}
	t.lower[count], t.upper[0], t.logProbs = 1, 1, make([]float64, count)
	vec.Log(t.logProbs, t.probs)
	t.quantile = guided(func() staircase { return staircase{quantile: t.quantileAt, cdf: t.lower[1:count]} })
	t.logPDF, t.nearest = t.search("table_log_mass", t.logMassAt), t.search("table_nearest", t.nearestTo)
	return t
}

// search makes an operation of a function of x and of the number of values under it.
func (t *table) search(name string, f func(x float64, under int) float64) *program.Op {
	return program.Unary(name, func(dst, x []float64) { vec.AtPlaces(dst, x, t.values, f) })
}

func (t *table) has(x float64, under int) bool { return under < len(t.values) && t.values[under] == x }

func (*table) Measure() Measure          { return Discrete }
func (t *table) Quantile(u Uniform) node { return u.apply(t.quantile) }
func (t *table) LogPDF(x node) node {
	return t.masses.at(x, t, func(x node) node { return t.logPDF.Apply(x) })
}
func (t *table) Nearest(x node) node {
	return t.atoms.at(x, t, func(x node) node { return t.nearest.Apply(x) })
}

func (t *table) grid() grid { return grid{decimals: t.decimals} }

func (t *table) LogTail(side Side, x node) node { return t.Tail(side, x).Log() }

func (t *table) Tail(side Side, x node) node {
	tails := t.lower
	if side.Upper {
		tails = t.upper
	}
	return t.search("table_look_up", func(x float64, cut int) float64 {
		switch {
		case math.IsNaN(x):
			return x
		case side.includesEnd() && t.has(x, cut):
			cut++
		}
		return tails[cut]
	}).Apply(x)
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

func (t *table) logMassAt(x float64, i int) float64 {
	if t.has(x, i) {
		return t.logProbs[i]
	}
	return min(x, math.Inf(-1)) // NaN stays NaN
}

func (t *table) nearestTo(x float64, i int) float64 {
	if i == len(t.values) || i > 0 && x-t.values[i-1] < t.values[i]-x {
		i--
	}
	return t.values[i]
}
