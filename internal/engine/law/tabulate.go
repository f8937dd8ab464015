package law

import (
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
)

// costly is a quantile function that takes a search. If its parameters are
// constant, draws come from a table of it; a single constant is computed exactly.
type costly struct {
	exact  func(Uniform) node
	values numeric.Values

	tried bool
	table *program.Op
}

func (c *costly) at(u Uniform) node {
	if program.AllConst(u.P, u.Q) {
		return c.exact(u)
	}
	if !c.tried {
		c.tried, c.table = true, c.tabulate(u.P.Graph())
	}
	if c.table == nil {
		return c.exact(u)
	}
	return u.apply(c.table)
}

// tabulate returns nil if the function depends on the sample.
func (c *costly) tabulate(g *program.Graph) *program.Op {
	f := g.Function(2, func(u []node) []node { return []node{c.exact(Uniform{u[0], u[1]})} })
	if len(f.Captured) > 0 {
		return nil
	}
	table := sync.OnceValue(func() *numeric.Inverse {
		return numeric.NewInverse(func(dst, p, q []float64) { f.Call([][]float64{dst}, [][]float64{p, q}) }, c.values)
	})
	return program.Binary("tabulated_quantile", func(dst, p, q []float64) { table().Quantiles(dst, p, q) })
}
