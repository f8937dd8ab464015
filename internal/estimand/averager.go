package estimand

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// Averager turns a program's outputs into one estimand's estimate. Its columns are its values (the estimand's first column,
// the controls, its further columns, perhaps the square) and, if it is normalized, the weight.
type Averager struct {
	Estimand  Estimand
	LogWeight int   // an output of the program, or none
	Values    []int // outputs
	Ranked    []int // outputs that go into its sketches
	Controls  []Control
	Square    int // the column that measures plain sampling's mean square, or none
	Normalize bool
	// Factor is a constant that multiplies the estimate, such as an interval's length.
	Factor stats.Wide
	Height float64 // see trial.Job.Heights
	Bound  float64 // see trial.Job.Bounds
	// Tailless says that its summands are not inspected, since another element of its curve speaks for it.
	Tailless bool
	// Counted says that it is not observed, since its sketch tells the means of its columns. Its Values only stand in; see counted.go.
	Counted   bool
	Variables []string

	// Centres are subtracted from the values before they are weighted, and
	// negligible is a log-weight too small to count. See calibrate.
	Centres    []float64
	Negligible float64
}

const none = -1

// Weighted reports whether its points have weights.
func (e *Averager) Weighted() bool { return e.LogWeight != none }

// Columns counts them.
func (e *Averager) Columns() int {
	if e.Normalize {
		return len(e.Values) + 1
	}
	return len(e.Values)
}

// Needs reports whether its columns or their weight depend on a variable.
func (e *Averager) Needs(variable string) bool { return slices.Contains(e.Variables, variable) }
