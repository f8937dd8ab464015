package reference

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

var constants = map[string]value{
	"pi":    plain(math.Pi),
	"e":     plain(math.E),
	"inf":   plain(math.Inf(1)),
	"true":  condition(true),
	"false": condition(false),
}

// eval computes the value of a formula from the values of its parts.
func (d *draw) eval(e formula.Expr, names *scope) value {
	switch e := e.(type) {
	case *formula.Number:
		return plain(e.Value)
	case *formula.Name:
		return d.name(e.Name, names)
	case *formula.Unary:
		return d.unary(e.Op, d.eval(e.X, names))
	case *formula.Binary:
		return d.binary(e.Op, d.eval(e.X, names), d.eval(e.Y, names))
	case *formula.Comparison: // a < b < c means a < b and b < c
		terms := d.evalAll(e.Terms, names)
		var all value = condition(true)
		for i, op := range e.Ops {
			all = d.binary(formula.And, all, d.binary(op, terms[i], terms[i+1]))
		}
		return all
	case *formula.Call:
		return d.call(e, names)
	case *formula.Index:
		return passedOn(d.index(d.eval(e.X, names), d.evalAll(e.Indices, names)))
	case *formula.List:
		return list(d.evalAll(e.Items, names))
	case *formula.Lambda:
		return function(func(args []value) value {
			inner := newScope(names)
			for i, param := range e.Params {
				inner.set(param, args[i])
			}
			return d.eval(e.Body, inner)
		})
	}
	panic(fmt.Sprintf("the reference cannot evaluate a %T", e))
}

func (d *draw) evalAll(exprs []formula.Expr, names *scope) (values []value) {
	for _, e := range exprs {
		values = append(values, d.eval(e, names))
	}
	return values
}

func (d *draw) name(name string, names *scope) value {
	defined := names.find(name)
	switch {
	case defined != nil:
		return defined
	case constants[name] != nil:
		return constants[name]
	}
	return function(func(args []value) value { return d.applyBuiltIn(name, args) })
}

func (d *draw) call(e *formula.Call, names *scope) value {
	if e.Name == "path" {
		return d.path(e.Args[0].Value, names)
	}
	// The named arguments of generated files stand in their own places.
	var args []value
	named := map[string]bool{}
	for _, arg := range e.Args {
		args = append(args, d.eval(arg.Value, names))
		named[arg.Name] = true
	}
	own, isOwn := names.find(e.Name).(function)
	isLogisticCurve := e.Name == "logistic" && len(args) == 1 // with two arguments it is the law
	switch {
	case isOwn && !e.IsSign:
		return own(args)
	case isLogisticCurve || !IsLaw(e.Name):
		return d.applyBuiltIn(e.Name, args)
	}
	return d.buildLaw(e.Name, args, named)
}

// list is [a, b, c]. Among numbers a vector gives its elements, and vectors alone are the rows of a matrix.
func list(items []value) value {
	isNumber := func(v value) bool {
		_, is := v.(number)
		return is
	}
	if !slices.ContainsFunc(items, isNumber) {
		return vector(items)
	}
	var joined vector
	for _, item := range items {
		elements, isVector := item.(vector)
		if !isVector {
			elements = vector{item}
		}
		joined = append(joined, elements...)
	}
	return joined
}

// index takes each side of x at an index, which counts from 1. A vector of indices keeps that side.
func (d *draw) index(x value, indices []value) value {
	if len(indices) == 0 {
		return x
	}
	elements := x.(vector)
	return elementwise(indices[:1], func(index []value) value {
		i := float(index[0])
		d.doubtIfClose(i, math.Round(i))
		inRange := i >= 1 && i <= float64(len(elements))
		isWhole := i == math.Floor(i)
		if inRange && isWhole {
			return d.index(elements[int(i)-1], indices[1:])
		}
		return undefinedLike(d.index(elements[0], indices[1:]))
	})
}

// undefinedLike returns a value of the same shape whose numbers are all NaN.
func undefinedLike(v value) value {
	return elementwise([]value{v}, func([]value) value { return undefined })
}
