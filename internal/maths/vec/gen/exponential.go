package main

import "math"

// ln 2 in two parts. The short high part times any exponent is exact.
const (
	ln2High, ln2Short = 0x1.62e42fefa39efp-1, 0x1.62e42fefa3800p-1
	ln2Low, ln2Rest   = math.Ln2 - ln2High, math.Ln2 - ln2Short
)

// pair is the unevaluated sum of a number and a far smaller one.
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

// reduceExp writes x as k·ln2High + r, exactly.
func reduceExp(x *value) (k, r *value) {
	k = fma(x, num(math.Log2E), shifter).sub(shifter)
	return k, fnma(k, num(ln2High), x)
}

// inExpRange clamps x to where eˣ has just underflowed or overflowed.
func inExpRange(x *value) *value { return x.atLeast(num(-746)).atMost(num(710)) }

// expParts returns e^(x + low) as (1 + slope·r)·2ᵏ. low may be nil.
func expParts(x, low *value) (slope, r, k *value) {
	k, r = reduceExp(x)
	if r = fnma(k, num(ln2Low), r); low != nil {
		r = r.add(low)
	}
	return fma(polynomial(r, expTail), r, one), r, k
}

func exp(x *value) *value {
	slope, r, k := expParts(inExpRange(x), nil)
	return fma(slope, r, one).scale(k)
}

// expTerms returns eˣ as power·(1 + r + tail), for x within ±700.
func expTerms(x *value) (power, r, tail *value) {
	k, r := reduceExp(x)
	low, curve := k.mul(num(-ln2Low)), r.mul(r).mul(fma(polynomial(r, expCubic), r, half))
	return powerOfTwo(k), r, curve.add(fma(low, r.add(curve), low))
}

func expm1(x *value) *value {
	power, r, tail := expTerms(x.atLeast(num(-50)))
	return fma(power, tail, fma(power, r, power.sub(one)))
}

// log1mExp forms 1 − eˣ as a pair, so that neither end loses digits.
func log1mExp(x *value) *value {
	power, r, tail := expTerms(x.atMost(zero))
	power = power.neg()
	first := fastSum(one, power)
	second := fastSum(first.high, power.mul(r))
	third := fastSum(second.high, power.mul(tail))
	m, k := reduceAnyLog(third.high)
	return logOrLimit(third.high, logReduced(m, k, first.low.add(second.low.add(third.low)).div(third.high)))
}

// reduceLog writes a positive, normal x as m·2ᵏ with m from √½ to √2.
func reduceLog(x *value) (m, k *value) {
	const rootHalf, unit = 0x3fe6a09e667f3bcd, 0x3ff << 52
	shifted := x.plus(word(unit - rootHalf))
	return shifted.and(word(1<<52 - 1)).plus(word(rootHalf)), shifted.right(52).or(num(0x1p52)).sub(num(0x1p52 + 1023))
}

// reduceAnyLog takes subnormal numbers too.
func reduceAnyLog(x *value) (m, k *value) {
	tiny := x.is(less, num(0x1p-1022))
	m, k = reduceLog(tiny.pick(x.mul(num(0x1p54)), x))
	return m, k.sub(tiny.pick(num(54), zero))
}

// logReduced is k·ln 2 + log m + correction, which may be nil. For f = m − 1 and s = f/(2 + f), log m = 2 atanh s, and 2s = f − s·f.
func logReduced(m, k, correction *value) *value {
	f := m.sub(one)
	s := f.div(f.add(num(2)))
	z, small := s.mul(s), k.mul(num(ln2Rest))
	if correction != nil {
		small = small.add(correction)
	}
	return fma(k, num(ln2Short), f.add(fma(s, fms(polynomial(z, logTail), z, f), small)))
}

// logNormal is the logarithm of a positive, normal number. Of any other it is nonsense, and not NaN.
func logNormal(x *value) *value {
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
	return logOrLimit(u, logReduced(m, k, x.sub(u.sub(one)).div(u)))
}

// log1pOfFraction is log1p for x from 0 to 1, with its bits. The exponent k is then 0 or 1, so choices take the place of its products.
func log1pOfFraction(x *value) *value {
	u := x.add(one)
	doubled, excess := num(math.Sqrt2).is(lessEqual, u), u.sub(one)
	f := doubled.pick(fms(u, half, one), excess)
	s := f.div(f.add(num(2)))
	z, small := s.mul(s), doubled.pick(num(ln2Rest), zero).add(x.sub(excess).div(u))
	return doubled.pick(num(ln2Short), zero).add(f.add(fma(s, fms(polynomial(z, logTail), z, f), small)))
}

func logProbability(p, q *value) *value {
	nearOne := q.is(less, half)
	u := nearOne.pick(one.sub(q), p)
	m, k := reduceAnyLog(u)
	return logOrLimit(u, logReduced(m, k, nearOne.pick(one.sub(u).sub(q).div(u), zero)))
}

// logPair returns log x to about 2⁻⁶⁵ of its size.
func logPair(x *value) pair {
	const twoThirds = 0x1.5555555555555p-1
	m, k := reduceAnyLog(x)
	f, divisor := m.sub(one), m.add(one)
	inverse := one.div(divisor)
	s := f.mul(inverse)
	sLow := fnma(s, m.sub(divisor.sub(one)), fnma(s, divisor, f)).mul(inverse)
	z := exactProduct(s, s)
	cube := exactProduct(z.high, s)
	cubeLow := fma(z.high.mul(num(3)), sLow, fma(z.low, s, cube.low))
	third := exactProduct(cube.high, num(twoThirds))
	rest := fma(cube.high, fma(polynomial(z.high, logQuintic), z.high, num(2.0/3-twoThirds)), fma(cubeLow, num(twoThirds), third.low))
	fraction := fastSum(s.add(s), third.high)
	whole := fastSum(k.mul(num(ln2Short)), fraction.high)
	return fastSum(whole.high, whole.low.add(fma(k, num(ln2Rest), fraction.low.add(fma(sLow, num(2), rest)))))
}

// expPair keeps the first terms of the series in pairs, so that a result which is a float64 comes out exactly.
func expPair(x pair) *value {
	clamped := inExpRange(x.high)
	k, r := reduceExp(clamped)
	low := fnma(k, num(ln2Low), clamped.is(equal, x.high).pick(x.low, zero))
	square := exactProduct(r, r.mul(half))
	first := fastSum(r, square.high)
	all := fastSum(one, first.high)
	cubic := r.mul(r).mul(r).mul(polynomial(r, expCubic))
	return all.high.add(fma(low, all.high.add(cubic), cubic.add(square.low.add(first.low).add(all.low)))).scale(k)
}

func power(x, y *value) *value {
	log := logPair(x.abs())
	product := exactProduct(y, log.high)
	size := expPair(pair{product.high, fma(y, log.low, product.low)})
	halved := y.mul(half)
	signed := y.round(toEven).is(equal, y).pick(halved.round(toEven).is(equal, halved).pick(size, size.neg()), nan)
	return x.is(less, zero).pick(signed, size)
}

func exponentials() {
	x, y, p, q := column("x"), column("y"), column("p"), column("q")
	function("Exp", "computes eˣ.", exp(x), x).often().waiting()
	function("Expm1", "computes eˣ − 1.", throughZero(x, expm1(x)), x).unless(x.is(notLess, num(700)), "Exp")
	m, k := reduceAnyLog(x)
	function("Log", "computes the natural logarithm.", logOrLimit(x, logReduced(m, k, nil)), x).often()
	function("Log1p", "computes log(1 + x).", throughZero(x, log1p(x)), x)

	function("LogProbability", "computes log p from whichever of p and q = 1−p holds more digits.", logProbability(p, q), p, q).often()
	shift, scale := scalar("shift"), scalar("scale")
	rest := one.sub(p)
	m, k = reduceLog(rest)
	function("LogComplement", "computes shift + scale·LogProbability(1−p, p).",
		logReduced(m, k, p.is(less, half).pick(one.sub(rest).sub(p).div(rest), zero)).mul(scale).add(shift), p, shift, scale).often().unless(outside(p, 0, 1), "farLogComplement")

	function("Pow", "computes xʸ.", power(x, y), x, y).unless(x.is(equal, zero).either(x.abs().is(notLess, infinity)).either(y.abs().is(notLess, infinity)), "extremePow")

	slope, r, k := expParts(x.or(signBit).atLeast(num(-746)), nil)
	small := fma(slope, r, one).scale(k)
	function("Logistic", "computes 1/(1 + e⁻ˣ).", x.is(less, zero).pick(small, one).div(small.add(one)), x)
	function("LogLogistic", "computes the logarithm of that.", x.atMost(zero).sub(log1pOfFraction(small)), x).waiting()
	total, sign := column("total"), scalar("sign")
	function("AddLogLogistic", "computes total + LogLogistic(sign·x), for a sign of ±1.", total.add(x.mul(sign).atMost(zero).sub(log1pOfFraction(small))), total, x, sign).often().waiting()
	larger := greatest(x, y)
	function("LogAddExp", "computes log(eˣ + eʸ).", larger.abs().is(equal, infinity).pick(larger, larger.add(log1p(exp(x.sub(y).or(signBit))))), x, y)
	// The pair's own precision makes these exact at the powers of the base.
	const log2e, log10e = 0x1.71547652b82fep0, 0x1.bcb7b1526e50ep-2
	precise := logPair(x)
	inBase := func(high, low float64) *value {
		return logOrLimit(x, fma(precise.high, num(high), fma(precise.high, num(low), precise.low.mul(num(high)))))
	}
	function("Log2", "computes the logarithm to base 2.", inBase(log2e, math.Log2E-log2e), x)
	function("Log10", "computes the logarithm to base 10.", inBase(log10e, math.Log10E-log10e), x)

	// log(p/q) = log(1 + (p − q)/q). Near ½ it is 1 − 2p that is exact, not q − p.
	tail := least(p, q)
	odds := tail.is(less, num(0.25)).pick(greatest(p, q).sub(tail), fnma(tail, num(2), one)).div(tail)
	function("Logit", "computes log(p/q), where q = 1−p.", log1p(odds).xor(p.sub(q).and(signBit)), p, q).
		unless(num(0x1p-1000).is(notLess, tail), "farLogit")

	size := x.abs().atMost(num(711))
	slope, r, k = expParts(size, nil)
	halved := fma(slope, r, one).scale(k.sub(one)) // ½eˣ, which overflows later than eˣ
	function("Cosh", "computes the hyperbolic cosine.", halved.add(num(0.25).div(halved)), x)
	series := fma(size.mul(size).mul(size), polynomial(size.mul(size), sinhTail), size)
	function("Sinh", "computes the hyperbolic sine.", size.is(less, num(2)).pick(series, halved.sub(num(0.25).div(halved))).or(x.and(signBit)), x)

	function("Log1pSquare", "computes log(1 + x²), also where x² overflows.", log1p(x.mul(x)), x).unless(x.abs().is(notLess, num(0x1p500)), "twiceLog")
	function("Log1mExp", "computes log(1 − eˣ) for x ≤ 0.", log1mExp(x), x).unless(x.is(less, num(-600)), "negativeExp")

	t := scalar("t")
	helper("logGammaNearTwo", "is log Γ(2 + t) for |t| ≤ ½.", polynomial(t, logGammaRatio).mul(t), t)
	grown := expm1(x.abs().atMost(num(20)).mul(num(2)))
	function("Tanh", "computes the hyperbolic tangent.", grown.div(grown.add(num(2))).or(x.and(signBit)), x)
}
