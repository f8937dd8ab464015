package main

import "math"

func normal() {
	errorFunctions()
	normalQuantiles()
	farNormalQuantiles()
}

// gaussianTail is 2^doublings·erfc(a), given a² exactly as a pair. It fits the slowly varying
// (1 + 2a)·exp(a²)·erfc(a) against t = (a − 4)/(a + 4), as Shepherd and Laframboise (1981) do.
// Both quotients are corrected by their remainders.
func gaussianTail(a, square pair, doublings float64) *value {
	four := num(4)
	inverse := one.div(a.high.add(four))
	roughT := a.high.sub(four).mul(inverse)
	remainder := fnma(roughT, a.high, fnma(roughT.add(one), four, a.high))
	fitLessOne := polynomial(fma(remainder, inverse, roughT), erfcScaled)

	// ratio + ratioLow is exp(a²)·erfc(a).
	inverse = one.div(fma(a.high, num(2), one))
	ratio := fma(fitLessOne, inverse, inverse)
	twice := ratio.add(ratio)
	remainder = fitLessOne.sub(ratio).add(fnma(twice, a.high, one))
	ratioLow := fnma(twice, a.low, remainder).mul(inverse)

	// exp(−a²) is (1 + growth)·2ᵏ.
	slope, r, k := expParts(square.high.neg(), square.low.neg())
	growth := slope.mul(r)
	product := ratio.add(fma(ratio, growth, fma(ratioLow, growth, ratioLow)))
	return product.scale(k.add(num(doublings)))
}

// erfcOfSize is erfc |x|.
func erfcOfSize(x *value) *value {
	const underflows = 27.5
	a := x.abs().atMost(num(underflows))
	return gaussianTail(pair{a, zero}, exactProduct(a, a), 0)
}

func errorFunctions() {
	x := column("x")
	erfc := erfcOfSize(x)
	function("Erfc", "computes 1 − erf(x).", x.is(less, zero).pick(num(2).sub(erfc), erfc), x)

	nearZero := fma(x, polynomial(x.square(), erfTail), x)
	function(
		"Erf",
		"computes the error function.",
		x.abs().is(less, one).pick(nearZero, one.sub(erfc).withSignOf(x)),
		x,
	)

	// The smaller tail is erfc(|x|/√2)/2.
	const (
		underflows = 38.8
		rootHalf   = 0x1.6a09e667f3bcdp-1
	)
	size := x.abs().atMost(num(underflows))
	scaled := exactProduct(size, num(rootHalf))
	scaled.low = fma(size, num(1/math.Sqrt2-rootHalf), scaled.low)
	smaller := gaussianTail(scaled, exactProduct(size, size.mul(half)), -1)
	function("NormalCDF", "computes Φ(x), with full relative accuracy in the lower tail.",
		x.is(less, zero).pick(smaller, one.sub(smaller)), x).latencyBound()
}

// middleScore is |Φ⁻¹(tail)|. In Giles's (2011) variable w = −log(4p(1 − p)), one polynomial serves 99.9% of the draws,
// with no branch.
func middleScore(tail *value) *value {
	const middleOfFit = 3.125
	quadruple := tail.mul(num(4))
	minusW := logOfNormalNumber(fnma(quadruple, tail, quadruple))
	return fnma(tail, num(2), one).mul(polynomial(num(-middleOfFit).sub(minusW), quantileMiddle))
}

// isFarTail marks the tails that middleScore does not serve, and NaN.
func isFarTail(tail *value) *value { return num(4.83e-4).is(notLess, tail) }

func normalQuantiles() {
	p := column("p")
	q := column("q")
	tail := least(p, q).atMost(half)
	z := middleScore(tail).timesSignOf(p.sub(q))
	function("NormalQuantile", "computes Φ⁻¹(p), from the smaller of p and q = 1−p.", z, p, q).
		unless(isFarTail(tail), "farNormalQuantile").packing("farQuantiles").hot().latencyBound()

	shift := scalar("shift")
	scale := scalar("scale")
	complement := one.sub(p)
	tail = p.atMost(complement)
	z = middleScore(tail).timesSignOf(p.sub(complement))
	function("NormalScore", "computes shift + scale·NormalQuantile(p, 1−p).", z.mul(scale).add(shift), p, shift, scale).
		unless(isFarTail(tail), "farNormalScore").packing("farScores").hot().latencyBound()
}

// Beyond the middle, |z|/((1 − 2p)·s) is a polynomial in s = √w over each of three ranges: up to 4, up to 10, and on.
// Each is fitted about the middle of its range.
func farPiece(s *value) *value      { return polynomial(s.sub(num(3.125)), quantileFar) }
func fartherPiece(s *value) *value  { return polynomial(s.sub(num(7)), quantileFarther) }
func farthestPiece(s *value) *value { return polynomial(s.sub(num(18.75)), quantileFarthest) }

func farNormalQuantiles() {
	const pieceDoc = "is |z|/((1 − 2p)·s) over a range of s = √w."
	s := scalar("s")
	helper("quantileFar", pieceDoc, farPiece(s), s)
	helper("quantileFarther", pieceDoc, fartherPiece(s), s)
	helper("quantileFarthest", pieceDoc, farthestPiece(s), s)

	p := column("p")
	q := column("q")
	tail := least(p, q).atMost(half)
	s = logOfNormalNumber(fnma(tail.mul(num(4)), tail, tail.mul(num(4)))).neg().sqrt()
	ratio := num(4).is(less, s).pick(fartherPiece(s), farPiece(s))
	ratio = num(10).is(less, s).pick(farthestPiece(s), ratio)
	z := fnma(tail.mul(num(2)), s, s).mul(ratio).withSignOf(p.sub(q))
	define("farQuantile", "is NormalQuantile beyond 3.3. It is NaN where the tail is not a normal number.",
		smallestNormal.is(less, tail).pick(z, nan), p, q)
}
