package compiler

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file has the functions that rank, reorder or run through the elements of a vector.

func rearrangingFunctions() []*Function {
	return []*Function{
		define("rank(v)", "each element's place in ascending order; ties share their mean place", func(c *call) value { return numbers(program.Ranks(c.vector(0))) }),
		define("order(v)", "the indices that sort v", func(c *call) value { return numbers(program.Order(c.vector(0))) }),
		define("argmin(v)", "the index of the first least element, from 1", best(node.Less, node.Min)),
		define("argmax(v)", "the index of the first greatest", best(node.Greater, node.Max)),
		define("rev(v)", "the elements, or a matrix's rows, in reverse", func(c *call) value {
			c.flattened() // refuses what is not made of numbers
			reversed := slices.Clone(c.elements(0))
			slices.Reverse(reversed)
			return reversed
		}),
		define("flatten(x, …)", "all the numbers of its arguments in one vector; a matrix goes row by row", func(c *call) value {
			all := array(leaves(array(c.values())))
			checkLength(c.at, float64(len(all)))
			return numbers(asVector(all, c.at, "an argument of "+c.name))
		}),
		define("map(f, v, …)", "f of each element, or of each row; with several vectors, of one element of each", mapOver),
		define("outer(u, v, f?)", "the matrix of f(u[i], v[j]), or without f of their products", outerProduct),
		define("path(x)", "the vector of a [process's](processes.md) state x after steps 1, 2, …", func(c *call) value {
			panic(source.Errorf(c.at, "path follows the state of a process, and this file has none").Fix("%s", processExample))
		}),
	}
}

// processExample is the remedy for whatever would need a loop with draws inside.
const processExample = `write a [[process]], with start = { total = 0 }, draw = { z = "normal(0, 1)" }, next = { total = "total + z" }`

func best(beats, better func(a, b node) node) func(*call) value {
	return func(c *call) value {
		v := c.vector(0)
		soFar, index := v[0], c.graph.Const(1)
		for i, x := range v[1:] {
			soFar, index = better(soFar, x), beats(x, soFar).Select(c.graph.Const(float64(i+2)), index)
		}
		return number{index}
	}
}

// function returns an argument that is to be called with so many values.
func (c *call) function(i, arity int) function {
	f, ok := c.args[i].value.(function)
	if !ok {
		panic(wrongKind(c.args[i].value, c.args[i].at, "this argument of "+c.name, "a function, such as t -> t^2"))
	}
	if written, ok := f.(closure); ok && len(written.Params) != arity {
		panic(source.Errorf(c.args[i].at, "%s gives this function %d arguments, but it takes %d", c.name, arity, len(written.Params)).Fix("it takes one element of each vector"))
	}
	return f
}

func mapOver(c *call) value {
	inputs := c.values()[1:]
	f := c.function(0, len(inputs))
	// Within a process or an estimate, a formula's names would not mean the same later.
	if len(c.model.Processes) == 0 && len(c.estimates.open) == 0 {
		if r := c.newRows(c.at, inputs, func(elements []value) value { return c.apply(f, elements...) }); r != nil {
			return r
		}
	}
	inputs = c.allUnrolled(inputs)
	length := commonLength(c.at, inputs)
	if length == 0 {
		return c.apply(f, inputs...)
	}
	mapped := make(array, length)
	defer c.enterLoop("", length)()
	for k := range mapped {
		c.loops[len(c.loops)-1].done = k
		args := slices.Clone(inputs)
		for j, input := range inputs {
			if elements, ok := input.(array); ok {
				args[j] = elements[k]
			}
		}
		mapped[k] = c.apply(f, args...)
		checkLength(c.at, float64(length)*float64(size(mapped[k])))
		if sameShape(c.args[0].at, mapped[k], mapped[0]); len(shape(mapped[k])) > 1 {
			panic(wrongKind(mapped[k], c.args[0].at, "what map gives for an element", "a number or a vector"))
		}
	}
	return mapped
}

func outerProduct(c *call) value {
	u, v, combine := c.vector(0), c.vector(1), node.Mul
	if c.args[2].value != nil {
		f := c.function(2, 2)
		combine = func(x, y node) node {
			return asNumber(c.apply(f, number{x}, number{y}), c.args[2].at, "what outer gives for a pair")
		}
	}
	checkLength(c.at, float64(len(u))*float64(len(v)))
	rows := make([][]node, len(u))
	for i, x := range u {
		for _, y := range v {
			rows[i] = append(rows[i], combine(x, y))
		}
	}
	return rowsOf(rows)
}
