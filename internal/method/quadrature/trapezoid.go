package quadrature

import (
	"github.com/mcrun/mcrun/internal/method"
)

// Trapezoid is the rule of straight lines.
var Trapezoid = method.Kind{
	Name: "trapezoid",
	Slot: method.AloneSlot,
	Summary: "Joins the integrand's values at equally spaced nodes by straight lines. " +
		"The error falls as the square of their spacing." + productSummary,
	Parse: parseTrapezoid,
}

func parseTrapezoid(method.Parser) method.Builder {
	return productRule{
		rule:       trapezoidRule,
		leastNodes: 2,
		stride:     1,
		ends:       []float64{0, 1},
		weights:    `a \propto (1, 2, \ldots, 2, 1)`,
	}
}

// trapezoidRule has the weights h·(½, 1, …, 1, ½), on nodes that are h apart.
func trapezoidRule(i, nodes int64) (u, weight float64) {
	weight = 1
	if i == 0 || i == nodes-1 {
		weight = 0.5
	}
	cells := float64(nodes - 1)
	return float64(i) / cells, weight / cells
}
