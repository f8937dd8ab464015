package quadrature

import (
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Simpson is the rule of parabolas.
var Simpson = method.Kind{
	Name: "simpson", Slot: method.AloneSlot,
	Summary: "Joins the integrand's values at equally spaced nodes by parabolas. The error falls as the fourth power of their spacing." + productSummary,
	Build:   pipeline.Part(productRule{rule: simpsonRule, least: 3, stride: 2, ends: []float64{0, 1}, weights: `a \propto (1, 4, 2, 4, \ldots, 4, 1)`}.configure),
}

// simpsonRule has the weights h/3·(1, 4, 2, 4, …, 4, 1), on an odd number of nodes.
func simpsonRule(i, nodes int64) (u, weight float64) {
	cells := float64(nodes - 1)
	if weight = float64(2 + 2*(i%2)); i == 0 || i == nodes-1 {
		weight = 1
	}
	return float64(i) / cells, weight / (3 * cells)
}
