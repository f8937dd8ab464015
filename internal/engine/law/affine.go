package law

// affine is the law of shift + scale·Y.
type affine struct {
	base         Law
	shift, scale node
	rising       node // the condition scale > 0
	divides      bool // it is shift + Y/scale, for 3/10 is 0.3 but 3 × (1/10) is not
}

// Affine returns the law of shift + scale·Y, where Y follows base. A random scale may have either sign.
func Affine(base Law, shift, scale node) Law {
	return affine{base: base, shift: shift, scale: scale, rising: scale.Positive()}
}

// Divided returns the law of Y/divisor.
func Divided(base Law, divisor node) Law {
	return affine{base: base, shift: divisor.Const(0), scale: divisor, rising: divisor.Positive(), divides: true}
}

// located is Affine for a scale that the family's rules keep positive.
func located(base Law, shift, scale node) Law {
	return affine{base: base, shift: shift, scale: scale, rising: scale.Graph().Truth(true)}
}

// locationScale builds the families with the parameters (location, scale).
func locationScale(standard Law) func(*Args) Law {
	return func(a *Args) Law {
		location := a.finite(0)
		return located(standard, location, a.spread(1, location))
	}
}

func (a affine) Measure() Measure { return a.base.Measure() }

func (a affine) scaled(y node) node {
	if a.divides {
		return y.Div(a.scale)
	}
	return a.scale.Mul(y)
}

func (a affine) moved(y node) node { return a.shift.Add(a.scaled(y)) }

// forward returns the x that y maps to.
func (a affine) forward(y node) node {
	if a.base.Measure() != Discrete {
		return a.moved(y)
	}
	return a.grid().written(a.moved(y))
}

func (a affine) standardized(x node) node {
	if a.divides {
		return x.Mul(a.scale)
	}
	return x.Sub(a.shift).Div(a.scale)
}

// backward returns the y that maps to x. Rounding must not move it off an atom:
// 0.3/0.1 is not 3, yet 0.1·Y is 0.3 when Y is 3.
func (a affine) backward(x node) node {
	y := a.standardized(x)
	if a.base.Measure() != Discrete {
		return y
	}
	return Snap(a, x, nil).Equal(a.Nearest(x)).Select(a.base.Nearest(y), y)
}

func (a affine) grid() grid {
	base, factor := a.base.grid(), a.scaled(a.scale.Const(1))
	g := grid{min(unwritten, max(base.decimals+decimalsOfAll(factor), decimalsOfAll(a.shift))), a.shift.Abs()}
	if base.shift != nil {
		g.shift = g.shift.Add(a.scaled(base.shift).Abs())
	}
	return g
}

func (a affine) Quantile(u Uniform) node {
	return a.forward(a.base.Quantile(Uniform{a.rising.Select(u.P, u.Q), a.rising.Select(u.Q, u.P)}))
}

func (a affine) LogPDF(x node) node {
	logPDF := a.base.LogPDF(a.backward(x))
	if a.base.Measure() == Discrete {
		return logPDF
	}
	logScale := a.rising.Select(a.scale, a.scale.Neg()).Log()
	if a.divides {
		return logPDF.Add(logScale)
	}
	return logPDF.Sub(logScale)
}

func (a affine) Tail(side Side, x node) node { return a.oriented(a.base.Tail, side, x) }

func (a affine) LogTail(side Side, x node) node { return a.oriented(a.base.LogTail, side, x) }

// oriented measures a side of x, which a negative scale turns into the other side of y.
func (a affine) oriented(tail func(Side, node) node, side Side, x node) node {
	y := a.backward(x)
	if a.rising.Is(1) {
		return tail(side, y)
	}
	return a.rising.Select(tail(side, y), tail(Side{!side.Upper, side.Closed}, y))
}

func (a affine) Nearest(x node) node {
	if a.base.Measure() == Continuous {
		return x
	}
	return a.forward(a.base.Nearest(a.standardized(x)))
}
