// Package estimand says what is estimated, and turns blocks of weighted values into an estimate with its standard error.
//
// An Estimand names some columns. An Averager weighs them, and a Tally gathers their means with the covariance of those
// means under the design. The estimate is a function f of the means, and the delta method gives its variance:
// ∇fᵀ · covariance · ∇f. Division by the sum of the weights and control variates are further steps of that function.
package estimand

import (
	"github.com/mcrun/mcrun/internal/lang/compiler"
)

// Estimand is a quantity to estimate: a smooth function of the means of some columns.
// Methods see only the columns, so each of them serves every estimand.
type Estimand interface {
	// Integrand is the formula behind its first column, by which tuning, searches, warnings and figures go.
	Integrand() compiler.Definition
	// Columns compiles what is averaged.
	Columns(scope *compiler.Scope) ([]compiler.Quantity, error)
	// Combine returns the estimate from the columns' means.
	Combine(means []Linear) Linear
}

// Mean is the simplest estimand: the mean of one integrand.
type Mean struct{ compiler.Definition }

// Integrand implements Estimand.
func (m Mean) Integrand() compiler.Definition { return m.Definition }

// Columns implements Estimand.
func (m Mean) Columns(scope *compiler.Scope) ([]compiler.Quantity, error) {
	q, err := scope.Quantity(m.Formula, "the integrand")
	return []compiler.Quantity{q}, err
}

// Combine implements Estimand.
func (Mean) Combine(means []Linear) Linear { return means[0] }
