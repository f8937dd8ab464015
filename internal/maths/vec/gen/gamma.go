package main

import (
	"math"
	"slices"
)

// This file follows the branches of special/gamma.go in every lane, and so has their bits. That file explains them.

const (
	logSqrt2Pi = 0.918938533204672741780329736406
	// These are the limits of the same names there.
	stirlingFrom       = 15
	lastExactFactorial = 23
	digammaSeriesFrom  = 10
	// Kernels leave the arguments beyond these to package special.
	tinyArgument = 1e-300
	hugeArgument = 1e300
)

func gammaFunctions() {
	logGammaAndGamma()
	digamma()
	finishLogBeta()
}

// descend writes Γ(x) as product·Γ(rest), with rest under 2.5, for an x under that limit.
func descend(x *value, limit int) (product, rest *value) {
	product = one
	rest = x
	for range limit - 2 {
		done := rest.is(less, num(2.5))
		below := rest.sub(one)
		product = product.mul(done.pick(one, below))
		rest = done.pick(rest, below)
	}
	return product, rest
}

// nearTwo is log Γ(2 + t), where 2 + t is x, or the rest of its descent, moved by whole steps into 1.5 to 2.5.
func nearTwo(x, rest *value) *value {
	t := x.is(less, half).pick(x, x.is(less, num(1.5)).pick(x.sub(one), rest.sub(num(2))))
	return polynomial(t, logGammaRatio).mul(t)
}

// alternatingSeries is c₀ − r·(c₁ − r·(… − last)), with each product rounded.
func alternatingSeries(r, last *value, coefficients ...float64) *value {
	inner := len(coefficients) - 1
	sum := num(coefficients[inner]).sub(last)
	for _, coefficient := range slices.Backward(coefficients[:inner]) {
		sum = num(coefficient).sub(r.mul(sum))
	}
	return sum
}

// stirlingError is special.StirlingError, for x ≥ stirlingFrom.
func stirlingError(x *value) *value {
	r := one.div(x.square())
	last := r.mul(num(691)).div(num(360360))
	return alternatingSeries(r, last, 1.0/12, 1.0/360, 1.0/1260, 1.0/1680, 1.0/1188).div(x)
}

func logGammaAndGamma() {
	x := column("x")
	tiny := x.is(less, half)
	small := x.is(less, num(1.5))
	large := num(stirlingFrom).is(lessEqual, x)

	product, rest := descend(x, stirlingFrom)
	near := nearTwo(x, rest)
	log := logOfNormalNumber(small.either(large).pick(x, product)) // each branch needs one logarithm, so they share it
	byStirling := fma(x.sub(half), log.sub(one), stirlingError(x).add(num(logSqrt2Pi-0.5)))
	ofSmall := tiny.pick(near.sub(log1p(x)), near).sub(log)
	logGamma := small.pick(ofSmall, large.pick(byStirling, log.add(near)))
	mirror("LogGamma", "computes log |Γ(x)|.", logGamma, x).
		rareWhere(outside(x, tinyArgument, hugeArgument)).inWrittenOrder()

	product, rest = descend(x, lastExactFactorial)
	gammaNearTwo := exp(nearTwo(x, rest))
	ofSmall = tiny.pick(gammaNearTwo.div(x.add(one)), gammaNearTwo).div(x)
	mirror("Gamma", "computes Γ(x).", small.pick(ofSmall, product.mul(gammaNearTwo)), x).
		rareWhere(outside(x, 0, lastExactFactorial)).inWrittenOrder()
}

func digamma() {
	x := column("x")
	psi := zero
	raised := x
	for range digammaSeriesFrom {
		isLow := raised.is(less, num(digammaSeriesFrom))
		psi = psi.sub(isLow.pick(one.div(raised), zero))
		raised = raised.add(isLow.asNumber())
	}
	r := one.div(raised.square())
	series := r.mul(alternatingSeries(r, r.div(num(12)), 1.0/12, 1.0/120, 1.0/252, 1.0/240, 1.0/132, 691.0/32760))
	psi = psi.add(logOfNormalNumber(raised)).sub(half.div(raised)).sub(series)
	mirror("Digamma", "computes the derivative of log Γ(x).", psi, x).
		rareWhere(outside(x, 0, math.Inf(1))).inWrittenOrder()
}

func finishLogBeta() {
	a := column("a")
	b := column("b")
	logGammaA := column("logGammaA")
	plain := column("plain")
	logRatio := stirlingError(b).sub(stirlingError(a.add(b))).sub(b.sub(half).mul(log1p(a.div(b))))

	aIsSmall := a.is(less, num(stirlingFrom))
	log := logOfNormalNumber(aIsSmall.pick(a.add(b), a))
	oneLarge := logGammaA.add(logRatio).add(a).sub(a.mul(log))
	bothLarge := logRatio.add(stirlingError(a)).add(num(logSqrt2Pi)).sub(half.mul(log)).sub(a.mul(log1p(b.div(a))))
	logBeta := b.is(less, num(stirlingFrom)).pick(plain, aIsSmall.pick(oneLarge, bothLarge))

	extreme := outside(a, 0, hugeArgument).either(b.is(notLess, num(hugeArgument)))
	const doc = "is special.LogBeta for a ≤ b, given log Γ(a) and the plain sum of log-gammas. " +
		"It is NaN for extreme arguments."
	define("finishLogBeta", doc, extreme.pick(nan, logBeta), a, b, logGammaA, plain)
}
