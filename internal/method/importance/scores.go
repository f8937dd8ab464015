package importance

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// This file measures the scores of a batch, by finite differences of log q(x; θ), and the Fisher information from them.

const (
	// Before a parameter has a unit, one part in guessedUnits of its size stands for that.
	guessedUnits = 100
	// A finite difference is differenceInUnits wide, and at least leastDifference of the parameter's size.
	differenceInUnits = 1e-4
	leastDifference   = 1e-12
)

// densitiesAt returns log q(x; θ) at every draw, in the memory of buffer.
func (b *batchFit) densitiesAt(buffer, theta []float64) []float64 {
	for slot, input := range b.tuning.inputs {
		switch {
		case input.Role != points.Setting:
			b.evaluator.Columns[slot] = b.Drawn[input.Place]
		case input.Place < len(theta):
			b.evaluator.Columns[slot] = theta[input.Place:][:1]
		default: // the second copy of the parameters, by which a process is run again
			b.evaluator.Columns[slot] = b.drawnWith[input.Place-len(theta):][:1]
		}
	}
	draws := len(b.Drawn[0])
	logs := slices.Grow(buffer[:0], draws)[:draws]
	b.evaluator.Machine.Supervise(pipeline.PilotSupervision)
	b.evaluator.Into(logs)

	// A run that was abandoned gives NaN, which must not be taken for an invalid proposal.
	if b.evaluator.Machine.Abandoned > 0 {
		for i := range logs {
			if b.Weightless(i) {
				logs[i] = 0
			}
		}
	}
	return logs
}

// scratchDensities is densitiesAt in one of the two scratch columns.
func (b *batchFit) scratchDensities(column int, theta []float64) []float64 {
	b.scratch[column] = b.densitiesAt(b.scratch[column], theta)
	return b.scratch[column]
}

// measureInformation sets the units, the scores and the Fisher information. It reports whether any parameter has an
// effect.
func (b *batchFit) measureInformation(theta, lastUnits []float64) (anyHasEffect bool) {
	b.units = append(b.units[:0], lastUnits...)
	for j, p := range b.tuning.parameters {
		if b.units[j] == 0 {
			b.units[j] = math.Abs(theta[j]) / guessedUnits
		}
		if b.units[j] == 0 {
			b.units[j] = min(1, p.max-p.min) / guessedUnits
		}
	}
	b.measureScores(theta)

	weighted := b.scratch[0]
	for j, scores := range b.scores {
		vec.Mul(weighted, b.masses, scores)
		spread := math.Sqrt(vec.Dot(weighted, scores))
		if spread > 0 && special.IsFinite(spread) {
			vec.Affine(scores, scores, 0, 1/spread)
			b.units[j] /= spread
			anyHasEffect = true
		} else {
			clear(scores)
			b.units[j] = 0
		}

		vec.Mul(weighted, b.masses, scores)
		for i := range j + 1 {
			b.fisher.Set(i, j, vec.Dot(weighted, b.scores[i]))
		}
	}
	return anyHasEffect
}

// measureScores sets the scores and the log-densities at θ.
func (b *batchFit) measureScores(theta []float64) {
	b.logDensities = b.densitiesAt(b.logDensities, theta)
	shifted := slices.Clone(theta)
	for j, p := range b.tuning.parameters {
		width := max(differenceInUnits*b.units[j], leastDifference*math.Abs(theta[j]))
		up := p.clamp(theta[j]+width) - theta[j]
		down := theta[j] - p.clamp(theta[j]-width)

		shifted[j] = theta[j] + up
		above := b.scratchDensities(0, shifted)
		shifted[j] = theta[j] - down
		below := b.scratchDensities(1, shifted)
		shifted[j] = theta[j]

		b.scores[j] = b.scores[j][:0]
		for i, middle := range b.logDensities {
			b.scores[j] = append(b.scores[j], slope(below[i], middle, above[i], down, up)*b.units[j])
		}
	}
}

// slope takes three values, and the distances down and up from the middle one. It is the central difference, or a
// one-sided one at a bound or at the edge of the proposal's range. Where none is finite it is 0.
func slope(below, middle, above, down, up float64) float64 {
	if central := (above - below) / (up + down); special.IsFinite(central) {
		return central
	}
	if forward := (above - middle) / up; special.IsFinite(forward) {
		return forward
	}
	if backward := (middle - below) / down; special.IsFinite(backward) {
		return backward
	}
	return 0
}

// gradient returns the mean of the scores under the shares. That is the gradient of Σ share·log q.
func (b *batchFit) gradient() []float64 {
	gradient := make([]float64, len(b.scores))
	for j, scores := range b.scores {
		gradient[j] = vec.Dot(b.Shares, scores)
	}
	return gradient
}
