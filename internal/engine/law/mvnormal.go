package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/matrix"
)

var mvnormalFamily = Family{
	Name: "mvnormal", Doc: "normal vector with that mean and covariance matrix, which may be singular",
	Params:     []Param{{Name: "mean", Shape: Vector}, {Name: "cov", Shape: Matrix}},
	buildJoint: buildMVNormal,
}

const (
	// singular is the share of a variance below which what is left of it is rounding.
	singular = 1e-12
	// maxRandomCovariance bounds a matrix that is factored for each sample, in d³/6 operations.
	maxRandomCovariance = 100
	semiDefinite        = "be positive semi-definite"
)

// mvnormal is mean + root·z for independent standard normals z, where root·rootᵀ is the covariance.
type mvnormal struct {
	mean []node
	root [][]node // lower triangular, unless the covariance is constant and singular
	flat bool     // it is, so that there is no density
}

func buildMVNormal(a *Args) Joint {
	mean, cov := a.given[0].Vector, a.given[1].Matrix
	if len(mean) == 1 {
		mean = slices.Repeat(mean, len(cov))
	}
	a.require(1, a.graph.Truth(len(cov) == len(mean) && len(cov[0]) == len(mean)), "have a row and a column for each element of the mean", nil)
	if a.broken() {
		return nil
	}
	for i, row := range cov {
		a.require(0, mean[i].Finite(), "be finite", mean[i])
		a.require(1, row[i].Negative().Not(), "have no negative variance", row[i])
		for j, entry := range row[:i+1] {
			a.require(1, entry.Finite(), "be finite", entry)
			if entry != cov[j][i] {
				a.require(1, entry.Sub(cov[j][i]).Abs().LessEqual(entry.Abs().Times(1e-9)), "be symmetric", nil)
			}
		}
	}
	l := mvnormal{mean: mean}
	switch entries, constant := program.Values(slices.Concat(cov...)...); {
	case a.broken():
	case constant:
		l.root, l.flat = constantRoot(a, len(cov), entries)
	case len(cov) > maxRandomCovariance:
		a.refuse(1, "be constant if it is over the limit of 100 rows", "scale a constant one, as in s * mvnormal(mean, cov)")
	default:
		l.root = randomRoot(a, cov)
	}
	return l
}

// constantRoot factors the correlations, so that components of any size count alike. entries runs row by row.
func constantRoot(a *Args, size int, entries []float64) (root [][]node, flat bool) {
	sd, correlation := make([]float64, size), matrix.NewSymmetric(size)
	for i := range size {
		sd[i] = math.Sqrt(entries[i*size+i])
		for j, entry := range entries[i*size:][:i+1] {
			if entry != 0 {
				correlation.Set(i, j, max(-2, min(2, entry/sd[i]/sd[j])))
			}
		}
		correlation[i][i] = math.Round(correlation[i][i]) // so that ties between pivots go to the first
	}
	factor := correlation.Root(singular)
	if flat = factor.Rank() < size; !flat {
		factor = correlation.Triangle()
	} else if factor.Misfit(correlation) > 1e-8*float64(size) {
		a.refuse(1, semiDefinite, "check that no correlation is beyond ±1, and that they can all hold at once")
		return nil, flat
	}
	for i, row := range factor.Rows {
		root = append(root, slices.Repeat([]node{a.graph.Const(0)}, max(1, len(row))))
		for j, entry := range row {
			root[i][j] = a.graph.Const(sd[i] * entry)
		}
	}
	return root, flat
}

// randomRoot is Cholesky's method as operations of the graph. A pivot of 0 leaves its column 0.
func randomRoot(a *Args, cov [][]node) [][]node {
	zero, root := a.graph.Const(0), make([][]node, len(cov))
	for i := range cov {
		root[i] = slices.Repeat([]node{zero}, len(cov))
		for j := range i + 1 {
			rest := cov[i][j].Sub(weightedSum(root[i][:j], root[j], zero))
			if j == i {
				a.require(1, rest.GreaterEqual(cov[i][i].Times(-1e-9)), semiDefinite, nil)
				root[i][i] = rest.Sqrt().Where(rest.Greater(cov[i][i].Times(singular)), 0)
				continue
			}
			pivoted := root[j][j].Positive()
			a.require(1, pivoted.Or(rest.Square().LessEqual(cov[i][i].Mul(cov[j][j]).Times(singular))), semiDefinite, nil)
			root[i][j] = rest.Div(root[j][j]).Where(pivoted, 0)
		}
	}
	return root
}

// weightedSum returns start + Σ weights·x, without the terms whose weight is the constant 0.
func weightedSum(weights, x []node, start node) node {
	for j, weight := range weights {
		if !weight.Is(0) {
			start = start.Add(weight.Mul(x[j]))
		}
	}
	return start
}

func (l mvnormal) Uniforms() int { return len(l.root[0]) }

func (l mvnormal) Measures() []Measure {
	if l.flat {
		return slices.Repeat([]Measure{Mixed}, len(l.mean))
	}
	return slices.Repeat([]Measure{Continuous}, len(l.mean))
}

func (l mvnormal) Draw(u []Uniform) []node {
	z, x := make([]node, len(u)), make([]node, len(l.mean))
	for j := range z {
		z[j] = normal{}.Quantile(u[j])
	}
	for i := range x {
		x[i] = weightedSum(l.root[i], z, l.mean[i])
	}
	return x
}

// LogPDF recovers z by forward substitution.
func (l mvnormal) LogPDF(x []node) node {
	z, total := make([]node, len(x)), x[0].Const(0)
	for i, row := range l.root {
		z[i] = x[i].Sub(weightedSum(row[:i], z, l.mean[i])).Div(row[i])
		total = total.Add(normal{}.LogPDF(z[i]).Sub(row[i].Log()))
	}
	return total
}
