package main

import "math"

// An angle is reduced to a number of quarter turns and a rest of at most an eighth of a turn, on which a short
// polynomial gives each function.

// π/2 in three parts.
const (
	quarterHigh   = 0x1.921fb54442d18p0
	quarterMiddle = 0x1.1a62633145c07p-54
	quarterLow    = math.Pi/2 - quarterHigh - quarterMiddle
)

func trigonometry() {
	circularFunctions()
	inverseCircularFunctions()
	cauchyQuantile()
}

// reduceAngle writes x as k·π/2 + r, by Cody and Waite's method. The low bits of quadrant are those of k.
func reduceAngle(x *value) (r pair, quadrant *value) {
	quadrant = fma(x, num(2/math.Pi), shifter)
	k := quadrant.sub(shifter)
	rough := fnma(k, num(quarterHigh), x)
	middle := exactProduct(k, num(quarterMiddle))
	high := rough.sub(middle.high)
	lost := rough.sub(high).sub(middle.high).sub(middle.low)
	return pair{high, fnma(k, num(quarterLow), lost)}, quadrant
}

// sine is that of r plus so many quarter turns.
func sine(r pair, quadrant *value) *value {
	z := r.high.square()
	sin := r.high.add(fma(z, fms(r.high, polynomial(z, sinTail), r.low.mul(half)), r.low))
	cos := one.add(fms(z, fms(z, polynomial(z, cosTail), half), r.high.mul(r.low)))
	// One quarter turn makes it the cosine, and two change its sign.
	return quadrant.hasBit(0).pick(cos, sin).timesSignOf(quadrant.left(62))
}

// tangent is tan r, and after an odd number of quarter turns −1/tan r, refined by a step of Newton's.
func tangent(r pair, quadrant *value) *value {
	z := r.high.square()
	t := fastSum(r.high, fma(z, fma(r.high, polynomial(z, tanTail), r.low), r.low))
	rough := num(-1).div(t.high)
	residual := fma(rough, t.low, fma(rough, t.high, one))
	return quadrant.hasBit(0).pick(fma(rough, residual, rough), t.high)
}

func circularFunctions() {
	x := column("x")
	r, quadrant := reduceAngle(x)
	huge := x.abs().is(notLess, num(0x1p36)) // three parts of π/2 are then too few
	function("Sin", "computes the sine.", throughZero(x, sine(r, quadrant)), x).unless(huge, "hugeSin").hot()
	function("Cos", "computes the cosine.", sine(r, quadrant.plus(word(1))), x).unless(huge, "hugeCos").hot()
	function("Tan", "computes the tangent.", throughZero(x, tangent(r, quadrant)), x).unless(huge, "hugeTan")

	high := scalar("high")
	low := scalar("low")
	quarters := param(opWordScalar, "quarters")
	helper(
		"reducedSin",
		"is the sine of high + low + quarters·π/2.",
		sine(pair{high, low}, quarters),
		high,
		low,
		quarters,
	)
	helper("reducedTan", "is the tangent of that.", tangent(pair{high, low}, quarters), high, low, quarters)
}

// angle is that of the point (x, y). It takes the arctangent t + tail of the smaller coordinate over the larger, and
// adds that to some quarter turns, or takes it away.
func angle(y, x *value) *value {
	width := x.abs()
	height := y.abs()
	small := width.atMost(height)
	large := height.atLeast(width) // one of them keeps a NaN
	t := small.div(large)
	z := t.square()
	// What the division has rounded away, times about the slope 1/(1 + z).
	correction := fnma(t, large, small).div(fma(small, t, large))
	tail := fma(t.mul(z), polynomial(z, atanTail), correction)

	steep := width.is(less, height)
	quarters := steep.pick(one, x.topBit().pick(num(2), zero))
	sign := steep.pick(num(-1), one).timesSignOf(x)
	sum := fastSum(quarters.mul(num(quarterHigh)), t.mul(sign))
	low := fma(tail, sign, fma(quarters, num(quarterMiddle), sum.low))
	return sum.high.add(low).withSignOf(y)
}

func inverseCircularFunctions() {
	x := column("x")
	y := column("y")
	size := x.abs().add(y.abs())
	extreme := size.is(notLess, num(0x1p900)).either(size.is(less, num(0x1p-900)))
	function("Atan2", "computes the angle of the point (x, y).", angle(y, x), y, x).unless(extreme, "extremeAtan2")

	// 1 − x² is rounded once, so these stay accurate near ±1.
	otherSide := fnma(x, x, one).sqrt()
	function("Asin", "computes the inverse sine.", angle(x, otherSide), x)
	function("Acos", "computes the inverse cosine.", angle(otherSide, x), x)

	const vertical = 1e30 // a slope whose angle rounds to π/2
	function("Atan", "computes the inverse tangent.", angle(x.atMost(num(vertical)).atLeast(num(-vertical)), one), x)
}

// cauchyQuantile has one formula for all p. With u = p(1 − p), cot(πp)/(1 − 2p) is 1/(πu), which holds both poles, plus
// a smooth rest.
func cauchyQuantile() {
	const overPi = 0x1.45f306dc9c883p-2
	p := column("p")
	q := column("q")
	tail := least(p, q)
	u := fnma(tail, tail, tail)
	inverse := one.div(u)
	// lost is the relative error from the rounding of u and of its inverse.
	lost := fnma(inverse, fnma(tail, tail, tail.sub(u)), fnma(inverse, u, one))
	small := fma(inverse, fma(lost, num(overPi), num(1/math.Pi-overPi)), polynomial(u, cotangentRest))
	ratio := fma(inverse, num(overPi), small)
	size := fnma(tail.add(tail), ratio, ratio)
	function("CauchyQuantile", "computes tan π(p − ½), where q = 1−p.", size.timesSignOf(p.sub(q)), p, q).
		unless(isNearUnderflow(tail), "farCauchyQuantile").hot()
}
