package law

var triangularFamily = Family{
	Name: "triangular", Doc: "density that rises in a line from a to the mode, and falls to b",
	Params: []Param{lowerEnd, {Name: "mode"}, upperEnd},
	build: func(args *Args) Law {
		a, mode, b := args.finite(0), args.finite(1), args.finite(2)
		args.require(2, b.Greater(a), "be greater than a", b)
		args.require(1, mode.Within(a, b), "lie between a and b", mode)
		args.pointWhereZero(b.Sub(a), a, 2)
		return triangular{a: a, mode: mode, b: b}
	},
}

// triangular spells out only its lower side. The upper side is that of its mirror image.
type triangular struct {
	continuous
	a, mode, b node
}

func (l triangular) mirror() triangular {
	return triangular{a: l.b.Neg(), mode: l.mode.Neg(), b: l.a.Neg()}
}

// lengths returns those of the rising part, the falling part and the whole.
func (l triangular) lengths() (rise, fall, width node) {
	return l.mode.Sub(l.a), l.b.Sub(l.mode), l.b.Sub(l.a)
}

func (l triangular) Quantile(u Uniform) node {
	return u.P.LessEqual(u.Q).Select(l.fromBelow(u), l.mirror().fromBelow(u.reflect()).Neg())
}

// fromBelow is the quantile in a form that keeps the digits of a small P, even if the mode is at a.
func (l triangular) fromBelow(u Uniform) node {
	rise, fall, width := l.lengths()
	area := u.P.Mul(width)
	past := l.mode.Add(area.Sub(rise).Div(u.Q.Mul(width).Div(fall).Sqrt().Plus(1)))
	return area.LessEqual(rise).Select(l.a.Add(area.Sqrt().Mul(rise.Sqrt())), past)
}

func (l triangular) LogPDF(x node) node {
	rise, fall, width := l.lengths()
	height := x.Less(l.mode).Select(x.Sub(l.a).Div(rise), l.b.Sub(x).Div(fall).Where(x.Greater(l.mode), 1))
	return zeroOutside(x.Within(l.a, l.b), height.Times(2).Div(width).Log())
}

func (l triangular) Tail(side Side, x node) node {
	if side.Upper {
		return l.mirror().Tail(AtMost, x.Neg())
	}
	rise, fall, width := l.lengths()
	x = x.Clamp(l.a, l.b)
	up, down := x.Min(l.mode).Sub(l.a), x.Max(l.mode).Sub(l.mode)
	area := up.Weigh(up.Div(rise)).Add(down.Weigh(down.Div(fall).Neg().Plus(2)))
	return area.Div(width).Min(x.Const(1)).Where(x.Less(l.b), 1)
}

func (l triangular) LogTail(side Side, x node) node { return l.Tail(side, x).Log() }
