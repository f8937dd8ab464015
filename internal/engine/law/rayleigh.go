package law

import "math"

var rayleighFamily = Family{
	Name: "rayleigh", Doc: "length of a pair of independent normal(0, scale) variables",
	Params: scalars("scale"), Standard: []float64{1},
	build: func(a *Args) Law {
		return newWeibull(a.graph.Const(2), a.spread(0, a.graph.Const(0)).Times(math.Sqrt2))
	},
}
