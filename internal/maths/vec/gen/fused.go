package main

import (
	"fmt"
	"slices"
)

// fusions are the kernels that stand for several steps of a program. Each rounds where those steps would, and so has their bits.
func fusions() {
	a, b, yes, no := column("a"), column("b"), column("yes"), column("no")
	low, high, divisor := scalar("low"), scalar("high"), scalar("divisor")
	define("Clamp", "is Max with low, and then Min with high.", least(greatest(a, low), high), a, low, high)
	centre := scalar("centre")
	define("Standardize", "computes (a − centre)/divisor.", a.sub(centre).div(divisor), a, centre, divisor)
	define("AddQuotient", "computes a + b/divisor.", a.add(b.div(divisor)), a, b, divisor)

	within := low.is(lessEqual, a).both(a.is(lessEqual, high))
	inside, outside, unknown := scalar("inside"), scalar("outside"), scalar("unknown")
	define("Window", "gives inside where low ≤ a ≤ high, unknown where a is NaN, and otherwise outside.",
		a.isNaN().pick(unknown, within.pick(inside, outside)), a, low, high, inside, outside, unknown)
	bar, under, over := scalar("bar"), scalar("under"), scalar("over")
	define("Threshold", "gives under where a < bar, over where a ≥ bar, and unknown where a is NaN.",
		a.is(less, bar).pick(under, bar.is(lessEqual, a).pick(over, unknown)), a, bar, under, over, unknown)
	define("SelectWithin", "is Select on the condition low ≤ a ≤ high.", a.isNaN().pick(a, within.pick(yes, no)), a, yes, no, low, high)
	define("KeepWithin", "is SelectWithin with one number for no.", a.isNaN().pick(a, within.pick(yes, outside)), a, yes, low, high, outside)
	define("SelectLess", "is Select on the condition a < b.", a.is(unordered, b).pick(nan, a.is(less, b).pick(yes, no)), a, b, yes, no)

	total, condition := column("total"), column("condition")
	define("AddWithin", "computes total + yes where low ≤ a ≤ high, and otherwise NaN.", within.pick(total.add(yes), nan), total, yes, a, low, high)
	define("AddWithinIf", "also needs a condition to be true.", within.both(zero.is(less, condition)).pick(total.add(yes), nan), total, yes, a, condition, low, high)
	fails := b.is(less, a).either(condition.is(equal, zero))
	define("SelectAtMostIf", "is Select on a ≤ b and a condition.", fails.pick(no, a.is(unordered, b).either(condition.isNaN()).pick(nan, yes)), a, b, condition, yes, no)
	sd, logSD, shift, scale := column("sd"), column("logSD"), scalar("shift"), scalar("scale")
	z := a.sub(centre).div(sd)
	define("NormalTerm", "computes shift + scale·((a − centre)/sd)² − logSD.", z.mul(z).mul(scale).add(shift).sub(logSD), a, sd, logSD, centre, shift, scale)

	define("AddExp", "computes total + scale·eᵃ.", total.add(exp(a).mul(scale)), total, a, scale).waiting()
	start, offset := scalar("start"), scalar("offset")
	define("Whole", "computes (start − ⌊scale·a⌋) + offset, and then is Clamp.", least(greatest(start.sub(a.mul(scale).round(down)).add(offset), low), high), a, scale, start, offset, low, high)

	// Each bit of the index halves the candidates, and no lane loads anything.
	var entries []*value
	for i := range 8 {
		entries = append(entries, scalar(fmt.Sprint("entry", i+1)))
	}
	count, shifted, left := scalar("count"), a.add(num(0x1p52-1)), entries
	for bit := uint64(0); len(left) > 1; bit++ {
		odd, halved := shifted.left(63-bit).topBit(), []*value{}
		for pair := range slices.Chunk(left, 2) {
			halved = append(halved, odd.pick(pair[1], pair[0]))
		}
		left = halved
	}
	listed := shifted.sub(num(0x1p52-1)).atLeast(one).atMost(count).is(equal, a)
	define("LookUpFew", "gives entry number a, or outside unless that is a whole number from 1 to count.", listed.pick(left[0], outside),
		slices.Concat([]*value{a}, entries, []*value{count, outside})...)

	// Four rows share each term that is loaded, so the multiplier sets the pace and not the memory.
	sums, terms := columns("sum", 4), columns("term", 4)
	params, updates := slices.Concat(sums[:4], terms), []*value{}
	for i, sum := range sums {
		total := sum
		for j, term := range terms {
			weight := scalar(fmt.Sprint("w", i, "x", j))
			total, params = total.add(term.mul(weight)), append(params, weight)
		}
		updates = append(updates, sum, total)
	}
	define("addProducts", "adds to each sum its four weighted terms, in order.", nil, params...).stepwise().alone().writing(updates...)
}

func columns(prefix string, count int) (all []*value) {
	for i := range count {
		all = append(all, column(fmt.Sprint(prefix, i)))
	}
	return all
}

// metropolis is the decision of the Metropolis–Hastings algorithm.
func metropolis() {
	chance, accepted, current := column("chance"), column("accepted"), column("current")
	proposed, correction, u := column("proposed"), column("correction"), column("u")
	ratio := exp(addLogs(subLogs(proposed, current), correction))
	probability := ratio.isNaN().pick(zero, ratio.atMost(one))
	moves := u.is(less, probability)
	define("Accept", "computes chance = min(1, e^(proposed − current + correction)), or 0 for NaN. Where u is under it, accepted is 1 and current becomes proposed.",
		nil, chance, accepted, current, proposed, correction, u).writing(chance, probability, accepted, moves.pick(one, zero), current, moves.pick(proposed, current))
}
