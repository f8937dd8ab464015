package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// law is the probability distribution of one number. A discrete one is just the list of its atoms.
type law struct {
	atoms []atom // in ascending order
	// pdf, cdf and inverse are those of a continuous law. Without an inverse, the cdf is searched.
	pdf, cdf, inverse func(float64) float64
	// collapsed says that it is a continuous law whose parameters have made it one atom.
	collapsed bool
}

// atom is a value that a law takes with a probability of its own, as a die takes 6 with 1/6.
type atom struct {
	value       float64
	probability float64
}

func nan(float64) float64 { return math.NaN() }

// invalid is the law with parameters that are out of range.
var invalid = &law{pdf: nan, cdf: nan, inverse: nan}

func point(x float64) *law {
	if math.IsNaN(x) {
		return invalid
	}
	return &law{atoms: []atom{{x, 1}}}
}

func collapsedTo(x float64) *law {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return invalid
	}
	return &law{atoms: []atom{{x, 1}}, collapsed: true}
}

func discrete(atoms []atom) *law {
	slices.SortStableFunc(atoms, func(a, b atom) int { return cmp.Compare(a.value, b.value) })
	return &law{atoms: atoms}
}

// asLaw takes a number for the law that always gives it.
func asLaw(v value) *law {
	x, isNumber := v.(number)
	if isNumber {
		return point(x.x)
	}
	return v.(*law)
}

// mass sums the probabilities of the atoms that meet a condition.
func (l *law) mass(meets func(value float64) bool) float64 {
	total := 0.0
	for _, a := range l.atoms {
		if meets(a.value) {
			total += a.probability
		}
	}
	return total
}

// atMost is P(X ≤ x).
func (l *law) atMost(x float64) float64 {
	switch {
	case math.IsNaN(x) || l == invalid:
		return math.NaN()
	case l.atoms != nil:
		return l.mass(func(value float64) bool { return value <= x })
	case math.IsInf(x, 0):
		return max(0, math.Copysign(1, x))
	}
	return l.cdf(x)
}

// above is P(X > x).
func (l *law) above(x float64) float64 {
	if l.atoms == nil || math.IsNaN(x) {
		return 1 - l.atMost(x)
	}
	return l.mass(func(value float64) bool { return value > x })
}

func (l *law) density(x float64) float64 {
	switch {
	case math.IsNaN(x) || l == invalid:
		return math.NaN()
	case l.collapsed && x == l.atoms[0].value:
		return math.Inf(1)
	case l.atoms != nil:
		return l.mass(func(value float64) bool { return value == x })
	case math.IsInf(x, 0):
		return 0
	}
	return l.pdf(x)
}

// quantile is the least x with P(X ≤ x) ≥ p, for 0 < p < 1.
func (l *law) quantile(p float64) float64 {
	if !(p > 0 && p < 1) {
		return math.NaN()
	}
	if l.inverse != nil {
		return l.inverse(p)
	}
	total := 0.0
	for _, a := range l.atoms {
		total += a.probability
		if total >= p {
			return a.value
		}
	}
	if l.atoms != nil {
		return math.NaN()
	}

	// Widen a range around 0 until it holds the quantile, and then halve it.
	reach := 1.0
	for l.atMost(-reach) >= p || l.atMost(reach) < p {
		reach *= 2
	}
	return bisect(-reach, reach, func(x float64) bool { return l.atMost(x) >= p })
}

// shiftOrScale is arithmetic on a law and a number.
func (d *draw) shiftOrScale(op formula.Operator, x, y value) *law {
	base, isFirst := x.(*law)
	operand := y
	if !isFirst {
		base = y.(*law)
		operand = x
	}
	by := float(operand)
	switch {
	case op == formula.Plus:
		return affine(base, by, 1)
	case op == formula.Times:
		return affine(base, 0, by)
	case op == formula.Divide:
		return affine(base, 0, 1/by)
	case isFirst:
		return affine(base, -by, 1)
	}
	return affine(base, by, -1)
}

// affine is the law of shift + scale·Y.
func affine(y *law, shift, scale float64) *law {
	if y == invalid || math.IsNaN(shift+scale) {
		return invalid
	}
	if y.atoms != nil {
		var atoms []atom
		for _, a := range y.atoms {
			atoms = append(atoms, atom{shift + scale*a.value, a.probability})
		}
		moved := discrete(atoms)
		moved.collapsed = y.collapsed
		return moved
	}
	if scale == 0 {
		return collapsedTo(shift)
	}
	l := &law{pdf: func(x float64) float64 { return y.density((x-shift)/scale) / math.Abs(scale) }}
	if scale > 0 {
		l.cdf = func(x float64) float64 { return y.atMost((x - shift) / scale) }
		l.inverse = func(p float64) float64 { return shift + scale*y.quantile(p) }
	} else {
		l.cdf = func(x float64) float64 { return y.above((x - shift) / scale) }
		l.inverse = func(p float64) float64 { return shift + scale*y.quantile(1-p) }
	}
	return l
}

func truncated(base *law, lo, hi float64) *law {
	if base == invalid || !(lo <= hi) {
		return invalid
	}
	if base.atoms != nil {
		inside := func(value float64) bool { return lo <= value && value <= hi }
		var atoms []atom
		for _, a := range base.atoms {
			if inside(a.value) {
				atoms = append(atoms, atom{a.value, a.probability / base.mass(inside)})
			}
		}
		return discrete(atoms)
	}
	below := base.atMost(lo)
	mass := base.atMost(hi) - below
	return &law{
		pdf:     within(lo, hi, func(x float64) float64 { return base.density(x) / mass }),
		cdf:     func(x float64) float64 { return (base.atMost(min(max(x, lo), hi)) - below) / mass },
		inverse: func(p float64) float64 { return base.quantile(below + p*mass) },
	}
}

// within makes a density 0 outside a range.
func within(lo, hi float64, pdf func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		if x < lo || x > hi {
			return 0
		}
		return pdf(x)
	}
}

// mixture takes parts that are all discrete, or all continuous.
func mixture(weights []float64, parts []*law) *law {
	if slices.Contains(parts, invalid) || slices.ContainsFunc(weights, math.IsNaN) {
		return invalid
	}
	var atoms []atom
	for i, part := range parts {
		for _, a := range part.atoms {
			atoms = append(atoms, atom{a.value, weights[i] * a.probability})
		}
	}
	if atoms != nil {
		return discrete(atoms)
	}
	weighted := func(f func(*law, float64) float64) func(float64) float64 {
		return func(x float64) (total float64) {
			for i, part := range parts {
				total += weights[i] * f(part, x)
			}
			return total
		}
	}
	return &law{pdf: weighted((*law).density), cdf: weighted((*law).atMost)}
}

func custom(density func(float64) float64, lo, hi float64) *law {
	mass := integral(density, lo, hi)
	if math.IsNaN(mass) {
		return invalid
	}
	return &law{
		pdf: within(lo, hi, func(x float64) float64 { return density(x) / mass }),
		cdf: func(x float64) float64 { return integral(density, lo, min(max(x, lo), hi)) / mass },
	}
}
