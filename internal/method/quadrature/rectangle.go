package quadrature

import (
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/method"
)

// Rectangle is the midpoint rule, or the left or the right one.
var Rectangle = method.Kind{
	Name:    "rectangle",
	Slot:    method.AloneSlot,
	Options: []string{"side"},
	Summary: "Cuts the range into equal cells and evaluates the integrand at one place in each. " +
		"The error falls as the square of their width at the midpoint, and as the width at an end." + productSummary,
	Parse: parseRectangle,
}

// offsetBySide has the place of the node within its cell.
var offsetBySide = map[string]float64{"left": 0, "mid": 0.5, "right": 1}

func parseRectangle(p method.Parser) method.Builder {
	side := p.Choice(keys.Side)
	offset := offsetBySide[side]
	rule := func(i, nodes int64) (u, weight float64) {
		return (float64(i) + offset) / float64(nodes), 1 / float64(nodes)
	}

	r := productRule{rule: rule, leastNodes: 1, stride: 1, weights: `a \propto (1, 1, \ldots, 1)`}
	if side != "mid" {
		r.ends = []float64{offset}
	}
	return r
}
