package law

import (
	"math"
	"sort"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// panjer is a binomial, Poisson or negative binomial law with numbers for
// parameters. These are the laws whose masses obey pₖ = (a + b/k)·pₖ₋₁.
type panjer struct {
	a, b           float64
	logZero        float64 // log p₀
	mean, variance float64
	last           float64
	// tails gives log P(X ≤ k) and log P(X > k) from the two parameters.
	tails      func(k, first, second float64) special.LogTails
	parameters [2]float64
}

const (
	// walkMean is the largest mean for which summing the masses from 0 beats a search.
	walkMean = 150
	// maxTable bounds the values that are tabulated for constant parameters.
	maxTable = 1 << 16
)

func (l *panjer) quantile(p, q float64) float64 {
	switch {
	case !(p >= 0 && q >= 0 && l.mean >= 0 && l.variance >= 0 && special.IsFinite(l.variance)):
		return math.NaN()
	case l.variance == 0:
		return l.mean
	case p == 0:
		return 0
	case q == 0:
		return l.last
	case l.mean < walkMean && l.variance < 10*walkMean && l.logZero > -700 && q > 1e-6:
		// The sum's rounding, about 1e-14, is nothing beside such a q.
		k, mass := 0.0, special.Exp(l.logZero)
		for sum := mass; sum < p && k < l.last && mass > 0; sum += mass {
			k++
			mass = float64(mass * (l.a + l.b/k))
		}
		return k
	}
	return l.search(p, q)
}

// search brackets the quantile by doubling steps from the normal approximation, and then bisects.
func (l *panjer) search(p, q float64) float64 {
	target := special.Log(min(p, q))
	reached := func(k float64) bool {
		if k < 0 || k >= l.last {
			return k >= 0
		}
		tails := l.tails(k, l.parameters[0], l.parameters[1])
		return q < p && !(tails.Upper > target) || q >= p && !(tails.Lower < target)
	}
	high := max(0, min(l.last, math.Round(l.mean+float64(math.Sqrt(l.variance)*special.NormalQuantile(p, q)))))
	low := high - 1
	for step := 1.0; !reached(high); step *= 2 {
		low, high = high, min(l.last, high+step)
	}
	for step := 1.0; reached(low); step *= 2 {
		low, high = max(-1, low-step), low
	}
	for middle := math.Floor(float64(low/2) + float64(high/2)); middle > low && middle < high; middle = math.Floor(float64(low/2) + float64(high/2)) {
		if reached(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// tabulate returns a quantile function that looks up the bulk of the law, and searches only in the far tails.
func (l *panjer) tabulate() staircase {
	const edge = 1e-9
	first, last := l.quantile(edge, 1-edge), l.quantile(1-edge, edge)
	if !(last-first < maxTable) {
		return staircase{quantile: l.quantile, edge: 1}
	}
	cdf := make([]float64, int(last-first))
	for i := range cdf {
		cdf[i] = special.Exp(l.tails(first+float64(i), l.parameters[0], l.parameters[1]).Lower)
	}
	return staircase{cdf: cdf, edge: edge, quantile: func(p, q float64) float64 {
		if !(p > edge && q > edge) {
			return l.quantile(p, q)
		}
		return first + float64(sort.SearchFloat64s(cdf, p))
	}}
}

// panjerFamily gives the quantile function of a family of such laws.
type panjerFamily struct {
	law func(first, second float64) panjer
	op  *program.Op
}

func newPanjerFamily(blocks *vec.Counting, law func(first, second float64) panjer) panjerFamily {
	exact := func(first, second, p, q float64) float64 {
		l := law(first, second)
		return l.quantile(p, q)
	}
	return panjerFamily{law, program.Quaternary("panjer_quantile", func(dst, first, second, p, q []float64) { blocks.Quantile(dst, first, second, p, q, exact) })}
}

// panjerQuantile is embedded by a law of the family.
type panjerQuantile struct {
	family        panjerFamily
	first, second node
	table         *program.Op // for constant parameters
}

func (f panjerFamily) quantile(first, second node) *panjerQuantile {
	return &panjerQuantile{family: f, first: first, second: second}
}

func (l *panjerQuantile) Quantile(u Uniform) node {
	parameters, constant := program.Values(l.first, l.second)
	if !constant || program.AllConst(u.P) {
		return l.family.op.Apply(l.first, l.second, u.P, u.Q)
	}
	if l.table == nil {
		fixed := l.family.law(parameters[0], parameters[1])
		l.table = guided(fixed.tabulate)
	}
	return u.apply(l.table)
}
