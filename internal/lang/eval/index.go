package eval

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file evaluates x[i] and m[rows, columns]. Indices count from 1, and may be vectors, or random.

// subscript is one evaluated index.
type subscript struct {
	value Value
	// at is the place of the index, and bracket that of the bracket before it.
	at      source.Pos
	bracket source.Pos
}

func (ev *Evaluator) index(e *formula.Index, x Value, indices []Value) Value {
	if _, isArray := x.(Array); !isArray {
		panic(noElements(e.At, x))
	}
	sides := len(Shape(x))
	if len(indices) > sides {
		panic(source.Errorf(e.Indices[sides].Pos(), "%d indices are too many for %s", len(indices), x.Describe()).
			Fix("for several elements give one vector of indices, as in x[[1, 2]]"))
	}
	subscripts := make([]subscript, len(indices))
	for i, index := range indices {
		subscripts[i] = subscript{value: index, at: e.Indices[i].Pos(), bracket: e.At}
	}
	return ev.subarray(x, subscripts)
}

func noElements(at source.Pos, x Value) *source.Problem {
	return source.Errorf(at, "only a vector has elements, but this is %s", x.Describe()).
		Fix("remove the square brackets; to multiply, write * and round brackets")
}

// subarray applies a subscript to each side of x, as R does: a vector keeps that side, and a single index drops it.
// So m[[1, 2], [1, 3]] is a 2 × 2 matrix, and m[[1, 2], 3] a part of the third column.
func (ev *Evaluator) subarray(x Value, subscripts []subscript) Value {
	outer := subscripts[0]
	inner := subscripts[1:]
	if len(inner) == 0 {
		return ev.elementsAt(x, outer)
	}
	withinEach := func(rows Array) Array {
		parts := make(Array, len(rows))
		for i, row := range rows {
			ev.budget.Charge(outer.bracket)
			parts[i] = ev.Unroll(ev.subarray(row, inner))
		}
		return parts
	}

	rows, isArray := x.(Array)
	wanted := Shape(outer.value)
	if len(wanted) > 0 {
		ev.findings.MarkErratum(findings.Submatrix)
	}
	switch {
	case !isArray:
		panic(noElements(outer.bracket, x))
	case len(wanted) == 0:
		return ev.subarray(ev.elementsAt(x, outer), inner)
	case len(wanted) == 1 && wanted[0] < len(rows):
		return withinEach(ev.Unroll(ev.elementsAt(x, outer)).(Array))
	default: // with the columns first, beta[group, 2] of long data is not unrolled
		return ev.elementsAt(withinEach(rows), outer)
	}
}

// elementsAt returns the elements or rows of x at one subscript.
func (ev *Evaluator) elementsAt(x Value, sub subscript) Value {
	elements, ok := x.(Array)
	if !ok {
		panic(noElements(sub.bracket, x))
	}

	// Long indices stay Rows only if they are constant, and pick plain numbers.
	// A discrete variable must stay the node that it is, or a comparison would not know it for one.
	indices := sub.value
	if rows, ok := indices.(*Rows); ok && !ev.foldsToConstants(rows) {
		indices = ev.Unroll(rows)
	}
	broadcast := ev.BroadcastLazily
	if first, ok := elements[0].(Number); !ok || ev.comparer.discrete[first.Node] != nil {
		broadcast = ev.broadcast
		indices = ev.Unroll(indices)
	}

	var pick picker // made when the first random position needs it
	if positions, ok := indices.(Array); ok && isVectorOfNumbers(x) && isVectorOfNumbers(indices) {
		pick = gatherer(sub.bracket, elements, positions)
	}
	return broadcast(sub.bracket, []Value{indices}, func(index []Value) Value {
		position := AsNumber(index[0], sub.at, "an index")
		if position.IsCondition() {
			panic(source.Errorf(sub.at, "a condition cannot be an index, because a vector's length is fixed").
				Fix("switch elements off instead, as in sum(x * (x > 0))"))
		}
		if i, constant := position.Value(); constant {
			return ev.elementAt(elements, i, sub.at)
		}

		inRange := position.Within(position.Const(1), position.Const(float64(len(elements))))
		valid := inRange.And(position.Equal(position.Floor()))
		ev.current.Check(valid, fmt.Sprintf("an index must be a whole number from 1 to %d", len(elements)))
		isColumn := position.Entries() != nil
		if isColumn {
			return ev.newPicker(sub.bracket, elements)(position)
		}
		if pick == nil {
			pick = ev.newPicker(sub.bracket, elements)
		}
		return pick(position)
	})
}

func isVectorOfNumbers(v Value) bool { return len(Shape(v)) == 1 && !IsLaw(v) }

// elementAt returns the element at a constant index.
func (ev *Evaluator) elementAt(elements Array, i float64, at source.Pos) Value {
	switch {
	case i >= 1 && i <= float64(len(elements)) && i == math.Floor(i):
		return elements[int(i)-1]
	case ev.InDeadBranch():
		return elements[0] // only its shape matters
	case IsMatrix(elements):
		panic(source.Errorf(at, "there is no row %s in %s", formula.FormatNumber(i), elements.Describe()).
			Fix("rows count from 1 to %d; %s", len(elements), StackingRemedy))
	}
	panic(source.Errorf(at, "there is no element %s in %s", formula.FormatNumber(i), elements.Describe()).
		Fix("indices count from 1 to %d", len(elements)))
}

// picker gives the element, or the row, at a random position.
type picker func(position node) Value

// gatherer returns a picker for these positions alone. On its first call it looks them all up in one operation.
func gatherer(at source.Pos, elements, positions Array) picker {
	var picked map[node]node
	return func(position node) Value {
		if picked == nil {
			all := AsVector(positions, at, "")
			picked = map[node]node{}
			for i, element := range program.PickAll(AsVector(elements, at, ""), all) {
				picked[all[i]] = element
			}
		}
		return Number{picked[position]}
	}
}

func (ev *Evaluator) newPicker(at source.Pos, elements Array) picker {
	firstRow, isMatrix := elements[0].(Array)
	if !isMatrix {
		if IsLaw(elements) {
			panic(source.Errorf(at, "a law cannot be chosen at random").
				Fix("write mixture(weights, law1, law2), or index its parameters"))
		}
		pick := program.Picker(AsVector(elements, at, "what is indexed at random"))
		return func(position node) Value { return Number{pick(position)} }
	}

	// A row is picked by picking from each column.
	pickers := make([]picker, len(firstRow))
	for j := range pickers {
		column := make(Array, len(elements))
		for i := range column {
			column[i] = elements[i].(Array)[j]
		}
		pickers[j] = ev.newPicker(at, column)
	}
	return func(position node) Value {
		row := make(Array, len(pickers))
		for j, pick := range pickers {
			ev.budget.Charge(at)
			row[j] = pick(position)
		}
		return row
	}
}
