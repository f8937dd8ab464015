package law

var integersFamily = Family{
	Name:   "integers",
	Doc:    "each whole number from a to b, both included, equally likely",
	Params: []Param{lowerEnd, upperEnd},
	build: func(args *Args) Law {
		a := args.whole(0)
		b := args.whole(1)
		args.require(1, b.GreaterEqual(a), "not be less than a", b)
		return newLattice(integers{a: a, b: b, count: b.Sub(a).Plus(1)}, a, b)
	},
}

// integers gives each of the count whole numbers from a to b the mass 1/count.
type integers struct {
	a, b  node
	count node
}

// Quantile is a + ⌈p·count⌉ − 1, written in the form that the schedule has one kernel for.
func (l integers) Quantile(u Uniform) node {
	return l.a.Sub(u.P.Mul(l.count).Neg().Floor()).Plus(-1).Clamp(l.a, l.b)
}

func (l integers) logMass(node) node { return l.count.Log().Neg() }

func (l integers) logTail(side Side, k node) node {
	return side.of(k.Sub(l.a).Plus(1), l.b.Sub(k)).Div(l.count).Log()
}
