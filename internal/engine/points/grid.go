package points

import "github.com/mcrun/mcrun/internal/maths/special"

// Rule gives node i of a quadrature rule on [0, 1] with that many nodes, and its weight. The weights sum to 1.
type Rule func(i, nodes int64) (u, weight float64)

// maxListedNodes of a rule are computed once, and not for each point.
const maxListedNodes = 1 << 16

// Grid is the product of one rule in every dimension. The first dimension varies fastest.
type Grid struct {
	rule          Rule
	Nodes         int64
	u, logWeights []float64
}

// NewGrid returns the grid with that many nodes along each dimension.
func NewGrid(rule Rule, nodes int64) *Grid {
	g := &Grid{rule: rule, Nodes: nodes}
	if nodes <= maxListedNodes {
		for i := range nodes {
			g.u, g.logWeights = append(g.u, g.compute(i, Uniform)), append(g.logWeights, g.compute(i, LogWeight))
		}
	}
	return g
}

func (g *Grid) compute(i int64, role Role) float64 {
	u, weight := g.rule(i, g.Nodes)
	if role == LogWeight {
		return special.Log(weight * float64(g.Nodes))
	}
	return u
}

func (g *Grid) fill(dst []float64, input Input, first int64) {
	stride, listed := int64(1), g.u
	for range input.Place {
		stride *= g.Nodes
	}
	if input.Role == LogWeight {
		listed = g.logWeights
	}
	for i := range dst {
		if node := (first + int64(i)) / stride % g.Nodes; listed != nil {
			dst[i] = listed[node]
		} else {
			dst[i] = g.compute(node, input.Role)
		}
	}
}
