package law

var chisqFamily = Family{
	Name: "chisq", Doc: "χ², the sum of df squared standard normal variables",
	Params: scalars("df"),
	build: func(a *Args) Law {
		df := a.moderate(0, a.spread(0, a.graph.Const(0)), "be")
		return newGamma(df.Times(0.5), a.graph.Const(2))
	},
}
