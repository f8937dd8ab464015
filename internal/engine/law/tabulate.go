package law

import (
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
)

// tabulatedQuantile is a quantile function that takes a search. If its parameters are constant, draws come from a table
// of polynomials that are fitted to it; a single constant is computed exactly.
type tabulatedQuantile struct {
	exact func(Uniform) node
	// values says what kind of numbers it gives, and so how near the table must come.
	values numeric.Values

	// tried says that table has been set, which is nil if there can be none.
	tried bool
	table *program.Op
}

func (t *tabulatedQuantile) at(u Uniform) node {
	if program.AllConst(u.P, u.Q) {
		return t.exact(u)
	}
	if !t.tried {
		t.table = t.newTableOp(u.P.Graph())
		t.tried = true
	}
	if t.table == nil {
		return t.exact(u)
	}
	return u.apply(t.table)
}

// newTableOp returns nil if the function depends on the sample.
func (t *tabulatedQuantile) newTableOp(g *program.Graph) *program.Op {
	f := g.Function(2, func(u []node) []node { return []node{t.exact(Uniform{u[0], u[1]})} })
	if len(f.Captured) > 0 {
		return nil
	}
	exact := func(dst, p, q []float64) { f.Call([][]float64{dst}, [][]float64{p, q}) }
	table := sync.OnceValue(func() *numeric.Inverse { return numeric.NewInverse(exact, t.values) })
	return program.Binary("tabulated_quantile", func(dst, p, q []float64) { table().Quantiles(dst, p, q) })
}
