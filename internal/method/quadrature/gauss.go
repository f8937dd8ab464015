package quadrature

import (
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcrun/mcrun/internal/method"
)

// Gauss is the Gauss–Legendre rule.
var Gauss = method.Kind{
	Name: "gauss",
	Slot: method.AloneSlot,
	Summary: "Evaluates the integrand at the Gauss–Legendre nodes, " +
		"m of which integrate every polynomial of degree under 2m exactly." + productSummary,
	Parse: parseGauss,
}

// endGap is the distance from 1 of the greatest float64 under it.
const endGap = 0x1p-53

func parseGauss(method.Parser) method.Builder {
	return productRule{rule: gaussRule, leastNodes: 1, stride: 1, weights: `a \text{ are the Gauss–Legendre weights}`}
}

// gaussRule lists the nodes in ascending order. Of very many, the outermost would round onto the ends.
func gaussRule(i, nodes int64) (u, weight float64) {
	u, weight = quad.Legendre{}.FixedLocationSingle(int(nodes), int(nodes-1-i), 0, 1)
	return max(endGap, min(u, 1-endGap)), weight
}
