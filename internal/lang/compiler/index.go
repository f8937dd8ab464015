package compiler

import (
	"fmt"
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// subscript is one evaluated index, with its place and that of its bracket.
type subscript struct {
	value       value
	at, bracket source.Pos
}

// index evaluates x[i] and m[rows, columns].
func (s *Scope) index(e *formula.Index, x value, indices []value) value {
	_, isArray := x.(array)
	if !isArray {
		panic(noElements(e.At, x))
	}
	if len(indices) > len(shape(x)) {
		panic(source.Errorf(e.Indices[len(shape(x))].Pos(), "%d indices are too many for %s", len(indices), x.describe()).
			Fix("for several elements give one vector of indices, as in x[[1, 2]]"))
	}
	subscripts := make([]subscript, len(indices))
	for i, index := range indices {
		subscripts[i] = subscript{value: index, at: e.Indices[i].Pos(), bracket: e.At}
	}
	return s.subarray(x, subscripts)
}

func noElements(at source.Pos, x value) *source.Problem {
	return source.Errorf(at, "only a vector has elements, but this is %s", x.describe()).
		Fix("remove the square brackets; to multiply, write * and round brackets")
}

// subarray applies a subscript to each side of x, as R does: a vector keeps that side, and a single index drops it.
// So m[[1, 2], [1, 3]] is a 2 × 2 matrix, and m[[1, 2], 3] a part of the third column.
func (s *Scope) subarray(x value, subscripts []subscript) value {
	outer, inner := subscripts[0], subscripts[1:]
	if len(inner) == 0 {
		return s.elementsAt(x, outer)
	}
	withinEach := func(rows array) array {
		parts := make(array, len(rows))
		for i, row := range rows {
			s.charge(outer.bracket)
			parts[i] = s.unrolled(s.subarray(row, inner))
		}
		return parts
	}
	rows, isArray := x.(array)
	wanted := shape(outer.value)
	if len(wanted) > 0 {
		s.findings.MarkErratum(Submatrix)
	}
	switch {
	case !isArray:
		panic(noElements(outer.bracket, x))
	case len(wanted) == 0:
		return s.subarray(s.elementsAt(x, outer), inner)
	case len(wanted) == 1 && wanted[0] < len(rows):
		return withinEach(s.unrolled(s.elementsAt(x, outer)).(array))
	default: // with the columns first, beta[group, 2] of long data is not unrolled
		return s.elementsAt(withinEach(rows), outer)
	}
}

// elementsAt returns the elements or rows of x at one subscript, which may be random, or a vector of indices.
func (s *Scope) elementsAt(x value, e subscript) value {
	elements, ok := x.(array)
	if !ok {
		panic(noElements(e.bracket, x))
	}
	indices := e.value
	if r, ok := indices.(*rows); ok && !s.isConstant(r) {
		indices = s.unrolled(r)
	}
	broadcast := s.broadcastLazily
	if first, ok := elements[0].(number); !ok || s.discrete[first.Node] != nil { // comparisons must know a discrete variable for one
		broadcast, indices = s.broadcast, s.unrolled(indices)
	}
	var pick func(node) value
	if positions, ok := indices.(array); ok && len(shape(x)) == 1 && len(shape(indices)) == 1 && !isLaw(x) && !isLaw(indices) {
		// Many random positions are looked up in one operation.
		gathered := sync.OnceValue(func() map[node]node {
			all, found := asVector(positions, e.bracket, ""), map[node]node{}
			for i, element := range program.PickAll(asVector(elements, e.bracket, ""), all) {
				found[all[i]] = element
			}
			return found
		})
		pick = func(position node) value { return number{gathered()[position]} }
	}
	return broadcast(e.bracket, []value{indices}, func(index []value) value {
		position := asNumber(index[0], e.at, "an index")
		if position.IsCondition() {
			panic(source.Errorf(e.at, "a condition cannot be an index, because a vector's length is fixed").
				Fix("switch elements off instead, as in sum(x * (x > 0))"))
		}
		i, constant := position.Value()
		switch {
		case constant && i >= 1 && i <= float64(len(elements)) && i == math.Floor(i):
			return elements[int(i)-1]
		case constant && s.untaken > 0:
			return elements[0] // only its shape matters
		case constant && isMatrix(x):
			panic(source.Errorf(e.at, "there is no row %s in %s", formula.FormatNumber(i), x.describe()).
				Fix("rows count from 1 to %d; %s", len(elements), stackingRemedy))
		case constant:
			panic(source.Errorf(e.at, "there is no element %s in %s", formula.FormatNumber(i), x.describe()).
				Fix("indices count from 1 to %d", len(elements)))
		}
		valid := position.Within(position.Const(1), position.Const(float64(len(elements)))).And(position.Equal(position.Floor()))
		s.check(valid, fmt.Sprintf("an index must be a whole number from 1 to %d", len(elements)))
		if position.Entries() != nil {
			return s.picker(e.bracket, elements)(position)
		} else if pick == nil {
			pick = s.picker(e.bracket, elements)
		}
		return pick(position)
	})
}

// picker returns the function that gives the element, or the row, at a random position.
func (s *Scope) picker(at source.Pos, elements array) func(position node) value {
	row, hasRows := elements[0].(array)
	if !hasRows {
		if isLaw(elements) {
			panic(source.Errorf(at, "a law cannot be chosen at random").Fix("write mixture(weights, law1, law2), or index its parameters"))
		}
		pick := program.Picker(asVector(elements, at, "what is indexed at random"))
		return func(position node) value { return number{pick(position)} }
	}
	columns := make([]func(node) value, len(row))
	for j := range columns {
		column := make(array, len(elements))
		for i := range column {
			column[i] = elements[i].(array)[j]
		}
		columns[j] = s.picker(at, column)
	}
	return func(position node) value {
		picked := make(array, len(columns))
		for j, pick := range columns {
			s.charge(at)
			picked[j] = pick(position)
		}
		return picked
	}
}
