package trial

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// Outcome is the result of one trial for one integrand. What is undefined is NaN.
// Package checkpoint stores every field, so a new one needs a new format there.
type Outcome struct {
	Estimate float64
	// StdError is the trial's own, which fits its design, and DF its degrees of freedom.
	StdError float64
	DF       float64
	// LogSize is log |Estimate|, which survives where the estimate underflows.
	LogSize float64
	// Rounding is how far rounding errors alone may move the estimate.
	Rounding float64

	// Evaluations counts all that it has spent.
	Evaluations int64
	// Hits counts those with a value other than 0, and Misses the others, a pilot's aside.
	Hits   int64
	Misses int64
	// Thinnest is the fewest points, or pairs, in any stratum.
	Thinnest int64
	// Draws is the number of independent draws that its points stand for; see points.Plan.EquivalentDraws.
	Draws float64

	// ESS is the effective sample size.
	ESS float64
	// LogNormalization is the log of the mean weight, if the estimate is divided by that.
	LogNormalization float64
	// PlainSquare estimates the mean square of one plain draw, E_q[w·g²].
	PlainSquare float64

	// Coefficients are those of the controls.
	Coefficients []float64
	// Allocation has the evaluations in each stratum.
	Allocation []float64
	// Trace is nil unless the request has asked for it.
	Trace []Step
	// Statistics are nil for most methods, and Checks for most trials.
	Statistics Statistics
	Checks     *Checks
	Extremes   Extremes
	// Sums are nil for a mean.
	Sums *Sums
	// FellShort says that the trial reached its cap before the tolerance.
	FellShort bool
}

// Undefined returns an outcome in which nothing is defined yet.
func Undefined() Outcome {
	nan := math.NaN()
	return Outcome{
		Estimate:         nan,
		StdError:         nan,
		DF:               nan,
		LogSize:          nan,
		ESS:              nan,
		LogNormalization: nan,
		PlainSquare:      nan,
	}
}

// Checks is what a trial has seen that may cast doubt on its estimate.
type Checks struct {
	// Tails has one at each of UpperTail, LowerTail and WeightTail.
	Tails    [3]Tail
	Controls []ControlCheck
	// UncontrolledError is the standard error that the estimate would have without its controls.
	UncontrolledError float64
}

// Tail is the greatest of some numbers, and the mean of them all.
type Tail struct {
	stats.Greatest
	Mean stats.Wide
}

// The places of the tails. A summand is weight × integrand.
const (
	// UpperTail is that of the summands.
	UpperTail = iota
	// LowerTail is that of the summands negated.
	LowerTail
	// WeightTail is that of the weights, if they are self-normalized.
	WeightTail
)

// ControlCheck compares a control's average with its stated mean.
type ControlCheck struct {
	// Gap is the difference of the two, and StdError its standard error.
	Gap      float64
	StdError float64
	// Size is the mean of the control's absolute values, and Hits counts those that are not 0.
	Size float64
	Hits int64
}

// Extremes are the ends of what the points of a trial have met. Anything beyond them is unseen.
type Extremes struct {
	// Summands is the range of weight × integrand.
	Summands stats.Range
	// Weights is that of self-normalized weights.
	Weights stats.Range
}

// Include widens e to hold another's.
func (e *Extremes) Include(other Extremes) {
	e.Summands.Include(other.Summands)
	e.Weights.Include(other.Weights)
}

// Step is the state of a trial after some of its evaluations.
type Step struct {
	Evaluations int64
	Estimate    float64
	StdError    float64
	DF          float64
}

// NextMark returns a count that is a fifth greater. That gives about twelve in each decade, for curves on a
// logarithmic axis.
func NextMark(count int64) int64 { return count + max(1, count/5) }
