package law

var chisqFamily = Family{
	Name: "chisq", Doc: "χ², the sum of df squared standard normal variables",
	Params: scalars("df"),
	build:  func(a *Args) Law { return newGamma(a.moderate(0, a.positive(0), "be").Times(0.5), a.graph.Const(2)) },
}
