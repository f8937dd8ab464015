package law

import (
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// listedValues is how many whole numbers a list covers.
const listedValues = 512

// listed is a costly function of a discrete law, such as its log-mass. If the law's parameters
// are constant, it is looked up for the whole numbers around the median. The bits are the same.
type listed struct {
	tried bool
	table *program.Op
}

func (m *listed) at(x node, l Law, exact func(x node) node) node {
	if program.AllConst(x) {
		return exact(x)
	}
	if !m.tried {
		m.tried, m.table = true, list(x.Graph(), l, exact)
	}
	if m.table == nil {
		return exact(x)
	}
	return m.table.Apply(x)
}

// list returns nil if the law depends on the sample.
func list(g *program.Graph, l Law, exact func(x node) node) *program.Op {
	f := g.Function(1, func(x []node) []node { return []node{exact(x[0])} })
	if len(f.Captured) > 0 {
		return nil
	}
	first, _ := l.Quantile(NewUniform(g.Const(0.5))).Round().Plus(-listedValues / 2).Value()
	if !(math.Abs(first) < 0x1p52) {
		return nil
	}
	compute := func(dst, x []float64) { f.Call([][]float64{dst}, [][]float64{x}) }
	table := sync.OnceValue(func() []float64 {
		x, values := make([]float64, listedValues+1), make([]float64, listedValues+1)
		for i := range x {
			x[i] = first + float64(i)
		}
		compute(values, x)
		return values
	})
	return program.Unary("listed", func(dst, x []float64) {
		// A block that starts outside the list is likely to stay there, and is quicker done whole.
		if len(dst) > 0 && !(x[0] >= first && x[0] < first+listedValues && x[0] == math.Floor(x[0])) {
			compute(dst, x)
			return
		}
		vec.LookUp(dst, x, first, listedValues, table(), func(i int) { compute(dst[i:i+1], x[i:i+1]) })
	})
}
