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
	function("NormalCDF", "computes Φ(x), with full relative accuracy in the lower tail.", x.is(less, zero).pick(beyond, one.sub(beyond)), x).waiting()

	tail := least(p, q).atMost(half)
	far := func(tail *value) *value { return num(4.83e-4).is(notLess, tail) }
	function("NormalQuantile", "computes Φ⁻¹(p), from the smaller of p and q = 1−p.", middleScore(tail).xor(p.sub(q).and(signBit)), p, q).often().waiting().
		unless(far(tail), "farNormalQuantile").packing("farQuantiles")

	shift, scale, rest := scalar("shift"), scalar("scale"), one.sub(p)
	nearer := p.atMost(rest)
	function("NormalScore", "computes shift + scale·NormalQuantile(p, 1−p).", middleScore(nearer).xor(p.sub(rest).and(signBit)).mul(scale).add(shift), p, shift, scale).often().waiting().
		unless(far(nearer), "farNormalScore").packing("farScores")

	// Beyond that, |z|/((1 − 2p)·s) is a polynomial in s = √w over each of three ranges.
	pieces := func(s *value) [3]*value {
		return [3]*value{polynomial(s.sub(num(3.125)), quantileFar), polynomial(s.sub(num(7)), quantileFarther), polynomial(s.sub(num(18.75)), quantileFarthest)}
	}
	s := scalar("s")
	for i, name := range []string{"quantileFar", "quantileFarther", "quantileFarthest"} {
		helper(name, "is |z|/((1 − 2p)·s) over a range of s = √w.", pieces(s)[i], s)
	}
	s = logNormal(fnma(tail.mul(num(4)), tail, tail.mul(num(4)))).neg().sqrt()
	ratio := num(10).is(less, s).pick(pieces(s)[2], num(4).is(less, s).pick(pieces(s)[1], pieces(s)[0]))
	define("farQuantile", "is NormalQuantile beyond 3.3. It is NaN where the tail is not a normal number.",
		num(0x1p-1022).is(less, tail).pick(fnma(tail.mul(num(2)), s, s).mul(ratio).or(p.sub(q).and(signBit)), nan), p, q)
}

// middleScore is |Φ⁻¹(tail)|. In Giles's (2011) variable w = −log(4p(1 − p)), one polynomial serves 99.9% of the draws, with no branch.
func middleScore(tail *value) *value {
	quadruple := tail.mul(num(4))
	return fnma(tail, num(2), one).mul(polynomial(num(-3.125).sub(logNormal(fnma(quadruple, tail, quadruple))), quantileMiddle))
}
