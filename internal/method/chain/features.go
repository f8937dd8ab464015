package chain

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/text/digits"
)

const (
	// pairedComponents are looked at two by two as well.
	pairedComponents = 4
	// shownValues of a state are named in a message.
	shownValues = 16
	// shownDigits are given of a value that is not whole.
	shownDigits = 4
	// mantissaBits is the number that a float64 holds of a whole number.
	mantissaBits = 53
)

// feature is a number that a state has, in which a move's limits may show. A move that swaps two elements, for example,
// never changes their sum.
type feature struct {
	name string
	of   stateFunction
	// show is set if it is a hash, which only tells states apart, so that its order and size mean nothing. It writes
	// what the hash of one state stands for.
	show func(states [][]float64, lane int) string
}

func (f feature) isHash() bool {
	return f.show != nil
}

// features lists the simplest first: some components, the sum of each variable, pairs of components, and each variable
// as a whole.
func (c *Chain) features(components []int) []feature {
	var all []feature
	for _, j := range components {
		all = append(all, feature{name: c.Labels[j], of: func(states [][]float64) []float64 { return states[j] }})
	}

	var hashes []feature
	for _, v := range c.Weight.Variables {
		first := c.Offsets[v.Name]
		length := len(v.Components)
		if length > 1 && slices.Contains(components, first) {
			all = append(all, sumOf("sum("+v.Name+")", first, length))
			hashes = append(hashes, hashOf(v.Name, first, length))
		}
	}

	paired := components[:min(len(components), pairedComponents)]
	for k, i := range paired {
		for _, j := range paired[k+1:] {
			all = append(all, c.pairOf(i, " + ", j, vec.Add), c.pairOf(i, " - ", j, vec.Sub),
				c.pairOf(i, " * ", j, vec.Mul))
		}
	}

	if len(c.Weight.Variables) > 1 {
		names := strings.Join(c.Weight.Names(), ", ")
		all = append(all, sumOf("the sum of "+names, 0, len(c.Labels)))
		hashes = append(hashes, hashOf("["+names+"]", 0, len(c.Labels)))
	}
	return append(all, hashes...)
}

// pairOf is an operation on the components i and j.
func (c *Chain) pairOf(i int, operator string, j int, operation func(dst, a, b []float64)) feature {
	of := func(states [][]float64) []float64 {
		values := make([]float64, len(states[i]))
		operation(values, states[i], states[j])
		return values
	}
	return feature{name: c.Labels[i] + operator + c.Labels[j], of: of}
}

// sumOf is the sum of some components in a row.
func sumOf(name string, first, length int) feature {
	of := func(states [][]float64) []float64 {
		sums := make([]float64, len(states[first]))
		for _, column := range states[first:][:length] {
			vec.Add(sums, sums, column)
		}
		return sums
	}
	return feature{name: name, of: of}
}

// hashOf is a hash of some components in a row.
func hashOf(name string, first, length int) feature {
	of := func(states [][]float64) []float64 {
		hashes := make([]float64, len(states[first]))
		for lane := range hashes {
			hashes[lane] = hashLane(states[first:][:length], lane)
		}
		return hashes
	}
	show := func(states [][]float64, lane int) string { return showLane(states[first:][:length], lane) }
	return feature{name: name, of: of, show: show}
}

func hashLane(columns [][]float64, lane int) float64 {
	var hash uint64
	for _, column := range columns {
		bits := math.Float64bits(column[lane] + 0) // adding 0 turns −0 into 0
		hash = (hash ^ bits) * goldenTurn
		hash ^= hash >> 32
	}
	return float64(hash >> (64 - mantissaBits))
}

// showLane writes a state as a vector, as in [1, -1, 1].
func showLane(columns [][]float64, lane int) string {
	var shown []string
	for _, column := range columns[:min(len(columns), shownValues)] {
		shown = append(shown, showValue(column[lane]))
	}
	if len(columns) > shownValues {
		shown = append(shown, "…")
	}
	return "[" + strings.Join(shown, ", ") + "]"
}

func showValue(x float64) string {
	if isWhole(x) {
		return strconv.FormatInt(int64(x), 10)
	}
	return digits.Short(x, shownDigits)
}

func isWhole(x float64) bool {
	return x == math.Floor(x) && math.Abs(x) < 1<<mantissaBits
}
