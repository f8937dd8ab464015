package compiler

import (
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

func vectorFunctions() []*Function {
	return []*Function{
		define("seq(from, to, by?)", "from, from + by, … as far as to; by is 1 or −1 unless given", sequence),
		define("rep(v, k)", "the whole of v, k times over", repeat),
		define("length(v)", "the number of elements, or of a matrix's rows", length),
		define("sum(v)", "sum of the elements", overRows(program.SumRows, reduction(sum))),
		define("prod(v)", "product of the elements", overRows(program.ProductRows, reduction(func(v []node) node { return reduce(v, node.Mul) }))),
		define("mean(v)", "their mean", overRows(meanOfRows, reduction(mean))),
		define("sd(v)", "their standard deviation, with the divisor length − 1", func(c *call) value { return number{c.variance().Sqrt()} }),
		define("norm(v)", "Euclidean length; of a matrix, that of all its numbers", reduction(func(v []node) node { return dot(v, v).Sqrt() })),
		define("any(v)", "1 if any element is true", reduction(func(v []node) node { return reduce(v, node.Or).Holds() })),
		define("all(v)", "1 if every element is true", reduction(func(v []node) node { return reduce(v, node.And).Holds() })),
		define("first(v)", "the index of the first true element; an error if there is none", first),
		define("dot(u, v)", "inner product", innerProduct),
		define("matvec(m, v)", "the product of a matrix and a vector", matrixProduct),
		define("cumsum(v)", "running sums", cumulative(node.Add)),
		define("cumprod(v)", "running products", cumulative(node.Mul)),
		define("cummax(v)", "running maxima", cumulative(node.Max)),
		define("cummin(v)", "running minima", cumulative(node.Min)),
		define("diff(v)", "each element less the one before: one fewer than v", differences),
		define("sort(v)", "the elements in ascending order", func(c *call) value { return numbers(program.Sort(c.vector(0))) }),
		define("interp(x, xs, ys)", "linear interpolation at x between the points (xs, ys), level beyond their ends; xs must increase", interpolate),
		define("scan(f, start, v, …)", "the states s[k] = f(s[k−1], v[k], …) from s[0] = start", func(c *call) value { return recur(c, true) }),
		define("fold(f, start, v, …)", "the last of those states, which may be a vector", func(c *call) value { return recur(c, false) }),
	}
}

func numbers(nodes []node) array {
	elements := make(array, len(nodes))
	for i, n := range nodes {
		elements[i] = number{n}
	}
	return elements
}

// elements returns an argument's elements or rows. A lone value is its only element.
func (c *call) elements(i int) array {
	v := c.unrolled(c.args[i].value)
	if a, ok := v.(array); ok {
		return a
	}
	return array{v}
}

// flattened returns all the numbers of the first argument, which may be a matrix.
func (c *call) flattened() []node {
	return asVector(array(leaves(c.unrolled(c.args[0].value))), c.args[0].at, "the argument of "+c.name)
}

// constant returns an argument that decides a length, and so cannot be random.
func (c *call) constant(i int) float64 {
	x, fixed := asNumber(c.args[i].value, c.args[i].at, "this argument of "+c.name).Value()
	if !fixed {
		panic(source.Errorf(c.args[i].at, "a vector's length cannot be random").
			Fix("for a sum of k draws, %s and steps = \"k\"", processExample))
	}
	return x
}

// count returns an argument that says how many copies to make of something of the given size.
func (c *call) count(i, size int) int {
	k := c.constant(i)
	if !(k >= 1) || k != math.Floor(k) {
		panic(source.Errorf(c.args[i].at, "the count must be a whole number of at least 1, not %s", formula.FormatNumber(k)).Fix("correct it"))
	}
	checkLength(c.args[i].at, k*float64(size))
	return int(k)
}

func checkLength(at source.Pos, length float64) {
	if !(length <= law.MaxLength) {
		panic(source.Errorf(at, "%s elements are over the limit of %d for a vector", formula.FormatNumber(length), law.MaxLength).Fix("use a shorter one"))
	}
}

func sequence(c *call) value {
	from, to := c.constant(0), c.constant(1)
	by := math.Copysign(1, to-from)
	if c.args[2].value != nil {
		by = c.constant(2)
	}
	steps := math.Floor((to-from)/by + 1e-9) // rounding must not lose the last element of seq(0, 0.3, 0.1)
	if !(steps >= 0) || by == 0 {
		panic(source.Errorf(c.at, "steps of %s never lead from %s to %s", formula.FormatNumber(by), formula.FormatNumber(from), formula.FormatNumber(to)).
			Fix("give by the right sign"))
	}
	checkLength(c.at, steps+1)
	elements := make(array, int(steps)+1)
	for i := range elements {
		// The decimal that was meant replaces one that rounding has missed: 0.3, not 0.1 + 2 × 0.1.
		x := from + float64(float64(i)*by)
		if short := math.Round(x*1e9) / 1e9; math.Abs(short-x) < min(1e-6*math.Abs(by), 0x1p-50*max(math.Abs(from), math.Abs(to))) {
			x = short
		} else if math.Abs(x-to) < 1e-9*math.Abs(by) {
			x = to
		}
		elements[i] = number{c.graph.Const(x)}
	}
	return elements
}

func repeat(c *call) value {
	if isLaw(c.args[0].value) {
		panic(source.Errorf(c.args[0].at, "rep repeats numbers, not laws").Fix("write iid(k, law) for independent copies"))
	}
	return slices.Repeat(c.elements(0), c.count(1, len(c.flattened())))
}

func length(c *call) value {
	if r, ok := c.args[0].value.(*rows); ok && !isLaw(r) {
		return number{c.graph.Const(float64(r.length))}
	}
	c.flattened() // refuses what is not made of numbers
	return number{c.graph.Const(float64(len(c.elements(0))))}
}

func reduction(f func([]node) node) func(*call) value {
	return func(c *call) value {
		c.suspectLoneDraw()
		return number{f(c.flattened())}
	}
}

// suspectLoneDraw warns of mean(x) and the like for one random number. In R that x would be the vector of all the draws.
func (c *call) suspectLoneDraw() {
	x, lone := c.args[0].value.(number)
	if lone && !program.AllConst(x.Node) && slices.Contains([]string{"sum", "prod", "mean", "min", "max"}, strings.ToLower(c.name)) {
		c.findings.Warn(source.Warningf(c.at, "%s of one number is that number: it works across a vector, not across the draws", c.name).
			Fix("remove it, for mcrun itself averages the integrand; "+acrossRemedy, "mean(x^2) / mean(x)"))
	}
}

func sum(v []node) node  { return reduce(v, node.Add) }
func mean(v []node) node { return sum(v).Div(v[0].Const(float64(len(v)))) }

func dot(u, v []node) node {
	total := u[0].Mul(v[0])
	for i := 1; i < len(u); i++ {
		total = total.Add(u[i].Mul(v[i]))
	}
	return total
}

// needTwo returns a vector argument that is long enough to vary.
func (c *call) needTwo(v []node) []node {
	if len(v) < 2 {
		panic(source.Errorf(c.args[0].at, "%s needs a vector of at least two elements", c.name).Fix("it works across a vector, not across the draws"))
	}
	return v
}

// first counts the elements before the first true one, so that a path need not be kept.
func first(c *call) value {
	waiting, index := c.graph.Truth(true), c.graph.Const(1)
	for _, element := range c.vector(0) {
		waiting = waiting.And(element.Not())
		index = index.Add(waiting)
	}
	if waiting.Is(1) && c.untaken == 0 {
		panic(source.Errorf(c.at, "first has no true element to find").Fix("lengthen the vector, or write if(any(v), first(v), …)"))
	}
	c.check(waiting.Not(), "first has no true element to find; lengthen the vector, or write if(any(v), first(v), …)")
	return number{index.Where(waiting.Not(), math.NaN())}
}

func innerProduct(c *call) value {
	if total := c.dotOfRows(c.args[0].value, c.args[1].value); total != nil {
		return number{total}
	}
	u, v := c.vector(0), c.vector(1)
	commonLength(c.at, []value{c.elements(0), c.elements(1)})
	return number{dot(u, v)}
}

func (c *call) matrix(i int) [][]node {
	rows := make([][]node, len(c.elements(i)))
	for j, row := range c.elements(i) {
		if _, ok := row.(array); !ok && len(rows) > 1 {
			panic(wrongKind(c.args[i].value, c.args[i].at, "this argument of "+c.name, "a matrix, such as [[2, 1], [1, 2]]"))
		}
		c.charge(c.at)
		rows[j] = asVector(row, c.args[i].at, "a row of the matrix")
	}
	return rows
}

func matrixProduct(c *call) value {
	if lengths := shape(c.args[0].value); len(lengths) == 2 && !isLaw(c.args[0].value) && lengths[1] == size(c.args[1].value) {
		v := c.vector(1)
		if r := c.newRows(c.at, c.values()[:1], func(row []value) value { return number{dot(asVector(row[0], c.at, ""), v)} }); r != nil {
			return r
		}
	}
	rows, v := c.matrix(0), c.vector(1)
	if len(rows[0]) != len(v) {
		panic(source.Errorf(c.at, "the matrix has %d columns, but the vector has %d elements", len(rows[0]), len(v)).Fix("give them one length"))
	}
	product := make(array, len(rows))
	for i, row := range rows {
		c.charge(c.at)
		product[i] = number{dot(row, v)}
	}
	return product
}

func cumulative(combine func(a, b node) node) func(*call) value {
	return func(c *call) value {
		v := c.vector(0)
		for i := 1; i < len(v); i++ {
			v[i] = combine(v[i-1], v[i])
		}
		return numbers(v)
	}
}

func differences(c *call) value {
	v := c.needTwo(c.vector(0))
	for i := range len(v) - 1 {
		v[i] = v[i+1].Sub(v[i])
	}
	return numbers(v[:len(v)-1])
}

func interpolate(c *call) value {
	xs, ys := c.vector(1), c.vector(2)
	commonLength(c.at, []value{c.elements(1), c.elements(2)})
	rising := c.graph.Truth(true)
	for i, x := range xs[1:] {
		rising = rising.And(x.Greater(xs[i]))
	}
	knots, fixedKnots := program.Values(xs...)
	if fixedKnots && !rising.Is(1) {
		panic(source.Errorf(c.args[1].at, "the xs of interp must increase").Fix("the order is interp(x, xs, ys)"))
	}
	c.check(rising, "the xs of interp must increase")
	// Each x needs the piece that it falls in: its number, from 1, and its two ends.
	piece := program.Unary("piece", func(dst, x []float64) {
		vec.AtPlaces(dst, x, knots, func(_ float64, place int) float64 { return float64(max(1, min(len(xs)-1, place))) })
	}).WithSlope(program.Flat)
	knotAt, heightAt := program.Picker(xs), program.Picker(ys)
	return c.mapLazily(c.at, "the first argument of interp", []value{c.args[0].value}, func(args []node) node {
		x := args[0].Clamp(xs[0], xs[len(xs)-1])
		if len(xs) == 1 {
			return ys[0].Where(x.Finite(), math.NaN())
		}
		index := x.Const(1)
		if fixedKnots {
			index = piece.Apply(x)
		} else {
			for _, knot := range xs[1 : len(xs)-1] {
				index = index.Add(x.Greater(knot))
			}
		}
		next := index.Plus(1)
		share := x.Sub(knotAt(index)).Div(knotAt(next).Sub(knotAt(index)))
		return share.Complement().Weigh(heightAt(index)).Add(share.Weigh(heightAt(next))).Where(rising, math.NaN())
	})
}

// recur unrolls scan and fold.
func recur(c *call, keepAll bool) value {
	f, ok := c.args[0].value.(function)
	if !ok {
		panic(wrongKind(c.args[0].value, c.args[0].at, "the first argument of "+c.name, "a function, such as (s, v) -> s + v"))
	}
	inputs := c.values()[2:]
	steps := commonLength(c.at, inputs)
	if steps == 0 {
		panic(source.Errorf(c.args[2].at, "%s needs a vector to step through", c.name).Fix("for a number of steps, give seq(1, steps)"))
	}
	if written, ok := f.(closure); ok && len(written.Params) != 1+len(inputs) {
		panic(source.Errorf(c.args[0].at, "%s gives this function %d arguments, but it takes %d", c.name, 1+len(inputs), len(written.Params)).
			Fix("it takes the state, and then one element of each vector"))
	}
	state, states := c.args[1].value, array{}
	defer c.enterLoop(c.name, steps)()
	for k := range steps {
		c.loops[len(c.loops)-1].done = k
		args := []value{state}
		for _, input := range inputs {
			if elements, ok := input.(array); ok {
				input = elements[k]
			}
			args = append(args, input)
		}
		if state = c.apply(f, args...); isLaw(state) && !isLaw(c.args[1].value) && !keepAll {
			panic(lawInRecursion(c.args[0].at))
		} else if keepAll {
			states = append(states, state)
			checkLength(c.at, float64(steps)*float64(size(state)))
			sameShape(c.args[0].at, state, states[0])
		}
	}
	if keepAll {
		return states
	}
	return state
}

func lawInRecursion(at source.Pos) *source.Problem {
	return source.Errorf(at, "a law inside fold or scan is not drawn from").
		Fix("%s and steps = 100", processExample)
}

// apply calls a function that was given as the first argument.
func (c *call) apply(f function, args ...value) value {
	inner := &call{Scope: c.Scope, name: "the function", at: c.args[0].at, args: make([]argument, len(args))}
	for i, arg := range args {
		inner.args[i] = argument{at: inner.at, value: arg}
	}
	c.charge(c.at)
	return c.unrolled(f.invoke(inner))
}
