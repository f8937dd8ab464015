package chain

import "math"

// This file keeps a sample of the states that a chain has visited after its burn-in, for the check in reach.go.

const (
	// The first chain keeps up to maxVisitedValues numbers, but from leastVisited to maxVisited states.
	maxVisitedValues = 1 << 14
	leastVisited     = 64
	maxVisited       = 8192
	// Only the first visitingChains keep any.
	visitingChains = 64
	// None does if a state has over maxVisitedComponents.
	maxVisitedComponents = 1024

	// goldenTurn is 2⁶⁴ over the golden ratio.
	goldenTurn = 0x9E3779B97F4A7C15
)

// visitedStates keeps state number t if its phase, the fractional part of t ÷ the golden ratio, is under a limit. It
// halves that limit whenever it is full. Those states are spread evenly over the chain. Unlike every k-th state, they
// cannot fall in step with a chain that has a period.
type visitedStates struct {
	capacity int
	// values has one state after another.
	values []float64
	// phases has that of each. All phases are in units of 2⁻⁶⁴, so that they wrap round by overflowing.
	phases []uint64
	// phase is that of the latest state, whether it was kept or not.
	phase uint64
	limit uint64
}

// newVisitedStates returns nil for a chain that keeps none. Chain number k keeps 1/k as many as the first, so that one
// chain is enough for the check, and many take little more room.
func (c *Chain) newVisitedStates(replicate int) *visitedStates {
	if replicate >= visitingChains || len(c.Labels) > maxVisitedComponents {
		return nil
	}
	ofFirst := max(leastVisited, min(maxVisited, maxVisitedValues/len(c.Labels)))
	return &visitedStates{capacity: ofFirst / (replicate + 1), limit: math.MaxUint64}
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

// halve halves the limit, and drops the states above it.
func (v *visitedStates) halve(components int) {
	v.limit /= 2
	phases := v.phases[:0]
	values := v.values[:0]
	for i, phase := range v.phases {
		if phase <= v.limit {
			phases = append(phases, phase)
			values = append(values, v.values[i*components:][:components]...)
		}
	}
	v.phases = phases
	v.values = values
}
