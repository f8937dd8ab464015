package program

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Sort returns the nodes' values in ascending order, and all NaN if one is NaN.
// It is one operation with many results, since the graph of a sorting network would grow faster than the vector.
func Sort(nodes []*Node) []*Node {
	g := nodes[0].graph
	if values, constant := Values(nodes...); constant {
		slices.Sort(values)
		if math.IsNaN(values[0]) { // NaN sorts first
			vec.Fill(values, math.NaN())
		}
		return g.consts(values)
	}
	all := slices.Repeat([]bool{true}, len(nodes))
	return g.newGroup(SortOp(all), len(nodes), nodes).newMembers()
}

// SortOp returns the operation that sorts as many values as wanted has places, and need get only the wanted places
// right. Its kernel gets the arguments, and then as many columns to write. Unlike those of other groups, these may be
// in the memory of arguments.
func SortOp(wanted []bool) *Op {
	network := sync.OnceValue(func() *vec.Network { return vec.NewNetwork(wanted) })
	kernel := func(_ []float64, columns [][]float64) {
		network().Sort(columns[len(wanted):], columns[:len(wanted)])
	}
	return &Op{Name: "sort", Kernel: kernel, groupKind: sortGroup}
}

// IsSort reports whether x is the group that Sort has made.
func (x *Node) IsSort() bool { return x.kind == GroupNode && x.op.groupKind == sortGroup }

// Order returns the positions of the nodes' values in ascending order, with ties as they stand: for 30, 10, 10 it is
// 2, 3, 1. It is all NaN if a value is.
func Order(nodes []*Node) []*Node {
	return applyGroup("order", flatGroup, orderKernel, len(nodes), nodes)
}

// Ranks returns each value's place in ascending order, with the mean place for ties: for 30, 10, 10 it is 3, 1.5, 1.5.
// It is all NaN if a value is.
func Ranks(nodes []*Node) []*Node {
	return applyGroup("order", flatGroup, ranksKernel, len(nodes), nodes)
}

func orderKernel(args, results [][]float64) {
	if vec.Countable(len(args), len(args[0])) {
		vec.Order(results, args)
		return
	}
	sortEachLane(args, results, func(lane int, sorted []positioned) {
		for place, entry := range sorted {
			results[place][lane] = float64(entry.position + 1)
		}
	})
}

func ranksKernel(args, results [][]float64) {
	if vec.Countable(len(args), len(args[0])) {
		vec.Ranks(results, args)
		return
	}
	sortEachLane(args, results, func(lane int, sorted []positioned) {
		for start := 0; start < len(sorted); {
			end := start + 1
			for end < len(sorted) && sorted[end].value == sorted[start].value {
				end++
			}
			meanPlace := float64(start+1+end) / 2
			for _, tied := range sorted[start:end] {
				results[tied.position][lane] = meanPlace
			}
			start = end
		}
	})
}

// positioned is a value with its position in a vector, from 0.
type positioned struct {
	value    float64
	position int
}

// sortEachLane sorts the vector of each lane, and has write fill in that lane's results. Those of a lane with a NaN are
// all NaN.
func sortEachLane(args, results [][]float64, write func(lane int, sorted []positioned)) {
	entries := make([]positioned, len(args))
	for lane := range args[0] {
		for i, arg := range args {
			entries[i] = positioned{arg[lane], i}
		}
		slices.SortFunc(entries, func(a, b positioned) int {
			return cmp.Or(cmp.Compare(a.value, b.value), a.position-b.position)
		})
		if !math.IsNaN(entries[0].value) { // NaN sorts first
			write(lane, entries)
			continue
		}
		for _, result := range results {
			result[lane] = math.NaN()
		}
	}
}
