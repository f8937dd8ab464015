package law

var uniformFamily = Family{
	Name:     "uniform",
	Doc:      "constant density from a to b",
	Params:   []Param{lowerEnd, upperEnd},
	Standard: []float64{0, 1},
	build: func(args *Args) Law {
		a := args.finite(0)
		b := args.finite(1)
		args.require(1, b.Greater(a), "be greater than a", b)
		args.pointWhereZero(b.Sub(a), a, 1)
		return uniform{a: a, b: b}
	},
}

// uniform has the density 1/(b − a) from a to b.
type uniform struct {
	continuous
	a, b node
}

func (l uniform) width() node { return l.b.Sub(l.a) }

func (l uniform) Quantile(u Uniform) node {
	// Next to an end at 0, these forms keep all the digits of P or Q.
	switch {
	case l.a.Is(0):
		return l.b.Mul(u.P)
	case l.b.Is(0):
		return l.a.Mul(u.Q)
	}
	return l.a.Add(l.width().Mul(u.P)).Min(l.b) // the rounded width may reach past b
}

func (l uniform) LogPDF(x node) node { return zeroOutside(x.Within(l.a, l.b), l.width().Log().Neg()) }

func (l uniform) LogTail(side Side, x node) node { return l.Tail(side, x).Log() }

func (l uniform) Tail(side Side, x node) node {
	x = x.Clamp(l.a, l.b)
	return side.of(x.Sub(l.a), l.b.Sub(x)).Div(l.width())
}
