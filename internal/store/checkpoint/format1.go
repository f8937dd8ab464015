package checkpoint

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file reads the parts in which format 1 differs. Nothing writes that format any more.
//
// Format 1 keeps only the greatest sizes of a trial's summands, without their signs. They serve as its upper tail.

// rankedTail reads the greatest sizes of a trial, which format 1 stores as "ranks".
// A rank with the whole part e and the fraction f stands for (1 + f)/2 × 2^e. So 3.5 stands for 0.75 × 8 = 6.
func (c *coder) rankedTail() (tail trial.Tail) {
	list(c, &tail.Values, (*coder).float)
	if len(tail.Values) == 0 {
		return tail
	}

	// The ranks ascend, and all the sizes are kept relative to the last one's power of two.
	tail.Exponent = int(math.Floor(tail.Values[len(tail.Values)-1]))
	for i, rank := range tail.Values {
		whole := math.Floor(rank)
		mantissa := (1 + rank - whole) / 2
		tail.Values[i] = math.Ldexp(mantissa, int(whole)-tail.Exponent)
	}
	return tail
}

// extremesOf returns ranges that hold all that a trial met, if it kept its greatest sizes.
func extremesOf(checks *trial.Checks) trial.Extremes {
	if checks == nil {
		return trial.Extremes{}
	}
	return trial.Extremes{
		Summands: rangeAround(checks.Tails[trial.UpperTail]),
		Weights:  rangeAround(checks.Tails[trial.WeightTail]),
	}
}

// rangeAround returns the range from minus to plus the greatest size in a tail, since the signs are not known.
func rangeAround(tail trial.Tail) stats.Range {
	if len(tail.Values) == 0 {
		return stats.Range{}
	}
	greatest := tail.Values[len(tail.Values)-1]
	return stats.NewRange(-greatest, greatest, stats.Scaled(1, tail.Exponent))
}

// fixedStatistics reads what format 1 has in place of named statistics: the same few for every method.
func (c *coder) fixedStatistics() (s trial.Statistics) {
	var isPresent bool
	c.boolean(&isPresent)
	if !isPresent {
		return nil
	}
	s.Set(trial.Ending, float64(c.word(0)))
	for _, name := range []string{trial.BatchCorrelation, trial.Acceptance, trial.LogBound, trial.Distinct} {
		s.Set(name, math.Float64frombits(c.word(0)))
	}

	var tuned []float64
	list(c, &tuned, (*coder).float)

	var steps []float64
	list(c, &steps, (*coder).float)

	// The last two lists hold pairs. A named statistic is a flat list, so they are flattened as they are read.
	var ranges [][2]float64
	var reach []float64
	list(c, &ranges, func(c *coder, r *[2]float64) {
		c.floats(&r[0], &r[1])
		reach = append(reach, r[:]...)
	})

	var samples [][2]stats.Sample
	var halves []float64
	list(c, &samples, func(c *coder, both *[2]stats.Sample) {
		for i := range both {
			c.floats(&both[i].Count, &both[i].Mean, &both[i].SD, &both[i].Skewness, &both[i].Kurtosis)
		}
		halves = trial.AppendHalves(halves, *both)
	})

	s.Set(trial.Tuned, tuned...)
	s.Set(trial.StepSize, steps...)
	s.Set(trial.Reach, reach...)
	s.Set(trial.Halves, halves...)
	return s
}
