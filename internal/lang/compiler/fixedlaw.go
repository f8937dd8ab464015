package compiler

import (
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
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
	s.traced(&used, func() { l = asProbabilityLaw(s.eval(f.Root, nil), f.Root.Pos(), what) })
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
