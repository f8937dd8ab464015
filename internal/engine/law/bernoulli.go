package law

var bernoulliFamily = Family{
	Name:   "bernoulli",
	Doc:    "1 with probability p, otherwise 0",
	Params: scalars("p"),
	build: func(a *Args) Law {
		p := a.probability(0)
		return newFinite([]node{p.Const(0), p.Const(1)}, []node{p.Complement(), p})
	},
}
