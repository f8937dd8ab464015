package law

import (
	"math"
	"sort"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file has the quantiles of the binomial, Poisson and negative binomial laws. These are Panjer's class: the laws
// whose masses obey pₖ = (a + b/k)·pₖ₋₁.
//
// With constant parameters they come from a guide table. With random ones a kernel of package vec does most lanes, and
// leaves the others to panjer.quantile.

// panjer is such a law, with numbers for parameters.
type panjer struct {
	a float64
	b float64
	// logZero is log p₀.
	logZero  float64
	mean     float64
	variance float64
	// last is the greatest value, which may be infinite.
	last float64

	// tails gives log P(X ≤ k) and log P(X > k) from the family's own two parameters.
	tails      func(k, first, second float64) special.LogTails
	parameters [2]float64
}

// Adding up the masses from 0 beats a search if all of these hold.
const (
	// maxWalkMean and maxWalkVariance keep the walk short.
	maxWalkMean     = 150
	maxWalkVariance = 10 * maxWalkMean
	// leastLogZero keeps its first mass from underflowing.
	leastLogZero = -700
	// leastWalkTail is an upper tail beside which the sum's rounding, about 1e-14, is nothing.
	leastWalkTail = 1e-6
)

func (l *panjer) quantile(p, q float64) float64 {
	valid := p >= 0 && q >= 0 && l.mean >= 0 && l.variance >= 0 && special.IsFinite(l.variance)
	switch {
	case !valid:
		return math.NaN()
	case l.variance == 0:
		return l.mean
	case p == 0:
		return 0
	case q == 0:
		return l.last
	case l.mean < maxWalkMean && l.variance < maxWalkVariance && l.logZero > leastLogZero && q > leastWalkTail:
		return l.walk(p)
	}
	return l.search(p, q)
}

// walk adds up the masses from 0 until they reach p.
func (l *panjer) walk(p float64) float64 {
	k := 0.0
	mass := special.Exp(l.logZero)
	cdf := mass
	for cdf < p && k < l.last && mass > 0 {
		k++
		mass = float64(mass * (l.a + l.b/k))
		cdf += mass
	}
	return k
}

func (l *panjer) tailsAt(k float64) special.LogTails {
	return l.tails(k, l.parameters[0], l.parameters[1])
}

// search brackets the quantile by doubling steps from the normal approximation, and then bisects.
func (l *panjer) search(p, q float64) float64 {
	// reached reports whether P(X ≤ k) ≥ p, by the smaller tail. A NaN counts as reached, so that the search ends.
	logSmaller := special.Log(min(p, q))
	reached := func(k float64) bool {
		if k < 0 || k >= l.last {
			return k >= 0
		}
		if q < p {
			return !(l.tailsAt(k).Upper > logSmaller)
		}
		return !(l.tailsAt(k).Lower < logSmaller)
	}

	// In the end the answer is above low, and at most high.
	guess := l.mean + float64(math.Sqrt(l.variance)*special.NormalQuantile(p, q))
	high := max(0, min(l.last, math.Round(guess)))
	low := high - 1
	for step := 1.0; !reached(high); step *= 2 {
		low = high
		high = min(l.last, high+step)
	}
	for step := 1.0; reached(low); step *= 2 {
		high = low
		low = max(-1, low-step)
	}

	for {
		middle := math.Floor(float64(low/2) + float64(high/2))
		if !(middle > low && middle < high) {
			return high
		}
		if reached(middle) {
			high = middle
		} else {
			low = middle
		}
	}
}

const (
	// tableEdge is the mass at either end that a table leaves to a search.
	tableEdge = 1e-9
	// maxTable bounds the values that are tabulated.
	maxTable = 1 << 16
)

// tabulate returns a quantile function that looks up the bulk of the law, and searches only in the far tails.
func (l *panjer) tabulate() staircase {
	first := l.quantile(tableEdge, 1-tableEdge)
	last := l.quantile(1-tableEdge, tableEdge)
	if !(last-first < maxTable) {
		return staircase{quantile: l.quantile, edge: 1}
	}

	cdf := make([]float64, int(last-first))
	for i := range cdf {
		cdf[i] = special.Exp(l.tailsAt(first + float64(i)).Lower)
	}
	quantile := func(p, q float64) float64 {
		if p > tableEdge && q > tableEdge {
			return first + float64(sort.SearchFloat64s(cdf, p))
		}
		return l.quantile(p, q)
	}
	return staircase{quantile: quantile, cdf: cdf, edge: tableEdge}
}

// panjerFamily gives the quantile functions of a family of such laws.
type panjerFamily struct {
	// law returns the member with these two parameters.
	law func(first, second float64) panjer
	// op takes the two parameters, and then p and q.
	op *program.Op
}

func newPanjerFamily(kernels *vec.Counting, law func(first, second float64) panjer) panjerFamily {
	exact := func(first, second, p, q float64) float64 {
		l := law(first, second)
		return l.quantile(p, q)
	}
	kernel := func(dst, first, second, p, q []float64) { kernels.Quantile(dst, first, second, p, q, exact) }
	return panjerFamily{law: law, op: program.Quaternary("panjer_quantile", kernel)}
}

// panjerQuantile is the quantile function of one law of a family, which embeds it.
type panjerQuantile struct {
	family panjerFamily
	first  node
	second node
	// guided serves constant parameters, once it is needed.
	guided *program.Op
}

func (f panjerFamily) quantile(first, second node) *panjerQuantile {
	return &panjerQuantile{family: f, first: first, second: second}
}

func (l *panjerQuantile) Quantile(u Uniform) node {
	parameters, constant := program.Values(l.first, l.second)
	if !constant || u.P.IsConst() {
		return l.family.op.Apply(l.first, l.second, u.P, u.Q)
	}
	if l.guided == nil {
		fixed := l.family.law(parameters[0], parameters[1])
		l.guided = newGuidedOp(fixed.tabulate)
	}
	return u.apply(l.guided)
}
