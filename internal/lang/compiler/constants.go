package compiler

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file evaluates the formulas that must have nothing random in them: settings, and the laws and functions that
// figures draw.

// ConstantMatrix evaluates a formula that gives a matrix, and returns its numbers row by row.
func (s *Scope) ConstantMatrix(f formula.Formula, what string) (values []float64, err error) {
	defer source.Catch(&err)
	at := f.Root.Pos()
	var nodes []*program.Node
	s.evalConstant(at, what, func() {
		for _, cell := range eval.Leaves(s.ev.Eval(f.Root, nil)) {
			nodes = append(nodes, eval.AsNumber(cell, at, what))
		}
	})
	values, known := program.Values(nodes...)
	if !known {
		return nil, source.Errorf(at, "%s must be constant", what).Fix("use only numbers and names from [params]")
	}
	return values, nil
}

// Constants evaluates a formula that gives a number, or a vector of numbers.
func (s *Scope) Constants(f formula.Formula, what string) (values []float64, err error) {
	defer source.Catch(&err)
	at := f.Root.Pos()
	var nodes []*program.Node
	s.evalConstant(at, what, func() { nodes = eval.AsVector(s.ev.Eval(f.Root, nil), at, what) })

	values, known := program.Values(nodes...)
	if !known {
		return nil, source.Errorf(at, "%s follows a path that is too long to keep", what).
			Fix("give the process fewer steps, or use its last state")
	}
	if !slices.ContainsFunc(values, math.IsNaN) {
		return values, nil
	}
	fault := s.ConstantFault()
	if fault != "" {
		return nil, source.Errorf(at, "%s is not a number: %s", what, fault).Fix("check the formulas of that step")
	}
	return values, nil
}

// evalConstant evaluates something, and then refuses it if it has used a random variable.
func (s *Scope) evalConstant(at source.Pos, what string, evaluate func()) {
	used := &eval.Dependencies{}
	s.ev.Track(used, evaluate)
	s.requireConstant(used, at, what)
}

func (s *Scope) requireConstant(used *eval.Dependencies, at source.Pos, what string) {
	s.ev.MarkUsed(used)
	name := s.ev.RandomName(used)
	if name != "" {
		panic(source.Errorf(at, "%s must be constant, but it uses the random variable %s", what, name).
			Fix("use only numbers and names from [params]"))
	}
}

// FixedLaw is a law of one number with constant parameters, as functions of whole columns.
// It is safe for concurrent use.
type FixedLaw struct {
	Measure  law.Measure
	CDF      func(x []float64) []float64
	SF       func(x []float64) []float64
	LogPDF   func(x []float64) []float64
	Quantile func(p []float64) []float64
	// Snap moves each x onto an atom of the law that it misses by rounding alone. See law.Snap.
	Snap func(x []float64, size float64) []float64
}

// FixedLaw evaluates a formula that gives such a law.
func (s *Scope) FixedLaw(f formula.Formula, what string) (fixed *FixedLaw, err error) {
	defer source.Catch(&err)
	var l law.Law
	s.evalConstant(f.Root.Pos(), what, func() {
		v := s.ev.Eval(f.Root, nil)
		s.ev.RefuseMistakenLaw(f.Root, v)
		l = eval.AsProbabilityLaw(v, f.Root.Pos(), what)
	})

	snap := s.Graph().Function(2, func(x []*program.Node) []*program.Node {
		return []*program.Node{law.Snap(l, x[0], x[1])}
	})
	ofLaw := func(f func(law.Law, *program.Node) *program.Node) FixedFunction {
		return s.onColumns(func(x *program.Node) *program.Node { return f(l, x) })
	}
	return &FixedLaw{
		Measure:  l.Measure(),
		CDF:      ofLaw(builtin.CDF),
		SF:       ofLaw(builtin.SF),
		LogPDF:   ofLaw(law.Law.LogPDF),
		Quantile: ofLaw(law.Inverse),
		Snap: func(x []float64, size float64) []float64 {
			result := make([]float64, len(x))
			snap.Call([][]float64{result}, [][]float64{x, {size}})
			return result
		},
	}, nil
}

// FixedFunction is a function of one number with no random part, on whole columns. It is safe for concurrent use.
type FixedFunction func(x []float64) []float64

// FixedFunction evaluates a formula that gives one.
func (s *Scope) FixedFunction(f formula.Formula, what string) (fixed FixedFunction, err error) {
	defer source.Catch(&err)
	at := f.Root.Pos()
	used := &eval.Dependencies{}
	s.ev.Track(used, func() {
		v := s.ev.Eval(f.Root, nil)
		function, ok := v.(eval.Function)
		if !ok {
			panic(eval.WrongKind(v, at, what, "a function, such as t -> 1 - exp(-t)"))
		}
		fixed = s.onColumns(func(x *program.Node) *program.Node {
			y := eval.AsNumber(s.ev.Apply(at, function, eval.Number{Node: x}), at, "the value of "+what)
			s.requireConstant(used, at, what) // only its body shows what a function uses
			return y
		})
	})
	return fixed, nil
}

// onColumns compiles a function of one node.
func (s *Scope) onColumns(body func(x *program.Node) *program.Node) FixedFunction {
	compiled := s.Graph().Function(1, func(x []*program.Node) []*program.Node { return []*program.Node{body(x[0])} })
	return func(x []float64) []float64 {
		result := make([]float64, len(x))
		compiled.Call([][]float64{result}, [][]float64{x})
		return result
	}
}
