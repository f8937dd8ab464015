package law

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/numeric"
	"github.com/mcrun/mcrun/internal/text/digits"
)

var customFamily = Family{
	Name: "custom", Doc: "any density from lo to hi, as in t -> t^2; it is normalized and inverted numerically",
	Params: []Param{{Name: "density", Shape: Density}, {Name: "lo"}, {Name: "hi"}},
	build:  func(a *Args) Law { return newCustom(a, a.given[0].Density, a.given[1].Scalar, a.given[2].Scalar) },
}

// custom integrates its density once if that is the same for all samples, and otherwise for each.
type custom struct {
	continuous
	density  func(node) node
	lo, hi   node
	logTotal node

	logDensity *program.Function
	mesh       *numeric.Mesh // nil if it differs from sample to sample
	readers    sync.Pool
	quantile   costly
	// The operations take two numbers of their own, then lo, hi and what the density has captured.
	opQuantile *program.Op
	opLogTail  sided
}

func newCustom(a *Args, density func(node) node, lo, hi node) Law {
	if a.require(2, hi.Greater(lo), "be greater than lo", hi); a.broken() {
		return nil
	}
	c := &custom{density: density, lo: lo, hi: hi}
	c.logDensity = a.graph.Function(1, func(t []node) []node { return []node{density(t[0]).LogOfProduct()} })
	c.opQuantile = c.operation((*numeric.Reader).Quantile)
	c.opLogTail = newSided(func(upper bool) *program.Op {
		return c.operation(func(r *numeric.Reader, x, _ float64) float64 { return r.LogTail(x, upper) })
	})
	c.quantile.exact = func(u Uniform) node { return c.opQuantile.Apply(c.arguments(u.P, u.Q)...) }

	bounds, fixed := program.Values(lo, hi)
	switch {
	case fixed && len(c.logDensity.Captured) == 0:
		c.search(a, bounds[0], bounds[1])
	case lo.Is(math.Inf(-1)) || hi.Is(math.Inf(1)):
		a.refuse(0, "have finite bounds if it uses random variables", "give lo and hi that hold all its mass; the search of an unbounded range is too slow to repeat for each draw")
	default:
		a.notes = append(a.notes, "it is integrated anew for each draw, and a peak narrower than a hundredth of its range may be missed")
	}
	if a.broken() {
		return nil
	}
	c.logTotal = c.operation(func(r *numeric.Reader, _, _ float64) float64 { return r.LogTotal() }).Apply(c.arguments(lo, hi)...)
	// The operations give NaN themselves where this fails. As a rule, it would cost a second integration.
	a.hint(0, c.logTotal.IsNaN().Not(), "have a positive, finite integral")
	return c
}

func (c *custom) search(a *Args, lo, hi float64) {
	const searchWork = 250_000 // operations that take as long
	a.graph.Spend(searchWork)
	var err error
	c.mesh, err = numeric.Search(c.newReader().evaluate, lo, hi)
	unbounded := math.IsInf(lo, 0) || math.IsInf(hi, 0)
	if err != nil {
		remedy := "give bounds lo and hi that closely hold its mass"
		if _, undefined := errors.AsType[numeric.UndefinedError](err); undefined {
			remedy = "narrow lo and hi to where the formula is a density"
		}
		a.refuse(0, "have a positive, finite integral, but "+err.Error(), remedy)
		return
	}
	if unbounded {
		const edge = 1e-9
		r := c.newReader()
		from, to := r.Quantile(edge, 1-edge), r.Quantile(1-edge, edge)
		shown := func(x float64) string {
			return digits.Short(x, 3+max(0, digits.Decade(x, 3)-digits.Decade(to-from, 3)))
		}
		a.notes = append(a.notes, fmt.Sprintf("its mass was found between %s and %s (all but 1e-9 on each side); if it has more elsewhere, give bounds", shown(from), shown(to)))
	}
	if c.mesh.Rough {
		a.notes = append(a.notes, "noise or oscillation in its formula limits its probabilities to an absolute accuracy of about 1e-8")
	}
}

// reader evaluates the density with one sample's captured values.
type reader struct {
	*numeric.Reader
	function *program.Function
	args     [][]float64 // the points, then one value for each captured node
	results  [1][]float64
}

func (c *custom) newReader() *reader {
	r, mesh := &reader{function: c.logDensity, args: make([][]float64, 1+len(c.logDensity.Captured))}, c.mesh
	if mesh == nil {
		mesh = &numeric.Mesh{}
	}
	r.Reader = numeric.NewReader(mesh, r.evaluate)
	return r
}

func (r *reader) evaluate(dst, points []float64) {
	r.args[0], r.results[0] = points, dst
	r.function.Call(r.results[:], r.args)
}

func (c *custom) operation(read func(r *numeric.Reader, first, second float64) float64) *program.Op {
	return &program.Op{Name: "custom_law", Slope: program.Differenced, Kernel: func(dst []float64, args [][]float64) {
		r, reused := c.readers.Get().(*reader)
		if !reused {
			r = c.newReader()
		}
		defer c.readers.Put(r)
		for i := range dst {
			for j, captured := range args[4:] {
				r.args[1+j] = captured[i : i+1]
			}
			if c.mesh == nil && r.Rebuild(args[2][i], args[3][i]) != nil {
				dst[i] = math.NaN()
				continue
			}
			dst[i] = read(r.Reader, args[0][i], args[1][i])
		}
	}}
}

func (c *custom) arguments(first, second node) []node {
	return slices.Concat([]node{first, second, c.lo, c.hi}, c.logDensity.Captured)
}

func (c *custom) Quantile(u Uniform) node {
	x := c.quantile.at(u)
	return u.P.Equal(x.Const(0)).Select(c.lo, u.Q.Equal(x.Const(0)).Select(c.hi, x))
}

func (c *custom) LogPDF(x node) node {
	inside, logDensity := x.Within(c.lo, c.hi).And(x.Finite()), c.density(x).LogOfProduct()
	if c.mesh != nil { // the search has shown that the formula fails only at lone points, or far beyond the mass
		inside = inside.And(logDensity.IsNaN().Not().Or(x.IsNaN()))
	}
	return zeroOutside(inside, logDensity.Sub(c.logTotal))
}

func (c *custom) Tail(side Side, x node) node { return c.LogTail(side, x).Exp() }

func (c *custom) LogTail(side Side, x node) node {
	return c.opLogTail.apply(side, c.arguments(x, x)...)
}
