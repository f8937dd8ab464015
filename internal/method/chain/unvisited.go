package chain

import (
	"fmt"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file finds and names a part of the state space that holds many test points (see reach.go), and none of the
// visited states. It looks at one feature of the states at a time, for three kinds of part:
//
//	a gap between its visited values     "x is below 0"
//	what lies off their lattice          "sum(s) is odd"
//	values that they never take          "s is [1, -1, 1]"

const (
	// leastSurprise is −log of the chance that a part of a sound chain's target is so empty. It is this high because
	// there are about e¹¹ parts to choose from, and because a random walk is slower in a tail than in the bulk.
	leastSurprise = 30
	// The visited states are cut into so many segments, which are nearly independent of one another.
	segments = 32
	// unmetAllowance is the multiple of the mass that a sound chain should miss which is put down to chance.
	unmetAllowance = 3
)

// emptyPart holds no visited state.
type emptyPart struct {
	// testPoints is the number that it holds, beyond what chance explains.
	testPoints float64
	// where completes "the part where …".
	where string
}

// findUnvisited returns the part that holds the most test points, in the first feature that has one too large for
// chance. It is nil if there is none.
//
// Were the visited states worth m independent draws of the target, and the n test points draws of it too, then k test
// points would come in a row, with no visited state among them, with the chance (n/(m + n))ᵏ.
func findUnvisited(features []feature, visited, testPoints [][]float64) *trial.Part {
	n := float64(len(testPoints[0]))
	isSurprising := func(part emptyPart, m float64) bool {
		return part.testPoints*special.Log1p(m/n) > leastSurprise
	}
	// The true m is costly, and needed only for a part that would be surprising even among independent states.
	mostM := float64(len(visited[0]))
	trueM := sync.OnceValue(func() float64 { return effectiveStates(features, visited) })

	for _, f := range features {
		part := f.fullestEmptyPart(visited, testPoints)
		if isSurprising(part, mostM) && isSurprising(part, trueM()) {
			return &trial.Part{Where: part.where, Mass: part.testPoints / n}
		}
	}
	return nil
}

// comparison has the values of one feature.
type comparison struct {
	name string
	// visited has those of the visited states, in their order.
	visited []float64
	// distinct has the same ones sorted, each once.
	distinct []float64
	// tested has those of the test points.
	tested []float64
}

func (f feature) fullestEmptyPart(visited, testPoints [][]float64) emptyPart {
	c := comparison{name: f.name, visited: f.of(visited), tested: f.of(testPoints)}
	c.distinct = slices.Clone(c.visited)
	slices.Sort(c.distinct)
	c.distinct = slices.Compact(c.distinct)

	show := func(lane int) string { return showValue(c.tested[lane]) }
	var parts []emptyPart
	if f.isHash() {
		show = func(lane int) string { return f.show(testPoints, lane) }
	} else {
		parts = []emptyPart{c.offLattice(), c.fullestGap()}
	}
	parts = append(parts, c.unmetValues(show))

	var fullest emptyPart
	for _, part := range parts {
		if part.testPoints > fullest.testPoints {
			fullest = part
		}
	}
	return fullest
}

// locate returns the number of the distinct visited values below x, and whether x is a finite value that is not one.
func (c comparison) locate(x float64) (below int, isUnmet bool) {
	below, met := slices.BinarySearch(c.distinct, x)
	return below, !met && special.IsFinite(x)
}

// fullestGap looks below, between and above the visited values.
func (c comparison) fullestGap() emptyPart {
	counts := make([]float64, len(c.distinct)+1)
	for _, x := range c.tested {
		if gap, isUnmet := c.locate(x); isUnmet {
			counts[gap]++
		}
	}

	most := slices.Max(counts)
	gap := slices.Index(counts, most)
	switch gap {
	case 0:
		return emptyPart{most, c.name + " is below " + showValue(c.distinct[0])}
	case len(c.distinct):
		return emptyPart{most, c.name + " is above " + showValue(c.distinct[gap-1])}
	default:
		ends := showValue(c.distinct[gap-1]) + " and " + showValue(c.distinct[gap])
		return emptyPart{most, c.name + " is between " + ends}
	}
}

// offLattice looks between whole values that all leave the same remainder, as steps of two do.
func (c comparison) offLattice() emptyPart {
	origin := c.distinct[0]
	spacing := int64(0)
	for _, x := range c.distinct {
		if !isWhole(x) {
			return emptyPart{}
		}
		spacing = greatestCommonDivisor(spacing, int64(x-origin))
	}
	if spacing < 2 {
		return emptyPart{}
	}

	var part emptyPart
	for _, x := range c.tested {
		if isWhole(x) && int64(x-origin)%spacing != 0 {
			part.testPoints++
		}
	}
	remainder := (int64(origin)%spacing + spacing) % spacing
	switch {
	case spacing > 2:
		part.where = fmt.Sprintf("mod(%s, %d) is not %d", c.name, spacing, remainder)
	case remainder == 0:
		part.where = c.name + " is odd"
	default:
		part.where = c.name + " is even"
	}
	return part
}

// greatestCommonDivisor is Euclid's algorithm.
func greatestCommonDivisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// unmetValues takes together all the values that no visited state has. A sound chain misses some too, if there are
// many: about as much mass as it has spent on values that only one of its segments has met (Good 1953). show writes the
// value of one test point.
func (c comparison) unmetValues(show func(lane int) string) emptyPart {
	// With so many distinct values, at least a third of the states have one of their own, and chance explains anything.
	if unmetAllowance*len(c.distinct) > 2*len(c.visited) {
		return emptyPart{}
	}

	counts := map[float64]int{}
	unmet := 0.0
	commonestLane := 0
	for lane, x := range c.tested {
		if _, isUnmet := c.locate(x); !isUnmet {
			continue
		}
		unmet++
		counts[x]++
		if counts[x] > counts[c.tested[commonestLane]] {
			commonestLane = lane
		}
	}

	example := show(commonestLane)
	if len(counts) > 1 {
		example += ", or another value that they never take"
	}
	byChance := float64(unmetAllowance * c.loneVisits() / float64(len(c.visited)) * float64(len(c.tested)))
	return emptyPart{unmet - byChance, c.name + " is " + example}
}

// loneVisits counts the visited states whose value no other segment has met.
func (c comparison) loneVisits() float64 {
	type value struct {
		visits float64
		// segment is the first that has met it.
		segment  int
		isShared bool
	}
	values := make([]value, len(c.distinct))
	for i, x := range c.visited {
		place, _ := c.locate(x)
		v := &values[place]
		segment := i * segments / len(c.visited)
		if v.visits == 0 {
			v.segment = segment
		}
		v.visits++
		v.isShared = v.isShared || segment != v.segment
	}

	lone := 0.0
	for _, v := range values {
		if !v.isShared {
			lone += v.visits
		}
	}
	return lone
}

// effectiveStates is the number of independent draws that the visited states are worth in their slowest feature. It is
// the variance of their ranks over that of their mean rank, which the means of the segments give.
func effectiveStates(features []feature, visited [][]float64) float64 {
	count := len(visited[0])
	least := float64(count)
	anyVaries := false
	for _, f := range features {
		ranks := ranksOf(f.of(visited))
		means := make([]float64, min(segments, count))
		for k := range means {
			means[k] = stats.Describe(ranks[k*count/len(means) : (k+1)*count/len(means)]).Mean
		}
		ratio := stats.Describe(ranks).SD / stats.Describe(means).StdError()
		if ratio > 0 {
			least = min(least, ratio*ratio)
			anyVaries = true
		}
	}
	if !anyVaries {
		return min(least, segments)
	}
	return least
}

// ranksOf returns, for each value, the number of those that are lower.
func ranksOf(values []float64) []float64 {
	sorted := slices.Sorted(slices.Values(values))
	ranks := make([]float64, len(values))
	for i, x := range values {
		below, _ := slices.BinarySearch(sorted, x)
		ranks[i] = float64(below)
	}
	return ranks
}
