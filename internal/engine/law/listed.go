package law

import (
	"math"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

const (
	// listedValues is how many whole numbers a list covers.
	listedValues = 512
	// maxListStart keeps a list where float64 has every whole number.
	maxListStart = 0x1p52
)

// listedFunction is a costly function of a discrete law, such as its log-mass. If the law's parameters
// are constant, it is looked up for the whole numbers around the median. The bits are the same.
type listedFunction struct {
	// tried says that lookUp has been set, which is nil if there can be no list.
	tried  bool
	lookUp *program.Op
}

// at returns compute(x). The law and compute must be the same in every call.
func (f *listedFunction) at(x node, l Law, compute func(x node) node) node {
	if x.IsConst() {
		return compute(x)
	}
	if !f.tried {
		f.lookUp = newListOp(x.Graph(), l, compute)
		f.tried = true
	}
	if f.lookUp == nil {
		return compute(x)
	}
	return f.lookUp.Apply(x)
}

// newListOp returns nil if the law depends on the sample.
func newListOp(g *program.Graph, l Law, compute func(x node) node) *program.Op {
	f := g.Function(1, func(x []node) []node { return []node{compute(x[0])} })
	if len(f.Captured) > 0 {
		return nil
	}
	median := l.Quantile(NewUniform(g.Const(0.5)))
	first, _ := median.Round().Plus(-listedValues / 2).Value()
	if !(math.Abs(first) < maxListStart) {
		return nil
	}

	computeAll := func(dst, x []float64) { f.Call([][]float64{dst}, [][]float64{x}) }
	list := sync.OnceValue(func() []float64 {
		x := make([]float64, listedValues+1) // vec.LookUp wants one more entry than it uses
		for i := range x {
			x[i] = first + float64(i)
		}
		values := make([]float64, len(x))
		computeAll(values, x)
		return values
	})
	isListed := func(x float64) bool { return x >= first && x < first+listedValues && x == math.Floor(x) }

	return program.Unary("listed", func(dst, x []float64) {
		// A block that starts outside the list is likely to stay there, and is quicker done whole.
		if len(dst) > 0 && !isListed(x[0]) {
			computeAll(dst, x)
			return
		}
		computeOne := func(i int) { computeAll(dst[i:i+1], x[i:i+1]) }
		vec.LookUp(dst, x, first, listedValues, list(), computeOne)
	})
}
