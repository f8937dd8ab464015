package optimize

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// The coordinates are taken to be normal scores, so these lengths are in standard deviations.
const (
	maxDesignSteps = 20
	// maxDesignStep, times the square root of the dimensions, is the length of the longest step.
	maxDesignStep = 8
	// A search has arrived once its steps are under arrivalStep, if it is on the surface.
	arrivalStep = 0.1
	// It is on the surface if the square of its distance from the tangent plane is under surfaceGap.
	surfaceGap = 0.1
	// A step swings back if the cosine of its angle with the last one is under swingCosine.
	swingCosine = -0.3
)

// DesignPoint finds the point of the event g(z) > 0 that is nearest to the origin. Under the standard normal law that
// is its likeliest point. The method is the iteration of Hasofer and Lind (1974), and asks for one point at a time.
//
// Each step replaces g by its tangent plane at z, and goes to the nearest point at which that is 0:
//
//	z ← λ·∇g,   λ = (∇g·z − g) / |∇g|².
//
// So a linear g takes one step: z₁ + z₂ − 6 leads from anywhere to (3, 3).
type DesignPoint struct {
	// Point is where the search stands.
	Point []float64
	// Converged says that it has ended on the surface g = 0, with the event on the side away from the origin.
	Converged bool

	ended bool
	steps int
	// damping is the share of each step that is taken.
	damping  float64
	lastStep []float64
}

// NewDesignPoint returns a search from a start.
func NewDesignPoint(start []float64) *DesignPoint {
	return &DesignPoint{Point: slices.Clone(start), damping: 1, lastStep: make([]float64, len(start))}
}

// Ask implements Method.
func (d *DesignPoint) Ask() [][]float64 {
	if d.ended {
		return nil
	}
	return [][]float64{d.Point}
}

// Tell implements Method.
func (d *DesignPoint) Tell(results []Result) {
	g := results[0].Value
	gradient := results[0].Gradient

	squaredSlope := vec.Dot(gradient, gradient)
	lambda := (vec.Dot(gradient, d.Point) - g) / squaredSlope
	if !special.IsFinite(lambda) {
		d.ended = true
		return
	}
	step := make([]float64, len(gradient))
	vec.Affine(step, gradient, 0, lambda)
	vec.Sub(step, step, d.Point)
	length := math.Sqrt(vec.Dot(step, step))
	d.steps++

	onSurface := g*g < surfaceGap*squaredSlope
	isShort := length < arrivalStep || d.damping*length < arrivalStep/2
	if onSurface && isShort || d.steps == maxDesignSteps {
		d.ended = true
		// With λ < 0 the event lies on the origin's side, and this is the point at which it is likeliest to fail.
		d.Converged = onSurface && lambda > 0
		return
	}

	// At a corner or a sharp bend, the plain iteration would swing to and fro for ever.
	lastLength := math.Sqrt(vec.Dot(d.lastStep, d.lastStep))
	if vec.Dot(step, d.lastStep) < swingCosine*length*lastLength {
		d.damping /= 2
	}
	d.lastStep = step

	longest := maxDesignStep * math.Sqrt(float64(len(step)))
	d.Point = Moved(d.Point, step, min(d.damping, longest/length))
}
