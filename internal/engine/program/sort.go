package program

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Sort returns the nodes' values in ascending order, and all NaN if one is NaN.
// It is one operation with many results, since the graph of a sorting network would grow faster than the vector.
func Sort(nodes []*Node) []*Node {
	g, sorted := nodes[0].graph, make([]*Node, len(nodes))
	if values, constant := Values(nodes...); constant {
		sortLane(values)
		for i, value := range values {
			sorted[i] = g.Const(value)
		}
		return sorted
	}
	whole := g.operation(sortOp(slices.Repeat([]bool{true}, len(nodes))), nodes)
	whole.kind, whole.input = groupNode, int32(len(nodes))
	for i := range sorted {
		sorted[i] = g.add(Node{kind: memberNode, args: []*Node{whole}, input: int32(i)})
	}
	return sorted
}

var lanePool = sync.Pool{New: func() any { return new([]float64) }}

// sortOp writes the wanted places. It gets its arguments, and then as many columns to write.
func sortOp(wanted []bool) *Op {
	network := sync.OnceValue(func() *vec.Network { return vec.NewNetwork(wanted) })
	return &Op{Name: "sort", Kernel: func(_ []float64, columns [][]float64) { network().Sort(columns[len(wanted):], columns[:len(wanted)]) }}
}

func sortLane(values []float64) {
	if slices.Sort(values); math.IsNaN(values[0]) { // NaN sorts first
		for i := range values {
			values[i] = math.NaN()
		}
	}
}
