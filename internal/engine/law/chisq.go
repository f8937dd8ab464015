package law

var chisqFamily = Family{
	Name:   "chisq",
	Doc:    "χ², the sum of df squared standard normal variables",
	Params: scalars("df"),
	build: func(a *Args) Law {
		df := a.limited(0, a.spreadFromZero(0))
		return newGamma(df.Times(0.5), a.graph.Const(2))
	},
}
