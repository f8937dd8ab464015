package builtin

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// vectorFunctions lists the functions that make vectors, reduce them, or run along them.
func vectorFunctions() []*Function {
	lengthOf := define("length(v)", "the number of elements, or of a matrix's rows", length).withRows()
	lengthOf.readsOnlyShape = true
	return []*Function{
		define("seq(from, to, by?)", "from, from + by, … as far as to; by is 1 or −1 unless given", sequence),
		define("rep(v, k)", "the whole of v, k times over", repeat),
		lengthOf,
		define("sum(v)", "sum of the elements", loopingReduction(program.SumRows, sum)).withRows(),
		define("prod(v)", "product of the elements", loopingReduction(program.ProductRows, product)).withRows(),
		define("mean(v)", "their mean", loopingReduction(meanOfRows, mean)).withRows(),
		define("sd(v)", "their standard deviation, with the divisor length − 1", standardDeviation).withRows(),
		define("norm(v)", "Euclidean length; of a matrix, that of all its numbers", reduction(norm)),
		define("any(v)", "1 if any element is true", reduction(anyHolds)),
		define("all(v)", "1 if every element is true", reduction(allHold)),
		define("first(v)", "the index of the first true element; an error if there is none", firstTrue),
		define("dot(u, v)", "inner product", innerProduct).withRows(),
		define("matvec(m, v)", "the product of a matrix and a vector", matrixTimesVector).withRows(),
		define("cumsum(v)", "running sums", cumulative(node.Add)),
		define("cumprod(v)", "running products", cumulative(node.Mul)),
		define("cummax(v)", "running maxima", cumulative(node.Max)),
		define("cummin(v)", "running minima", cumulative(node.Min)),
		define("diff(v)", "each element less the one before: one fewer than v", differences),
		define("sort(v)", "the elements in ascending order", ofVector(program.Sort)),
		define("interp(x, xs, ys)",
			"linear interpolation at x between the points (xs, ys), level beyond their ends; xs must increase",
			interpolate).withRows(),
		define("scan(f, start, v, …)", "the states s[k] = f(s[k−1], v[k], …) from s[0] = start", scan),
		define("fold(f, start, v, …)", "the last of those states, which may be a vector", fold),
	}
}

// ofVector makes a function from a vector to a vector.
func ofVector(f func(v []node) []node) body {
	return func(c call) value { return eval.Numbers(f(c.Vector(0))) }
}

func sequence(c call) value {
	// Rounding must not lose the last element of seq(0, 0.3, 0.1), where (to − from)/by is just under 3.
	const slack = 1e-9

	from := lengthArg(c, 0)
	to := lengthArg(c, 1)
	by := math.Copysign(1, to-from)
	if isGiven(c, 2) {
		by = lengthArg(c, 2)
	}
	steps := math.Floor((to-from)/by + slack)
	if !(steps >= 0) || by == 0 {
		show := formula.FormatNumber
		panic(source.Errorf(c.At, "steps of %s never lead from %s to %s", show(by), show(from), show(to)).
			Fix("give by the right sign"))
	}
	eval.RequireLength(c.At, steps+1)

	// The decimal that was meant replaces one that rounding has missed: 0.3, not 0.1 + 2 × 0.1.
	// It must be nearer than a millionth of a step, and than a few units in the last place of the ends.
	nearEnough := min(1e-6*math.Abs(by), 0x1p-50*max(math.Abs(from), math.Abs(to)))
	elements := make(eval.Array, int(steps)+1)
	for i := range elements {
		x := from + float64(float64(i)*by)
		nineDecimals := math.Round(x*1e9) / 1e9
		if math.Abs(nineDecimals-x) < nearEnough {
			x = nineDecimals
		} else if math.Abs(x-to) < slack*math.Abs(by) {
			x = to
		}
		elements[i] = constant(c, x)
	}
	return elements
}

func repeat(c call) value {
	if eval.IsLaw(c.Args[0].Value) {
		panic(source.Errorf(c.Args[0].At, "rep repeats numbers, not laws").
			Fix("write iid(k, law) for independent copies"))
	}
	copies := countArg(c, 1, len(flatArg(c, 0)))
	return slices.Repeat(elementsArg(c, 0), copies)
}

func length(c call) value {
	if v := c.Args[0].Value; eval.IsRows(v) && !eval.IsLaw(v) {
		return constant(c, float64(eval.Shape(v)[0]))
	}
	flatArg(c, 0) // refuses what is not made of numbers
	return constant(c, float64(len(elementsArg(c, 0))))
}

// reduction makes a function from all the numbers of a vector or a matrix to one number.
func reduction(f func(v []node) node) body {
	return func(c call) value {
		warnOfLoneDraw(c)
		return number(f(flatArg(c, 0)))
	}
}

// loopingReduction makes a reduction that loops over long data, and unrolls anything else.
func loopingReduction(looped func([]program.Term) node, unrolled func(v []node) node) body {
	return func(c call) value {
		result := c.ReduceRows(c.At, c.Args[0].Value, looped)
		if result != nil {
			return number(result)
		}
		return reduction(unrolled)(c)
	}
}

// warnOfLoneDraw warns of mean(x) and the like for one random number. In R that x would be the vector of all draws.
func warnOfLoneDraw(c call) {
	if !isOneRandomNumber(c.Args[0].Value) || !slices.Contains([]string{"sum", "prod", "mean", "min", "max"}, c.Name) {
		return
	}
	const format = "%s of one number is that number: it works across a vector, not across the draws"
	const remedy = "remove it, for mcrun itself averages the integrand; " + resolve.EstimateRemedy
	c.Findings().Warn(source.Warningf(c.At, format, c.Name).Fix(remedy, "mean(x^2) / mean(x)"))
}

// reduce combines the nodes from left to right.
func reduce(nodes []node, combine func(a, b node) node) node {
	result := nodes[0]
	for _, next := range nodes[1:] {
		result = combine(result, next)
	}
	return result
}

func sum(v []node) node { return reduce(v, node.Add) }

func product(v []node) node { return reduce(v, node.Mul) }

func mean(v []node) node { return sum(v).Div(v[0].Const(float64(len(v)))) }

func norm(v []node) node { return dot(v, v).Sqrt() }

func anyHolds(v []node) node { return reduce(v, node.Or).Holds() }

func allHold(v []node) node { return reduce(v, node.And).Holds() }

func meanOfRows(terms []program.Term) node {
	count := 0
	for _, term := range terms {
		count += term.Rows.Count()
	}
	return program.SumRows(terms).Div(terms[0].Const(float64(count)))
}

// firstTrue counts the elements before the first true one, so that a path need not be kept.
func firstTrue(c call) value {
	const fault = "first has no true element to find"
	const remedy = "lengthen the vector, or write if(any(v), first(v), …)"

	noneYet := c.Graph().Truth(true)
	index := c.Graph().Const(1)
	for _, element := range c.Vector(0) {
		noneYet = noneYet.And(element.Not())
		index = index.Add(noneYet)
	}
	if noneYet.Is(1) && !c.InDeadBranch() {
		panic(source.Errorf(c.At, fault).Fix(remedy))
	}
	c.Current().Check(noneYet.Not(), fault+"; "+remedy)
	return number(index.Where(noneYet.Not(), math.NaN()))
}

func innerProduct(c call) value {
	looped := dotOfRows(c, c.Args[0].Value, c.Args[1].Value)
	if looped != nil {
		return number(looped)
	}
	u := c.Vector(0)
	v := c.Vector(1)
	eval.CommonLength(c.At, elementsArg(c, 0), elementsArg(c, 1))
	return number(dot(u, v))
}

// dotOfRows returns an inner product as a loop, or nil if the vectors must be unrolled.
func dotOfRows(c call, u, v value) node {
	if !eval.IsRowsOfNumbers(u) && !eval.IsRowsOfNumbers(v) {
		return nil
	}
	if eval.IsLaw(u) || eval.IsLaw(v) || !slices.Equal(eval.Shape(u), eval.Shape(v)) {
		return nil
	}
	return c.ReduceRows(c.At, c.Operate(c.At, formula.Times, u, v), program.SumRows)
}

func matrixTimesVector(c call) value {
	matrix := c.Args[0].Value
	sides := eval.Shape(matrix)
	if len(sides) == 2 && !eval.IsLaw(matrix) && sides[1] == eval.Size(c.Args[1].Value) {
		v := c.Vector(1)
		looped := c.MapRows(c.At, []value{matrix}, func(row []value) value {
			return number(dot(eval.AsVector(row[0], c.At, ""), v))
		})
		if looped != nil {
			return looped
		}
	}

	rows := matrixArg(c, 0)
	v := c.Vector(1)
	if len(rows[0]) != len(v) {
		columns := plural.Count(len(rows[0]), "column")
		elements := plural.Count(len(v), "element")
		panic(source.Errorf(c.At, "the matrix has %s, but the vector has %s", columns, elements).
			Fix("give them one length"))
	}
	result := make(eval.Array, len(rows))
	for i, row := range rows {
		c.Budget().Charge(c.At)
		result[i] = number(dot(row, v))
	}
	return result
}

func cumulative(combine func(a, b node) node) body {
	return ofVector(func(v []node) []node {
		for i := 1; i < len(v); i++ {
			v[i] = combine(v[i-1], v[i])
		}
		return v
	})
}

func differences(c call) value {
	v := c.Vector(0)
	requireTwoElements(c, v)
	for i := range len(v) - 1 {
		v[i] = v[i+1].Sub(v[i])
	}
	return eval.Numbers(v[:len(v)-1])
}

// interpolate finds the piece that x falls in, between the knots number i and i + 1, and mixes their two heights.
func interpolate(c call) value {
	const fault = "the xs of interp must increase"

	xs := c.Vector(1)
	ys := c.Vector(2)
	eval.CommonLength(c.At, elementsArg(c, 1), elementsArg(c, 2))
	rising := c.Graph().Truth(true)
	for i, x := range xs[1:] {
		rising = rising.And(x.Greater(xs[i]))
	}
	if program.AllConst(xs...) && !rising.Is(1) {
		panic(source.Errorf(c.Args[1].At, fault).Fix("the order is interp(x, xs, ys)"))
	}
	c.Current().Check(rising, fault)

	pieceOf := pieceFinder(xs)
	knotAt := program.Picker(xs)
	heightAt := program.Picker(ys)
	return c.MapLazily(c.At, "the first argument of interp", []value{c.Args[0].Value}, func(args []node) node {
		x := args[0].Clamp(xs[0], xs[len(xs)-1])
		if len(xs) == 1 {
			return ys[0].Where(x.Finite(), math.NaN())
		}
		left := pieceOf(x)
		right := left.Plus(1)
		share := x.Sub(knotAt(left)).Div(knotAt(right).Sub(knotAt(left)))
		height := share.Complement().Weigh(heightAt(left)).Add(share.Weigh(heightAt(right)))
		return height.Where(rising, math.NaN())
	})
}

// pieceFinder returns the function from x to the number of its piece, from 1.
// It searches among constant knots, and otherwise counts the inner knots below x.
func pieceFinder(xs []node) func(x node) node {
	knots, areConstant := program.Values(xs...)
	search := program.Unary("piece", func(dst, x []float64) {
		vec.AtPlaces(dst, x, knots, func(_ float64, place int) float64 {
			return float64(max(1, min(len(xs)-1, place)))
		})
	}).WithSlope(program.Flat)

	return func(x node) node {
		piece := x.Const(1)
		if areConstant {
			return search.Apply(x)
		}
		for _, knot := range xs[1 : len(xs)-1] {
			piece = piece.Add(x.Greater(knot))
		}
		return piece
	}
}

func scan(c call) value {
	var states eval.Array
	recur(c, func(state value, steps int) {
		states = append(states, state)
		eval.RequireLength(c.At, float64(steps)*float64(eval.Size(state)))
		eval.RequireSameShape(c.Args[0].At, state, states[0])
	})
	return states
}

func fold(c call) value {
	startsAsLaw := eval.IsLaw(c.Args[1].Value)
	return recur(c, func(state value, _ int) {
		if eval.IsLaw(state) && !startsAsLaw {
			panic(eval.LawInRecursion(c.Args[0].At))
		}
	})
}

// recur unrolls the recursion of scan and fold, and returns the last state.
// It shows visit each new state, and the number of steps in all.
func recur(c call, visit func(state value, steps int)) value {
	f, ok := c.Args[0].Value.(eval.Function)
	if !ok {
		const wanted = "a function, such as (s, v) -> s + v"
		panic(eval.WrongKind(c.Args[0].Value, c.Args[0].At, "the first argument of "+c.Name, wanted))
	}
	vectors := c.Values()[2:]
	steps := eval.CommonLength(c.At, vectors...)
	if steps == 0 {
		panic(source.Errorf(c.Args[2].At, "%s needs a vector to step through", c.Name).
			Fix("for a number of steps, give seq(1, steps)"))
	}
	requireArity(c, 0, 1+len(vectors), "it takes the state, and then one element of each vector")

	state := c.Args[1].Value
	c.Budget().Loop(c.Name, steps, func(k int) {
		args := append([]value{state}, elementOfEach(vectors, k)...)
		state = c.Apply(f, args...)
		visit(state, steps)
	})
	return state
}
