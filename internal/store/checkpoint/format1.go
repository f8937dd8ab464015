package checkpoint

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Format 1 keeps only the greatest sizes of a trial's summands, without their signs. They serve as its upper tail.

// rankedTail reads sizes that are stored as ranks: e + f stands for (1 + f)/2 × 2^e, with a whole e and f from 0 to 1.
func (c *coder) rankedTail() (tail trial.Tail) {
	if list(c, &tail.Values, (*coder).float); len(tail.Values) == 0 {
		return tail
	}
	tail.Exponent = int(math.Floor(tail.Values[len(tail.Values)-1]))
	for i, rank := range tail.Values {
		whole := math.Floor(rank)
		tail.Values[i] = math.Ldexp((1+rank-whole)/2, int(whole)-tail.Exponent)
	}
	return tail
}

// extremesOf returns ranges that hold all that a trial met, if it kept its greatest sizes.
func extremesOf(checks *trial.Checks) (e trial.Extremes) {
	around := func(tail trial.Tail) stats.Range {
		if len(tail.Values) == 0 {
			return stats.Range{}
		}
		size := tail.Values[len(tail.Values)-1]
		return stats.NewRange(-size, size, stats.Scaled(1, tail.Exponent))
	}
	if checks != nil {
		e.Summands, e.Weights = around(checks.Tails[trial.UpperTail]), around(checks.Tails[trial.WeightTail])
	}
	return e
}
