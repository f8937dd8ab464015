package explore

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
)

const (
	// maxScore is the farthest whose tail probability is still a float64.
	maxScore = 37
	// scatterBlock points are evaluated together.
	scatterBlock = 256
)

// Scatter integrates by importance sampling from a mixture. In half of the points one score is spread evenly
// over all of its range, and in the others all scores are widened. That needs no guide, and in one dimension it is a fine grid.
func Scatter(s Space, count int, key rng.Key) (found Integrals) {
	var stream rng.Stream
	stream.Seed(key)
	reach, c := min(maxScore, math.Sqrt(-2*s.LogDepth)), newCloud(s.Dimensions, scatterBlock)
	// The first widening keeps the weights bounded, and the last takes a typical point about half of the way out.
	widenings := [...]float64{1, 1 + 1/math.Sqrt(float64(s.Dimensions)), 2, max(3, reach/2/math.Sqrt(float64(s.Dimensions)))}
	blocks := max(1, count/scatterBlock)
	steps := (blocks*scatterBlock/2 + s.Dimensions - 1) / s.Dimensions // along each axis
	jitter := make([]float64, scatterBlock)
	for block := range blocks {
		c.draw(s, &stream)
		stream.Fill(jitter)
		for i := 0; i < scatterBlock; i += 2 {
			k := (block*scatterBlock + i) / 2
			axis, step := k%s.Dimensions, float64(k/s.Dimensions)
			if steps < 8 { // too few to go round in order
				axis, step = int(jitter[i+1]*float64(s.Dimensions)), float64(jitter[i]*float64(steps-1))
			}
			c.scores[axis][i] = reach * math.FMA(2, (step+jitter[i])/float64(steps), -1)
			for _, column := range c.scores {
				column[i+1] = max(-maxScore, min(column[i+1]*widenings[k%len(widenings)], maxScore))
			}
		}
		s.Evaluate(c.scores, c.variants, c.probes)
		for i, p := range c.probes {
			if p.Values != [Parts]float64{} && c.within(i, reach) {
				found.add(c, i, -special.Log(float64(blocks*scatterBlock)*c.mixtureRatio(i, reach, widenings[:])))
			}
		}
	}
	return found
}

func (c *cloud) within(i int, reach float64) bool {
	squares := 0.0
	for _, column := range c.scores {
		if squares = math.FMA(column[i], column[i], squares); math.Abs(column[i]) > reach {
			return false
		}
	}
	return squares < math.FMA(reach, reach, 3*float64(len(c.scores)))
}

// mixtureRatio returns the mixture's density at a point, over the standard normal one.
func (c *cloud) mixtureRatio(i int, reach float64, widenings []float64) float64 {
	dimensions, squares, axes, wide := float64(len(c.scores)), 0.0, 0.0, 0.0
	for _, column := range c.scores {
		half := float64(column[i] * column[i] / 2)
		squares, axes = squares+half, axes+special.Exp(half+special.LogSqrt2Pi)
	}
	for _, by := range widenings {
		wide += special.Exp(float64(squares*(1-1/(by*by))) - float64(dimensions*special.Log(by)))
	}
	return (axes/(2*reach*dimensions) + wide/float64(len(widenings))) / 2
}
