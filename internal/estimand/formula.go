package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file gives a row what it needs to follow the formula of a Function beyond its tangent.

// rangeOf returns the ends of the range that a summary must lie in.
func rangeOf(s compiler.Summary) (low, high float64) {
	switch s.Kind.Name {
	case "var", "sd":
		return 0, math.Inf(1)
	case "kurtosis":
		return 1, math.Inf(1)
	case "cor":
		return -1, 1
	case "mean":
		height, indicator := s.X.Indicator()
		if indicator && s.Given != nil {
			return min(0, height), max(0, height)
		}
	}
	return math.Inf(-1), math.Inf(1)
}

// isOfMeans reports whether all its summaries are means, with no condition.
func (f *Function) isOfMeans() bool {
	return !slices.ContainsFunc(f.parts, func(p part) bool { return p.term != plainMean{} })
}

// hasHighMoment reports whether any of its summaries goes by a third or a fourth power.
func (f *Function) hasHighMoment() bool {
	return slices.ContainsFunc(f.parts, func(p part) bool {
		m, isMoment := p.term.(moment)
		return isMoment && m.powers[m.lead()].x > 2
	})
}

// pooledFormula describes the function at the pooled readings. It is nil for a lone summary without bounds, which has nothing to bend.
// influences takes a gradient over the columns from number first on.
func (f *Function) pooledFormula(readings []reading, slopes []float64, influences func(first int, gradient []float64) []float64) *trial.Formula {
	if f.formula == nil && math.IsInf(f.parts[0].low, -1) {
		return nil
	}
	formula := &trial.Formula{Lone: f.formula == nil, NeverNegative: f.neverNegative, At: f.formulaAt}
	for i, p := range f.parts {
		formula.Terms = append(formula.Terms, trial.Term{
			Value:      readings[i].value,
			Slope:      slopes[i],
			Low:        p.low,
			High:       p.high,
			Influences: influences(p.column, readings[i].gradient),
		})
	}
	return formula
}

// termColumns is a schedule.Source with a column for each term.
type termColumns [][]float64

func (c termColumns) Fill(slot int, dst []float64) { copy(dst, c[slot]) }

func (f *Function) formulaAt(values [][]float64) []float64 {
	if f.formula == nil {
		return values[0]
	}
	points := len(values[0])
	machine := f.formula.NewMachine(points)
	machine.Run(points, termColumns(values))
	return machine.Output(0)[:points]
}

// maxCorrelatedTerms bounds the formulas whose trials keep their terms' errors, since k terms have k²/2 correlations.
const maxCorrelatedTerms = 32

// termErrors returns what a trial keeps as trial.TermErrors, or nil.
func (f *Function) termErrors(readings []reading, g Gathered) []float64 {
	if f.formula == nil || !g.Trusted || g.NoTermErrors || len(f.parts) > maxCorrelatedTerms {
		return nil
	}
	// Each term in units of its own standard error.
	standardized := make([]Linear, len(f.parts))
	var kept []float64
	for i, p := range f.parts {
		term := combination(g.Means[1+p.column:], readings[i].gradient)
		stdError := g.Errors.SD(term.Gradient)
		standardized[i].Gradient = make([]stats.Wide, len(term.Gradient))
		if !stdError.IsZero() {
			standardized[i] = standardized[i].minus(stats.Widen(-1).Div(stdError), term)
		}
		kept = append(kept, stdError.Float())
	}
	// For unit variances, Var(a + b) − Var(a − b) = 4·Cor(a, b).
	for i, a := range standardized {
		for _, b := range standardized[:i] {
			sum := g.Errors.SD(a.minus(stats.Widen(-1), b).Gradient).Float()
			difference := g.Errors.SD(a.minus(stats.Widen(1), b).Gradient).Float()
			kept = append(kept, (sum+difference)*(sum-difference)/4)
		}
	}
	return kept
}
