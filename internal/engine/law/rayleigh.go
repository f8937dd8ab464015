package law

import "math"

var rayleighFamily = Family{
	Name:     "rayleigh",
	Doc:      "length of a pair of independent normal(0, scale) variables",
	Params:   scalars("scale"),
	Standard: []float64{1},
	build: func(a *Args) Law {
		// P(X > x) = exp(−x²/(2·scale²)), which is a Weibull law.
		shape := a.graph.Const(2)
		return newWeibull(shape, a.spreadFromZero(0).Times(math.Sqrt2))
	},
}
