package quadrature

import (
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Trapezoid is the rule of straight lines.
var Trapezoid = method.Kind{
	Name: "trapezoid", Slot: method.AloneSlot,
	Summary: "Joins the integrand's values at equally spaced nodes by straight lines. The error falls as the square of their spacing." + productSummary,
	Build:   pipeline.Part(productRule{rule: trapezoidRule, least: 2, stride: 1, ends: []float64{0, 1}, weights: `a \propto (1, 2, \ldots, 2, 1)`}.configure),
}

// trapezoidRule has the weights h·(½, 1, …, 1, ½).
func trapezoidRule(i, nodes int64) (u, weight float64) {
	cells := float64(nodes - 1)
	if weight = 1; i == 0 || i == nodes-1 {
		weight = 0.5
	}
	return float64(i) / cells, weight / cells
}
