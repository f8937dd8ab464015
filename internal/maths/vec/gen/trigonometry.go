package main

import "math"

// π/2 in three parts.
const (
	quarterHigh, quarterMiddle = 0x1.921fb54442d18p0, 0x1.1a62633145c07p-54
	quarterLow                 = math.Pi/2 - quarterHigh - quarterMiddle
)

// reduceAngle writes x as k·π/2 + r, by Cody and Waite's method. The low bits of quadrant are those of k.
func reduceAngle(x *value) (r pair, quadrant *value) {
	quadrant = fma(x, num(2/math.Pi), shifter)
	k := quadrant.sub(shifter)
	first, second := fnma(k, num(quarterHigh), x), exactProduct(k, num(quarterMiddle))
	high := first.sub(second.high)
	return pair{high, fnma(k, num(quarterLow), first.sub(high).sub(second.high).sub(second.low))}, quadrant
}

// sine is that of r plus so many quarter turns.
func sine(r pair, quadrant *value) *value {
	z := r.high.mul(r.high)
	sin := r.high.add(fma(z, fms(r.high, polynomial(z, sinTail), r.low.mul(half)), r.low))
	cos := one.add(fms(z, fms(z, polynomial(z, cosTail), half), r.high.mul(r.low)))
	return quadrant.left(63).topBit().pick(cos, sin).xor(quadrant.left(62).and(signBit))
}

// tangent is tan r, and in the lanes of turned −1/tan r, refined by a step of Newton's.
func tangent(r pair, turned *value) *value {
	z := r.high.mul(r.high)
	t := fastSum(r.high, fma(z, fma(r.high, polynomial(z, tanTail), r.low), r.low))
	y := num(-1).div(t.high)
	return turned.pick(fma(y, fma(y, t.low, fma(y, t.high, one)), y), t.high)
}

func angle(y, x *value) *value {
	across, up := x.abs(), y.abs()
	small, large := across.atMost(up), up.atLeast(across) // one of them keeps a NaN
	t := small.div(large)
	z := t.mul(t)
	// What the division has rounded away, times about the slope 1/(1 + z).
	tail := fma(t.mul(z), polynomial(z, atanTail), fnma(t, large, small).div(fma(small, t, large)))
	steep := across.is(less, up)
	quarters := steep.pick(one, x.topBit().pick(num(2), zero))
	sign := steep.pick(num(-1), one).xor(x.and(signBit))
	sum := fastSum(quarters.mul(num(quarterHigh)), t.mul(sign))
	return sum.high.add(fma(tail, sign, fma(quarters, num(quarterMiddle), sum.low))).or(y.and(signBit))
}

func trigonometry() {
	x, y, p, q := column("x"), column("y"), column("p"), column("q")
	r, quadrant := reduceAngle(x)
	huge := x.abs().is(notLess, num(0x1p36))
	function("Sin", "computes the sine.", throughZero(x, sine(r, quadrant)), x).often().unless(huge, "hugeSin")
	function("Cos", "computes the cosine.", sine(r, quadrant.plus(word(1))), x).often().unless(huge, "hugeCos")
	function("Tan", "computes the tangent.", throughZero(x, tangent(r, quadrant.left(63).topBit())), x).unless(huge, "hugeTan")
	given, quarters := pair{scalar("high"), scalar("low")}, param(opWordScalar, "quarters")
	helper("reducedSin", "is the sine of high + low + quarters·π/2.", sine(given, quarters), given.high, given.low, quarters)
	helper("reducedTan", "is the tangent of that.", tangent(given, quarters.left(63).topBit()), given.high, given.low, quarters)

	size := x.abs().add(y.abs())
	function("Atan2", "computes the angle of the point (x, y).", angle(y, x), y, x).
		unless(size.is(notLess, num(0x1p900)).either(size.is(less, num(0x1p-900))), "extremeAtan2")

	// 1 − x² is rounded once, so these stay accurate near ±1.
	other := fnma(x, x, one).sqrt()
	function("Asin", "computes the inverse sine.", angle(x, other), x)
	function("Acos", "computes the inverse cosine.", angle(other, x), x)
	function("Atan", "computes the inverse tangent.", angle(x.atMost(num(1e30)).atLeast(num(-1e30)), one), x)

	// With u = p(1 − p), cot(πp)/(1 − 2p) is 1/(πu), which holds both poles, plus a smooth rest. So one formula serves all p.
	const overPi = 0x1.45f306dc9c883p-2
	tail := least(p, q)
	u := fnma(tail, tail, tail)
	inverse := one.div(u)
	lost := fnma(inverse, fnma(tail, tail, tail.sub(u)), fnma(inverse, u, one)) // to the rounding of u and of its inverse
	ratio := fma(inverse, num(overPi), fma(inverse, fma(lost, num(overPi), num(1/math.Pi-overPi)), polynomial(u, cotangentRest)))
	function("CauchyQuantile", "computes tan π(p − ½), where q = 1−p.", fnma(tail.add(tail), ratio, ratio).xor(p.sub(q).and(signBit)), p, q).often().
		unless(num(0x1p-1000).is(notLess, tail), "farCauchyQuantile")
}
