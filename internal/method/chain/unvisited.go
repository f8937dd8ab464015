package chain

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file finds and names a part of the state space that holds many scouts (see reach.go) and none of the visited states.

const (
	// pairedComponents are looked at two by two as well.
	pairedComponents = 4
	// The visited states are cut into segments, which are nearly independent of one another.
	segments = 32
	// leastSurprise is −log of the chance that a part of a sound chain's target is so empty. It is this high because
	// there are about e¹¹ parts to choose from, and because a random walk is slower in a tail than in the bulk.
	leastSurprise = 30
	// shownValues of a state are named in a message.
	shownValues = 16
)

// feature is a number that a state has, in which a move's limits may show.
type feature struct {
	name string
	of   func(states [][]float64) []float64
	// identifies says that it only tells states apart, so that its order and size mean nothing.
	identifies bool
	// show writes one state's value of it.
	show func(states [][]float64, lane int) string
}

// features lists the simplest first: some components, the sum of each variable, pairs of components, and each variable as a whole.
func (c *Chain) features(components []int) (all []feature) {
	for _, j := range components {
		all = append(all, feature{name: c.Labels[j], of: func(states [][]float64) []float64 { return states[j] }})
	}
	var wholes []feature
	for _, v := range c.Weight.Variables {
		first, length := c.Offsets[v.Name], len(v.Components)
		if length > 1 && slices.Contains(components, first) {
			all = append(all, sumOf("sum("+v.Name+")", first, length))
			wholes = append(wholes, identityOf(v.Name, first, length))
		}
	}
	paired := components[:min(len(components), pairedComponents)]
	for k, i := range paired {
		for _, j := range paired[k+1:] {
			all = append(all, c.pairOf(i, " + ", j, vec.Add), c.pairOf(i, " - ", j, vec.Sub), c.pairOf(i, " * ", j, vec.Mul))
		}
	}
	if len(c.Weight.Variables) > 1 {
		names := strings.Join(c.Weight.Names(), ", ")
		all = append(all, sumOf("the sum of "+names, 0, len(c.Labels)))
		wholes = append(wholes, identityOf("["+names+"]", 0, len(c.Labels)))
	}
	return append(all, wholes...)
}

func (c *Chain) pairOf(i int, operator string, j int, operation func(dst, a, b []float64)) feature {
	return feature{name: c.Labels[i] + operator + c.Labels[j], of: func(states [][]float64) []float64 {
		values := make([]float64, len(states[i]))
		operation(values, states[i], states[j])
		return values
	}}
}

func sumOf(name string, first, length int) feature {
	return feature{name: name, of: func(states [][]float64) []float64 {
		sums := make([]float64, len(states[first]))
		for _, column := range states[first:][:length] {
			vec.Add(sums, sums, column)
		}
		return sums
	}}
}

// identityOf is a hash of some components.
func identityOf(name string, first, length int) feature {
	hash := func(states [][]float64) []float64 {
		hashes := make([]float64, len(states[first]))
		for lane := range hashes {
			var h uint64
			for _, column := range states[first:][:length] {
				h = (h ^ math.Float64bits(column[lane]+0)) * goldenTurn // adding 0 turns −0 into 0
				h ^= h >> 32
			}
			hashes[lane] = float64(h >> 11)
		}
		return hashes
	}
	show := func(states [][]float64, lane int) string {
		var shown []string
		for _, column := range states[first:][:min(length, shownValues)] {
			shown = append(shown, showValue(column[lane]))
		}
		if length > shownValues {
			shown = append(shown, "…")
		}
		return "[" + strings.Join(shown, ", ") + "]"
	}
	return feature{name: name, of: hash, identifies: true, show: show}
}

func showValue(x float64) string {
	if isWhole(x) {
		return strconv.FormatInt(int64(x), 10)
	}
	return digits.Short(x, 4)
}

func isWhole(x float64) bool { return x == math.Floor(x) && math.Abs(x) < 1<<53 }

// emptyPart holds no visited state, and so many scouts more than chance explains.
type emptyPart struct {
	scouts float64
	where  string
}

// findUnvisited returns the part that holds the most scouts, in the first feature that has one too large for chance, or nil.
//
// Were the visited states worth m independent draws of the target, and the n scouts draws of it too, then k scouts would come
// in a row, with no visited state among them, with the chance (n/(m + n))ᵏ.
func findUnvisited(features []feature, visited, scouts [][]float64) *trial.Part {
	count := float64(len(scouts[0]))
	surprising := func(part emptyPart, draws float64) bool {
		return part.scouts*special.Log1p(draws/count) > leastSurprise
	}
	worth := sync.OnceValue(func() float64 { return effectiveStates(features, visited) })
	for _, f := range features {
		values, probes := f.of(visited), f.of(scouts)
		sorted := slices.Clone(values)
		slices.Sort(sorted)
		sorted = slices.Compact(sorted)

		best := emptyPart{}
		if !f.identifies {
			best = offLattice(f.name, sorted, probes)
			if gap := fullestGap(f.name, sorted, probes); gap.scouts > best.scouts {
				best = gap
			}
		}
		if atoms := f.unmetValues(values, sorted, probes, scouts); atoms.scouts > best.scouts {
			best = atoms
		}
		if surprising(best, float64(len(values))) && surprising(best, worth()) {
			return &trial.Part{Where: best.where, Mass: best.scouts / count}
		}
	}
	return nil
}

// fullestGap looks below, between and above the visited values, which are sorted and distinct.
func fullestGap(name string, sorted, probes []float64) emptyPart {
	counts := make([]float64, len(sorted)+1)
	for _, x := range probes {
		if place, met := slices.BinarySearch(sorted, x); !met && special.IsFinite(x) {
			counts[place]++
		}
	}
	most := slices.Max(counts)
	switch place := slices.Index(counts, most); place {
	case 0:
		return emptyPart{most, name + " is below " + showValue(sorted[0])}
	case len(sorted):
		return emptyPart{most, name + " is above " + showValue(sorted[place-1])}
	default:
		return emptyPart{most, name + " is between " + showValue(sorted[place-1]) + " and " + showValue(sorted[place])}
	}
}

// offLattice looks between whole values that all leave the same remainder, as steps of two do.
func offLattice(name string, sorted, probes []float64) (part emptyPart) {
	var spacing int64 // the greatest common divisor of their differences
	for _, x := range sorted {
		if !isWhole(x) {
			return part
		}
		for rest := int64(x - sorted[0]); rest != 0; {
			spacing, rest = rest, spacing%rest
		}
	}
	if spacing < 2 {
		return part
	}
	for _, x := range probes {
		if isWhole(x) && int64(x-sorted[0])%spacing != 0 {
			part.scouts++
		}
	}
	remainder := (int64(sorted[0])%spacing + spacing) % spacing
	switch {
	case spacing > 2:
		part.where = fmt.Sprintf("mod(%s, %d) is not %d", name, spacing, remainder)
	case remainder == 0:
		part.where = name + " is odd"
	default:
		part.where = name + " is even"
	}
	return part
}

// unmetValues takes together all the values that no visited state has. A sound chain misses some too, if there are many:
// about as much mass as it has spent on values that only one of its segments has met (Good 1953).
func (f feature) unmetValues(values, sorted, probes []float64, scouts [][]float64) emptyPart {
	const (
		// allowance is the multiple of that mass that is put down to chance.
		allowance = 3
		unmet     = 0
		shared    = -1
	)
	if allowance*len(sorted) > 2*len(values) { // at least a third of the states have a value of their own
		return emptyPart{}
	}
	finders, visits := make([]int, len(sorted)), make([]float64, len(sorted)) // segments count from 1
	for i, x := range values {
		place, _ := slices.BinarySearch(sorted, x)
		visits[place]++
		if segment := 1 + i*segments/len(values); finders[place] == unmet {
			finders[place] = segment
		} else if finders[place] != segment {
			finders[place] = shared
		}
	}
	lone := 0.0
	for place, finder := range finders {
		if finder != shared {
			lone += visits[place]
		}
	}

	counts, total, commonest := map[float64]int{}, 0.0, 0 // the last is a lane
	for lane, x := range probes {
		if _, met := slices.BinarySearch(sorted, x); met || !special.IsFinite(x) {
			continue
		}
		total++
		counts[x]++
		if counts[x] > counts[probes[commonest]] {
			commonest = lane
		}
	}
	example := showValue(probes[commonest])
	if f.show != nil {
		example = f.show(scouts, commonest)
	}
	if len(counts) > 1 {
		example += ", or another value that they never take"
	}
	return emptyPart{total - float64(allowance*lone/float64(len(values))*float64(len(probes))), f.name + " is " + example}
}

// effectiveStates is the number of independent draws that the visited states are worth in their slowest feature.
// It is the variance of their ranks over that of their mean rank, which the means of the segments give.
func effectiveStates(features []feature, visited [][]float64) float64 {
	count := len(visited[0])
	least, varies := float64(count), false
	for _, f := range features {
		values := f.of(visited)
		sorted, ranks := slices.Sorted(slices.Values(values)), make([]float64, count)
		for i, x := range values {
			below, _ := slices.BinarySearch(sorted, x)
			ranks[i] = float64(below)
		}
		means := make([]float64, min(segments, count))
		for k := range means {
			means[k] = stats.Describe(ranks[k*count/len(means) : (k+1)*count/len(means)]).Mean
		}
		if ratio := stats.Describe(ranks).SD / stats.Describe(means).StdError(); ratio > 0 {
			least, varies = min(least, ratio*ratio), true
		}
	}
	if !varies {
		return min(least, segments)
	}
	return least
}
