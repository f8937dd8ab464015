package main

import (
	"fmt"
	"slices"
)

// fusions are the kernels that stand for several steps of a program: the shortcuts of package schedule. Each rounds
// where those steps would, and so has their bits.
func fusions() {
	a := column("a")
	b := column("b")
	low := scalar("low")
	high := scalar("high")
	centre := scalar("centre")
	divisor := scalar("divisor")
	define("Clamp", "is Max with low, and then Min with high.", clamp(a, low, high), a, low, high)
	define("Standardize", "computes (a − centre)/divisor.", a.sub(centre).div(divisor), a, centre, divisor)
	define("AddQuotient", "computes a + b/divisor.", a.add(b.div(divisor)), a, b, divisor)

	choicesWithTests()
	terms()
	wholeNumbers()
	lookUpFew()
	addProducts()
}

func clamp(a, low, high *value) *value { return least(greatest(a, low), high) }

// choicesWithTests make a comparison, and choose by it.
func choicesWithTests() {
	a := column("a")
	b := column("b")
	yes := column("yes")
	no := column("no")
	low := scalar("low")
	high := scalar("high")
	within := low.is(lessEqual, a).both(a.is(lessEqual, high))

	inside := scalar("inside")
	outside := scalar("outside")
	unknown := scalar("unknown")
	define("Window", "gives inside where low ≤ a ≤ high, unknown where a is NaN, and otherwise outside.",
		a.isNaN().pick(unknown, within.pick(inside, outside)), a, low, high, inside, outside, unknown)
	bar := scalar("bar")
	under := scalar("under")
	over := scalar("over")
	define("Threshold", "gives under where a < bar, over where a ≥ bar, and unknown where a is NaN.",
		a.is(less, bar).pick(under, bar.is(lessEqual, a).pick(over, unknown)), a, bar, under, over, unknown)

	define("SelectWithin", "is Select on the condition low ≤ a ≤ high.",
		a.isNaN().pick(a, within.pick(yes, no)), a, yes, no, low, high)
	define("KeepWithin", "is SelectWithin with one number for no.",
		a.isNaN().pick(a, within.pick(yes, outside)), a, yes, low, high, outside)
	define("SelectLess", "is Select on the condition a < b.",
		a.is(unordered, b).pick(nan, a.is(less, b).pick(yes, no)), a, b, yes, no)

	total := column("total")
	condition := column("condition")
	define("AddWithin", "computes total + yes where low ≤ a ≤ high, and otherwise NaN.",
		within.pick(total.add(yes), nan), total, yes, a, low, high)
	define("AddWithinIf", "also needs a condition to be true.",
		within.both(zero.is(less, condition)).pick(total.add(yes), nan), total, yes, a, condition, low, high)

	isFalse := b.is(less, a).either(condition.is(equal, zero))
	isUnknown := a.is(unordered, b).either(condition.isNaN())
	define("SelectAtMostIf", "is Select on a ≤ b and a condition.",
		isFalse.pick(no, isUnknown.pick(nan, yes)), a, b, condition, yes, no)
}

// terms are those of common sums.
func terms() {
	a := column("a")
	sd := column("sd")
	logSD := column("logSD")
	centre := scalar("centre")
	shift := scalar("shift")
	scale := scalar("scale")
	z := a.sub(centre).div(sd)
	define("NormalTerm", "computes shift + scale·((a − centre)/sd)² − logSD.",
		z.square().mul(scale).add(shift).sub(logSD), a, sd, logSD, centre, shift, scale)

	total := column("total")
	define("AddExp", "computes total + scale·eᵃ.", total.add(exp(a).mul(scale)), total, a, scale).latencyBound()
}

func wholeNumbers() {
	a := column("a")
	scale := scalar("scale")
	start := scalar("start")
	offset := scalar("offset")
	low := scalar("low")
	high := scalar("high")
	whole := start.sub(a.mul(scale).round(down)).add(offset)
	define("Whole", "computes (start − ⌊scale·a⌋) + offset, and then is Clamp.",
		clamp(whole, low, high), a, scale, start, offset, low, high)
}

// lookUpFew has its table in registers. Each bit of the index halves the candidates, and no lane loads anything.
func lookUpFew() {
	const maxEntries = 8
	var entries []*value
	for i := range maxEntries {
		entries = append(entries, scalar(fmt.Sprint("entry", i+1)))
	}

	// The low bits of this sum are those of a − 1, rounded to a whole number.
	a := column("a")
	toLowBits := num(0x1p52 - 1)
	index := a.add(toLowBits)
	candidates := entries
	for bit := uint64(0); len(candidates) > 1; bit++ {
		isSet := index.hasBit(bit)
		var halved []*value
		for pair := range slices.Chunk(candidates, 2) {
			halved = append(halved, isSet.pick(pair[1], pair[0]))
		}
		candidates = halved
	}

	count := scalar("count")
	outside := scalar("outside")
	isListed := index.sub(toLowBits).atLeast(one).atMost(count).is(equal, a)
	define("LookUpFew", "gives entry number a, or outside unless that is a whole number from 1 to count.",
		isListed.pick(candidates[0], outside), slices.Concat([]*value{a}, entries, []*value{count, outside})...)
}

// addProducts lets four rows share each term that is loaded, so the multiplier sets the pace and not the memory.
func addProducts() {
	sums := columns("sum", 4)
	terms := columns("term", 4)
	params := slices.Concat(sums, terms)
	var stores []store
	for i, sum := range sums {
		total := sum
		for j, term := range terms {
			weight := scalar(fmt.Sprint("w", i, "x", j))
			params = append(params, weight)
			total = total.add(term.mul(weight))
		}
		stores = append(stores, store{sum, total})
	}
	define("addProducts", "adds to each sum its four weighted terms, in order.", nil, params...).
		storing(stores...).inWrittenOrder().wide()
}

// columns returns so many, numbered from 0.
func columns(prefix string, count int) []*value {
	all := make([]*value, count)
	for i := range all {
		all[i] = column(fmt.Sprint(prefix, i))
	}
	return all
}

// metropolis is the decision of the Metropolis–Hastings algorithm.
func metropolis() {
	chance := column("chance")
	accepted := column("accepted")
	current := column("current")
	proposed := column("proposed")
	correction := column("correction")
	u := column("u")
	ratio := exp(addLogs(subLogs(proposed, current), correction))
	probability := ratio.isNaN().pick(zero, ratio.atMost(one))
	moves := u.is(less, probability)

	const doc = "computes chance = min(1, e^(proposed − current + correction)), or 0 for NaN. " +
		"Where u is under it, accepted is 1 and current becomes proposed."
	define("Accept", doc, nil, chance, accepted, current, proposed, correction, u).storing(
		store{chance, probability},
		store{accepted, moves.asNumber()},
		store{current, moves.pick(proposed, current)},
	)
}
