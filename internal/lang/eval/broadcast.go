package eval

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file applies a function of single values to vectors, element by element: [1, 2] + 10 is [11, 12].

// Leaf is a function of one element of each argument. It must not keep the slice that it is given.
type Leaf func(elements []Value) Value

// Kernel is a function of one number of each argument. It must not keep the slice that it is given.
type Kernel func(x []*program.Node) *program.Node

// broadcast applies leaf element by element. Arguments that are not arrays are repeated. None may be Rows.
func (ev *Evaluator) broadcast(at source.Pos, args []Value, leaf Leaf) Value {
	ev.budget.Charge(at)
	length := CommonLength(at, args...)
	if length == 0 {
		return leaf(args)
	}
	refuseVectorWithMatrix(at, args)
	return ev.eachElement(length, length, args, func(elements []Value) Value {
		return ev.broadcast(at, elements, leaf)
	})
}

// eachElement applies f to the first count elements of the arrays among args.
// length is that of the whole vector, which a message about a limit gives.
func (ev *Evaluator) eachElement(count, length int, args []Value, f Leaf) Array {
	result := make(Array, count)
	elements := slices.Clone(args)
	ev.budget.partOfLoop("", count, length, func(i int) {
		for j, arg := range args {
			if array, ok := arg.(Array); ok {
				elements[j] = array[i]
			}
		}
		result[i] = f(elements)
	})
	return result
}

// refuseVectorWithMatrix leaves no doubt whether a vector goes along the rows or down the columns,
// on which R and NumPy differ.
func refuseVectorWithMatrix(at source.Pos, args []Value) {
	var vector, matrix Value
	for _, arg := range args {
		array, ok := arg.(Array)
		if !ok {
			continue
		}
		if _, nested := array[0].(Array); nested {
			matrix = arg
		} else {
			vector = arg
		}
	}
	if vector != nil && matrix != nil {
		const format = "%s and %s cannot be combined element by element"
		panic(source.Errorf(at, format, vector.Describe(), matrix.Describe()).
			Fix("use matvec(m, v) for their product, or take one row, as in m[1]; %s", StackingRemedy))
	}
}

// CommonLength returns the length that the arrays among args share, and 0 if there are none.
// It refuses arrays of different lengths.
func CommonLength(at source.Pos, args ...Value) (length int) {
	for _, arg := range args {
		array, ok := arg.(Array)
		if !ok {
			continue
		}
		if length != 0 && len(array) != length {
			problem := source.Errorf(at, "the lengths %d and %d do not match", length, len(array))
			if slices.ContainsFunc(args, IsMatrix) {
				panic(problem.Fix("the length of a matrix is its number of rows; %s", StackingRemedy))
			}
			panic(problem.Fix("vectors combine element by element, so give them one length"))
		}
		length = len(array)
	}
	return length
}

// MapNumbers applies f element by element to arguments that must hold numbers, and are not Rows.
func (ev *Evaluator) MapNumbers(at source.Pos, what string, args []Value, f Kernel) Value {
	return ev.broadcast(at, args, onNumbers(at, what, len(args), f))
}

// MapLazily is MapNumbers for arguments that may be Rows, and an f that may be called again later.
func (ev *Evaluator) MapLazily(at source.Pos, what string, args []Value, f Kernel) Value {
	return ev.BroadcastLazily(at, args, onNumbers(at, what, len(args), f))
}

func onNumbers(at source.Pos, what string, arity int, f Kernel) Leaf {
	nodes := make([]node, arity)
	return func(elements []Value) Value {
		for i, element := range elements {
			nodes[i] = AsNumber(element, at, what)
		}
		return Number{f(nodes)}
	}
}

// BroadcastLazily applies leaf element by element, and repeats the arguments that are no vectors.
// Long vectors give Rows where that is possible, so leaf may be called again later.
func (ev *Evaluator) BroadcastLazily(at source.Pos, args []Value, leaf Leaf) Value {
	if slices.ContainsFunc(args, ev.isLong) && !slices.ContainsFunc(args, IsMatrix) {
		rows := ev.MapRows(at, args, leaf)
		if rows != nil {
			return rows
		}
	}
	return ev.broadcast(at, ev.UnrollAll(args), leaf)
}
