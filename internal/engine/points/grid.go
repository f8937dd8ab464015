package points

import "github.com/mcrun/mcrun/internal/maths/special"

// Rule gives node i of a quadrature rule on [0, 1] with that many nodes, and its weight. The weights sum to 1.
type Rule func(i, nodes int64) (u, weight float64)

// maxListedNodes of a rule are computed once, and not for each point.
const maxListedNodes = 1 << 16

// Grid is the product of one rule in every dimension. The first dimension varies fastest.
type Grid struct {
	// Nodes is their number along each dimension.
	Nodes int64

	rule Rule
	// u and logWeights have those of each node, unless the nodes are too many.
	u          []float64
	logWeights []float64
}

// NewGrid returns the grid with that many nodes along each dimension.
func NewGrid(rule Rule, nodes int64) *Grid {
	g := &Grid{rule: rule, Nodes: nodes}
	if nodes <= maxListedNodes {
		for i := range nodes {
			g.u = append(g.u, g.compute(i, Uniform))
			g.logWeights = append(g.logWeights, g.compute(i, LogWeight))
		}
	}
	return g
}

// compute returns node i, or the log of its weight beside the mean weight.
func (g *Grid) compute(i int64, role Role) float64 {
	u, weight := g.rule(i, g.Nodes)
	if role == LogWeight {
		return special.Log(weight * float64(g.Nodes))
	}
	return u
}

// fill writes an input's column for the points from first on.
func (g *Grid) fill(dst []float64, input Input, first int64) {
	pointsPerNode := int64(1)
	for range input.Place {
		pointsPerNode *= g.Nodes
	}
	listed := g.u
	if input.Role == LogWeight {
		listed = g.logWeights
	}

	for i := range dst {
		node := (first + int64(i)) / pointsPerNode % g.Nodes
		if listed != nil {
			dst[i] = listed[node]
		} else {
			dst[i] = g.compute(node, input.Role)
		}
	}
}
