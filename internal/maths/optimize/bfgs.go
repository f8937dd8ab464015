package optimize

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// The function is taken to be a log-density, or a mean log-likelihood, so that these gains need no unit.
const (
	// A search has converged once a step has gained under convergedGain, and the next promises under convergedPromise.
	convergedGain    = 0.01
	convergedPromise = 1e-4
	// It also ends once it has shortened a step until that promises under leastPromise.
	leastPromise = 1e-9

	// backtrack is the factor by which a step that fails to climb is shortened.
	backtrack = 4
	// leastBend is the least share by which the slope must fall along a step, for that to measure a curvature.
	leastBend = 0.05
	// flatGrowth is how many times its own length is added to a step along which the slope has not fallen so far.
	flatGrowth = 3
)

// Options are what the caller of BFGS may know in advance. Each may be left out.
type Options struct {
	// Curvature is a first guess at the second derivatives with their sign changed.
	Curvature matrix.Symmetric
	// MaxStep bounds the length √(s·Curvature·s) of each step s. It needs Curvature.
	MaxStep float64
	// Lower and Upper bound each coordinate, and come together. The start must lie within them.
	Lower []float64
	Upper []float64
}

// BFGS is the quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno (Nocedal and Wright 2006, "Numerical
// Optimization", chapter 6). It asks for one point at a time.
//
// Newton's method would step by H·g, where g is the gradient and H the inverse of the curvature, which is the matrix of
// the second derivatives with its sign changed. BFGS learns H as it goes. If the gradient falls by y along a step s,
// the true H has H·y = s, and the least change that gives the estimate this property is
//
//	H ← H + s·sᵀ/(s·y) − H·y·yᵀ·H/(y·H·y) + (y·H·y)·v·vᵀ,   v = s/(s·y) − H·y/(y·H·y).
//
// A step that does not climb is shortened until it does. On f(x) = −(x − 3)² from 0, for example, the first step goes
// to 1. The slope has then fallen from 6 to 4, so H = ½, and the second step goes to the peak.
type BFGS struct {
	Options

	// Point is the highest so far, and Result the function there.
	Point []float64
	Result
	// Converged says that it has ended at a peak. Otherwise it is still going, or the start had no finite result.
	Converged bool

	// inverse is H. It is nil until the first result has come.
	inverse matrix.Symmetric
	// direction is the whole step from Point, and share the part of it that is being tried.
	direction []float64
	share     float64
	// next is the point that it asks for, or nil.
	next []float64
}

// NewBFGS returns a search from a start.
func NewBFGS(start []float64, options Options) *BFGS {
	return &BFGS{Options: options, next: slices.Clone(start)}
}

// Ask implements Method.
func (b *BFGS) Ask() [][]float64 {
	if b.next == nil {
		return nil
	}
	return [][]float64{b.next}
}

// Tell implements Method. A result needs no gradient if its value is no higher than the best so far.
func (b *BFGS) Tell(results []Result) {
	result := results[0]
	finite := special.IsFinite(result.Value + vec.Sum(result.Gradient) + vec.Sum(result.Outputs))
	isFirst := b.inverse == nil

	switch {
	case isFirst && !finite:
		b.next = nil
		return
	case isFirst:
		b.inverse = b.firstInverse(result.Gradient)
		b.accept(result)
	case finite && result.Value > b.Value:
		gain := result.Value - b.Value
		b.learn(difference(b.next, b.Point), difference(b.Gradient, result.Gradient))
		b.accept(result)
		b.Converged = gain < convergedGain && b.promise() < convergedPromise
	default:
		b.share /= backtrack
		b.Converged = b.promise() < leastPromise
	}

	if b.Converged {
		b.next = nil
		return
	}
	b.next = Moved(b.Point, b.direction, b.share)
	for j := range b.Lower {
		b.next[j] = max(b.Lower[j], min(b.next[j], b.Upper[j]))
	}
}

// firstInverse returns the first H. Without a curvature that it can invert, no coordinate moves by more than 1.
func (b *BFGS) firstInverse(gradient []float64) matrix.Symmetric {
	if b.Curvature != nil {
		inverse := b.Curvature.Inverse()
		if inverse != nil {
			return inverse
		}
	}
	inverse := matrix.NewSymmetric(len(gradient))
	for j, slope := range gradient {
		inverse[j][j] = 1 / max(1, math.Abs(slope))
	}
	return inverse
}

// accept moves to the point that was asked for, and sets the next step.
func (b *BFGS) accept(result Result) {
	b.Point = b.next
	b.Result = Result{
		Value:    result.Value,
		Gradient: slices.Clone(result.Gradient),
		Outputs:  slices.Clone(result.Outputs),
	}
	b.direction = b.freeDirection()
	b.share = 1

	if b.MaxStep > 0 {
		length := math.Sqrt(vec.Dot(b.direction, b.Curvature.Times(b.direction)))
		if length > b.MaxStep {
			vec.Affine(b.direction, b.direction, 0, b.MaxStep/length)
		}
	}
}

// freeDirection returns H·g for the coordinates that are free to move. One that presses against its bound is held
// there. Merely cutting off at the bounds a step for all of them would come to rest in the wrong place.
func (b *BFGS) freeDirection() []float64 {
	var held []int
	for j := range b.Lower {
		slope := b.Gradient[j]
		if b.Point[j] <= b.Lower[j] && slope < 0 || b.Point[j] >= b.Upper[j] && slope > 0 {
			held = append(held, j)
		}
	}
	if held == nil {
		return b.inverse.Times(b.Gradient)
	}

	// H is like a covariance, and that of the others given coordinate j is H − h·hᵀ/hⱼ, where h is its row j.
	inverse := b.inverse.Clone()
	for _, j := range held {
		row := slices.Clone(inverse[j])
		if row[j] > 0 {
			inverse.AddOuter(row, -row[j])
		}
		for i := range inverse { // rounding has left something there
			inverse.Set(i, j, 0)
		}
	}
	return inverse.Times(b.Gradient)
}

// promise is what the step that is being tried would gain if the function were linear.
func (b *BFGS) promise() float64 {
	return b.share * vec.Dot(b.direction, b.Gradient)
}

// learn updates H from a step s that starts at Point, and the fall y of the gradient along it.
func (b *BFGS) learn(s, y []float64) {
	slope := vec.Dot(s, b.Gradient)
	if !(slope > 0) {
		return // a bound has turned the step aside
	}
	sy := vec.Dot(s, y)
	if !(sy > leastBend*slope) {
		// The function is nearly straight here, or bends upwards, and the formula would spoil H. The steps grow
		// instead.
		b.inverse.AddOuter(s, slope/flatGrowth)
		return
	}

	hy := b.inverse.Times(y)
	yhy := vec.Dot(y, hy)
	v := make([]float64, len(s))
	for j := range v {
		v[j] = s[j]/sy - hy[j]/yhy
	}
	b.inverse.AddOuter(s, sy)
	b.inverse.AddOuter(hy, -yhy)
	b.inverse.AddOuter(v, 1/yhy)
}
