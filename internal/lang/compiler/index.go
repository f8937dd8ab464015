package compiler

import (
	"fmt"
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// index evaluates x[i]. The index may be random, or a vector of indices.
func (s *Scope) index(e *formula.Index, x, indices value) value {
	elements, ok := x.(array)
	if !ok {
		panic(source.Errorf(e.At, "only a vector has elements, but this is %s", x.describe()).
			Fix("remove the square brackets; to multiply, write * and round brackets"))
	}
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
			all, found := asVector(positions, e.At, ""), map[node]node{}
			for i, element := range program.PickAll(asVector(elements, e.At, ""), all) {
				found[all[i]] = element
			}
			return found
		})
		pick = func(position node) value { return number{gathered()[position]} }
	}
	return broadcast(e.At, []value{indices}, func(index []value) value {
		position := asNumber(index[0], e.Index.Pos(), "an index")
		if position.IsCondition() {
			panic(source.Errorf(e.Index.Pos(), "a condition cannot be an index, because a vector's length is fixed").
				Fix("switch elements off instead, as in sum(x * (x > 0))"))
		}
		i, constant := position.Value()
		switch {
		case constant && i >= 1 && i <= float64(len(elements)) && i == math.Floor(i):
			return elements[int(i)-1]
		case constant && s.untaken > 0:
			return elements[0] // only its shape matters
		case constant:
			panic(source.Errorf(e.Index.Pos(), "there is no element %s in %s", formula.FormatNumber(i), x.describe()).
				Fix("indices count from 1 to %d", len(elements)))
		}
		valid := position.Within(position.Const(1), position.Const(float64(len(elements)))).And(position.Equal(position.Floor()))
		s.check(valid, fmt.Sprintf("an index must be a whole number from 1 to %d", len(elements)))
		if position.Entries() != nil {
			return s.picker(e.At, elements)(position)
		} else if pick == nil {
			pick = s.picker(e.At, elements)
		}
		return pick(position)
	})
}

// picker returns the function that gives the element, or the row, at a random position.
func (s *Scope) picker(at source.Pos, elements array) func(position node) value {
	row, isMatrix := elements[0].(array)
	if !isMatrix {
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
