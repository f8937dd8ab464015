package quadrature

import (
	"github.com/mcrun/mcrun/internal/method"
)

// Simpson is the rule of parabolas.
var Simpson = method.Kind{
	Name: "simpson",
	Slot: method.AloneSlot,
	Summary: "Joins the integrand's values at equally spaced nodes by parabolas. " +
		"The error falls as the fourth power of their spacing." + productSummary,
	Parse: parseSimpson,
}

func parseSimpson(method.Parser) method.Builder {
	return productRule{
		rule:       simpsonRule,
		leastNodes: 3,
		stride:     2,
		ends:       []float64{0, 1},
		weights:    `a \propto (1, 4, 2, 4, \ldots, 4, 1)`,
	}
}

// simpsonRule has the weights h/3·(1, 4, 2, 4, …, 4, 1), on an odd number of nodes that are h apart.
func simpsonRule(i, nodes int64) (u, weight float64) {
	switch {
	case i == 0 || i == nodes-1:
		weight = 1
	case i%2 == 1:
		weight = 4
	default:
		weight = 2
	}
	cells := float64(nodes - 1)
	return float64(i) / cells, weight / (3 * cells)
}
