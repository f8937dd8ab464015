package eval

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
)

// Quantity is a compiled formula that gives one number a sample.
type Quantity struct {
	Node *program.Node
	// Label is how messages refer to it.
	Label        string
	Dependencies *Dependencies
}

// Checks are those that may explain a NaN in it.
func (q Quantity) Checks() []Check { return ChecksBehind(q.Dependencies) }

// Filtered returns the number of steps under whose factors it is averaged, or 0 if it is under all.
func (q Quantity) Filtered() int64 { return q.Dependencies.UpTo.Steps }

// FilteredBy returns the process of those steps.
func (q Quantity) FilteredBy() *resolve.Process { return q.Dependencies.UpTo.Process }

// Quantity evaluates a formula that must give one number. what names it in messages, as in "the integrand".
func (ev *Evaluator) Quantity(f formula.Formula, what string) Quantity {
	q := Quantity{Label: what + " " + f.Text, Dependencies: &Dependencies{}}
	ev.Track(q.Dependencies, func() { q.Node = AsNumber(ev.Eval(f.Root, nil), f.Root.Pos(), what) })
	ev.MarkUsed(q.Dependencies)
	return q
}

// MaxRescued is the most numbers of one formula that are rescued from overflow. Each takes a program of its own.
const MaxRescued = 64

// Rescue lets a quantity survive the overflow of a part of it, as in exp(800) / exp(799).
// Where it cannot, a check says that this is why the quantity is not finite.
func Rescue(q Quantity) Quantity {
	rescued, overflows := q.Node.Rescued()
	q.Node = rescued
	if overflows != nil {
		q.Dependencies.Check(overflows.Not(), "a part of it overflows, for no floating-point number is above 1.8e308; "+
			"join large and small factors in one exp, as in exp(a - b)")
	}
	return q
}
