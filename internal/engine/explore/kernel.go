package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/particles"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// The first step, and the share of the proposals that should be accepted, are those of Papaioannou, Betz, Zwirglmaier
// and Straub (2015).
const firstStep = 0.6

var stepRule = particles.StepRule{Target: 0.44, Gain: 1.5, Max: 4}

// levelKernel moves the points of a descent within a level. Both of its proposals leave the normal law as it is, so a
// point moves whenever its proposal stands as high as the threshold.
//
// The usual proposal is that of Crank and Nicolson, with a σ for each dimension in proportion to the cloud's spread.
//
// If the dimensions are the steps of a process in order, it keeps the first steps of each run and draws the later ones
// afresh, as the method of splitting does. The first move of a level cuts the runs at all places. It fails where it
// cuts off steps that decide the rank, and so shows how many those are. The later moves cut just after them.
type levelKernel struct {
	stream    rng.Stream
	threshold standing
	// dimensions leaves out the score that breaks ties.
	dimensions int

	// spreads has the standard deviation of the level's seeds in each score.
	spreads []float64
	// step is σ in those units.
	step float64

	inOrder bool
	// deciding is the number of the first dimensions that decide the rank.
	deciding int
}

func newLevelKernel(dimensions int, inOrder bool, key rng.Key) *levelKernel {
	k := &levelKernel{
		dimensions: dimensions,
		spreads:    slices.Repeat([]float64{1}, dimensions+1),
		step:       firstStep,
		inOrder:    inOrder,
	}
	k.stream.Seed(key)
	return k
}

// Propose implements particles.Kernel.
func (k *levelKernel) Propose(move int, proposed, current cloud) {
	if k.inOrder {
		k.redrawLaterSteps(move, proposed, current)
		return
	}
	if move == 0 {
		k.measureSpreads(current)
	}
	for j, column := range proposed.Scores {
		sigma := min(1, k.step*k.spreads[j])
		particles.CrankNicolson(column, current.Scores[j], sigma, &k.stream)
	}
}

func (k *levelKernel) measureSpreads(seeds cloud) {
	count := float64(seeds.Len())
	deviations := make([]float64, seeds.Len())
	for j, column := range seeds.Scores {
		vec.Affine(deviations, column, -vec.Sum(column)/count, 1)
		spread := math.Sqrt(vec.Dot(deviations, deviations) / count)
		// Copies understate a spread, so it may fall only so fast.
		k.spreads[j] = max(spread, k.spreads[j]/survival)
	}
}

func (k *levelKernel) redrawLaterSteps(move int, proposed, current cloud) {
	keptSteps := make([]int, current.Len())
	for i := range keptSteps {
		if move == 0 {
			keptSteps[i] = i * k.dimensions / len(keptSteps)
		} else {
			keptSteps[i] = k.deciding + move - 1
		}
	}

	for j, column := range proposed.Scores {
		particles.FillNormal(column, 1, &k.stream)
		for i, kept := range keptSteps {
			if j < kept {
				column[i] = current.Scores[j][i]
			}
		}
	}
}

// Decide implements particles.Kernel.
func (k *levelKernel) Decide(move int, proposed, _ cloud, accepted []int32) []int32 {
	for i := range proposed.Len() {
		if standingOf(proposed, i).compare(k.threshold) >= 0 {
			accepted = append(accepted, int32(i))
		}
	}

	share := float64(len(accepted)) / float64(proposed.Len())
	if !k.inOrder {
		k.step = stepRule.Next(k.step, share)
	} else if move == 0 {
		k.deciding = int((1 - share) * float64(k.dimensions))
	}
	return accepted
}
