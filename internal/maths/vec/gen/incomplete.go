package main

import "math"

// This file has the steps of the incomplete gamma and beta functions and of their inverses. vec/incomplete.go puts them together.
// A tail is a kernel, xᵃe⁻ˣ/Γ(a) or xᵃyᵇ/B(a, b), over a continued fraction. A side is 1 for the lower tail and −1 for the upper.
// A lane that a step cannot serve becomes NaN.

// surface is a polynomial in two variables, with a row of coefficients for each power of the first. No row is longer than the one before.
func surface(first, second *value, rows [][]float64) *value {
	var sum *value
	for power := len(rows[0]) - 1; power >= 0; power-- { // the short polynomials are the inner ones, so that the processor overlaps them
		var coefficients []float64
		for _, row := range rows {
			if power < len(row) {
				coefficients = append(coefficients, row[power])
			}
		}
		if inner := polynomial(first, coefficients); sum == nil {
			sum = inner
		} else {
			sum = fma(sum, second, inner)
		}
	}
	return sum
}

// deviance is k·log(k/m) + m − k, given the gap k − m. Where its terms cancel, it is Loader's (2000) series in v = gap/(k + m).
func deviance(k, m, gap *value) *value {
	v := gap.div(k.add(m))
	square := v.mul(v)
	series := fma(k.add(k).mul(square), polynomial(square, atanhRest), gap).mul(v)
	return outside(m, 1e-290, 1e20).pick(nan, square.is(less, num(0.25)).pick(series, fms(k, logNormal(k.div(m)), gap)))
}

// convergents is the state of b₀ + a₁/(b₁ + a₂/(b₂ + …)) between rounds. They are sum + A/B, where A and B obey Wallis's recurrence.
// The latest has A = 0 and B = 1, and the one before it lagA and lagB. A lane has converged when lagA is 0, and no later round moves it.
type convergents struct{ sum, lagA, lagB, taken, tolerance *value }

func newFraction() convergents {
	return convergents{column("sum"), column("lagA"), column("lagB"), scalar("taken"), scalar("tolerance")}
}

// defineRound adds a kernel that takes in some more terms.
func (f convergents) defineRound(name, doc string, count int, terms func(m *value) (a, b *value), params ...*value) {
	lagA, lagB, nowA, nowB := f.lagA, f.lagB, zero, one
	for i := 1; i <= count; i++ {
		a, b := terms(f.taken.add(num(float64(i))))
		lagA, lagB, nowA, nowB = nowA, nowB, fma(b, nowA, a.mul(lagA)), fma(b, nowB, a.mul(lagB))
	}
	inverse := one.div(nowB)
	step := f.lagA.is(equal, zero).pick(zero, nowA.mul(inverse))
	sum := f.sum.add(step)
	lagA, lagB = fnma(step, lagB, lagA).mul(inverse), lagB.mul(inverse)
	open := sum.mul(lagB).mul(f.tolerance).abs().is(less, lagA.abs())
	define(name, doc, nil, append([]*value{f.sum, f.lagA, f.lagB}, append(params, f.taken, f.tolerance)...)...).stepwise().
		writing(f.sum, sum, f.lagA, open.pick(lagA, zero), f.lagB, lagB)
}

// towardsQuantile moves y, whose log-density has the derivatives g, to where the tail is p or q.
// It inverts the Taylor series of the tail's logarithm to the fifth order. A long step is Halley's, and leaves the lane open.
func towardsQuantile(y, p, q, side, logKernel, sum *value, g [4]*value) (moved, open *value) {
	r := sum.mul(side) // the slope of the tail's logarithm; c1 to c4 are the derivatives of log |r|
	h := logNormal(side.is(less, zero).pick(q, p).mul(sum)).sub(logKernel).div(r)
	c1 := g[0].sub(r)
	square := c1.mul(c1)
	c2 := fnma(r, c1, g[1])
	c3 := fnma(r, square.add(c2), g[2])
	c4 := fnma(r, fma(c1, fma(c2, num(3), square), c3), g[3])
	third := fms(square, num(1.0/3), c2.mul(num(1.0/6)))
	fourth := fnma(c3, num(1.0/24), c1.mul(fms(c2, num(7.0/24), square.mul(num(0.25)))))
	fifth := fma(square, fms(square, num(24), c2.mul(num(46))), fma(c2.mul(c2), num(7), fms(c1.mul(c3), num(11), c4))).mul(num(1.0 / 120))
	series := fma(fma(fma(fma(fifth, h, fourth), h, third), h, c1.mul(num(-0.5))), h, one)
	length := h.mul(h).mul(square.atLeast(g[1].abs()).atLeast(one))
	factor := length.is(less, num(0.25)).pick(series, one.div(fma(c1.mul(half), h, one).atLeast(half)))
	return fma(h, factor, y), num(0.025*0.025).is(less, length).pick(one, zero)
}

func incompleteGamma() {
	a, x, p, q, y, z := column("a"), column("x"), column("p"), column("q"), column("y"), column("z")
	side, logKernel, peak, open, f := column("side"), column("logKernel"), column("peak"), column("open"), newFraction()
	r := one.div(a)
	define("fitStirling", "computes the error of Stirling's formula, and marks the lanes under 1, which it does not serve.", nil, peak, open, a).
		writing(peak, outside(a, 0.0999, 1e13).pick(nan, polynomial(fms(r, num(2), one), stirlingRest).mul(r)), open, a.is(less, one).both(num(0.0999).is(less, a)).pick(one, zero))
	above := one.div(a.add(one))
	define("shiftStirling", "computes it from the error at a + 1.", fma(polynomial(fms(above, num(2), one), stirlingRest), above, fms(a.add(half), log1p(r), one)), a)
	stirling := column("stirling")
	define("logPeak", "computes log aᵃe⁻ᵃ/Γ(a) from that error.", fms(logNormal(a), half, stirling.add(num(logSqrt2Pi))), a, stirling)

	upper := a.add(one).is(less, x)
	gap := a.sub(x)
	define("startGamma", "computes the kernel and the side of a point, and starts its fraction.", nil, logKernel, side, f.sum, a, x, peak).
		writing(logKernel, peak.sub(deviance(a, x, gap)), side, upper.pick(num(-1), one), f.sum, upper.pick(one.sub(gap), gap))
	f.defineRound("gammaRound", "takes 8 terms of Legendre's fraction for the upper tail (DLMF 8.9.2), or of Perron's for the lower.", 8, func(m *value) (*value, *value) {
		slope := upper.pick(one, zero)
		return m.mul(fnma(slope, m, upper.pick(a, x))), fma(slope.add(one), m, upper.pick(one.sub(gap), gap))
	}, a, x)

	// Temme's expansion, DLMF 8.12.3 and 8.12.4. η has the sign of x − a, and a·η²/2 is the deviance.
	depth := deviance(a, x, gap)
	eta := depth.add(depth).div(a).sqrt().or(x.sub(a).and(signBit))
	normalPart := erfcOfSize(depth.sqrt()).mul(half)
	rest := exp(depth.neg()).mul(surface(one.div(a), eta, temmeTerms)).div(a.mul(num(2 * math.Pi)).sqrt())
	function("LargeGammaTail", "computes a tail of the gamma law, for a ≥ 100 and x within 3.3·√a of a. side is 1 for the lower and −1 for the upper.",
		fnma(side, rest, zero.is(less, eta.mul(side)).pick(one.sub(normalPart), normalPart)), a, x, side)
	define("nearLargeShape", "marks the lanes that LargeGammaTail serves.", num(100).is(lessEqual, a).both(gap.mul(gap).is(less, a.mul(num(3.3*3.3)))).pick(one, zero), a, x)

	near := logKernel.sub(logNormal(f.sum))
	far, wanted := near.is(less, num(-600)).pick(exp(near).neg(), log1mExp(near)), scalar("wanted")
	define("logTail", "computes the logarithm of the tail on the wanted side, from the kernel and the fraction.",
		zero.is(less, f.sum).pick(side.is(equal, wanted).pick(near, far), nan), logKernel, f.sum, side, wanted)

	shape := a.atLeast(one)
	root := one.div(shape.sqrt())
	t := z.mul(root)
	within := t.atLeast(num(-3.5)).atMost(num(3.5))
	fitted := logNormal(shape).add(within).add(surface(fms(root.add(root), root, one), within.mul(num(1/3.5)), gammaQuantileRest))
	guess := fitted.is(less, zero).pick(fitted.div(a.atMost(one)), fitted) // the lower tail is about xᵃ
	define("fitGammaQuantile", "computes the log of the quantile at the normal score z. A lane beyond the fit is open, and has only a guess.", nil, y, open, a, z).
		writing(y, outside(a, 0, 1e13).either(z.abs().is(notLess, num(36))).pick(nan, guess), open, a.is(less, one).either(t.is(notEqual, within)).pick(one, zero))
	moved, still := towardsQuantile(y, p, q, side, logKernel, f.sum, [4]*value{gap, x.neg(), x.neg(), x.neg()})
	define("gammaStep", "moves y = log x towards the quantile.", nil, y, open, p, q, side, logKernel, f.sum, a, x).writing(y, moved, open, still)
}

// betaGap is a − (a + b)·x, with the rounding of the sum put back.
func betaGap(a, b, x *value) *value {
	sum := fastSum(a.atLeast(b), a.atMost(b))
	return fnma(sum.low, x, fnma(sum.high, x, a))
}

func incompleteBeta() {
	a, b, x, y, gap, p, q := column("a"), column("b"), column("x"), column("y"), column("gap"), column("p"), column("q")
	side, logKernel, peak, open, f := column("side"), column("logKernel"), column("peak"), column("open"), newFraction()
	logit, z, bend := column("logit"), column("z"), column("bend")

	small := exp(logit.or(signBit))
	larger := one.div(small.add(one))
	low := logit.is(less, zero)
	define("splitLogit", "computes x and y = 1 − x from log(x/y).", nil, x, y, logit).writing(x, low.pick(small.mul(larger), larger), y, low.pick(larger, small.mul(larger)))

	// The smaller of x and y holds more digits. Past about the mean, it is the upper tail that converges, as the lower one of the mirrored law.
	n, apart := a.add(b), y.is(less, x).pick(betaGap(b, a, y).neg(), betaGap(a, b, x))
	upper := apart.is(less, x.sub(y))
	define("startBeta", "computes a point's kernel, with its first two derivatives in the logit, and its side.", nil, logKernel, side, gap, bend, a, b, x, y, peak).
		writing(logKernel, peak.sub(deviance(a, n.mul(x), apart)).sub(deviance(b, n.mul(y), apart.neg())), side, upper.pick(num(-1), one), gap, apart, bend, n.mul(x).mul(y).neg())
	mirrored := side.is(less, zero)
	own, other, at, lead := mirrored.pick(b, a), mirrored.pick(a, b), mirrored.pick(y, x), fma(gap, side, one)
	define("firstBetaTerm", "starts the fraction.", logKernel.isNaN().pick(nan, own.div(own.add(one)).mul(lead)), a, b, gap, side, logKernel)
	var inverse *value // of a + 2m − 1
	widened := one.add(mirrored.pick(x, y))
	f.defineRound("betaRound", "takes 4 terms of the fraction of DiDonato and Morris (1992).", 4, func(m *value) (numerator, denominator *value) {
		if inverse == nil {
			inverse = one.div(fma(m, num(2), own.sub(one)))
		}
		reach := inverse.mul(at)
		shared := m.mul(other.sub(m)).mul(reach)
		numerator = own.add(m.sub(one)).mul(reach).mul(n.add(m.sub(one))).mul(shared)
		inverse = one.div(fma(m, num(2), own.add(one)))
		return numerator, fma(own.add(m).mul(inverse), fma(m, widened, lead), m.add(shared))
	}, a, b, x, y, gap, side)

	// Abramowitz and Stegun 26.5.22. It holds for shapes from 1, and smaller ones take more steps.
	ofA, ofB := one.div(fms(a.atLeast(one), num(2), one)), one.div(fms(b.atLeast(one), num(2), one))
	spread, lambda := ofA.add(ofB), fms(z.mul(z), num(1.0/6), half)
	skew := ofB.sub(ofA).mul(fnma(spread, num(1.0/3), lambda.add(num(5.0/6))))
	guess := fma(z, spread.mul(fma(lambda, spread, num(2))).sqrt(), fma(skew, num(2), logNormal(a.div(b))))
	define("guessBetaQuantile", "computes about the logit of the quantile at the normal score z.", z.abs().is(less, num(36)).pick(guess, nan), a, b, z)
	rest := one.sub(x)
	moved, still := towardsQuantile(logit, p, q, side, logKernel, f.sum, [4]*value{gap, bend, bend.mul(rest.sub(x)), bend.mul(fnma(x.mul(rest), num(6), one))})
	define("betaStep", "moves the logit towards the quantile.", nil, logit, open, p, q, side, logKernel, f.sum, gap, bend, x).writing(logit, moved, open, still)
}
