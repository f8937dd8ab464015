package main

// counts has the steps of the quantiles of the laws whose masses obey pₖ = (a + b/k)·pₖ₋₁. vec/counts.go puts them together.
// A walk stands at some k, with its mass, and with the excess of the CDF over p. The quantile is the first k whose excess is not negative.
func counts() {
	a, b, p, q := column("a"), column("b"), column("p"), column("q")
	k, found, mass, excess, open := column("k"), column("found"), column("mass"), column("excess"), column("open")
	dispersion := one.div(one.sub(a))
	mean := a.add(b).mul(dispersion)
	spread := mean.mul(dispersion).sqrt()

	// The sum's rounding, about 1e-14, is nothing beside such a q.
	logZero := column("logZero")
	short := fma(spread, num(4), mean).is(less, num(160)).both(num(-600).is(less, logZero)).both(num(1e-6).is(less, q)).both(zero.is(less, p))
	first := exp(logZero)
	define("startWalk", "starts at 0 the walks that will be short, and makes the others' excess NaN.", nil, mass, excess, a, b, logZero, p, q).
		writing(mass, first, excess, short.pick(first.sub(p), nan))

	// The mass and the excess are kept multiplied by the product of the k's, which spares a division at each step.
	// The sign bit of under says that no excess has yet been positive. Later ones do not count, for past a binomial's size they are noise.
	at, factor, held, over, under, product, steps := k, fma(a, k, b), mass, excess, excess, one, num(0x1p52)
	for range 16 {
		steps, at, factor = steps.plus(under.right(63)), at.add(one), factor.add(a)
		held, product = held.mul(factor), product.mul(at)
		over = fma(over, at, held)
		under = under.and(over)
	}
	shrink, unknown := one.div(product), over.isNaN()
	going := unknown.pick(zero, under).topBit()
	define("walk", "takes 16 steps, and adds to found those that start short of the quantile.", nil, k, found, mass, excess, open, a, b).stepwise().
		writing(k, at, found, unknown.pick(nan, steps.sub(num(0x1p52)).add(found)), mass, going.pick(held.mul(shrink), zero),
			excess, going.pick(over.mul(shrink), zero), open, going.pick(one, zero))
	define("endWalk", "gives found, or NaN where the walk has not arrived.", open.is(equal, zero).pick(found, nan), found, open)

	// A shifted gamma law with the same three moments has its quantiles within a step or two. It is mirrored if the skewness is negative.
	shape, lower, upper, logGamma, last := column("shape"), column("lower"), column("upper"), column("logGamma"), column("last")
	skewness := one.add(a).mul(dispersion).div(spread)
	mirrored := skewness.is(less, zero)
	define("matchGamma", "computes the shape and the two tails of that gamma law.", nil, shape, lower, upper, a, b, p, q).
		writing(shape, num(4).div(skewness.mul(skewness)).atMost(num(1e10)), lower, mirrored.pick(q, p), upper, mirrored.pick(p, q))
	score := exp(logGamma).sub(shape).div(shape.sqrt())
	guess := fma(mirrored.pick(score.neg(), score), spread, mean)
	define("guessCount", "computes a k a little under the quantile.", guess.sub(num(7)).round(down).atMost(last.sub(one)).atLeast(zero), a, b, shape, logGamma, last)

	logKernel, side, sum, sideOfCDF := column("logKernel"), column("side"), column("sum"), scalar("sideOfCDF")
	kernel := exp(logKernel)
	over = side.is(equal, sideOfCDF).pick(kernel.div(sum).sub(p), q.sub(kernel.div(sum)))
	usable := over.is(less, zero).either(k.is(equal, zero)).both(q.mul(num(-1e6)).is(less, over))
	define("joinWalk", "starts a walk at k from the parts of a tail. Its excess is NaN if it may be past the quantile, or its rounding would hide q.", nil, mass, excess, k, a, b, p, q, logKernel, side, sum, sideOfCDF).
		writing(mass, kernel.mul(one.sub(a).atLeast(one)).div(fma(a, k.add(one), b)), excess, usable.pick(over, nan))
}
