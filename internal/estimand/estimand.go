// Package estimand says what is estimated, and turns blocks of weighted values into an estimate with its standard error.
//
// An Estimand names some columns. An Averager weighs them, and a Tally gathers their means with the covariance of those
// means under the design. The estimate is a function f of the means, and the delta method gives its variance:
// ∇fᵀ · covariance · ∇f. Division by the sum of the weights and control variates are further steps of that function.
package estimand

import (
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Estimand is a quantity to estimate. Methods see only its columns, so each of them serves every estimand.
type Estimand interface {
	// Integrand is the formula behind its first column, by which tuning, searches, warnings and figures go.
	Integrand() compiler.Definition
	// Columns compiles what is averaged, and after that what is ranked.
	Columns(scope *compiler.Scope) ([]compiler.Quantity, error)
	// RankedNear returns, for each column that is ranked, the values near which its sketch must be finest.
	RankedNear() [][]float64
	// Combine returns the estimate, and what pooling needs beyond that.
	Combine(g Gathered) (Linear, *trial.Sums)
}

// Gathered is what a trial knows of an estimand's columns.
type Gathered struct {
	Means []Linear
	// Hits counts each column's values other than 0.
	Hits     []int64
	Sketches []*stats.Sketch
	// Reader puts the sketches in order. Coarse asks for the least outline that pooling can do with; see stats.CoarseSpacing.
	Reader *stats.SketchReader
	Coarse bool
	// Errors gives the standard error of a function of the means. Trusted says that it fits the design, and does not just stand in for one.
	Errors  Errors
	Trusted bool
	// NoTermErrors says that nothing would keep trial.TermErrors, as for most elements of a long curve.
	NoTermErrors bool
}

// Errors knows the covariance of some means.
type Errors interface {
	SD(gradient []stats.Wide) stats.Wide
}

// Mean is the simplest estimand: the mean of one integrand.
type Mean struct {
	compiler.Definition
	// Constant says that it is an element of a curve which no draw can change.
	Constant bool
}

// Integrand implements Estimand.
func (m Mean) Integrand() compiler.Definition { return m.Definition }

// Columns implements Estimand.
func (m Mean) Columns(scope *compiler.Scope) ([]compiler.Quantity, error) {
	q, err := scope.Quantity(m.Formula, "the integrand")
	return []compiler.Quantity{q}, err
}

// RankedNear implements Estimand.
func (Mean) RankedNear() [][]float64 { return nil }

// Combine implements Estimand.
func (Mean) Combine(g Gathered) (Linear, *trial.Sums) { return g.Means[0], nil }

// IsMean reports whether an estimate is just the mean of the first column.
func IsMean(e Estimand) bool {
	_, mean := e.(Mean)
	return mean
}
