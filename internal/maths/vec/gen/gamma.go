package main

import "math"

const logSqrt2Pi = 0.918938533204672741780329736406

// descend writes Γ(x) as product·Γ(rest), with rest under 2.5, in at most so many steps.
func descend(x *value, steps int) (product, rest *value) {
	product = one
	for range steps {
		done, below := x.is(less, num(2.5)), x.sub(one)
		product, x = product.mul(done.pick(one, below)), done.pick(x, below)
	}
	return product, x
}

// nearTwo is log Γ(2 + t), where 2 + t is x, or the rest of its descent, moved by whole steps into 1.5 to 2.5.
func nearTwo(x, rest *value) *value {
	t := x.is(less, half).pick(x, x.is(less, num(1.5)).pick(x.sub(one), rest.sub(num(2))))
	return polynomial(t, logGammaRatio).mul(t)
}

// alternatingSeries is c₀ − r·(c₁ − r·(… − last)), with each product rounded.
func alternatingSeries(r, last *value, coefficients ...float64) *value {
	if last = num(coefficients[len(coefficients)-1]).sub(last); len(coefficients) == 1 {
		return last
	}
	return alternatingSeries(r, r.mul(last), coefficients[:len(coefficients)-1]...)
}

// stirlingError is special.StirlingError, for x ≥ 15.
func stirlingError(x *value) *value {
	r := one.div(x.mul(x))
	return alternatingSeries(r, r.mul(num(691)).div(num(360360)), 1.0/12, 1.0/360, 1.0/1260, 1.0/1680, 1.0/1188).div(x)
}

// outside marks the lanes that are not between the ends, NaN included.
func outside(x *value, low, high float64) *value {
	return num(low).is(notLess, x).either(x.is(notLess, num(high)))
}

// gammaFunctions follows the branches of special/gamma.go in every lane, and so has their bits.
func gammaFunctions() {
	x := column("x")
	tiny, small, large := x.is(less, half), x.is(less, num(1.5)), num(15).is(lessEqual, x)
	product, rest := descend(x, 13)
	near, logged := nearTwo(x, rest), logNormal(small.either(large).pick(x, product))
	stirling := fma(x.sub(half), logged.sub(one), stirlingError(x).add(num(logSqrt2Pi-0.5)))
	mirror("LogGamma", "computes log |Γ(x)|.", small.pick(tiny.pick(near.sub(log1p(x)), near).sub(logged), large.pick(stirling, logged.add(near))), x).stepwise().
		rare = outside(x, 1e-300, 1e300)

	product, rest = descend(x, 21)
	grown := exp(nearTwo(x, rest))
	mirror("Gamma", "computes Γ(x).", small.pick(tiny.pick(grown.div(x.add(one)), grown).div(x), product.mul(grown)), x).stepwise().rare = outside(x, 0, 23)

	psi, up := zero, x
	for range 10 {
		short := up.is(less, num(10))
		psi, up = psi.sub(short.pick(one.div(up), zero)), up.add(short.pick(one, zero))
	}
	r := one.div(up.mul(up))
	series := r.mul(alternatingSeries(r, r.div(num(12)), 1.0/12, 1.0/120, 1.0/252, 1.0/240, 1.0/132, 691.0/32760))
	mirror("Digamma", "computes the derivative of log Γ(x).", psi.add(logNormal(up)).sub(half.div(up)).sub(series), x).stepwise().rare = outside(x, 0, math.Inf(1))

	a, b, ofA, plain := column("a"), column("b"), column("logGammaA"), column("plain")
	ratio := stirlingError(b).sub(stirlingError(a.add(b))).sub(b.sub(half).mul(log1p(a.div(b))))
	oneLarge := a.is(less, num(15))
	logged = logNormal(oneLarge.pick(a.add(b), a))
	bothLarge := ratio.add(stirlingError(a)).add(num(logSqrt2Pi)).sub(half.mul(logged)).sub(a.mul(log1p(b.div(a))))
	chosen := b.is(less, num(15)).pick(plain, oneLarge.pick(ofA.add(ratio).add(a).sub(a.mul(logged)), bothLarge))
	define("finishLogBeta", "is special.LogBeta for a ≤ b, given log Γ(a) and the plain sum of log-gammas. It is NaN for extreme arguments.",
		outside(a, 0, 1e300).either(b.is(notLess, num(1e300))).pick(nan, chosen), a, b, ofA, plain)
}
