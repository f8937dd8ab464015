package main

import "math"

// gaussianTail is 2^doublings·erfc(a), given a² exactly as a pair. It fits the slowly varying
// (1 + 2a)·exp(a²)·erfc(a) against (a − 4)/(a + 4), as Shepherd and Laframboise (1981) do.
// Both quotients are corrected by their remainders.
func gaussianTail(a, square pair, doublings float64) *value {
	inverse := one.div(a.high.add(num(4)))
	rough := a.high.sub(num(4)).mul(inverse)
	fitted := polynomial(fma(fnma(rough, a.high, fnma(rough.add(one), num(4), a.high)), inverse, rough), erfcScaled)
	inverse = one.div(fma(a.high, num(2), one))
	ratio := fma(fitted, inverse, inverse)
	twice := ratio.add(ratio)
	low := fnma(twice, a.low, fitted.sub(ratio).add(fnma(twice, a.high, one))).mul(inverse)
	slope, r, k := expParts(square.high.neg(), square.low.neg())
	grown := slope.mul(r)
	return ratio.add(fma(ratio, grown, fma(low, grown, low))).scale(k.add(num(doublings)))
}

func erfcOfSize(x *value) *value {
	a := x.abs().atMost(num(27.5))
	return gaussianTail(pair{a, zero}, exactProduct(a, a), 0)
}

func normal() {
	x, p, q := column("x"), column("p"), column("q")
	upper := erfcOfSize(x)
	function("Erfc", "computes 1 − erf(x).", x.is(less, zero).pick(num(2).sub(upper), upper), x)
	function("Erf", "computes the error function.", x.abs().is(less, one).pick(fma(x, polynomial(x.mul(x), erfTail), x), one.sub(upper).or(x.and(signBit))), x)
	size := x.abs().atMost(num(38.8))
	const rootHalf = 0x1.6a09e667f3bcdp-1
	scaled := exactProduct(size, num(rootHalf))
	scaled.low = fma(size, num(1/math.Sqrt2-rootHalf), scaled.low)
	beyond := gaussianTail(scaled, exactProduct(size, size.mul(half)), -1)
	function("NormalCDF", "computes Φ(x), with full relative accuracy in the lower tail.", x.is(less, zero).pick(beyond, one.sub(beyond)), x)

	// In Giles's (2011) variable w = −log(4p(1 − p)), one polynomial serves 99.9% of the draws, with no branch.
	tail := least(p, q).atMost(half)
	quadruple := tail.mul(num(4))
	ratio := polynomial(num(-3.125).sub(logNormal(fnma(quadruple, tail, quadruple))), quantileMiddle)
	function("NormalQuantile", "computes Φ⁻¹(p), from the smaller of p and q = 1−p.", fnma(tail, num(2), one).mul(ratio).xor(p.sub(q).and(signBit)), p, q).often().
		unless(num(4.83e-4).is(notLess, tail), "farNormalQuantile")

	s := scalar("s")
	for _, piece := range []struct {
		name         string
		middle       float64
		coefficients []float64
	}{{"quantileFar", 3.125, quantileFar}, {"quantileFarther", 7, quantileFarther}, {"quantileFarthest", 18.75, quantileFarthest}} {
		helper(piece.name, "is |z|/((1 − 2p)·s) over a range of s = √w.", polynomial(s.sub(num(piece.middle)), piece.coefficients), s)
	}
}
