package main

import "math"

func arithmetic() {
	a := column("a")
	b := column("b")
	fill := scalar("value")
	define("Fill", "sets every element to value.", fill, fill)
	define("Add", "computes a + b.", a.add(b), a, b)
	define("Sub", "computes a − b.", a.sub(b), a, b)
	define("Mul", "computes a·b.", a.mul(b), a, b)
	define("Div", "computes a/b.", a.div(b), a, b)
	define("Neg", "computes −a.", a.neg(), a)
	define("Abs", "computes |a|.", a.abs(), a)
	define("Sqrt", "computes √a.", a.sqrt(), a)
	define("Floor", "rounds down.", a.round(down), a)
	define("Ceil", "rounds up.", a.round(up), a)
	sign := zero.is(less, a.abs()).pick(one.withSignOf(a), a)
	define("Sign", "computes −1, 0 or 1, and NaN for NaN.", sign, a)
	define("Round", "rounds to the nearest whole number, and halves to the even one.", a.round(toEven), a)
	define("Min", "computes the lesser of a and b, and NaN if either is NaN.", least(a, b), a, b)
	define("Max", "computes the greater of a and b, and NaN if either is NaN.", greatest(a, b), a, b)

	sumsOfProducts()
	divisor := scalar("divisor")
	define("Fraction", "computes a/divisor, but keeps it under 1.", a.div(divisor).atMost(belowOne), a, divisor)
	remainder()
	weights()
}

// belowOne is the greatest number under 1.
var belowOne = num(1 - 0x1p-53)

// sumsOfProducts round the product first, so that they may stand for several steps without changing a bit.
func sumsOfProducts() {
	a := column("a")
	b := column("b")
	c := column("c")
	shift := scalar("shift")
	scale := scalar("scale")
	centre := scalar("centre")
	define("Affine", "computes shift + scale·a.", a.mul(scale).add(shift), a, shift, scale)
	define("AddScaled", "computes a + scale·b.", a.add(b.mul(scale)), a, b, scale)
	parabola := a.sub(centre).square().mul(scale).add(shift)
	define("Parabola", "computes shift + scale·(a − centre)².", parabola, a, centre, shift, scale)
	define("MulAdd", "computes a·b + c.", a.mul(b).add(c), a, b, c)
}

// remainder works on the sizes. Every step is exact, but for the last sum.
func remainder() {
	a := column("a")
	b := column("b")
	size := a.abs()
	period := b.abs()
	turns := size.div(period).round(down)
	rest := fnma(turns, period, size)
	// The quotient may have rounded up to a whole number, which one more period mends.
	rest = rest.is(less, zero).pick(rest.add(period), rest)

	withSignOfA := rest.withSignOf(a)
	signsDiffer := a.xor(b).topBit()
	withSignOfB := signsDiffer.pick(withSignOfA.add(b), withSignOfA)
	result := rest.is(equal, zero).pick(withSignOfA, withSignOfB)

	tooManyTurns := turns.is(notLess, num(0x1p52))
	mirror("Mod", "computes the remainder of a/b, with the sign of b.", result, a, b).
		rareWhere(tooManyTurns.either(period.is(notLess, infinity)))
}

// weights are the kernels in which a weight of 0 wins over an infinity or a NaN.
func weights() {
	a := column("a")
	b := column("b")
	define("AddLogs", "adds log-weights. A weight of 0 (−∞) wins over anything, NaN included.", addLogs(a, b), a, b)
	define("SubLogs", "computes a − b, and −∞ where a is −∞ whatever b is.", subLogs(a, b), a, b)

	weight := column("weight")
	v := column("value")
	define("Weigh", "computes weight·value, and 0 where the weight is 0 whatever the value is.",
		weigh(weight, v), weight, v)

	adjoint := column("adjoint")
	slope := column("slope")
	term := slope.abs().is(equal, infinity).pick(zero, weigh(adjoint, slope))
	define("ChainRule", "computes adjoint·slope, and 0 where the adjoint is 0 or the slope is infinite.",
		term, adjoint, slope)
}

func isLogOfZero(log *value) *value { return log.is(equal, negativeInfinity) }

func addLogs(a, b *value) *value { return isLogOfZero(a).pick(a, isLogOfZero(b).pick(b, a.add(b))) }

func subLogs(a, b *value) *value { return isLogOfZero(a).pick(a, a.sub(b)) }

func weigh(weight, v *value) *value { return weight.is(notEqual, zero).pick(weight.mul(v), zero) }

// least joins the bits of the minimum taken both ways, which keeps any NaN and prefers −0.
func least(a, b *value) *value { return a.atMost(b).or(b.atMost(a)) }

// greatest prefers +0 in the same way.
func greatest(a, b *value) *value {
	return a.is(unordered, b).pick(nan, a.atLeast(b).and(b.atLeast(a)))
}

// logic has truth values, which are 0, 1, and NaN for unknown. It is Kleene's, as in R:
// false and unknown is false; true or unknown is true.
func logic() {
	a := column("a")
	b := column("b")
	comparison := func(predicate uint64) *value { return a.is(unordered, b).pick(nan, a.is(predicate, b).asNumber()) }
	define("Less", "computes a < b.", comparison(less), a, b)
	define("LessEqual", "computes a ≤ b.", comparison(lessEqual), a, b)
	define("Equal", "computes a = b.", comparison(equal), a, b)
	define("IsNaN", "computes whether a is NaN.", a.isNaN().asNumber(), a)
	define("And", "joins truth values.", a.is(equal, zero).pick(zero, b.is(equal, zero).pick(zero, a.mul(b))), a, b)
	define("Or", "joins truth values.", a.is(equal, one).pick(one, b.is(equal, one).pick(one, a.add(b))), a, b)

	condition := column("condition")
	yes := column("yes")
	no := column("no")
	chosen := condition.isNaN().pick(condition, zero.is(less, condition).pick(yes, no))
	define("Select", "takes yes where condition is true and no where it is false.", chosen, condition, yes, no)
}

func reductions() {
	sums()
	searches()
	extremes()
}

func countNonZero(a *value) *value { return total("nonZero", a.is(notEqual, zero).asNumber()) }

func sumSizeAndCount(a *value) []*value {
	return []*value{total("sum", a), total("size", a.abs()), countNonZero(a)}
}

func sums() {
	a := column("a")
	b := column("b")
	define("Sum", "returns Σa.", nil, a).carrying(total("sum", a))
	define("Dot", "returns Σa·b.", nil, a, b).carrying(products("sum", a, b))
	define("SumAndSquares", "returns Σa, Σa² and the number of elements other than ±0.", nil, a).
		carrying(total("sum", a), products("squares", a, a), countNonZero(a))
	define(
		"SumsAndCount",
		"returns Σa, Σ|a|, which is finite only if every element is, and the number of elements other than ±0.",
		nil,
		a,
	).
		carrying(sumSizeAndCount(a)...)

	weight := column("weight")
	centre := scalar("centre")
	weighed := weigh(weight, a.sub(centre))
	define("WeighedSumsAndCount", "is Weigh of a − centre, and then SumsAndCount.", weighed, weight, a, centre).
		carrying(sumSizeAndCount(weighed)...)

	mean := scalar("mean")
	deviation := a.sub(mean)
	define("Centre", "computes a − mean, and returns the sum of that and of its squares.", deviation, a, mean).
		carrying(total("sum", deviation), products("squares", deviation, deviation))
}

func searches() {
	a := column("a")
	scale := scalar("scale")
	bar := scalar("bar")
	define(
		"FirstAbove",
		"returns the index of the first element with scale·a > bar, or the length.",
		nil,
		a,
		scale,
		bar,
	).
		rareWhere(bar.is(less, a.mul(scale)))
	define(
		"FirstNonZero",
		"returns the index of the first element that is not 0, which NaN is not, or the length.",
		nil,
		a,
	).
		rareWhere(a.is(notEqual, zero))
	define("firstNaN", "returns the index of the first NaN, or the length.", nil, a).
		rareWhere(a.isNaN())
}

// largest returns the partial for the greatest of the terms that are not NaN.
func largest(name string, term *value) *value {
	return partial(name, math.Inf(-1), opMax, func(soFar *value) *value { return soFar.atLeast(term) })
}

func extremes() {
	a := column("a")
	define("greatestEachWay", "returns the largest of a and the largest of −a, passing over NaN.", nil, a).
		carrying(largest("up", a), largest("down", a.neg()))

	anyNaN := partial("unknown", 0, opAdd, func(soFar *value) *value { return a.isNaN().pick(a, soFar) })
	define("greatestNumber", "returns the largest element that is not NaN, and NaN beside it if one is.", nil, a).
		carrying(largest("largest", a), anyNaN)
}
