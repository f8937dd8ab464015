package program

import "math"

// Add returns x + y.
func (x *Node) Add(y *Node) *Node {
	// A condition plus 0 is a plain number, which no longer annuls a product.
	switch {
	case x.Is(0) && !y.guarded():
		return y
	case y.Is(0) && !x.guarded():
		return x
	}
	return opAdd.Apply(x, y)
}

// Sub returns x − y.
func (x *Node) Sub(y *Node) *Node {
	switch {
	case y.Is(0) && !x.guarded():
		return x
	case x.Is(1):
		if exact := y.exactComplement(); exact != nil {
			return exact
		}
	}
	return opSub.Apply(x, y)
}

// Mul returns x·y. A false condition among the factors makes the product 0,
// whatever the other factors are.
func (x *Node) Mul(y *Node) *Node {
	if x.guarded() || y.guarded() {
		xGuard, xRest := x.split()
		yGuard, yRest := y.split()
		return mask(xGuard.And(yGuard), xRest.Mul(yRest))
	}
	switch {
	case x.Is(1):
		return y
	case y.Is(1):
		return x
	}
	return opMul.Apply(x, y)
}

// Div returns x/y, which is 0 if a condition among the factors of x is false.
func (x *Node) Div(y *Node) *Node {
	switch {
	case x.guarded():
		guard, rest := x.split()
		return mask(guard, rest.Div(y))
	case y.Is(1):
		return x
	}
	// The logistic function, as textbooks write it out, would overflow, and 1 minus it would cancel.
	power := y.powerBesideOne()
	switch {
	case power == nil:
	case x == power:
		x.graph.noteRewrite()
		return power.args[0].Logistic()
	case x.kind == constNode && x.value == 1:
		x.graph.noteRewrite()
		return power.args[0].Neg().Logistic()
	}
	return opDiv.Apply(x, y)
}

// powerBesideOne returns eᵗ if x is 1 + eᵗ, and otherwise nil.
func (x *Node) powerBesideOne() *Node {
	for i := 0; x.op == opAdd && i < len(x.args); i++ {
		one, power := x.args[i], x.args[1-i]
		if one.kind == constNode && one.value == 1 && power.op == opExp {
			return power
		}
	}
	return nil
}

// Neg returns −x.
func (x *Node) Neg() *Node {
	if x.guarded() {
		guard, rest := x.split()
		return mask(guard, rest.Neg())
	}
	return opNeg.Apply(x)
}

// guarded reports whether x is a condition, or a product with one.
func (x *Node) guarded() bool { return x.truth || x.op == opMask }

// split writes x as a condition times a value that has none among its factors.
func (x *Node) split() (guard, rest *Node) {
	switch {
	case x.truth:
		return x, x.Const(1)
	case x.op == opMask:
		return x.args[0], x.args[1]
	}
	return x.graph.Truth(true), x
}

func mask(guard, value *Node) *Node {
	switch {
	case guard.Is(0) || value.Is(1):
		return guard
	case guard.Is(1):
		return value
	}
	return opMask.Apply(guard, value)
}

// Pow returns xʸ. Small whole powers become products.
func (x *Node) Pow(y *Node) *Node {
	if y.kind != constNode || y.value != math.Floor(y.value) || y.value < 1 || y.value > 8 {
		return opPow.Apply(x, y)
	}
	if y.value == 1 {
		return x
	}
	half := math.Floor(y.value / 2)
	return x.Pow(x.Const(half)).Mul(x.Pow(x.Const(y.value - half)))
}

// Plus returns x + c.
func (x *Node) Plus(c float64) *Node { return x.Add(x.Const(c)) }

// Times returns x·c.
func (x *Node) Times(c float64) *Node { return x.Mul(x.Const(c)) }

// Complement returns 1 − x.
func (x *Node) Complement() *Node { return x.Const(1).Sub(x) }

// Reciprocal returns 1/x.
func (x *Node) Reciprocal() *Node { return x.Const(1).Div(x) }

// Square returns x².
func (x *Node) Square() *Node { return x.Mul(x) }

// Min returns the lesser of x and y.
func (x *Node) Min(y *Node) *Node { return opMin.Apply(x, y) }

// Max returns the greater of x and y.
func (x *Node) Max(y *Node) *Node { return opMax.Apply(x, y) }

// Clamp returns the point of [lo, hi] nearest to x.
func (x *Node) Clamp(lo, hi *Node) *Node { return x.Max(lo).Min(hi) }

// Abs returns |x|.
func (x *Node) Abs() *Node { return opAbs.Apply(x) }

// Sign returns −1, 0 or 1.
func (x *Node) Sign() *Node { return opSign.Apply(x) }

// Floor rounds down.
func (x *Node) Floor() *Node { return opFloor.Apply(x) }

// Round rounds to the nearest whole number, and halves to the even one.
func (x *Node) Round() *Node { return opRound.Apply(x) }

// Sqrt returns √x.
func (x *Node) Sqrt() *Node { return opSqrt.Apply(x) }

// Exp returns eˣ.
func (x *Node) Exp() *Node { return opExp.Apply(x) }

// Expm1 returns eˣ − 1.
func (x *Node) Expm1() *Node { return opExpm1.Apply(x) }

// Logistic returns 1/(1 + e⁻ˣ).
func (x *Node) Logistic() *Node { return opLogistic.Apply(x) }

// Weigh returns x·y, and 0 where x is 0 whatever y is: the 0·log 0 of densities.
func (x *Node) Weigh(y *Node) *Node {
	switch {
	case x.Is(0):
		return x.Const(0)
	case x.kind == constNode:
		return x.Mul(y)
	}
	return opWeigh.Apply(x, y)
}

// AddLog adds log-weights. −∞, a weight of 0, wins over anything.
func (x *Node) AddLog(y *Node) *Node {
	if x.finiteConst() || y.finiteConst() {
		return x.Add(y)
	}
	return opAddLogs.Apply(x, y)
}

// SubLog returns the log of a ratio of densities. It is −∞ where x is, whatever y is, and NaN where both are +∞.
func (x *Node) SubLog(y *Node) *Node {
	if x == y {
		return x.Const(0)
	}
	return opSubLogs.Apply(x, y)
}

func (x *Node) finiteConst() bool { return x.kind == constNode && math.Abs(x.value) <= math.MaxFloat64 }
