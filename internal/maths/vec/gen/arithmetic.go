package main

import "math"

func arithmetic() {
	a, b, c, shift, scale := column("a"), column("b"), column("c"), scalar("shift"), scalar("scale")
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
	define("Sign", "computes −1, 0 or 1, and NaN for NaN.", zero.is(less, a.abs()).pick(one.or(a.and(signBit)), a), a)
	define("Round", "rounds to the nearest whole number, and halves to the even one.", a.round(toEven), a)
	define("Min", "computes the lesser of a and b, and NaN if either is NaN.", least(a, b), a, b)
	define("Max", "computes the greater of a and b, and NaN if either is NaN.", greatest(a, b), a, b)

	// These round the product first, so that they may stand for several steps without changing a bit.
	define("Affine", "computes shift + scale·a.", a.mul(scale).add(shift), a, shift, scale)
	define("AddScaled", "computes a + scale·b.", a.add(b.mul(scale)), a, b, scale)
	centre := scalar("centre")
	apart := a.sub(centre)
	define("Parabola", "computes shift + scale·(a − centre)².", apart.mul(apart).mul(scale).add(shift), a, centre, shift, scale)
	define("MulAdd", "computes a·b + c.", a.mul(b).add(c), a, b, c)

	divisor := scalar("divisor")
	define("Fraction", "computes a/divisor, but keeps it under 1.", a.div(divisor).atMost(num(1-0x1p-53)), a, divisor)

	// The quotient may have rounded up to a whole number, which one more b mends. Every step is exact, but for the last sum.
	size, period := a.abs(), b.abs()
	turns := size.div(period).round(down)
	rest := fnma(turns, period, size)
	rest = rest.is(less, zero).pick(rest.add(period), rest)
	signed := rest.or(a.and(signBit))
	mirror("Mod", "computes the remainder of a/b, with the sign of b.", rest.is(equal, zero).pick(signed, a.xor(b).topBit().pick(signed.add(b), signed)), a, b).
		rare = turns.is(notLess, num(0x1p52)).either(period.is(notLess, infinity))

	define("AddLogs", "adds log-weights. A weight of 0 (−∞) wins over anything, NaN included.", addLogs(a, b), a, b)
	define("SubLogs", "computes a − b, and −∞ where a is −∞ whatever b is.", subLogs(a, b), a, b)
	weight, v := column("weight"), column("value")
	define("Weigh", "computes weight·value, and 0 where the weight is 0 whatever the value is.", weigh(weight, v), weight, v)
	adjoint, slope := column("adjoint"), column("slope")
	define("ChainRule", "computes adjoint·slope, and 0 where the adjoint is 0 or the slope is infinite.",
		slope.abs().is(equal, infinity).pick(zero, weigh(adjoint, slope)), adjoint, slope)
}

func impossible(log *value) *value { return log.is(equal, negativeInfinity) }
func addLogs(a, b *value) *value   { return impossible(a).pick(a, impossible(b).pick(b, a.add(b))) }
func subLogs(a, b *value) *value   { return impossible(a).pick(a, a.sub(b)) }

func weigh(weight, v *value) *value { return weight.is(notEqual, zero).pick(weight.mul(v), zero) }

// least joins the bits of the minimum taken both ways, which keeps any NaN and prefers −0.
func least(a, b *value) *value { return a.atMost(b).or(b.atMost(a)) }

func greatest(a, b *value) *value {
	return a.is(unordered, b).pick(nan, a.atLeast(b).and(b.atLeast(a)))
}

// Truth values are 0, 1, and NaN for unknown. The logic is Kleene's, as in R:
// false and unknown is false; true or unknown is true.
func logic() {
	a, b := column("a"), column("b")
	truth := func(predicate uint64) *value { return a.is(unordered, b).pick(nan, a.is(predicate, b).pick(one, zero)) }
	define("Less", "computes a < b.", truth(less), a, b)
	define("LessEqual", "computes a ≤ b.", truth(lessEqual), a, b)
	define("Equal", "computes a = b.", truth(equal), a, b)
	define("IsNaN", "computes whether a is NaN.", a.isNaN().pick(one, zero), a)
	define("And", "joins truth values.", a.is(equal, zero).pick(zero, b.is(equal, zero).pick(zero, a.mul(b))), a, b)
	define("Or", "joins truth values.", a.is(equal, one).pick(one, b.is(equal, one).pick(one, a.add(b))), a, b)
	condition, yes, no := column("condition"), column("yes"), column("no")
	define("Select", "takes yes where condition is true and no where it is false.",
		condition.isNaN().pick(condition, zero.is(less, condition).pick(yes, no)), condition, yes, no)
}

func nonZero(a *value) *value { return total("nonZero", a.is(notEqual, zero).pick(one, zero)) }

func survey(a *value) []*value { return []*value{total("sum", a), total("size", a.abs()), nonZero(a)} }

func reductions() {
	a, b, mean := column("a"), column("b"), scalar("mean")
	define("Sum", "returns Σa.", nil, a).carrying(total("sum", a))
	define("Dot", "returns Σa·b.", nil, a, b).carrying(products("sum", a, b))
	define("SumAndSquares", "returns Σa, Σa² and the number of elements other than ±0.", nil, a).carrying(total("sum", a), products("squares", a, a), nonZero(a))
	define("Survey", "returns Σa, Σ|a|, which is finite only if every element is, and the number of elements other than ±0.", nil, a).
		carrying(survey(a)...)
	weight, centre := column("weight"), scalar("centre")
	weighed := weigh(weight, a.sub(centre))
	define("WeighAndSurvey", "is Weigh of a − centre, and then Survey.", weighed, weight, a, centre).carrying(survey(weighed)...)
	deviation := a.sub(mean)
	define("Centre", "computes a − mean, and returns the sum of that and of its squares.", deviation, a, mean).
		carrying(total("sum", deviation), products("squares", deviation, deviation))
	scale, bar := scalar("scale"), scalar("bar")
	define("FirstAbove", "returns the index of the first element with scale·a > bar, or the length.", nil, a, scale, bar).rare = bar.is(less, a.mul(scale))
	define("FirstNonZero", "returns the index of the first element that is not 0, which NaN is not, or the length.", nil, a).rare = a.is(notEqual, num(0))
	define("firstNaN", "returns the index of the first NaN, or the length.", nil, a).rare = a.isNaN()
	define("greatestEachWay", "returns the largest of a and the largest of −a, passing over NaN.", nil, a).carrying(
		partial("up", math.Inf(-1), opMax, func(soFar *value) *value { return soFar.atLeast(a) }),
		partial("down", math.Inf(-1), opMax, func(soFar *value) *value { return soFar.atLeast(a.neg()) }))
	define("greatestNumber", "returns the largest element that is not NaN, and NaN beside it if one is.", nil, a).carrying(
		partial("largest", math.Inf(-1), opMax, func(soFar *value) *value { return soFar.atLeast(a) }),
		partial("unknown", 0, opAdd, func(soFar *value) *value { return a.isNaN().pick(a, soFar) }))
}
