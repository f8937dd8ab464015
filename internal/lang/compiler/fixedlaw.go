package compiler

import (
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// FixedLaw is a law of one number with constant parameters, as functions of whole columns. It is safe for concurrent use.
type FixedLaw struct {
	Measure                   law.Measure
	CDF, SF, LogPDF, Quantile func(x []float64) []float64
	// Snap is law.Snap.
	Snap func(x []float64, size float64) []float64
}

// FixedLaw evaluates a formula that gives such a law.
func (s *Scope) FixedLaw(f formula.Formula, what string) (fixed *FixedLaw, err error) {
	defer source.Catch(&err)
	var used trace
	var l law.Law
	s.traced(&used, func() {
		v := s.eval(f.Root, nil)
		s.vetAsLaw(f.Root, v)
		l = asProbabilityLaw(v, f.Root.Pos(), what)
	})
	if err := s.requireConstant(&used, f, what); err != nil {
		return nil, err
	}
	compile := func(body func(law.Law, node) node) func([]float64) []float64 {
		function := s.graph.Function(1, func(x []*program.Node) []*program.Node { return []node{body(l, x[0])} })
		return func(x []float64) []float64 {
			result := make([]float64, len(x))
			function.Call([][]float64{result}, [][]float64{x})
			return result
		}
	}
	snap := s.graph.Function(2, func(x []*program.Node) []*program.Node { return []node{law.Snap(l, x[0], x[1])} })
	return &FixedLaw{l.Measure(), compile(cdf), compile(sf), compile(law.Law.LogPDF), compile(law.Inverse), func(x []float64, size float64) []float64 {
		result := make([]float64, len(x))
		snap.Call([][]float64{result}, [][]float64{x, {size}})
		return result
	}}, nil
}

// FixedFunction is a function of one number with no random part, on whole columns. It is safe for concurrent use.
type FixedFunction func(x []float64) []float64

// FixedFunction evaluates a formula that gives one.
func (s *Scope) FixedFunction(f formula.Formula, what string) (fixed FixedFunction, err error) {
	defer source.Catch(&err)
	var used trace
	var compiled *schedule.Function
	s.traced(&used, func() {
		v, at := s.eval(f.Root, nil), f.Root.Pos()
		g, ok := v.(function)
		if !ok {
			panic(wrongKind(v, at, what, "a function, such as t -> 1 - exp(-t)"))
		}
		c := &call{Scope: s, at: at, args: []argument{{at: at}}}
		compiled = s.graph.Function(1, func(x []node) []node {
			y := asNumber(c.apply(g, number{x[0]}), at, "the value of "+what)
			if err := s.requireConstant(&used, f, what); err != nil {
				panic(err)
			}
			return []node{y}
		})
	})
	return func(x []float64) []float64 {
		result := make([]float64, len(x))
		compiled.Call([][]float64{result}, [][]float64{x})
		return result
	}, nil
}
