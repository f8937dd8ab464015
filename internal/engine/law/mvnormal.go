package law

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/matrix"
)

var mvnormalFamily = Family{
	Name:       "mvnormal",
	Doc:        "normal vector with that mean and covariance matrix, which may be singular",
	Params:     []Param{{Name: "mean", Shape: Vector}, {Name: "cov", Shape: Matrix}},
	buildJoint: buildMVNormal,
}

const (
	// singularShare is the share of a variance below which what is left of it is rounding.
	singularShare = 1e-12
	// entryTolerance is the relative error in a computed covariance that is put down to rounding.
	entryTolerance = 1e-9
	// misfitPerRow bounds how far the product of a singular factor may be from the correlations.
	misfitPerRow = 1e-8
	// maxCorrelation keeps an impossible correlation impossible, but finite.
	maxCorrelation = 2
	// maxRandomCovariance bounds a matrix that is factored for each sample, in d³/6 operations.
	maxRandomCovariance = 100

	semiDefinite = "be positive semi-definite"
)

// mvnormal is mean + root·z for independent standard normals z, where root·rootᵀ is the covariance.
type mvnormal struct {
	mean []node
	// root is lower triangular, unless singular is set.
	root [][]node
	// singular says that the covariance is a constant singular matrix, so that there is no density.
	singular bool
}

func buildMVNormal(a *Args) Joint {
	mean := a.given[0].Vector
	cov := a.given[1].Matrix
	if len(mean) == 1 {
		mean = slices.Repeat(mean, len(cov))
	}
	fits := len(cov) == len(mean) && len(cov[0]) == len(mean)
	a.requireNow(1, fits, "have a row and a column for each element of the mean", nil)
	if a.broken() {
		return nil
	}
	requireMoments(a, mean, cov)
	if a.broken() {
		return nil
	}

	l := mvnormal{mean: mean}
	entries, constant := program.Values(slices.Concat(cov...)...)
	switch {
	case constant:
		l.root, l.singular = constantRoot(a, len(cov), entries)
	case len(cov) > maxRandomCovariance:
		a.refuse(1, "be constant if it is over the limit of 100 rows",
			"scale a constant one, as in s * mvnormal(mean, cov)")
	default:
		l.root = randomRoot(a, cov)
	}
	return l
}

// requireMoments records the rules that can be checked entry by entry.
func requireMoments(a *Args, mean []node, cov [][]node) {
	for i, row := range cov {
		a.require(0, mean[i].Finite(), "be finite", mean[i])
		a.require(1, row[i].Negative().Not(), "have no negative variance", row[i])
		for j, entry := range row[:i+1] {
			a.require(1, entry.Finite(), "be finite", entry)
			if mirror := cov[j][i]; entry != mirror {
				symmetric := entry.Sub(mirror).Abs().LessEqual(entry.Abs().Times(entryTolerance))
				a.require(1, symmetric, "be symmetric", nil)
			}
		}
	}
}

// constantRoot factors the correlations, so that components of any size count alike. entries runs row by row.
func constantRoot(a *Args, size int, entries []float64) (root [][]node, singular bool) {
	sd := make([]float64, size)
	correlation := matrix.NewSymmetric(size)
	for i := range size {
		row := entries[i*size:]
		sd[i] = math.Sqrt(row[i])
		for j, entry := range row[:i+1] {
			if entry != 0 {
				correlation.Set(i, j, max(-maxCorrelation, min(maxCorrelation, entry/sd[i]/sd[j])))
			}
		}
		correlation[i][i] = math.Round(correlation[i][i]) // so that ties between pivots go to the first
	}

	factor := correlation.Root(singularShare)
	singular = factor.Rank() < size
	if singular && factor.Misfit(correlation) > misfitPerRow*float64(size) {
		a.refuse(1, semiDefinite, "check that no correlation is beyond ±1, and that they can all hold at once")
		return nil, true
	}
	if !singular {
		factor = correlation.Triangle()
	}

	root = make([][]node, len(factor.Rows))
	for i, row := range factor.Rows {
		root[i] = slices.Repeat([]node{a.graph.Const(0)}, max(1, len(row)))
		for j, entry := range row {
			root[i][j] = a.graph.Const(sd[i] * entry)
		}
	}
	return root, singular
}

// randomRoot is Cholesky's method as operations of the graph. A pivot of 0 leaves its column 0.
func randomRoot(a *Args, cov [][]node) [][]node {
	zero := a.graph.Const(0)
	root := make([][]node, len(cov))
	// unexplained is what the columns before j leave of an entry.
	unexplained := func(i, j int) node { return cov[i][j].Sub(weightedSum(root[i][:j], root[j], zero)) }

	for i := range cov {
		root[i] = slices.Repeat([]node{zero}, len(cov))
		for j := range i {
			rest := unexplained(i, j)
			hasPivot := root[j][j].Positive()
			negligible := rest.Square().LessEqual(cov[i][i].Mul(cov[j][j]).Times(singularShare))
			a.require(1, hasPivot.Or(negligible), semiDefinite, nil)
			root[i][j] = rest.Div(root[j][j]).Where(hasPivot, 0)
		}
		rest := unexplained(i, i)
		a.require(1, rest.GreaterEqual(cov[i][i].Times(-entryTolerance)), semiDefinite, nil)
		root[i][i] = rest.Sqrt().Where(rest.Greater(cov[i][i].Times(singularShare)), 0)
	}
	return root
}

// weightedSum returns start + Σ weights·x, without the terms whose weight is the constant 0.
func weightedSum(weights, x []node, start node) node {
	sum := start
	for j, weight := range weights {
		if !weight.Is(0) {
			sum = sum.Add(weight.Mul(x[j]))
		}
	}
	return sum
}

func (l mvnormal) Uniforms() int { return len(l.root[0]) }

func (l mvnormal) Measures() []Measure {
	if l.singular {
		return slices.Repeat([]Measure{Mixed}, len(l.mean))
	}
	return slices.Repeat([]Measure{Continuous}, len(l.mean))
}

func (l mvnormal) Draw(u []Uniform) []node {
	z := make([]node, len(u))
	for j := range z {
		z[j] = normal{}.Quantile(u[j])
	}
	x := make([]node, len(l.mean))
	for i := range x {
		x[i] = weightedSum(l.root[i], z, l.mean[i])
	}
	return x
}

// LogPDF recovers z by forward substitution.
func (l mvnormal) LogPDF(x []node) node {
	z := make([]node, len(x))
	total := x[0].Const(0)
	for i := range l.root {
		mean, sd := l.conditional(i, z, x)
		z[i] = x[i].Sub(mean).Div(sd)
		total = total.Add(normal{}.LogPDF(z[i]).Sub(sd.Log()))
	}
	return total
}
