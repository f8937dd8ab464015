package law

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

var discreteFamily = Family{
	Name:   "discrete",
	Doc:    "each of the values with its probability; the probabilities sum to 1, and are equal unless given",
	Params: []Param{{Name: "values", Shape: Vector}, {Name: "probs", Shape: Vector, Optional: true}},
	build:  buildDiscrete,
}

func buildDiscrete(a *Args) Law {
	values := a.given[0].Vector
	if len(a.given) == 1 {
		equalShare := a.graph.Const(1 / float64(len(values)))
		a.given = append(a.given, Arg{Vector: slices.Repeat([]node{equalShare}, len(values))})
	}
	probs := a.probabilities(1)
	a.requireNow(1, len(values) == len(probs), "have one element for each value", nil)
	for _, value := range values {
		a.require(0, value.Finite(), "be finite", value)
	}
	if a.broken() {
		return nil
	}

	constValues, valuesAreConst := program.Values(values...)
	constProbs, probsAreConst := program.Values(probs...)
	if valuesAreConst && probsAreConst {
		return newTable(constValues, constProbs)
	}
	return newFinite(values, probs)
}

// finite is a law with a few values, which may be random, as may their probabilities. It looks at every value for every
// sample; table serves the constant ones.
type finite struct {
	values []node
	probs  []node
	// sorted says that the values are constant, and ascend.
	sorted bool
}

func newFinite(values, probs []node) finite {
	constants, constant := program.Values(values...)
	if !constant {
		return finite{values: values, probs: probs}
	}
	l := finite{sorted: true}
	for _, i := range ascending(constants) {
		l.values = append(l.values, values[i])
		l.probs = append(l.probs, probs[i])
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

func (finite) Measure() Measure { return Discrete }

// mass sums the probabilities of the values that meet a condition.
func (l finite) mass(meets func(value node) node) node {
	total := l.values[0].Const(0)
	for i, value := range l.values {
		total = total.Add(l.probs[i].Where(meets(value), 0))
	}
	return total
}

func (l finite) LogPDF(x node) node { return l.mass(x.Equal).Log() }

func (l finite) LogTail(side Side, x node) node { return l.Tail(side, x).Log() }

func (l finite) Tail(side Side, x node) node {
	lower := l.mass(func(value node) node { return side.belowCut(x, value) })
	upper := l.mass(func(value node) node { return side.belowCut(x, value).Not() })
	tail := side.of(lower, upper)
	rest := side.of(upper, lower)
	// The probabilities may not add up to exactly 1, but a tail that holds them all must.
	return tail.Min(x.Const(1)).Where(rest.Positive(), 1)
}

// tails returns P(X ≤ v) and P(X > v) at each value v.
func (l finite) tails() (lower, upper []node) {
	count := len(l.values)
	lower = make([]node, count)
	upper = make([]node, count)
	if !l.sorted {
		for i, value := range l.values {
			lower[i] = l.Tail(AtMost, value)
			upper[i] = l.Tail(Above, value)
		}
		return lower, upper
	}

	// Each is summed from its own end, so both are accurate when small.
	fromStart := l.values[0].Const(0)
	fromEnd := l.values[0].Const(0)
	for i := range count {
		fromStart = fromStart.Add(l.probs[i])
		lower[i] = fromStart
		upper[count-1-i] = fromEnd
		fromEnd = fromEnd.Add(l.probs[count-1-i])
	}
	for i := range count { // the sum may round to just under 1
		lower[i] = upper[i].Positive().Select(lower[i], fromStart.Const(1))
	}
	return lower, upper
}

// Quantile keeps the least of the possible values at which the CDF has reached u.
func (l finite) Quantile(u Uniform) node {
	lower, upper := l.tails()
	least := u.P.Const(math.Inf(1))
	untried := len(l.values)
	if l.sorted { // the greatest value needs no test
		untried--
		least = l.values[untried]
	}
	for i := untried - 1; i >= 0; i-- {
		candidate := l.values[i]
		if !l.sorted {
			candidate = candidate.Min(least)
		}
		qualifies := u.isReachedAt(lower[i], upper[i]).And(l.probs[i].Positive())
		least = qualifies.Select(candidate, least)
	}
	return least
}

func (l finite) grid() grid { return grid{decimals: decimalsOfAll(l.values...)} }

func (l finite) Nearest(x node) node { return nearestOf(x, l.values) }

// nearestOf returns the candidate that is nearest to x, and of two such the first.
func nearestOf(x node, candidates []node) node {
	nearest := candidates[0]
	for _, candidate := range candidates[1:] {
		isNearer := candidate.Sub(x).Abs().Less(nearest.Sub(x).Abs())
		nearest = isNearer.Select(candidate, nearest)
	}
	return nearest
}
