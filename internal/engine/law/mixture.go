package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/numeric"
)

var mixtureFamily = Family{
	Name:   "mixture",
	Doc:    "one of the laws, chosen with the probabilities in weights",
	Params: []Param{{Name: "weights", Shape: Vector}, {Name: "law", Shape: Components}},
	build:  buildMixture,
}

func buildMixture(a *Args) Law {
	m := &mixture{weights: a.mixtureWeights(len(a.given) - 1)}
	for _, arg := range a.given[1:] {
		m.parts = append(m.parts, arg.Law)
	}
	m.quantile.exact = m.search
	if m.Measure() == Discrete {
		m.quantile.values = numeric.Atoms
	}
	return m
}

// mixtureWeights returns the first argument, which has a probability for each of so many parts.
func (a *Args) mixtureWeights(parts int) []node {
	weights := a.probabilities(0)
	a.requireNow(0, len(weights) == parts, "have one element for each law", nil)
	return weights
}

// mixture is drawn through its own quantile function, not by first picking a
// part: one uniform then gives one rising map, as antithetic pairs and strata need.
type mixture struct {
	weights  []node
	parts    []Law
	quantile tabulatedQuantile
	// inverter is made when it is first needed.
	inverter *solver
}

func (m *mixture) Measure() Measure {
	for _, part := range m.parts {
		if part.Measure() != m.parts[0].Measure() {
			return Mixed
		}
	}
	return m.parts[0].Measure()
}

func (m *mixture) Quantile(u Uniform) node { return m.quantile.at(u) }

// search looks between the least and the greatest of the parts' quantiles.
func (m *mixture) search(u Uniform) node {
	low := u.P.Const(math.Inf(1))
	high := u.P.Const(math.Inf(-1))
	for i, part := range m.parts {
		x := part.Quantile(u)
		hasWeight := m.weights[i].Positive()
		low = hasWeight.Select(x.Min(low), low)
		high = hasWeight.Select(x.Max(high), high)
	}
	if m.inverter == nil {
		m.inverter = newInverter(m, u.P.Graph())
	}
	return m.inverter.between(low, high, u)
}

// logWeightedSum returns log Σ wᵢ·exp(log(i)). A part of weight 0 is ignored, whatever it gives.
func logWeightedSum(weights []node, log func(i int) node) node {
	total := weights[0].Const(math.Inf(-1))
	for i, weight := range weights {
		total = total.LogAddExp(weight.Log().AddLog(log(i)))
	}
	return total
}

func (m *mixture) LogPDF(x node) node {
	return logWeightedSum(m.weights, func(i int) node { return m.parts[i].LogPDF(x) })
}

func (m *mixture) LogTail(side Side, x node) node {
	logTail := logWeightedSum(m.weights, func(i int) node { return m.parts[i].LogTail(side, x) })
	return logTail.Min(x.Const(0))
}

// smallTail is a probability whose complement is more accurate than the sum over the other side.
const smallTail = 0.25

func (m *mixture) Tail(side Side, x node) node {
	// The weights may not add up to exactly 1, but a tail that holds everything must.
	other := m.sumOfTails(side.opposite(), x)
	return other.Less(x.Const(smallTail)).Select(other.Complement(), m.sumOfTails(side, x))
}

func (m *mixture) sumOfTails(side Side, x node) node {
	total := x.Const(0)
	for i, part := range m.parts {
		total = total.Add(m.weights[i].Weigh(part.Tail(side, x)))
	}
	return total
}

func (m *mixture) Nearest(x node) node {
	if m.Measure() != Discrete {
		return x
	}
	candidates := make([]node, len(m.parts))
	for i, part := range m.parts {
		candidates[i] = part.Nearest(x)
	}
	return nearestOf(x, candidates)
}

func (m *mixture) grid() (all grid) {
	for _, part := range m.parts {
		all = all.join(part.grid())
	}
	return all
}
