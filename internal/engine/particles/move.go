package particles

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// CrankNicolson proposes √(1 − σ²)·z + σ·noise for each score z of a column. σ lies between 0 and 1.
//
// If z is standard normal then so is the proposal, and the pair is as likely in either order. So the normal density
// drops out of the Metropolis ratio, and the chance of acceptance does not fall with the number of dimensions. Within a
// level of subset simulation the only test left is whether the proposal is still beyond it.
//
// This is the preconditioned Crank–Nicolson move (Cotter, Roberts, Stuart and White 2013), which reliability analysis
// calls conditional sampling (Papaioannou, Betz, Zwirglmaier and Straub 2015).
func CrankNicolson(proposed, current []float64, sigma float64, stream *rng.Stream) {
	FillNormal(proposed, sigma, stream)
	vec.AddScaled(proposed, proposed, current, math.Sqrt(1-float64(sigma*sigma)))
}

// StepRule tunes the size of a move by how often it is accepted.
type StepRule struct {
	// Target is the share of the proposals that should be accepted.
	Target float64
	// Gain is the change in the log of the size, for each unit by which the share exceeds that.
	Gain float64
	// Max bounds the size.
	Max float64
}

// Next returns the size that follows a move in which some share of the chains have accepted their proposals.
func (r StepRule) Next(size, share float64) float64 {
	return min(r.Max, size*special.Exp(r.Gain*(share-r.Target)))
}
