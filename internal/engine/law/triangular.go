package law

var triangularFamily = Family{
	Name:   "triangular",
	Doc:    "density that rises in a line from a to the mode, and falls to b",
	Params: []Param{lowerEnd, {Name: "mode"}, upperEnd},
	build: func(args *Args) Law {
		a := args.finite(0)
		mode := args.finite(1)
		b := args.finite(2)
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
	area := u.P.Mul(width) // in units in which the rising part has the area rise
	pastMode := l.mode.Add(area.Sub(rise).Div(u.Q.Mul(width).Div(fall).Sqrt().Plus(1)))
	isRising := area.LessEqual(rise)
	beforeMode := l.a.Add(area.Sqrt().Mul(rise.Sqrt()))
	return isRising.Select(beforeMode, pastMode)
}

func (l triangular) LogPDF(x node) node {
	rise, fall, width := l.lengths()
	isRising := x.Less(l.mode)
	rising := x.Sub(l.a).Div(rise)
	falling := l.b.Sub(x).Div(fall).Where(x.Greater(l.mode), 1) // at the mode it is 1, even if fall is 0
	shareOfPeak := isRising.Select(rising, falling)
	return zeroOutside(x.Within(l.a, l.b), shareOfPeak.Times(2).Div(width).Log())
}

func (l triangular) Tail(side Side, x node) node {
	if side.Upper {
		return l.mirror().Tail(AtMost, x.Neg())
	}
	rise, fall, width := l.lengths()
	x = x.Clamp(l.a, l.b)
	// x has gone so far up the rising part, and so far down the falling one.
	up := x.Min(l.mode).Sub(l.a)
	down := x.Max(l.mode).Sub(l.mode)
	risingArea := up.Weigh(up.Div(rise))
	fallingArea := down.Weigh(down.Div(fall).Neg().Plus(2))
	area := risingArea.Add(fallingArea)
	return area.Div(width).Min(x.Const(1)).Where(x.Less(l.b), 1)
}

func (l triangular) LogTail(side Side, x node) node { return l.Tail(side, x).Log() }
