package compiler

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

var constants = map[string]float64{"pi": math.Pi, "e": math.E, "inf": math.Inf(1)}

// environment holds the parameters of the functions being applied, innermost first.
type environment struct {
	names  []string
	values []value
	outer  *environment
}

func (e *environment) find(name string) value {
	for ; e != nil; e = e.outer {
		if i := slices.Index(e.names, name); i >= 0 {
			return e.values[i]
		}
	}
	return nil
}

// invariant names a part of a function's body that uses no parameter, within one formula's evaluation.
type invariant struct {
	expr  formula.Expr
	trace *trace
}

func (s *Scope) eval(e formula.Expr, env *environment) value { return s.unrolled(s.evalLazily(e, env)) }

// evalLazily may give rows. It evaluates an invariant once however often the function is applied, so that mean(x) inside a scan over x stays linear.
func (s *Scope) evalLazily(e formula.Expr, env *environment) value {
	s.charge(e.Pos())
	if _, isName := e.(*formula.Name); isName || env == nil || s.untaken > 0 {
		return s.evalAfresh(e, env)
	}
	key := invariant{e, s.current}
	if v := s.invariants[key]; v != nil {
		return v
	}
	before := s.paramUses
	v := s.evalAfresh(e, env)
	if s.paramUses == before {
		s.invariants[key] = v
	}
	return v
}

// param returns the value of a function's parameter, or nil.
func (s *Scope) param(env *environment, name string) value {
	v := env.find(name)
	if d, ok := v.(*deferred); ok {
		v = d.force()
	}
	if v != nil {
		s.paramUses++
	}
	return v
}

func (s *Scope) evalAfresh(e formula.Expr, env *environment) value {
	return s.recorded(e, func() value { return s.evalByKind(e, env) })
}

func (s *Scope) evalByKind(e formula.Expr, env *environment) value {
	switch e := e.(type) {
	case *formula.Number:
		return number{s.graph.Const(e.Value)}
	case *formula.Name:
		if s.estimates.sides[e] != 0 {
			return s.nameInEstimate(e, env)
		}
		return s.name(e, env)
	case *formula.Unary:
		return s.unary(e, s.evalLazily(e.X, env))
	case *formula.Binary:
		return s.binary(e, s.evalLazily(e.X, env), s.evalLazily(e.Y, env))
	case *formula.Comparison:
		return s.comparison(e, s.evalAll(e.Terms, env))
	case *formula.Call:
		if s.estimates.sides[e] != 0 && s.summaryKind(e) != nil {
			return s.callInEstimate(e, s.summaryKind(e), env)
		}
		return s.call(e, env)
	case *result:
		return s.result(e)
	case *Plotted:
		return s.plotted(e)
	case *Computed:
		return s.computed(e)
	case *formula.Index:
		return s.index(e, s.eval(e.X, env), s.evalAll(e.Indices, env))
	case *formula.List:
		return s.charged(s.list(e, s.allUnrolled(s.evalAll(e.Items, env))))
	case *formula.Lambda:
		s.paramUses++ // it may use one later
		return closure{e, env}
	case *formula.Data:
		return s.data(e)
	case *formula.Bad:
		panic(e.Err)
	}
	panic(source.Errorf(e.Pos(), "this kind of formula cannot be evaluated"))
}

func (s *Scope) data(e *formula.Data) value {
	if len(e.Values) >= s.leastRows*max(1, e.Columns) {
		return s.table(e.At, e.Values, e.Columns)
	}
	cells := make(array, len(e.Values))
	for i, x := range e.Values {
		cells[i] = number{s.graph.Const(x)}
	}
	if e.Columns == 0 {
		return cells
	}
	var matrix array
	for row := range slices.Chunk(cells, e.Columns) {
		matrix = append(matrix, row)
	}
	return matrix
}

func (s *Scope) evalAll(exprs []formula.Expr, env *environment) []value {
	values := make([]value, len(exprs))
	for i, e := range exprs {
		values[i] = s.evalLazily(e, env)
	}
	return values
}

func (s *Scope) unary(e *formula.Unary, x value) value {
	if e.Op == formula.Minus && isLaw(x) {
		return s.transformLaw(e.At, s.unrolled(x), number{s.graph.Const(0)}, mirrored)
	}
	return s.mapLazily(e.At, "the operand of "+string(e.Op), []value{x}, func(x []*program.Node) *program.Node {
		if e.Op == formula.Not {
			return x[0].Not()
		}
		return x[0].Neg()
	})
}

var operators = map[formula.Operator]func(x, y *program.Node) *program.Node{
	formula.Plus: (*program.Node).Add, formula.Minus: (*program.Node).Sub,
	formula.Times: (*program.Node).Mul, formula.Divide: (*program.Node).Div, formula.Power: (*program.Node).Pow,
	formula.And: (*program.Node).And, formula.Or: (*program.Node).Or,
	formula.Less: (*program.Node).Less, formula.LessEqual: (*program.Node).LessEqual,
	formula.Greater: (*program.Node).Greater, formula.GreaterEqual: (*program.Node).GreaterEqual,
	formula.Equal: (*program.Node).Equal, formula.NotEqual: (*program.Node).NotEqual,
}

func (s *Scope) binary(e *formula.Binary, x, y value) value {
	if isLaw(x) || isLaw(y) {
		return s.lawArithmetic(e, s.unrolled(x), s.unrolled(y))
	}
	return s.operate(e.At, e.Op, x, y)
}

func (s *Scope) operate(at source.Pos, op formula.Operator, x, y value) value {
	operation := operators[op]
	if slices.Contains(relations, op) {
		operation = func(x, y node) node { return s.compare(op, x, y) }
	}
	return s.mapLazily(at, "each side of "+string(op), []value{x, y}, func(x []*program.Node) *program.Node {
		return operation(x[0], x[1])
	})
}

func (s *Scope) comparison(e *formula.Comparison, terms []value) value {
	var all value = number{s.graph.Truth(true)}
	for i, op := range e.Ops {
		all = s.operate(e.At, formula.And, all, s.operate(e.At, op, terms[i], terms[i+1]))
	}
	if s.free {
		for _, leaf := range leaves(headOf(all)) {
			s.jump(e.At, "the comparison", leaf.(number).Node)
		}
	}
	return all
}

// list evaluates [a, b, c]. Among numbers, a vector gives its elements, so that [0, v] is v with 0 before it.
func (s *Scope) list(e *formula.List, items []value) value {
	if len(items) == 0 {
		panic(source.Errorf(e.At, "a vector cannot be empty").Fix("list its elements, as in [1, 2, 3]"))
	}
	if slices.ContainsFunc(items, isLaw) {
		items = slices.Clone(items)
		for i, item := range items {
			s.vetAsLaw(e.Items[i], item)
			items[i] = asLaw(item)
		}
	}
	isNumber := func(v value) bool { return !isLaw(v) && shape(v) == nil }
	total := 0.0
	for _, item := range items {
		total += float64(size(item))
	}
	checkLength(e.At, total)
	if slices.ContainsFunc(items, isNumber) {
		joined := make(array, 0, len(items))
		for i, item := range items {
			if _, plain := item.(number); plain {
				joined = append(joined, item)
			} else {
				joined = append(joined, numbers(asVector(item, e.Items[i].Pos(), "an element"))...)
			}
		}
		return joined
	}
	for i, item := range items {
		sameShape(e.Items[i].Pos(), item, items[0])
	}
	return array(items)
}
