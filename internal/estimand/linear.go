package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// Linear is a function of the columns' means, with its first-order expansion.
// The delta method gives its variance: gradientᵀ · covariance · gradient.
type Linear struct {
	Value    stats.Wide
	Gradient []stats.Wide
	size     stats.Wide // of the numbers that were added to get the value
	// floor is the least standard error that the gaps between ranked draws allow, and stepped says that a quantile is at an atom or a gap.
	floor   float64
	stepped bool
	// termErrors are as trial.TermErrors says, or nil.
	termErrors []float64
}

// minus returns l − b·other.
func (l Linear) minus(b stats.Wide, other Linear) Linear {
	difference := Linear{Value: l.Value, Gradient: slices.Clone(l.Gradient), size: l.size, floor: l.floor, termErrors: l.termErrors}
	difference.subtract(b, other)
	return difference
}

// subtract is minus in place.
func (l *Linear) subtract(b stats.Wide, other Linear) {
	l.Value = l.Value.Sub(b.Mul(other.Value))
	l.size = l.size.Add(b.Abs().Mul(other.size))
	for j := range l.Gradient {
		l.Gradient[j] = l.Gradient[j].Sub(b.Mul(other.Gradient[j]))
	}
}

// Rounding bounds the noise that rounding alone leaves in an average of count
// values: a few units in its last place, and a few hundred in each value's
// (the exponential of a large log-weight), which average out.
func (l Linear) Rounding(count float64) stats.Wide {
	return l.size.Times(stats.Epsilon * (8 + 256/math.Sqrt(count)))
}
