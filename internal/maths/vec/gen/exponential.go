package main

import "math"

// This file has exponentials and logarithms. Both take out a power of two, and leave a short range to a polynomial:
//
//	eˣ = 2ᵏ·eʳ              where x = k·ln 2 + r, and |r| ≤ ½ ln 2
//	log x = k·ln 2 + log m  where x = m·2ᵏ, and m is from √½ to √2
//
// The rest of the work keeps the last digit, by carrying along what rounding has lost.

// ln 2 in two parts, in two ways. ln2Short has so few bits that its product with any exponent is exact.
const (
	ln2High  = 0x1.62e42fefa39efp-1
	ln2Low   = math.Ln2 - ln2High
	ln2Short = 0x1.62e42fefa3800p-1
	ln2Rest  = math.Ln2 - ln2Short
)

const (
	// At expUnderflows and expOverflows, eˣ has just done so.
	expUnderflows = -746
	expOverflows  = 710
	// logNearUnderflow is an x under which eˣ leaves little room for further factors.
	logNearUnderflow = -600
)

func exponentials() {
	expAndLog()
	logsOfProbabilities()
	pow()
	logistics()
	otherBases()
	logit()
	coshAndSinh()

	x := column("x")
	function("Log1pSquare", "computes log(1 + x²), also where x² overflows.", log1p(x.square()), x).
		unless(x.abs().is(notLess, num(0x1p500)), "twiceLog")
	function("Log1mExp", "computes log(1 − eˣ) for x ≤ 0.", log1mExp(x), x).
		unless(x.is(less, num(logNearUnderflow)), "negativeExp")
	t := scalar("t")
	helper("logGammaNearTwo", "is log Γ(2 + t) for |t| ≤ ½.", polynomial(t, logGammaRatio).mul(t), t)
	tanh()
}

// pair is the unevaluated sum of a number and a far smaller one. It has about twice the digits of a float64.
type pair struct{ high, low *value }

// fastSum is Dekker's: it is exact if |a| ≥ |b|.
func fastSum(a, b *value) pair {
	sum := a.add(b)
	return pair{sum, a.sub(sum).add(b)}
}

func exactProduct(a, b *value) pair {
	product := a.mul(b)
	return pair{product, fms(a, b, product)}
}

// throughZero keeps the sign of a zero, for a function that is x near there.
func throughZero(x, result *value) *value { return x.is(equal, zero).pick(x, result) }

// isNearUnderflow marks the tails whose reciprocals may overflow on the way, and NaN.
func isNearUnderflow(tail *value) *value { return num(0x1p-1000).is(notLess, tail) }

// reduceExp writes x as k·ln2High + r, exactly.
func reduceExp(x *value) (k, r *value) {
	k = fma(x, num(math.Log2E), shifter).sub(shifter)
	return k, fnma(k, num(ln2High), x)
}

func inExpRange(x *value) *value { return x.atLeast(num(expUnderflows)).atMost(num(expOverflows)) }

// expParts returns e^(x + low) as (1 + slope·r)·2ᵏ. low may be nil.
func expParts(x, low *value) (slope, r, k *value) {
	k, r = reduceExp(x)
	r = fnma(k, num(ln2Low), r)
	if low != nil {
		r = r.add(low)
	}
	return fma(polynomial(r, expTail), r, one), r, k
}

func exp(x *value) *value { return expInRange(inExpRange(x)) }

// expInRange needs an x from expUnderflows to expOverflows.
func expInRange(x *value) *value {
	slope, r, k := expParts(x, nil)
	return fma(slope, r, one).scale(k)
}

// expTerms returns eˣ as power·(1 + r + tail), for x within ±700.
func expTerms(x *value) (power, r, tail *value) {
	k, r := reduceExp(x)
	low := k.mul(num(-ln2Low))
	beyondLinear := r.square().mul(fma(polynomial(r, expCubic), r, half))
	return powerOfTwo(k), r, beyondLinear.add(fma(low, r.add(beyondLinear), low))
}

func expm1(x *value) *value {
	const roundsToMinusOne = -50
	power, r, tail := expTerms(x.atLeast(num(roundsToMinusOne)))
	return fma(power, tail, fma(power, r, power.sub(one)))
}

// log1mExp forms 1 − eˣ as a pair, so that neither end loses digits.
func log1mExp(x *value) *value {
	power, r, tail := expTerms(x.atMost(zero))
	minusPower := power.neg()
	first := fastSum(one, minusPower)
	second := fastSum(first.high, minusPower.mul(r))
	third := fastSum(second.high, minusPower.mul(tail))
	lost := first.low.add(second.low.add(third.low))

	m, k := reduceAnyLog(third.high)
	return logOrLimit(third.high, logReduced(m, k, lost.div(third.high)))
}

// reduceLog writes a positive, normal x as m·2ᵏ with m from √½ to √2.
func reduceLog(x *value) (m, k *value) {
	const (
		bitsOfRootHalf = 0x3fe6a09e667f3bcd
		bitsOfOne      = exponentBias << mantissaBits
	)
	// After this sum, the exponent's bits step up at √2 times a power of two, and not at the power itself.
	shifted := x.plus(word(bitsOfOne - bitsOfRootHalf))
	m = shifted.and(word(1<<mantissaBits - 1)).plus(word(bitsOfRootHalf))
	k = shifted.right(mantissaBits).or(num(0x1p52)).sub(num(0x1p52 + exponentBias))
	return m, k
}

// reduceAnyLog takes subnormal numbers too, which it first makes normal.
func reduceAnyLog(x *value) (m, k *value) {
	const doublings = 54
	subnormal := x.is(less, smallestNormal)
	m, k = reduceLog(subnormal.pick(x.mul(num(1<<doublings)), x))
	return m, k.sub(subnormal.pick(num(doublings), zero))
}

// logReduced is k·ln 2 + log m + correction, which may be nil.
func logReduced(m, k, correction *value) *value {
	f := m.sub(one)
	s := atanhArgument(f)
	z := s.square()
	small := k.mul(num(ln2Rest))
	if correction != nil {
		small = small.add(correction)
	}
	return fma(k, num(ln2Short), logNearOne(f, s, z, small))
}

// atanhArgument returns s = f/(2 + f), for which log(1 + f) = 2 atanh s.
func atanhArgument(f *value) *value { return f.div(f.add(num(2))) }

// logNearOne is log(1 + f) + small, given that s and z = s². The series starts with 2s, which is f − s·f.
func logNearOne(f, s, z, small *value) *value {
	return f.add(fma(s, fms(polynomial(z, logTail), z, f), small))
}

// logOfNormalNumber is the logarithm of a positive, normal number. Of any other it is nonsense, and not NaN.
func logOfNormalNumber(x *value) *value {
	m, k := reduceLog(x)
	return logReduced(m, k, nil)
}

// logOrLimit gives the logarithm where x is positive and finite, and otherwise −∞, NaN or ∞.
func logOrLimit(x, log *value) *value {
	limit := x.is(equal, zero).pick(negativeInfinity, nan)
	return zero.is(less, x).pick(x.is(less, infinity).pick(log, x), limit)
}

// log1p corrects the logarithm of the rounded 1 + x by what was rounded away.
func log1p(x *value) *value {
	u := x.add(one)
	m, k := reduceLog(u)
	lost := x.sub(u.sub(one))
	return logOrLimit(u, logReduced(m, k, lost.div(u)))
}

// log1pOfFraction is log1p for x from 0 to 1, with its bits. The exponent k is then 0 or 1, so choices take the place
// of its products.
func log1pOfFraction(x *value) *value {
	u := x.add(one)
	kIsOne := num(math.Sqrt2).is(lessEqual, u)
	roundedX := u.sub(one)
	f := kIsOne.pick(fms(u, half, one), roundedX)
	s := atanhArgument(f)
	small := kIsOne.pick(num(ln2Rest), zero).add(x.sub(roundedX).div(u))
	return kIsOne.pick(num(ln2Short), zero).add(logNearOne(f, s, s.square(), small))
}

// logPair returns log x to about 2⁻⁶⁵ of its size. It keeps the first two terms of 2s + ⅔s³ + … in pairs.
func logPair(x *value) pair {
	const twoThirds = 0x1.5555555555555p-1
	m, k := reduceAnyLog(x)
	f := m.sub(one)
	divisor := m.add(one)
	inverse := one.div(divisor)
	s := f.mul(inverse)
	sLow := fnma(s, m.sub(divisor.sub(one)), fnma(s, divisor, f)).mul(inverse)

	z := exactProduct(s, s)
	cube := exactProduct(z.high, s)
	cubeLow := fma(z.high.mul(num(3)), sLow, fma(z.low, s, cube.low))
	cubicTerm := exactProduct(cube.high, num(twoThirds))
	laterTerms := fma(polynomial(z.high, logQuintic), z.high, num(2.0/3-twoThirds))
	rest := fma(cube.high, laterTerms, fma(cubeLow, num(twoThirds), cubicTerm.low))

	logM := fastSum(s.add(s), cubicTerm.high)
	sum := fastSum(k.mul(num(ln2Short)), logM.high)
	low := fma(k, num(ln2Rest), logM.low.add(fma(sLow, num(2), rest)))
	return fastSum(sum.high, sum.low.add(low))
}

// expPair keeps the first terms of the series in pairs, so that a result which is a float64 comes out exactly.
func expPair(x pair) *value {
	clamped := inExpRange(x.high)
	k, r := reduceExp(clamped)
	rLow := fnma(k, num(ln2Low), clamped.is(equal, x.high).pick(x.low, zero))

	quadratic := exactProduct(r, r.mul(half))
	withLinear := fastSum(r, quadratic.high)
	withOne := fastSum(one, withLinear.high)
	laterTerms := r.square().mul(r).mul(polynomial(r, expCubic))
	lost := quadratic.low.add(withLinear.low).add(withOne.low)
	low := fma(rLow, withOne.high.add(laterTerms), laterTerms.add(lost))
	return withOne.high.add(low).scale(k)
}

func expAndLog() {
	x := column("x")
	function("Exp", "computes eˣ.", exp(x), x).hot().latencyBound()
	function("Expm1", "computes eˣ − 1.", throughZero(x, expm1(x)), x).unless(x.is(notLess, num(700)), "Exp")
	m, k := reduceAnyLog(x)
	function("Log", "computes the natural logarithm.", logOrLimit(x, logReduced(m, k, nil)), x).hot()
	function("Log1p", "computes log(1 + x).", throughZero(x, log1p(x)), x)
}

// logsOfProbabilities take a probability near 1 from its complement, as log1p does.
func logsOfProbabilities() {
	p := column("p")
	q := column("q")
	nearOne := q.is(less, half)
	u := nearOne.pick(one.sub(q), p)
	m, k := reduceAnyLog(u)
	correction := nearOne.pick(one.sub(u).sub(q).div(u), zero)
	function("LogProbability", "computes log p from whichever of p and q = 1−p holds more digits.",
		logOrLimit(u, logReduced(m, k, correction)), p, q).hot()

	shift := scalar("shift")
	scale := scalar("scale")
	u = one.sub(p)
	m, k = reduceLog(u)
	correction = p.is(less, half).pick(one.sub(u).sub(p).div(u), zero)
	function("LogComplement", "computes shift + scale·LogProbability(1−p, p).",
		logReduced(m, k, correction).mul(scale).add(shift), p, shift, scale).
		unless(outside(p, 0, 1), "farLogComplement").hot()
}

// pow is exp(y·log |x|), in pairs. A negative x has a power only if y is whole.
func pow() {
	x := column("x")
	y := column("y")
	log := logPair(x.abs())
	product := exactProduct(y, log.high)
	size := expPair(pair{product.high, fma(y, log.low, product.low)})

	halved := y.mul(half)
	isWhole := y.round(toEven).is(equal, y)
	isEven := halved.round(toEven).is(equal, halved)
	ofNegative := isWhole.pick(isEven.pick(size, size.neg()), nan)

	extreme := x.is(equal, zero).either(x.abs().is(notLess, infinity)).either(y.abs().is(notLess, infinity))
	function("Pow", "computes xʸ.", x.is(less, zero).pick(ofNegative, size), x, y).unless(extreme, "extremePow")
}

// logistics go through e^−|x|, which cannot overflow.
func logistics() {
	x := column("x")
	y := column("y")
	small := expInRange(x.negativeAbs().atLeast(num(expUnderflows)))
	function("Logistic", "computes 1/(1 + e⁻ˣ).", x.is(less, zero).pick(small, one).div(small.add(one)), x)
	function("LogLogistic", "computes the logarithm of that.", x.atMost(zero).sub(log1pOfFraction(small)), x).
		latencyBound()

	total := column("total")
	sign := scalar("sign")
	term := x.mul(sign).atMost(zero).sub(log1pOfFraction(small))
	function(
		"AddLogLogistic",
		"computes total + LogLogistic(sign·x), for a sign of ±1.",
		total.add(term),
		total,
		x,
		sign,
	).
		hot().
		latencyBound()

	larger := greatest(x, y)
	logSum := larger.add(log1p(exp(x.sub(y).negativeAbs())))
	function("LogAddExp", "computes log(eˣ + eʸ).", larger.abs().is(equal, infinity).pick(larger, logSum), x, y)
}

// otherBases are exact at the powers of the base, by the precision of a pair.
func otherBases() {
	const (
		log2e  = 0x1.71547652b82fep0
		log10e = 0x1.bcb7b1526e50ep-2
	)
	x := column("x")
	log := logPair(x)
	timesFactor := func(high, low float64) *value {
		small := fma(log.high, num(low), log.low.mul(num(high)))
		return logOrLimit(x, fma(log.high, num(high), small))
	}
	function("Log2", "computes the logarithm to base 2.", timesFactor(log2e, math.Log2E-log2e), x)
	function("Log10", "computes the logarithm to base 10.", timesFactor(log10e, math.Log10E-log10e), x)
}

// logit takes log(p/q) as log(1 + (p − q)/q), with q the smaller.
func logit() {
	p := column("p")
	q := column("q")
	tail := least(p, q)
	// Near ½ it is 1 − 2·tail that is exact, not the difference.
	difference := tail.is(less, num(0.25)).pick(greatest(p, q).sub(tail), fnma(tail, num(2), one))
	size := log1p(difference.div(tail))
	function("Logit", "computes log(p/q), where q = 1−p.", size.timesSignOf(p.sub(q)), p, q).
		unless(isNearUnderflow(tail), "farLogit")
}

func coshAndSinh() {
	x := column("x")
	size := x.abs().atMost(num(expOverflows + 1))
	slope, r, k := expParts(size, nil)
	halfExp := fma(slope, r, one).scale(k.sub(one)) // which overflows later than eˣ
	halfInverse := num(0.25).div(halfExp)
	function("Cosh", "computes the hyperbolic cosine.", halfExp.add(halfInverse), x)

	// Near 0 the difference cancels.
	series := fma(size.square().mul(size), polynomial(size.square(), sinhTail), size)
	sinh := size.is(less, num(2)).pick(series, halfExp.sub(halfInverse))
	function("Sinh", "computes the hyperbolic sine.", sinh.withSignOf(x), x)
}

// tanh is (e²ˣ − 1)/(e²ˣ + 1).
func tanh() {
	const roundsToOne = 20
	x := column("x")
	numerator := expm1(x.abs().atMost(num(roundsToOne)).mul(num(2)))
	function("Tanh", "computes the hyperbolic tangent.", numerator.div(numerator.add(num(2))).withSignOf(x), x)
}
