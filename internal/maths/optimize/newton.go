package optimize

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/matrix"
)

const (
	maxNewtonSteps = 25
	// newtonGain is the least gain in a log-density for which a further step is taken.
	newtonGain = 0.01

	// lineLengths multiples of a step are tried at once: longestMultiple, half of that, a quarter, and so on.
	lineLengths     = 16
	longestMultiple = 4

	// firstWidth is that of the finite differences, before anything is known of the function's scales.
	firstWidth = 1e-3
	// laterWidth is their width from then on, in standard deviations of at most 1.
	laterWidth = 0.01

	// A curvature that is not positive definite has its diagonal raised by firstDamping, and then each time by
	// dampingGrowth times as much, up to maxDamping.
	firstDamping  = 1e-3
	dampingGrowth = 4
	maxDamping    = 1e9
)

// Newton is Newton's method for the peak of a log-density, with finite differences for the derivatives (Nocedal and
// Wright 2006, "Numerical Optimization", chapters 3 and 8). It suits a function that is cheap in large batches.
//
// A step is two requests. The first is a stencil of 1 + 2d + d(d − 1)/2 points in d dimensions, which gives the
// gradient g and the curvature C, the matrix of the second derivatives with its sign changed. The peak of that parabola
// is C⁻¹·g away. The second request is several multiples of that step, of which the highest is taken.
type Newton struct {
	// Point is where the search stands.
	Point []float64
	// Value and Curvature are those that the last stencil has given.
	Value     float64
	Curvature matrix.Symmetric
	// Converged says that it has ended because a step gains next to nothing, or because it has taken all its steps.
	Converged bool

	mayGoOn func(point []float64) bool
	steps   int
	// widths are those of the finite differences, by coordinate.
	widths []float64
	// next is what it asks for, or nil.
	next [][]float64
	// onLine says that those are multiples of a step, and not a stencil.
	onLine bool
}

// NewNewton returns a search from a start. It gives up if mayGoOn refuses the point from which a step would start, or
// if the function is not defined at some point of a stencil.
func NewNewton(start []float64, mayGoOn func(point []float64) bool) *Newton {
	n := &Newton{Point: start, mayGoOn: mayGoOn, widths: slices.Repeat([]float64{firstWidth}, len(start))}
	n.startStep()
	return n
}

// Ask implements Method.
func (n *Newton) Ask() [][]float64 {
	return n.next
}

// Tell implements Method.
func (n *Newton) Tell(results []Result) {
	values := make([]float64, len(results))
	for i, result := range results {
		values[i] = result.Value
	}
	asked := n.next
	n.next = nil
	if n.onLine {
		n.takeLine(asked, values)
	} else {
		n.takeStencil(values)
	}
}

// startStep asks for a stencil: the point, its two neighbours along each axis, and one corner for each pair of axes.
func (n *Newton) startStep() {
	if !n.mayGoOn(n.Point) {
		return
	}
	stencil := [][]float64{n.Point}
	for j := range n.Point {
		stencil = append(stencil, n.nudged(n.Point, j, 1), n.nudged(n.Point, j, -1))
	}
	for j := range n.Point {
		above := stencil[1+2*j]
		for k := range j {
			stencil = append(stencil, n.nudged(above, k, 1))
		}
	}
	n.next = stencil
	n.onLine = false
}

func (n *Newton) nudged(from []float64, axis int, sign float64) []float64 {
	to := slices.Clone(from)
	to[axis] = math.FMA(sign, n.widths[axis], to[axis])
	return to
}

// takeStencil finds the step, and asks for its multiples.
func (n *Newton) takeStencil(values []float64) {
	if math.IsInf(slices.Min(values), -1) {
		return
	}
	gradient := n.differentiate(values)
	root, found := n.dampedRoot()
	if !found {
		return
	}
	for j := range n.widths {
		n.widths[j] = laterWidth / math.Sqrt(max(1, n.Curvature[j][j]))
	}

	step := root.Solve(gradient)
	for halvings := range lineLengths {
		n.next = append(n.next, Moved(n.Point, step, math.Ldexp(longestMultiple, -halvings)))
	}
	n.onLine = true
}

// differentiate sets Value and Curvature from the values on a stencil, and returns the gradient.
func (n *Newton) differentiate(values []float64) []float64 {
	size := len(n.Point)
	n.Value = values[0]
	n.Curvature = matrix.NewSymmetric(size)
	gradient := make([]float64, size)

	corners := values[1+2*size:]
	for j, width := range n.widths {
		up := values[1+2*j] - n.Value
		down := values[2+2*j] - n.Value
		gradient[j] = (up - down) / (2 * width)
		n.Curvature[j][j] = -(up + down) / (width * width)

		for k := range j {
			ifLinear := up + values[1+2*k]
			n.Curvature.Set(j, k, (ifLinear-corners[0])/(width*n.widths[k]))
			corners = corners[1:]
		}
	}
	return gradient
}

// dampedRoot factors the curvature. Away from a peak that may have the wrong sign. Its diagonal is then raised, which
// turns the step towards the gradient.
func (n *Newton) dampedRoot() (root matrix.Root, found bool) {
	for damping := firstDamping; ; damping *= dampingGrowth {
		root = n.Curvature.Triangle()
		if root.Rank() == len(n.Point) {
			return root, true
		}
		if damping > maxDamping {
			return root, false
		}
		for j, row := range n.Curvature {
			row[j] = math.FMA(damping, 1+math.Abs(row[j]), row[j])
		}
	}
}

// takeLine moves to the highest multiple of the step.
func (n *Newton) takeLine(points [][]float64, values []float64) {
	best := slices.Index(values, slices.Max(values))
	if values[best] < n.Value+newtonGain {
		n.Converged = true
		return
	}
	n.Point = points[best]
	n.steps++
	if n.steps == maxNewtonSteps {
		n.Converged = true
		return
	}
	n.startStep()
}
