package histogram

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/lang/compiler"
)

// This file finds the draws at which a user's CDF has a step. Those are the atoms of its law.
//
// Rounding may put a step a little to either side of its draw: 0.1 * 3 is not 0.3. So the foot and the top of a step
// are read at a small margin from the draw.

const (
	// stepMargin is that margin, as a share of the largest draw.
	stepMargin = 1e-12
	// stepSteepness is how many times as much a CDF rises across a step as it does on both sides of it.
	stepSteepness = 100
)

// step is a jump of a CDF, somewhere between from and to, for the draw x.
type step struct{ from, x, to float64 }

// usualMargin is the one for those values, unless two of them are closer than that.
func usualMargin(values []float64) float64 {
	largest := floats.Norm(values, math.Inf(1))
	if largest == 0 {
		return stepMargin
	}
	return stepMargin * largest
}

// stepsAt returns the steps of a CDF at some distinct, ascending values.
func stepsAt(f compiler.FixedFunction, values []float64) []step {
	usual := usualMargin(values)
	margins := make([]float64, len(values))
	for i, x := range values {
		margins[i] = usual
		if i > 0 {
			margins[i] = min(margins[i], (x-values[i-1])/2)
		}
		if i+1 < len(values) {
			margins[i] = min(margins[i], (values[i+1]-x)/2)
		}
	}

	readAt := func(marginsAway float64) []float64 {
		places := floats.AddScaledTo(make([]float64, len(values)), values, marginsAway, margins)
		return slices.Clone(f(places))
	}
	before := readAt(-2)
	foot := readAt(-1)
	top := readAt(1)
	after := readAt(2)

	var steps []step
	for i, x := range values {
		rise := top[i] - foot[i]
		riseBeside := math.Abs(foot[i]-before[i]) + math.Abs(after[i]-top[i])
		if rise > cdfRounding && rise > stepSteepness*riseBeside {
			steps = append(steps, step{from: x - margins[i], x: x, to: x + margins[i]})
		}
	}
	return steps
}

// stepNear returns the one of some ascending steps that has x within its margins.
func stepNear(steps []step, x float64) (near step, found bool) {
	i, _ := slices.BinarySearchFunc(steps, x, func(s step, x float64) int {
		if s.to < x {
			return -1
		}
		return 1
	})
	if i == len(steps) || x < steps[i].from {
		return step{}, false
	}
	return steps[i], true
}

// withoutNearCopies keeps the first of any ascending values that differ by rounding alone.
func withoutNearCopies(values []float64) []float64 {
	margin := usualMargin(values)
	kept := []float64{values[0]}
	for _, x := range values {
		if x-kept[len(kept)-1] > margin {
			kept = append(kept, x)
		}
	}
	return kept
}
