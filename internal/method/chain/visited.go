package chain

import "math"

// This file keeps a sample of the states that a chain has visited after its burn-in, for the check in reach.go.

const (
	// The first chain keeps up to maxVisitedValues numbers, but no fewer states than leastVisited and no more than maxVisited.
	maxVisitedValues         = 1 << 14
	leastVisited, maxVisited = 64, 8192
	// Only the first visitingChains keep any, and none does if a state has over maxVisitedComponents.
	visitingChains       = 64
	maxVisitedComponents = 1024

	// goldenTurn is 2⁶⁴ over the golden ratio.
	goldenTurn = 0x9E3779B97F4A7C15
)

// visitedStates keeps state number t if the fractional part of t ÷ the golden ratio is under a limit, which it halves whenever it is full.
// Those states are spread evenly over the chain. Unlike every k-th state, they cannot fall in step with a chain that has a period.
type visitedStates struct {
	capacity int
	values   []float64 // one state after another
	phases   []uint64  // those fractional parts, in units of 2⁻⁶⁴
	phase    uint64
	limit    uint64
}

// newVisitedStates returns nil for a chain that keeps none. Chain number k keeps 1/k as many as the first,
// so that one chain is enough for the check and many take little more room.
func (c *Chain) newVisitedStates(replicate int) *visitedStates {
	if replicate >= visitingChains || len(c.Labels) > maxVisitedComponents {
		return nil
	}
	first := max(leastVisited, min(maxVisited, maxVisitedValues/len(c.Labels)))
	return &visitedStates{capacity: first / (replicate + 1), limit: math.MaxUint64}
}

// add takes the next states, by component.
func (v *visitedStates) add(states [][]float64) {
	phase := v.phase
	for t := range states[0] {
		phase += goldenTurn
		if phase > v.limit {
			continue
		}
		v.phases = append(v.phases, phase)
		for _, column := range states {
			v.values = append(v.values, column[t])
		}
		if len(v.phases) > v.capacity {
			v.halve(len(states))
		}
	}
	v.phase = phase
}

func (v *visitedStates) halve(components int) {
	v.limit /= 2
	phases, values := v.phases[:0], v.values[:0]
	for i, phase := range v.phases {
		if phase <= v.limit {
			phases = append(phases, phase)
			values = append(values, v.values[i*components:][:components]...)
		}
	}
	v.phases, v.values = phases, values
}
