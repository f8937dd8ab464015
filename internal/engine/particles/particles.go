// Package particles takes a cloud of points from the standard normal law through a series of ever narrower laws. Any
// model can be put in that form, since each of its laws is a map of uniforms, and those have normal scores.
//
// # Subset simulation
//
// An event of probability 10⁻⁶ is too rare to be met by chance. But it may be written as the last of six nested
// events, the levels, each of which has the probability 0.1 given the one before (Au and Beck 2001):
//
//	P(margin > 0) = P(margin > b₁) · P(margin > b₂ | margin > b₁) ⋯ P(margin > 0 | margin > b₅).
//
// Each factor is estimated from one cloud, as the share of its points that pass the next level. Those points follow the
// law beyond that level, but are few. So they are copied, as the seeds of Markov chains that stay beyond it, and the
// chains' states are the next cloud. The points that fail stand for the shell between the two levels. All the shells
// and the last cloud are thus a weighted sample of the whole law, as in nested sampling (Skilling 2006).
//
// # Tempering
//
// The same step leads from a prior to a posterior, through the laws prior × likelihood^β (Del Moral, Doucet and Jasra
// 2006). The seeds are then picked by weight, and the mean weight takes the place of the share that passes.
//
// A Sampler takes the step. Its caller decides where the levels lie: method/subset fixes them by a pilot, which keeps
// its estimate unbiased, and engine/explore sets each from the cloud at hand, which costs less.
package particles

import (
	"github.com/mcrun/mcrun/internal/engine/resample"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// Sampler is a cloud on its way through the levels. V is what is known of each point beside its scores.
type Sampler[V any] struct {
	// Cloud follows the law of the present level. Advance replaces it, and leaves the old one as it was.
	Cloud[V]
	// LogMass is the log of that level's probability or, under tempering, of its normalizing constant.
	LogMass float64

	evaluate func(Cloud[V]) error
}

// NewSampler starts from independent draws of the standard normal law. evaluate sets the values of a cloud's points.
func NewSampler[V any](draws Cloud[V], evaluate func(Cloud[V]) error) (*Sampler[V], error) {
	return &Sampler[V]{Cloud: draws, evaluate: evaluate}, evaluate(draws)
}

// LogWeight is the log of the mass that each point of the present cloud stands for.
func (s *Sampler[V]) LogWeight() float64 {
	return s.LogMass - special.Log(float64(s.Len()))
}

// Level is the step from one cloud to the next.
type Level[V any] struct {
	// Seeds has, for each chain, the point of the present cloud at which it starts.
	Seeds []int32
	// LogShare is the log of the new level's mass over that of the present one.
	LogShare float64
	// Moves is the number that each chain makes. Each move of each chain is one evaluation.
	Moves int
	// KeepAll makes a cloud of all the states of all the chains, their seeds included (Dau and Chopin 2022). Otherwise
	// it has only their last states, which are less alike.
	KeepAll bool
	Kernel  Kernel[V]
}

// Kernel is a move of a Markov chain that leaves the law of a level unchanged. It serves all the chains at once: chain
// i is point i of each cloud.
type Kernel[V any] interface {
	// Propose writes the scores of the proposals. The moves of a level are numbered from 0.
	Propose(move int, proposed, current Cloud[V])
	// Decide comes once the proposals have their values. It appends to accepted the chains that move.
	Decide(move int, proposed, current Cloud[V], accepted []int32) []int32
}

// Advance grows the chains of a level, and makes their states the cloud.
func (s *Sampler[V]) Advance(level Level[V]) error {
	chains := len(level.Seeds)
	current := NewCloud[V](len(s.Scores), chains)
	for j, column := range current.Scores {
		resample.Gather(column, s.Scores[j], level.Seeds)
	}
	resample.Gather(current.Values, s.Values, level.Seeds)

	// A value may have a part that no evaluation sets, and that a chain keeps.
	proposed := NewCloud[V](len(s.Scores), chains)
	copy(proposed.Values, current.Values)

	next := current
	length := 1 + level.Moves
	if level.KeepAll {
		next = NewCloud[V](len(s.Scores), chains*length)
		next.interleave(current, 0, length)
	}

	accepted := make([]int32, 0, chains)
	for move := range level.Moves {
		level.Kernel.Propose(move, proposed, current)
		err := s.evaluate(proposed)
		if err != nil {
			return err
		}
		accepted = level.Kernel.Decide(move, proposed, current, accepted[:0])
		current.copyPoints(proposed, accepted)
		if level.KeepAll {
			next.interleave(current, 1+move, length)
		}
	}

	s.Cloud = next
	s.LogMass += level.LogShare
	return nil
}
