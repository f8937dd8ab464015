package chain

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
)

// This file chooses what a chain's figure shows. A state may have hundreds of components, and there is room for four.
// The candidates are, in this order:
//
//  1. the scalar variables that the integrands use, and the elements of a vector if they use only a few
//  2. the integrands themselves, such as the mean of many spins
//  3. the other scalar variables
//  4. elements of the vectors, evenly spread
//
// The first three are shown, and with them the one that mixes worst.

const (
	// firstShown are shown however they mix.
	firstShown = 3
	// maxTraced bounds the candidates, each of which takes memory and time in the first trials.
	maxTraced = 16
)

// tracedQuantities are the candidates.
type tracedQuantities struct {
	labels []string
	places []tracedPlace
	// integrands computes those that are no components. Its Program is nil if there are none.
	integrands method.Transform
}

// tracedPlace is an index of the state, or of the outputs of the traced integrands.
type tracedPlace struct {
	index       int
	isIntegrand bool
}

// add takes one that is new, if there is room.
func (q *tracedQuantities) add(label string, place tracedPlace) {
	if len(q.places) < maxTraced && !slices.Contains(q.places, place) {
		q.labels = append(q.labels, label)
		q.places = append(q.places, place)
	}
}

func (c *Chain) chooseTraced() tracedQuantities {
	var traced tracedQuantities
	addComponents := func(indices []int) {
		for _, index := range indices {
			traced.add(c.Labels[index], tracedPlace{index: index})
		}
	}
	asked, scalars, elements := c.sortComponents()

	addComponents(asked)
	var outputs method.Outputs
	for i, q := range c.integrands {
		if len(outputs) < firstShown && c.isWorthTracing(i) {
			index := outputs.Add(q.Node)
			traced.add(c.Setup.Estimands[i].Integrand().Name, tracedPlace{index: index, isIntegrand: true})
		}
	}
	if outputs != nil {
		traced.integrands = c.NewTransform(c.Scope, outputs)
	}
	addComponents(scalars)

	room := min(len(elements), maxTraced-len(traced.places))
	for k := range room {
		addComponents([]int{elements[k*len(elements)/room]})
	}
	return traced
}

// sortComponents parts the indices of the state into the first, third and fourth class of candidates.
func (c *Chain) sortComponents() (asked, scalars, elements []int) {
	isRead := map[int]bool{}
	for _, input := range c.observed.Inputs {
		if input.Role == points.Value {
			isRead[input.Place] = true
		}
	}

	for _, v := range c.Weight.Variables {
		var read, unread []int
		for k := range v.Components {
			index := c.Offsets[v.Name] + k
			if isRead[index] {
				read = append(read, index)
			} else {
				unread = append(unread, index)
			}
		}

		if len(read) <= firstShown {
			asked = append(asked, read...)
		} else {
			elements = append(elements, read...)
		}
		if len(v.Components) == 1 {
			scalars = append(scalars, unread...)
		} else {
			elements = append(elements, unread...)
		}
	}
	return asked, scalars, elements
}

// isWorthTracing reports whether integrand i is the plain mean of a number that is no component itself. A condition has
// a trace of only two values, and an element of a curve is one of too many. A Go function of the user's may be dear.
func (c *Chain) isWorthTracing(i int) bool {
	node := c.integrands[i].Node
	isComponent := func(v compiler.Drawn) bool { return slices.Contains(v.Components, node) }
	_, isElement := c.Setup.Estimands[i].Integrand().Root.(*compiler.Computed)
	if !estimand.IsMean(c.Setup.Estimands[i]) || isElement || len(c.Setup.Model.Functions) > 0 {
		return false
	}
	return !node.IsCondition() && !program.AllConst(node) && !slices.ContainsFunc(c.Weight.Variables, isComponent)
}

// chooseShown returns the indices of the first few quantities, and of the one that mixes worst, from their values along
// one chain.
func chooseShown(values [][]float64) []int {
	var shown []int
	worst := 0
	longestTime := 0.0
	for j, series := range values {
		if j < firstShown {
			shown = append(shown, j)
		}
		time := roughAutocorrelationTime(series)
		if time > longestTime {
			worst = j
			longestTime = time
		}
	}
	if worst >= firstShown {
		shown = append(shown, worst)
	}
	return shown
}

// roughAutocorrelationTime is by batch means: with batches of b values, it is b × the variance of their means ÷ the
// variance of the values. It is infinite for a series that never moves.
func roughAutocorrelationTime(series []float64) float64 {
	spread := stats.Describe(series).SD
	if spread == 0 {
		return math.Inf(1)
	}
	batchLength := int(math.Sqrt(float64(len(series))))
	var means []float64
	for start := 0; start+batchLength <= len(series); start += batchLength {
		means = append(means, stats.Describe(series[start:start+batchLength]).Mean)
	}
	ratio := stats.Describe(means).SD / spread
	return float64(batchLength) * ratio * ratio
}
