package main

// counts has the steps of the quantiles of the laws whose masses obey pₖ = (a + b/k)·pₖ₋₁. vec/counts.go puts them
// together.
//
// A walk stands at some k, with its mass, and with the excess of the CDF over p. The quantile is the first k whose
// excess is not negative.
func counts() {
	startWalk()
	walk()
	guessCount()
	joinWalk()
}

// countMoments returns those of such a law. Its dispersion is the variance over the mean.
func countMoments(a, b *value) (dispersion, mean, sd *value) {
	dispersion = one.div(one.sub(a))
	mean = a.add(b).mul(dispersion)
	return dispersion, mean, mean.mul(dispersion).sqrt()
}

// leastWalkTail is an upper tail beside which the rounding of a walk's sum, about 1e-14, is nothing.
const leastWalkTail = 1e-6

func startWalk() {
	// A walk is short if the mean, plus so many standard deviations, is under maxReach.
	const (
		deviations = 4
		maxReach   = 160
	)
	mass := column("mass")
	excess := column("excess")
	a := column("a")
	b := column("b")
	logZero := column("logZero")
	p := column("p")
	q := column("q")

	_, mean, sd := countMoments(a, b)
	isShort := fma(sd, num(deviations), mean).is(less, num(maxReach))
	usable := isShort.
		both(num(logNearUnderflow).is(less, logZero)).
		both(num(leastWalkTail).is(less, q)).
		both(zero.is(less, p))
	massOfZero := exp(logZero)
	define("startWalk", "starts at 0 the walks that will be short, and makes the others' excess NaN.",
		nil, mass, excess, a, b, logZero, p, q).
		storing(store{mass, massOfZero}, store{excess, usable.pick(massOfZero.sub(p), nan)})
}

func walk() {
	const stepsPerRound = 16
	k := column("k")
	found := column("found")
	open := column("open")
	mass := column("mass")
	excess := column("excess")
	a := column("a")
	b := column("b")

	// The mass and the excess are kept multiplied by the product of the k's, which spares a division at each step.
	nextK := k
	factor := fma(a, k, b)
	scaledMass := mass
	scaledExcess := excess
	product := one
	// The sign bit of stillShort says that no excess has yet been positive. Later ones do not count, for past a
	// binomial's size they are noise. The low bits of stepsShort count those signs.
	stillShort := excess
	stepsShort := num(0x1p52)
	for range stepsPerRound {
		stepsShort = stepsShort.plus(stillShort.right(63))
		nextK = nextK.add(one)
		factor = factor.add(a)
		scaledMass = scaledMass.mul(factor)
		product = product.mul(nextK)
		scaledExcess = fma(scaledExcess, nextK, scaledMass)
		stillShort = stillShort.and(scaledExcess)
	}

	unscale := one.div(product)
	failed := scaledExcess.isNaN()
	goesOn := failed.pick(zero, stillShort).topBit()
	define("walk", "takes 16 steps, and adds to found those that start short of the quantile.",
		nil, k, found, mass, excess, open, a, b).inWrittenOrder().storing(
		store{k, nextK},
		store{found, failed.pick(nan, stepsShort.sub(num(0x1p52)).add(found))},
		store{mass, goesOn.pick(scaledMass.mul(unscale), zero)},
		store{excess, goesOn.pick(scaledExcess.mul(unscale), zero)},
		store{open, goesOn.asNumber()},
	)
	define("endWalk", "gives found, or NaN where the walk has not arrived.",
		open.is(equal, zero).pick(found, nan), found, open)
}

// guessCount takes a shifted gamma law with the same three moments, which has its quantiles within a step or two. That
// is mirrored if the skewness is negative.
func guessCount() {
	const (
		// maxShape stands in for the infinite shape of a law with no skewness.
		maxShape = 1e10
		// safetyMargin is how far under the guess a walk starts.
		safetyMargin = 7
	)
	a := column("a")
	b := column("b")
	p := column("p")
	q := column("q")
	dispersion, mean, sd := countMoments(a, b)
	skewness := one.add(a).mul(dispersion).div(sd)
	mirrored := skewness.is(less, zero)

	shape := column("shape")
	lower := column("lower")
	upper := column("upper")
	define(
		"matchGamma",
		"computes the shape and the two tails of that gamma law.",
		nil,
		shape,
		lower,
		upper,
		a,
		b,
		p,
		q,
	).
		storing(
			store{shape, num(4).div(skewness.square()).atMost(num(maxShape))},
			store{lower, mirrored.pick(q, p)},
			store{upper, mirrored.pick(p, q)},
		)

	logGamma := column("logGamma")
	last := column("last")
	score := exp(logGamma).sub(shape).div(shape.sqrt())
	guess := fma(mirrored.pick(score.neg(), score), sd, mean)
	start := guess.sub(num(safetyMargin)).round(down).atMost(last.sub(one)).atLeast(zero)
	define("guessCount", "computes a k a little under the quantile.", start, a, b, shape, logGamma, last)
}

func joinWalk() {
	mass := column("mass")
	excess := column("excess")
	k := column("k")
	a := column("a")
	b := column("b")
	p := column("p")
	q := column("q")
	logKernel := column("logKernel")
	side := column("side")
	fraction := column("sum")
	sideOfCDF := scalar("sideOfCDF")

	kernel := exp(logKernel)
	excessAtK := side.is(equal, sideOfCDF).pick(kernel.div(fraction).sub(p), q.sub(kernel.div(fraction)))
	notPast := excessAtK.is(less, zero).either(k.is(equal, zero))
	showsQ := q.mul(num(-1/leastWalkTail)).is(less, excessAtK)
	massAtK := kernel.mul(one.sub(a).atLeast(one)).div(fma(a, k.add(one), b))

	const doc = "starts a walk at k from the parts of a tail. " +
		"Its excess is NaN if it may be past the quantile, or its rounding would hide q."
	define("joinWalk", doc, nil, mass, excess, k, a, b, p, q, logKernel, side, fraction, sideOfCDF).
		storing(store{mass, massAtK}, store{excess, notPast.both(showsQ).pick(excessAtK, nan)})
}
