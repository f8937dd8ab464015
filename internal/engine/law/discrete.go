package law

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

var discreteFamily = Family{
	Name: "discrete", Doc: "each of the values with its probability; the probabilities sum to 1, and are equal unless given",
	Params: []Param{{Name: "values", Shape: Vector}, {Name: "probs", Shape: Vector, Optional: true}},
	build: func(a *Args) Law {
		if count := len(a.given[0].Vector); len(a.given) == 1 {
			a.given = append(a.given, Arg{Vector: slices.Repeat([]node{a.graph.Const(1 / float64(count))}, count)})
		}
		values, probs := a.given[0].Vector, a.probabilities(1)
		a.require(1, a.graph.Truth(len(values) == len(probs)), "have one element for each value", nil)
		for _, value := range values {
			a.require(0, value.Finite(), "be finite", value)
		}
		if a.broken() {
			return nil
		}
		constValues, fixedValues := program.Values(values...)
		if constProbs, fixedProbs := program.Values(probs...); fixedValues && fixedProbs {
			return newTable(constValues, constProbs)
		}
		return newAtoms(values, probs)
	},
}

// atoms is a finite law whose values or probabilities may be random. It looks
// at every atom for every sample; table serves the constant ones.
type atoms struct {
	values, probs []node
	sorted        bool
}

func newAtoms(values, probs []node) atoms {
	constants, sorted := program.Values(values...)
	if !sorted {
		return atoms{values, probs, false}
	}
	l := atoms{sorted: true}
	for _, i := range ascending(constants) {
		l.values, l.probs = append(l.values, values[i]), append(l.probs, probs[i])
	}
	return l
}

// ascending returns the indices of values in the order of their size.
func ascending(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	return order
}

func (atoms) Measure() Measure { return Discrete }

// mass sums the probabilities of the values that meet a condition.
func (l atoms) mass(meets func(value node) node) node {
	total := l.values[0].Const(0)
	for i, value := range l.values {
		total = total.Add(l.probs[i].Where(meets(value), 0))
	}
	return total
}

func (l atoms) LogPDF(x node) node { return l.mass(x.Equal).Log() }

func (l atoms) LogTail(side Side, x node) node { return l.Tail(side, x).Log() }

func (l atoms) Tail(side Side, x node) node {
	lower := l.mass(func(value node) node { return side.under(x, value) })
	upper := l.mass(func(value node) node { return side.under(x, value).Not() })
	// The probabilities may not add up to exactly 1, but a tail that holds them all must.
	return side.of(lower, upper).Min(x.Const(1)).Where(side.of(upper, lower).Positive(), 1)
}

// tails returns P(X ≤ v) and P(X > v) at each value.
func (l atoms) tails() (lower, upper []node) {
	count := len(l.values)
	lower, upper = make([]node, count), make([]node, count)
	if !l.sorted {
		for i, value := range l.values {
			lower[i], upper[i] = l.Tail(AtMost, value), l.Tail(Above, value)
		}
		return lower, upper
	}
	under, above := l.values[0].Const(0), l.values[0].Const(0)
	for i := range count {
		under = under.Add(l.probs[i])
		lower[i], upper[count-1-i] = under, above
		above = above.Add(l.probs[count-1-i])
	}
	for i := range count { // the sum may round to just under 1
		lower[i] = upper[i].Positive().Select(lower[i], under.Const(1))
	}
	return lower, upper
}

func (l atoms) Quantile(u Uniform) node {
	lower, upper := l.tails()
	last := len(l.values) - 1
	least := u.P.Const(math.Inf(1))
	if l.sorted {
		least, last = l.values[last], last-1
	}
	for i := last; i >= 0; i-- {
		candidate := l.values[i]
		if !l.sorted {
			candidate = candidate.Min(least)
		}
		least = u.covers(lower[i], upper[i]).And(l.probs[i].Positive()).Select(candidate, least)
	}
	return least
}

func (l atoms) grid() grid { return grid{decimals: decimalsOfAll(l.values...)} }

func (l atoms) Nearest(x node) node { return nearestOf(x, l.values) }

func nearestOf(x node, candidates []node) node {
	nearest := candidates[0]
	for _, candidate := range candidates[1:] {
		nearest = candidate.Sub(x).Abs().Less(nearest.Sub(x).Abs()).Select(candidate, nearest)
	}
	return nearest
}
