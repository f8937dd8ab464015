// Package law holds the probability distributions, a file each.
//
// A law computes no numbers itself. It builds nodes of a program graph: normal(m, s).Quantile(u) is the node
// m + s·Φ⁻¹(u). So one definition serves constant and random parameters, and targets, proposals and formulas alike.
//
// Every draw is made by inversion: it is the quantile of a uniform. That is what lets antithetic pairs, strata and
// point sets work with every law.
//
// To add a law, copy normal.go, add a line to [Families], and add one to testdata/generate.py for its reference values.
//
//	law.go, family.go, args.go     what a law is, how a formula names one, and the rules for its arguments
//	formulas.go, slopes.go         its functions as formulas see them, and their derivatives
//	hazard.go, lattice.go          what several laws share
//	affine.go, truncated.go,       laws that are made of others
//	  mixture.go, point.go
//	joint.go                       laws of vectors
//	solve.go, tabulate.go          quantiles without a formula, and tables that make them quick
//	panjer.go, guide.go, listed.go the same for discrete laws
//	snap.go                        keeping rounding from moving a number off an atom
//	chart.go, support.go           coordinates without edges, for samplers that follow gradients
package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

type node = *program.Node

// Law is the distribution of one number. An atom of a law is a value that has a probability above 0.
type Law interface {
	// Measure says whether it has a density or masses.
	Measure() Measure
	// Quantile returns the least x with P(X ≤ x) ≥ u.P.
	Quantile(u Uniform) node
	// LogPDF returns the log of the density, or of the mass if the law is discrete.
	LogPDF(x node) node
	// Tail returns the probability of one side of x, with full relative accuracy however small it is.
	Tail(side Side, x node) node
	// LogTail returns its logarithm, also where the probability itself underflows.
	LogTail(side Side, x node) node
	// Nearest returns the atom nearest to x, or x itself if the law has no atoms.
	Nearest(x node) node
	// grid says how many decimals its atoms have.
	grid() grid
}

// Measure says what a law's density is relative to. Only densities of the same measure have a ratio.
type Measure string

// The measures, as messages name them.
const (
	Continuous Measure = "continuous"
	Discrete   Measure = "discrete"
	// Mixed has no density: it is partly one and partly the other, or a vector confined to a plane.
	Mixed Measure = "without a density"
)

// continuous is embedded by the laws without atoms.
type continuous struct{}

func (continuous) Measure() Measure    { return Continuous }
func (continuous) Nearest(x node) node { return x }
func (continuous) grid() grid          { return grid{decimals: notDecimal} }

// Side is a half-line that ends at a point x: X < x, X ≤ x, X > x or X ≥ x.
type Side struct {
	// Upper says that it lies above the point.
	Upper bool
	// Closed says that the point itself belongs to it.
	Closed bool
}

// The four sides. AtMost is what the CDF measures, and Above the survival function.
var (
	AtMost = Side{Closed: true}
	Above  = Side{Upper: true}

	below   = Side{}
	atLeast = Side{Upper: true, Closed: true}
)

// opposite returns the rest of the line.
func (s Side) opposite() Side { return Side{Upper: !s.Upper, Closed: !s.Closed} }

// mirrored returns the side of −x that holds the negatives of this side of x.
func (s Side) mirrored() Side { return Side{Upper: !s.Upper, Closed: s.Closed} }

// cutsAbove reports whether the line is cut just above the point, as for X ≤ x and X > x, and not just below it.
func (s Side) cutsAbove() bool { return s.Closed != s.Upper }

// belowCut is the condition that a value lies below the cut at x.
func (s Side) belowCut(x, value node) node {
	if s.cutsAbove() {
		return x.GreaterEqual(value)
	}
	return x.Greater(value)
}

// of returns the first of two nodes for a lower side, and the second for an upper one.
func (s Side) of(lower, upper node) node {
	if s.Upper {
		return upper
	}
	return lower
}

// tailOps is an operation in two versions, one for each tail.
type tailOps struct {
	lower *program.Op
	upper *program.Op
}

func newTailOps(build func(upper bool) *program.Op) tailOps {
	return tailOps{lower: build(false), upper: build(true)}
}

func (t tailOps) apply(side Side, args ...node) node {
	if side.Upper {
		return t.upper.Apply(args...)
	}
	return t.lower.Apply(args...)
}

// Uniform is a probability P with its complement Q = 1 − P. Deep in the upper
// tail P rounds to 1, and only Q still says where the point is.
type Uniform struct{ P, Q node }

// NewUniform returns the Uniform whose complement holds no more digits than p.
func NewUniform(p node) Uniform { return Uniform{p, p.Complement()} }

// reflect returns 1 − u.
func (u Uniform) reflect() Uniform { return Uniform{u.Q, u.P} }

// apply runs op on P and Q.
func (u Uniform) apply(op *program.Op) node { return op.Apply(u.P, u.Q) }

// logP returns log P, accurately at both ends.
func (u Uniform) logP() node { return u.apply(opLogProbability) }

// logQ returns log Q, accurately at both ends.
func (u Uniform) logQ() node { return u.reflect().logP() }

// isReachedAt is the condition CDF(x) ≥ P, for an x with P(X ≤ x) = lower and P(X > x) = upper.
func (u Uniform) isReachedAt(lower, upper node) node {
	byLower := lower.GreaterEqual(u.P)
	if u.Q == u.P.Complement() && !u.Q.Is(0) {
		return byLower
	}
	return u.apply(opUsesUpper).Select(upper.LessEqual(u.Q), byLower)
}

// usesUpper reports whether a discrete quantile should compare q with the upper tail: if q knows more than p, or asks
// for the very end. Otherwise it compares p with the CDF itself, and so inverts that exactly.
func usesUpper(p, q float64) bool { return q == 0 || q < 0.5 && q != 1-p }

var opUsesUpper = program.Map2("uses_upper", func(p, q float64) float64 {
	if usesUpper(p, q) {
		return 1
	}
	return 0
})

// Operations that several laws use.
var (
	opLogProbability = program.Binary("log_probability", vec.LogProbability).WithDraw(true, vec.LogComplement)
	// opLog1mExp is log(1 − eˣ), which turns the logarithm of one tail into that of the other.
	opLog1mExp = program.Unary("log1m_exp", vec.Log1mExp)
	opLogGamma = program.Unary("log_gamma", vec.LogGamma)
	opLogBeta  = program.Binary("log_beta", vec.LogBeta)
)

// zeroOutside makes a density 0, and so its logarithm −∞, where the condition fails.
func zeroOutside(inside, logPDF node) node { return logPDF.Where(inside, math.Inf(-1)) }

// onHalfLine is the condition 0 ≤ x < ∞.
func onHalfLine(x node) node { return x.Within(x.Const(0), x.Const(math.MaxFloat64)) }

// logOfPositive is log x, and −∞ for a negative x.
func logOfPositive(x node) node { return zeroOutside(x.Negative().Not(), x.Log()) }

// ceil rounds up.
func ceil(x node) node { return x.Neg().Floor().Neg() }

// isInfinite reports whether x is a constant that is not finite.
func isInfinite(x node) bool { return x.IsConst() && !x.IsFiniteConst() }
