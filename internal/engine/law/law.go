// Package law holds the probability distributions, a file each. A law builds
// nodes of a program graph, so one definition serves constant and random
// parameters, and targets, proposals and formulas alike.
package law

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

type node = *program.Node

// Law is the distribution of one number.
type Law interface {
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

// Side is a half-line that ends at a point.
type Side struct {
	Upper  bool
	Closed bool // the point itself belongs to it
}

// The sides that the CDF and the survival function measure.
var (
	AtMost = Side{Closed: true}
	Above  = Side{Upper: true}

	below   = Side{}
	atLeast = Side{Upper: true, Closed: true}
)

// includesEnd reports whether the cut falls just above the point, not just below it.
func (s Side) includesEnd() bool { return s.Closed != s.Upper }

// under is the condition that a value lies below the cut at x.
func (s Side) under(x, value node) node {
	if s.includesEnd() {
		return x.GreaterEqual(value)
	}
	return x.Greater(value)
}

// of returns the lower or the upper of two tails.
func (s Side) of(lower, upper node) node {
	if s.Upper {
		return upper
	}
	return lower
}

// sided is an operation in two versions, for the lower tail and the upper.
type sided [2]*program.Op

func newSided(build func(upper bool) *program.Op) sided { return sided{build(false), build(true)} }

func (s sided) apply(side Side, args ...node) node {
	if side.Upper {
		return s[1].Apply(args...)
	}
	return s[0].Apply(args...)
}

func (s Side) opposite() Side { return Side{!s.Upper, !s.Closed} }

// Uniform is a probability P with its complement Q = 1 − P. Deep in the upper
// tail P rounds to 1, and only Q still says where the point is.
type Uniform struct{ P, Q node }

// NewUniform returns the Uniform whose complement holds no more digits than p.
func NewUniform(p node) Uniform { return Uniform{p, p.Complement()} }

func (u Uniform) reflect() Uniform { return Uniform{u.Q, u.P} }

// apply runs op on P and Q.
func (u Uniform) apply(op *program.Op) node { return op.Apply(u.P, u.Q) }

var (
	opLogProbability = program.Binary("log_probability", vec.LogProbability).WithDraw(true, vec.LogComplement)
	opLog1mExp       = program.Unary("log1m_exp", vec.Log1mExp)
	opLogGamma       = program.Unary("log_gamma", vec.LogGamma)
	opLogBeta        = program.Binary("log_beta", vec.LogBeta)
)

// logP returns log P, accurately at both ends.
func (u Uniform) logP() node { return u.apply(opLogProbability) }

// logQ returns log Q, accurately at both ends.
func (u Uniform) logQ() node { return u.reflect().logP() }

// covers is the condition CDF ≥ P, at a point whose tails are lower and upper.
func (u Uniform) covers(lower, upper node) node {
	byLower := lower.GreaterEqual(u.P)
	if u.Q == u.P.Complement() && !u.Q.Is(0) {
		return byLower
	}
	return u.apply(opUsesUpper).Select(upper.LessEqual(u.Q), byLower)
}

// usesUpper reports whether q knows more than p, or asks for the very end. Otherwise a discrete quantile
// compares p with the CDF itself, and so inverts it exactly.
func usesUpper(p, q float64) bool { return q == 0 || q < 0.5 && q != 1-p }

var opUsesUpper = program.Map2("uses_upper", func(p, q float64) float64 {
	if usesUpper(p, q) {
		return 1
	}
	return 0
})

// continuous is embedded by the laws without atoms.
type continuous struct{}

func (continuous) Measure() Measure    { return Continuous }
func (continuous) Nearest(x node) node { return x }
func (continuous) grid() grid          { return grid{decimals: unwritten} }

// zeroOutside makes a log-density −∞ where the condition fails.
func zeroOutside(inside, logPDF node) node { return logPDF.Where(inside, math.Inf(-1)) }

// positiveSide is the condition 0 ≤ x < ∞.
func positiveSide(x node) node { return x.Within(x.Const(0), x.Const(math.MaxFloat64)) }
