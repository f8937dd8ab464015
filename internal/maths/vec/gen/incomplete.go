package main

import "math"

// This file has the steps of the incomplete gamma and beta functions and of their inverses. vec/incomplete.go puts them
// together.
//
// A tail is a kernel, xᵃe⁻ˣ/Γ(a) or xᵃyᵇ/B(a, b), over a continued fraction, whose column is called sum. A side is 1
// for the lower tail and −1 for the upper. A lane that a step cannot serve becomes NaN.

const (
	// The kernels serve the shapes between these.
	leastShape = 0.0999
	maxShape   = 1e13
	// maxScore is the greatest normal score at which they look for a quantile.
	maxScore = 36
)

func incompleteGamma() {
	stirlingKernels()
	gammaFraction()
	largeGammaTail()
	logOfTail()
	gammaQuantile()
}

func incompleteBeta() {
	splitLogit()
	startBeta()
	betaFraction()
	betaQuantile()
}

// sideWhere returns the side that is the upper in the lanes of a mask.
func sideWhere(upper *value) *value { return upper.pick(num(-1), one) }

// surface is a polynomial in two variables, with a row of coefficients for each power of the first. No row is longer
// than the one before.
func surface(first, second *value, rows [][]float64) *value {
	// The short polynomials are the inner ones, so that the processor overlaps them.
	coefficientOf := func(power int) *value {
		var coefficients []float64
		for _, row := range rows {
			if power < len(row) {
				coefficients = append(coefficients, row[power])
			}
		}
		return polynomial(first, coefficients)
	}
	highest := len(rows[0]) - 1
	sum := coefficientOf(highest)
	for power := highest - 1; power >= 0; power-- {
		sum = fma(sum, second, coefficientOf(power))
	}
	return sum
}

// deviance is k·log(k/m) + m − k, given the gap k − m. Where its terms cancel, it is Loader's (2000) series in
// v = gap/(k + m).
func deviance(k, m, gap *value) *value {
	v := gap.div(k.add(m))
	square := v.square()
	series := fma(k.add(k).mul(square), polynomial(square, atanhRest), gap).mul(v)
	direct := fms(k, logOfNormalNumber(k.div(m)), gap)
	ratioMayOverflow := outside(m, 1e-290, 1e20)
	return ratioMayOverflow.pick(nan, square.is(less, num(0.25)).pick(series, direct))
}

// fractionTerms returns aₘ and bₘ of the continued fraction b₀ + a₁/(b₁ + a₂/(b₂ + …)).
type fractionTerms func(m *value) (a, b *value)

// defineRound adds a kernel that takes in so many more terms of a continued fraction.
//
// The convergents are sum + A/B, where A and B obey Wallis's recurrence Xₘ = bₘ·Xₘ₋₁ + aₘ·Xₘ₋₂. Between rounds they are
// rescaled, so that the latest has A = 0 and B = 1, and the one before it lagA and lagB. A lane has converged when lagA
// is 0, and no later round moves it.
func defineRound(name, doc string, count int, terms fractionTerms, params ...*value) {
	sum := column("sum")
	lagA := column("lagA")
	lagB := column("lagB")
	taken := scalar("taken")
	tolerance := scalar("tolerance")

	previous := struct{ a, b *value }{lagA, lagB}
	latest := struct{ a, b *value }{zero, one}
	for i := 1; i <= count; i++ {
		a, b := terms(taken.add(num(float64(i))))
		nextA := fma(b, latest.a, a.mul(previous.a))
		nextB := fma(b, latest.b, a.mul(previous.b))
		previous = latest
		latest.a = nextA
		latest.b = nextB
	}

	inverse := one.div(latest.b)
	change := lagA.is(equal, zero).pick(zero, latest.a.mul(inverse))
	newSum := sum.add(change)
	newLagA := fnma(change, previous.b, previous.a).mul(inverse)
	newLagB := previous.b.mul(inverse)
	open := newSum.mul(newLagB).mul(tolerance).abs().is(less, newLagA.abs())

	all := append([]*value{sum, lagA, lagB}, params...)
	all = append(all, taken, tolerance)
	define(name, doc, nil, all...).inWrittenOrder().
		storing(store{sum, newSum}, store{lagA, open.pick(newLagA, zero)}, store{lagB, newLagB})
}

// stepColumns are the parameters that the steps towards both quantiles share.
type stepColumns struct {
	open      *value
	p, q      *value
	side      *value
	logKernel *value
	fraction  *value
}

func newStepColumns() stepColumns {
	return stepColumns{column("open"), column("p"), column("q"), column("side"), column("logKernel"), column("sum")}
}

// defineStep adds a kernel that moves y, whose log-density has the derivatives g, to where the tail is p or q.
//
// It inverts the Taylor series of the tail's logarithm to the fifth order. A long step is Halley's, and leaves the lane
// open.
func defineStep(name, doc string, y *value, g [4]*value, params ...*value) {
	const (
		// Up to maxSeriesStep the series converges well, and up to maxLastStep it leaves no error that counts.
		maxSeriesStep = 0.5
		maxLastStep   = 0.025
	)
	c := newStepColumns()

	// r is the slope of the tail's logarithm, and h Newton's step.
	r := c.fraction.mul(c.side)
	wanted := c.side.is(less, zero).pick(c.q, c.p)
	h := logOfNormalNumber(wanted.mul(c.fraction)).sub(c.logKernel).div(r)

	// c1 to c4 are the derivatives of log |r|.
	c1 := g[0].sub(r)
	square := c1.square()
	c2 := fnma(r, c1, g[1])
	c3 := fnma(r, square.add(c2), g[2])
	c4 := fnma(r, fma(c1, fma(c2, num(3), square), c3), g[3])

	// The step is h·(1 + second·h + third·h² + fourth·h³ + fifth·h⁴).
	second := c1.mul(num(-0.5))
	third := fms(square, num(1.0/3), c2.mul(num(1.0/6)))
	fourth := fnma(c3, num(1.0/24), c1.mul(fms(c2, num(7.0/24), square.mul(num(0.25)))))
	withoutSquare := fma(c2.square(), num(7), fms(c1.mul(c3), num(11), c4))
	fifth := fma(square, fms(square, num(24), c2.mul(num(46))), withoutSquare).mul(num(1.0 / 120))
	bySeries := fma(fma(fma(fma(fifth, h, fourth), h, third), h, second), h, one)
	byHalley := one.div(fma(c1.mul(half), h, one).atLeast(half))

	squaredLength := h.square().mul(square.atLeast(g[1].abs()).atLeast(one))
	factor := squaredLength.is(less, num(maxSeriesStep*maxSeriesStep)).pick(bySeries, byHalley)
	stillOpen := num(maxLastStep*maxLastStep).is(less, squaredLength)

	all := append([]*value{y, c.open, c.p, c.q, c.side, c.logKernel, c.fraction}, params...)
	define(name, doc, nil, all...).storing(store{y, fma(h, factor, y)}, store{c.open, stillOpen.asNumber()})
}

// stirlingKernels fit a times the error of Stirling's formula against 2/a − 1, which serves every a from 1 on.
func stirlingKernels() {
	a := column("a")
	peak := column("peak")
	open := column("open")
	inverse := one.div(a)
	fitted := polynomial(fms(inverse, num(2), one), stirlingRest).mul(inverse)
	underOne := a.is(less, one).both(num(leastShape).is(less, a))
	define(
		"fitStirling",
		"computes the error of Stirling's formula, and marks the lanes under 1, which it does not serve.",
		nil,
		peak,
		open,
		a,
	).
		storing(store{peak, outside(a, leastShape, maxShape).pick(nan, fitted)}, store{open, underOne.asNumber()})

	// The error at a is that at a + 1, plus (a + ½)·log(1 + 1/a) − 1.
	inverseAbove := one.div(a.add(one))
	difference := fms(a.add(half), log1p(inverse), one)
	shifted := fma(polynomial(fms(inverseAbove, num(2), one), stirlingRest), inverseAbove, difference)
	define("shiftStirling", "computes it from the error at a + 1.", shifted, a)

	stirling := column("stirling")
	logPeak := fms(logOfNormalNumber(a), half, stirling.add(num(logSqrt2Pi)))
	define("logPeak", "computes log aᵃe⁻ᵃ/Γ(a) from that error.", logPeak, a, stirling)
}

func gammaFraction() {
	a := column("a")
	x := column("x")
	peak := column("peak")
	logKernel := column("logKernel")
	side := column("side")
	fraction := column("sum")
	upper := a.add(one).is(less, x)
	gap := a.sub(x)
	firstTerm := func() *value { return upper.pick(one.sub(gap), gap) }

	define("startGamma", "computes the kernel and the side of a point, and starts its fraction.",
		nil, logKernel, side, fraction, a, x, peak).storing(
		store{logKernel, peak.sub(deviance(a, x, gap))},
		store{side, sideWhere(upper)},
		store{fraction, firstTerm()},
	)

	// The terms are m·(a − m) and b₀ + 2m for the upper tail, and m·x and b₀ + m for the lower.
	terms := func(m *value) (numerator, denominator *value) {
		isUpper := upper.asNumber()
		numerator = m.mul(fnma(isUpper, m, upper.pick(a, x)))
		denominator = fma(isUpper.add(one), m, firstTerm())
		return numerator, denominator
	}
	const doc = "takes 8 terms of Legendre's fraction for the upper tail (DLMF 8.9.2), or of Perron's for the lower."
	defineRound("gammaRound", doc, 8, terms, a, x)
}

// largeGammaTail is Temme's expansion, DLMF 8.12.3 and 8.12.4: a normal tail, and a correction.
func largeGammaTail() {
	const (
		largeShape = 100
		deviations = 3.3
	)
	a := column("a")
	x := column("x")
	side := column("side")
	gap := a.sub(x)

	// η has the sign of x − a, and a·η²/2 is the deviance.
	d := deviance(a, x, gap)
	eta := d.add(d).div(a).sqrt().withSignOf(x.sub(a))
	smallerNormalTail := erfcOfSize(d.sqrt()).mul(half)
	normalTail := zero.is(less, eta.mul(side)).pick(one.sub(smallerNormalTail), smallerNormalTail)
	correction := exp(d.neg()).mul(surface(one.div(a), eta, temmeTerms)).div(a.mul(num(2 * math.Pi)).sqrt())
	const doc = "computes a tail of the gamma law, for a ≥ 100 and x within 3.3·√a of a. " +
		"side is 1 for the lower and −1 for the upper."
	function("LargeGammaTail", doc, fnma(side, correction, normalTail), a, x, side)

	served := num(largeShape).is(lessEqual, a).both(gap.square().is(less, a.mul(num(deviations*deviations))))
	define("nearLargeShape", "marks the lanes that LargeGammaTail serves.", served.asNumber(), a, x)
}

func logOfTail() {
	logKernel := column("logKernel")
	fraction := column("sum")
	side := column("side")
	wanted := scalar("wanted")
	ofSide := logKernel.sub(logOfNormalNumber(fraction))
	ofOtherSide := ofSide.is(less, num(logNearUnderflow)).pick(exp(ofSide).neg(), log1mExp(ofSide))
	result := side.is(equal, wanted).pick(ofSide, ofOtherSide)
	define("logTail", "computes the logarithm of the tail on the wanted side, from the kernel and the fraction.",
		zero.is(less, fraction).pick(result, nan), logKernel, fraction, side, wanted)
}

// gammaQuantile fits log x as log a + t + a polynomial, where t = z/√a, for shapes from 1 and |t| up to fittedRange.
func gammaQuantile() {
	const fittedRange = 3.5
	y := column("y")
	open := column("open")
	a := column("a")
	z := column("z")
	shape := a.atLeast(one)
	inverseRoot := one.div(shape.sqrt())
	t := z.mul(inverseRoot)
	clamped := t.atLeast(num(-fittedRange)).atMost(num(fittedRange))
	rest := surface(
		fms(inverseRoot.add(inverseRoot), inverseRoot, one),
		clamped.mul(num(1/fittedRange)),
		gammaQuantileRest,
	)
	fitted := logOfNormalNumber(shape).add(clamped).add(rest)

	// For a smaller shape, the lower tail is about xᵃ.
	guess := fitted.is(less, zero).pick(fitted.div(a.atMost(one)), fitted)
	unserved := outside(a, 0, maxShape).either(z.abs().is(notLess, num(maxScore)))
	beyondFit := a.is(less, one).either(t.is(notEqual, clamped))
	const doc = "computes the log of the quantile at the normal score z. " +
		"A lane beyond the fit is open, and has only a guess."
	define("fitGammaQuantile", doc, nil, y, open, a, z).
		storing(store{y, unserved.pick(nan, guess)}, store{open, beyondFit.asNumber()})

	// The log-density of y is a·y − eʸ, and a constant.
	x := column("x")
	derivatives := [4]*value{a.sub(x), x.neg(), x.neg(), x.neg()}
	defineStep("gammaStep", "moves y = log x towards the quantile.", y, derivatives, a, x)
}

func splitLogit() {
	x := column("x")
	y := column("y")
	logit := column("logit")
	odds := exp(logit.negativeAbs())
	larger := one.div(odds.add(one))
	xIsSmaller := logit.is(less, zero)
	define("splitLogit", "computes x and y = 1 − x from log(x/y).", nil, x, y, logit).storing(
		store{x, xIsSmaller.pick(odds.mul(larger), larger)},
		store{y, xIsSmaller.pick(larger, odds.mul(larger))},
	)
}

// betaGap is a − (a + b)·x, with the rounding of the sum put back.
func betaGap(a, b, x *value) *value {
	sum := fastSum(a.atLeast(b), a.atMost(b))
	return fnma(sum.low, x, fnma(sum.high, x, a))
}

func startBeta() {
	logKernel := column("logKernel")
	side := column("side")
	slope := column("gap")
	curvature := column("bend")
	a := column("a")
	b := column("b")
	peak := column("peak")
	x := column("x")
	y := column("y")

	// The smaller of x and y holds more digits.
	n := a.add(b)
	gap := y.is(less, x).pick(betaGap(b, a, y).neg(), betaGap(a, b, x))
	// Past about the mean, it is the upper tail that converges.
	upper := gap.is(less, x.sub(y))
	define("startBeta", "computes a point's kernel, with its first two derivatives in the logit, and its side.",
		nil, logKernel, side, slope, curvature, a, b, x, y, peak).storing(
		store{logKernel, peak.sub(deviance(a, n.mul(x), gap)).sub(deviance(b, n.mul(y), gap.neg()))},
		store{side, sideWhere(upper)},
		store{slope, gap},
		store{curvature, n.mul(x).mul(y).neg()},
	)
}

// betaFraction has the terms of logBetaLower in package special. An upper tail is the lower one of the mirrored law.
func betaFraction() {
	a := column("a")
	b := column("b")
	x := column("x")
	y := column("y")
	gap := column("gap")
	side := column("side")
	logKernel := column("logKernel")

	n := a.add(b)
	mirrored := side.is(less, zero)
	firstShape := mirrored.pick(b, a)
	secondShape := mirrored.pick(a, b)
	point := mirrored.pick(y, x)
	gapPlusOne := fma(gap, side, one)
	firstTerm := firstShape.div(firstShape.add(one)).mul(gapPlusOne)
	define("firstBetaTerm", "starts the fraction.", logKernel.isNaN().pick(nan, firstTerm), a, b, gap, side, logKernel)

	// inverse is that of a + 2m − 1. Each term leaves it for the next.
	var inverse *value
	onePlusComplement := one.add(mirrored.pick(x, y))
	terms := func(m *value) (numerator, denominator *value) {
		if inverse == nil {
			inverse = one.div(fma(m, num(2), firstShape.sub(one)))
		}
		scaledPoint := inverse.mul(point)
		shared := m.mul(secondShape.sub(m)).mul(scaledPoint)
		numerator = firstShape.add(m.sub(one)).mul(scaledPoint).mul(n.add(m.sub(one))).mul(shared)
		inverse = one.div(fma(m, num(2), firstShape.add(one)))
		denominator = fma(firstShape.add(m).mul(inverse), fma(m, onePlusComplement, gapPlusOne), m.add(shared))
		return numerator, denominator
	}
	const doc = "takes 4 terms of the fraction of DiDonato and Morris (1992)."
	defineRound("betaRound", doc, 4, terms, a, b, x, y, gap, side)
}

func betaQuantile() {
	// Abramowitz and Stegun 26.5.22. It holds for shapes from 1, and smaller ones take more steps.
	a := column("a")
	b := column("b")
	z := column("z")
	ofA := one.div(fms(a.atLeast(one), num(2), one))
	ofB := one.div(fms(b.atLeast(one), num(2), one))
	sum := ofA.add(ofB)
	lambda := fms(z.square(), num(1.0/6), half)
	skew := ofB.sub(ofA).mul(fnma(sum, num(1.0/3), lambda.add(num(5.0/6))))
	sd := sum.mul(fma(lambda, sum, num(2))).sqrt()
	guess := fma(z, sd, fma(skew, num(2), logOfNormalNumber(a.div(b))))
	define("guessBetaQuantile", "computes about the logit of the quantile at the normal score z.",
		z.abs().is(less, num(maxScore)).pick(guess, nan), a, b, z)

	logit := column("logit")
	x := column("x")
	slope := column("gap")
	curvature := column("bend")
	y := one.sub(x)
	derivatives := [4]*value{slope, curvature, curvature.mul(y.sub(x)), curvature.mul(fnma(x.mul(y), num(6), one))}
	defineStep("betaStep", "moves the logit towards the quantile.", logit, derivatives, slope, curvature, x)
}
