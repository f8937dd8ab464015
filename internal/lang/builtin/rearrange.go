package builtin

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// rearrangingFunctions lists those that rank, reorder or run through the elements of a vector.
func rearrangingFunctions() []*Function {
	return []*Function{
		define("rank(v)", "each element's place in ascending order; ties share their mean place",
			ofVector(program.Ranks)),
		define("order(v)", "the indices that sort v", ofVector(program.Order)),
		define("argmin(v)", "the index of the first least element, from 1", indexOfBest(node.Less, node.Min)),
		define("argmax(v)", "the index of the first greatest", indexOfBest(node.Greater, node.Max)),
		define("rev(v)", "the elements, or a matrix's rows, in reverse", reverse),
		define("flatten(x, …)", "all the numbers of its arguments in one vector; a matrix goes row by row", flatten),
		define("map(f, v, …)", "f of each element, or of each row; with several vectors, of one element of each",
			mapOver).withRows(),
		define("outer(u, v, f?)", "the matrix of f(u[i], v[j]), or without f of their products", outerProduct),
		define("path(x)", "the vector of a [process's](processes.md) state x after steps 1, 2, …", pathWithoutProcess),
	}
}

// pathWithoutProcess is reached only in a file that has no process. Otherwise package measure evaluates path.
func pathWithoutProcess(c call) value {
	panic(source.Errorf(c.At, "path follows the state of a process, and this file has none").
		Fix("%s", eval.ProcessRemedy))
}

// indexOfBest makes argmin or argmax.
func indexOfBest(beats, better func(a, b node) node) body {
	return func(c call) value {
		v := c.Vector(0)
		best := v[0]
		index := c.Graph().Const(1)
		for i := 1; i < len(v); i++ {
			before := best
			best = better(before, v[i])
			index = beats(v[i], before).Select(c.Graph().Const(float64(i+1)), index)
		}
		return number(index)
	}
}

func reverse(c call) value {
	flatArg(c, 0) // refuses what is not made of numbers
	reversed := slices.Clone(elementsArg(c, 0))
	slices.Reverse(reversed)
	return reversed
}

func flatten(c call) value {
	all := eval.Array(eval.Leaves(eval.Array(c.Values())))
	eval.RequireLength(c.At, float64(len(all)))
	return eval.Numbers(eval.AsVector(all, c.At, "an argument of "+c.Name))
}

func mapOver(c call) value {
	vectors := c.Values()[1:]
	f := functionArg(c, 0, len(vectors))
	if c.CanDeferCalls() {
		looped := c.MapRows(c.At, vectors, func(elements []value) value { return c.Apply(f, elements...) })
		if looped != nil {
			return looped
		}
	}

	for i, v := range vectors {
		vectors[i] = c.Unroll(v)
	}
	count := eval.CommonLength(c.At, vectors...)
	if count == 0 {
		return c.Apply(f, vectors...)
	}
	mapped := make(eval.Array, count)
	c.Budget().Loop("", count, func(k int) {
		mapped[k] = c.Apply(f, elementOfEach(vectors, k)...)
		eval.RequireLength(c.At, float64(count)*float64(eval.Size(mapped[k])))
		eval.RequireSameShape(c.Args[0].At, mapped[k], mapped[0])
		if eval.IsMatrix(mapped[k]) {
			panic(eval.WrongKind(mapped[k], c.Args[0].At, "what map gives for an element", "a number or a vector"))
		}
	})
	return mapped
}

func outerProduct(c call) value {
	u := c.Vector(0)
	v := c.Vector(1)
	combine := node.Mul
	if isGiven(c, 2) {
		f := functionArg(c, 2, 2)
		combine = func(x, y node) node {
			return eval.AsNumber(c.Apply(f, number(x), number(y)), c.Args[2].At, "what outer gives for a pair")
		}
	}

	eval.RequireLength(c.At, float64(len(u))*float64(len(v)))
	rows := make([][]node, len(u))
	for i, x := range u {
		for _, y := range v {
			rows[i] = append(rows[i], combine(x, y))
		}
	}
	return eval.Matrix(rows)
}
