package quadrature

import (
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Gauss is the Gauss–Legendre rule.
var Gauss = method.Kind{
	Name: "gauss", Slot: method.AloneSlot,
	Summary: "Evaluates the integrand at the Gauss–Legendre nodes, m of which integrate every polynomial of degree under 2m exactly." + productSummary,
	Build:   pipeline.Part(productRule{rule: gaussRule, least: 1, stride: 1, weights: `a \text{ are the Gauss–Legendre weights}`}.configure),
}

// gaussRule lists the nodes in ascending order. Of very many, the outermost would round onto the ends.
func gaussRule(i, nodes int64) (u, weight float64) {
	u, weight = quad.Legendre{}.FixedLocationSingle(int(nodes), int(nodes-1-i), 0, 1)
	return max(0x1p-53, min(u, 1-0x1p-53)), weight
}
