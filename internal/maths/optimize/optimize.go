// Package optimize finds the highest point of a function. It stands in for gonum's package of the same name, whose
// steps round differently on each kind of processor, which a trial's must not.
//
//	method        needs of the function      suits
//	BFGS          values and gradients       a smooth peak, perhaps within bounds
//	Laplace       the same                   BFGS, and then the normal law that fits the peak
//	Newton        values, in large batches   a smooth peak in few dimensions
//	NelderMead    values                     a peak on a ridge, a kink or an edge
//	DesignPoint   values and gradients       the point of a surface g = 0 that is nearest to the origin
//
// None of them calls the function. Each asks for the points that it wants, and is then told the results:
//
//	for points := method.Ask(); points != nil; points = method.Ask() {
//		method.Tell(evaluate(points))
//	}
//
// So the caller may run many searches side by side and compute all their points in one block, count the cost, and stop
// a search whenever it likes. Run is that loop, for a caller who needs none of this.
package optimize

import "github.com/mcrun/mcrun/internal/maths/vec"

// Method is one search.
type Method interface {
	// Ask returns the points whose results it needs next, or nil if it has ended. The caller must not change them.
	Ask() [][]float64
	// Tell gives it one result for each of those points, in their order. It keeps none of their memory.
	Tell(results []Result)
}

// Result is the function at one point.
type Result struct {
	// Value is −∞ where the function is not defined.
	Value float64
	// Gradient is needed only by the methods that say so.
	Gradient []float64
	// Outputs are any further numbers that depend on the point. Only Laplace uses them.
	Outputs []float64
}

// Run takes a search to its end, one point at a time.
func Run(method Method, function func(point []float64) Result) {
	for points := method.Ask(); points != nil; points = method.Ask() {
		results := make([]Result, len(points))
		for i, point := range points {
			results[i] = function(point)
		}
		method.Tell(results)
	}
}

// difference returns a − b.
func difference(a, b []float64) []float64 {
	d := make([]float64, len(a))
	vec.Sub(d, a, b)
	return d
}

// Moved returns from + by·direction.
func Moved(from, direction []float64, by float64) []float64 {
	to := make([]float64, len(from))
	vec.AddScaled(to, from, direction, by)
	return to
}
