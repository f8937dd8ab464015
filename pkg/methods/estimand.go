package methods

import (
	"github.com/mcrun/mcrun/internal/lang/compiler"
)

// estimand is a quantity to estimate: a smooth function of the means of some columns.
// Methods see only the columns, so each of them serves every estimand.
type estimand interface {
	// Integrand is the formula behind its first column, by which tuning, searches, warnings and figures go.
	Integrand() compiler.Definition
	// Columns compiles what is averaged.
	Columns(scope *compiler.Scope) ([]compiler.Quantity, error)
	// Combine returns the estimate from the columns' means.
	Combine(means []linear) linear
}

// expectation is the simplest estimand: the mean of one integrand.
type expectation struct{ compiler.Definition }

// Integrand implements Estimand.
func (m expectation) Integrand() compiler.Definition { return m.Definition }

// Columns implements Estimand.
func (m expectation) Columns(scope *compiler.Scope) ([]compiler.Quantity, error) {
	q, err := scope.Quantity(m.Formula, "the integrand")
	return []compiler.Quantity{q}, err
}

// Combine implements Estimand.
func (expectation) Combine(means []linear) linear { return means[0] }
