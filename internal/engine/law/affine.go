package law

// affine is the law of X = shift + scale·Y, where Y follows the base. Most families are a standard law moved like this.
type affine struct {
	base  Law
	shift node
	scale node
	// rising is the condition scale > 0.
	rising node
	// divides says that it is shift + Y/scale, for 3/10 is 0.3 but 3 × (1/10) is not. The shift is then 0.
	divides bool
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
		scale := a.spread(1, location)
		return located(standard, location, scale)
	}
}

// scaled applies the scale alone.
func (a affine) scaled(y node) node {
	if a.divides {
		return y.Div(a.scale)
	}
	return a.scale.Mul(y)
}

// slope returns dx/dy.
func (a affine) slope() node { return a.scaled(a.scale.Const(1)) }

// moved maps y to x.
func (a affine) moved(y node) node { return a.shift.Add(a.scaled(y)) }

// standardized maps x to y.
func (a affine) standardized(x node) node {
	if a.divides {
		return x.Mul(a.scale)
	}
	return x.Sub(a.shift).Div(a.scale)
}

// fromBase is moved, but gives an atom as the short decimal that it is on paper: 0.1·3 as 0.3.
func (a affine) fromBase(y node) node {
	if a.base.Measure() != Discrete {
		return a.moved(y)
	}
	return a.grid().rounded(a.moved(y))
}

// toBase is standardized, but takes an atom to an atom whatever the rounding: 0.3/0.1 is not 3, yet 0.1·Y is 0.3 when
// Y is 3.
func (a affine) toBase(x node) node {
	y := a.standardized(x)
	if a.base.Measure() != Discrete {
		return y
	}
	isAtom := Snap(a, x, nil).Equal(a.Nearest(x))
	return isAtom.Select(a.base.Nearest(y), y)
}

func (a affine) Measure() Measure { return a.base.Measure() }

func (a affine) Quantile(u Uniform) node {
	// A negative scale turns the order round.
	ofBase := Uniform{P: a.rising.Select(u.P, u.Q), Q: a.rising.Select(u.Q, u.P)}
	return a.fromBase(a.base.Quantile(ofBase))
}

func (a affine) LogPDF(x node) node {
	logPDF := a.base.LogPDF(a.toBase(x))
	if a.base.Measure() == Discrete {
		return logPDF
	}
	logScale := a.rising.Select(a.scale, a.scale.Neg()).Log()
	if a.divides {
		return logPDF.Add(logScale)
	}
	return logPDF.Sub(logScale)
}

func (a affine) Tail(side Side, x node) node { return a.tailBy(a.base.Tail, side, x) }

func (a affine) LogTail(side Side, x node) node { return a.tailBy(a.base.LogTail, side, x) }

// tailBy measures a side of x by a function of the base. A negative scale turns it into the other side of y.
func (a affine) tailBy(tailOfBase func(Side, node) node, side Side, x node) node {
	y := a.toBase(x)
	if a.rising.Is(1) {
		return tailOfBase(side, y)
	}
	return a.rising.Select(tailOfBase(side, y), tailOfBase(side.mirrored(), y))
}

func (a affine) Nearest(x node) node {
	if a.base.Measure() == Continuous {
		return x
	}
	return a.fromBase(a.base.Nearest(a.standardized(x)))
}

func (a affine) grid() grid {
	// A product has the decimals of both its factors, and a sum those of its longer term.
	base := a.base.grid()
	decimals := max(base.decimals+decimalsOfAll(a.slope()), decimalsOfAll(a.shift))
	shift := a.shift.Abs()
	if base.shift != nil {
		shift = shift.Add(a.scaled(base.shift).Abs())
	}
	return grid{decimals: min(notDecimal, decimals), shift: shift}
}
