package builtin

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file reads the arguments of a call as the kinds of value that functions need, and refuses any other kind.

func number(x node) value { return eval.Number{Node: x} }

func constant(c call, x float64) value { return number(c.Graph().Const(x)) }

// isGiven reports whether an optional argument has been given.
func isGiven(c call, i int) bool { return c.Args[i].Value != nil }

// numberArg returns an argument that must be one number. what names it in a message.
func numberArg(c call, i int, what string) node {
	return eval.AsNumber(c.Args[i].Value, c.Args[i].At, what)
}

// elementsArg returns an argument's elements or rows. A lone value is its only element.
func elementsArg(c call, i int) eval.Array {
	v := c.Unroll(c.Args[i].Value)
	if array, ok := v.(eval.Array); ok {
		return array
	}
	return eval.Array{v}
}

// flatArg returns all the numbers of an argument, which may be a matrix.
func flatArg(c call, i int) []node {
	return eval.Flatten(c.Unroll(c.Args[i].Value), c.Args[i].At, "the argument of "+c.Name)
}

// matrixArg returns the rows of an argument. One number is a 1 × 1 matrix.
func matrixArg(c call, i int) [][]node {
	arg := c.Args[i]
	elements := elementsArg(c, i)
	rows := make([][]node, len(elements))
	for j, row := range elements {
		if _, ok := row.(eval.Array); !ok && len(rows) > 1 {
			panic(eval.WrongKind(arg.Value, arg.At, "this argument of "+c.Name, "a matrix, such as [[2, 1], [1, 2]]"))
		}
		c.Budget().Charge(c.At)
		rows[j] = eval.AsVector(row, arg.At, "a row of the matrix")
	}
	return rows
}

// lengthArg returns an argument that decides a length, and so cannot be random.
func lengthArg(c call, i int) float64 {
	x, fixed := numberArg(c, i, "this argument of "+c.Name).Value()
	if !fixed {
		panic(source.Errorf(c.Args[i].At, "a vector's length cannot be random").
			Fix(`for a sum of k draws, %s and steps = "k"`, eval.ProcessRemedy))
	}
	return x
}

// countArg returns an argument that says how many copies to make of something of the given size.
func countArg(c call, i, size int) int {
	count := lengthArg(c, i)
	if !(count >= 1) || count != math.Floor(count) {
		const format = "the count must be a whole number of at least 1, not %s"
		panic(source.Errorf(c.Args[i].At, format, formula.FormatNumber(count)).Fix("correct it"))
	}
	eval.RequireLength(c.Args[i].At, count*float64(size))
	return int(count)
}

// functionArg returns an argument that is to be called with so many values.
func functionArg(c call, i, arity int) eval.Function {
	arg := c.Args[i]
	f, ok := arg.Value.(eval.Function)
	if !ok {
		panic(eval.WrongKind(arg.Value, arg.At, "this argument of "+c.Name, "a function, such as t -> t^2"))
	}
	requireArity(c, i, arity, "it takes one element of each vector")
	return f
}

// requireArity refuses an argument that is written as a function of another number of parameters.
func requireArity(c call, i, arity int, remedy string) {
	written, ok := c.Args[i].Value.(eval.Closure)
	if ok && len(written.Params) != arity {
		const format = "%s gives this function %s, but it takes %d"
		given := plural.Count(arity, "argument")
		panic(source.Errorf(c.Args[i].At, format, c.Name, given, len(written.Params)).Fix("%s", remedy))
	}
}

// requireTwoElements refuses a first argument that is too short to vary.
func requireTwoElements(c call, v []node) {
	if len(v) < 2 {
		panic(source.Errorf(c.Args[0].At, "%s needs a vector of at least two elements", c.Name).
			Fix("it works across a vector, not across the draws"))
	}
}

// isOneRandomNumber reports whether a value is a single number that is not constant.
func isOneRandomNumber(v value) bool {
	x, ok := v.(eval.Number)
	return ok && !program.AllConst(x.Node)
}

// elementOfEach returns element k of each of some vectors. A value that is no vector stands for itself.
func elementOfEach(vectors []value, k int) []value {
	elements := slices.Clone(vectors)
	for j, v := range vectors {
		if array, ok := v.(eval.Array); ok {
			elements[j] = array[k]
		}
	}
	return elements
}
