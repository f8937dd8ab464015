package explore

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
)

const (
	// scatterBatch points are evaluated together.
	scatterBatch = 256
	// leastGridCells along each axis are needed to go round the axes in order. With fewer, axis and cell are random.
	leastGridCells = 8
)

// Scatter integrates by importance sampling from a mixture that needs no guide. It has two halves:
//
//   - One score is spread evenly over all of its range, and the others are standard normal. That meets what one
//     variable causes by itself, and in one dimension it is a fine grid.
//   - All the scores are normal, but wider. That meets what several cause together.
func Scatter(s Space, count int, key rng.Key) Integrals {
	var stream rng.Stream
	stream.Seed(key)
	batches := max(1, count/scatterBatch)
	proposal := newScatterProposal(s, batches*scatterBatch)

	var found Integrals
	jitter := make([]float64, scatterBatch)
	for batch := range batches {
		c := s.drawCloud(s.Dimensions, scatterBatch, &stream)
		stream.Fill(jitter)
		for i := 0; i < scatterBatch; i += 2 {
			pair := (batch*scatterBatch + i) / 2
			proposal.spreadOneScore(c, i, pair, jitter[i], jitter[i+1])
			proposal.widenAllScores(c, i+1, pair)
		}

		s.evaluate(c)
		for i := range c.Values {
			if c.Values[i].Values != [Functions]float64{} && proposal.isWithinReach(c, i) {
				found.add(c, i, -special.Log(float64(batches*scatterBatch)*proposal.densityRatio(c, i)))
			}
		}
	}
	return found
}

// scatterProposal is the mixture of Scatter. Its points come in pairs, one from each half.
type scatterProposal struct {
	dimensions int
	// reach is the greatest score that is worth a visit.
	reach float64
	// cells is the number into which the range from −reach to reach is cut, along each axis.
	cells int
	// widenings are the standard deviations that the widened points take in turn.
	widenings []float64
}

func newScatterProposal(s Space, count int) scatterProposal {
	reach := min(mixture.Farthest, math.Sqrt(-2*s.LogDepth))
	radius := math.Sqrt(float64(s.Dimensions)) // of a typical point
	return scatterProposal{
		dimensions: s.Dimensions,
		reach:      reach,
		cells:      (count/2 + s.Dimensions - 1) / s.Dimensions,
		// The first keeps the weights bounded, and the last takes a typical point about half of the way out.
		widenings: []float64{1, 1 + 1/radius, 2, max(3, reach/2/radius)},
	}
}

// spreadOneScore replaces a score of point i, which is the first of that pair. u and v are uniforms.
func (p scatterProposal) spreadOneScore(c cloud, i, pair int, u, v float64) {
	axis := pair % p.dimensions
	cell := float64(pair / p.dimensions)
	if p.cells < leastGridCells {
		axis = int(v * float64(p.dimensions))
		cell = float64(u * float64(p.cells-1))
	}
	share := (cell + u) / float64(p.cells)
	c.Scores[axis][i] = p.reach * math.FMA(2, share, -1)
}

// widenAllScores stretches point i, which is the second of that pair.
func (p scatterProposal) widenAllScores(c cloud, i, pair int) {
	widening := p.widenings[pair%len(p.widenings)]
	for _, column := range c.Scores {
		column[i] = clampScore(column[i] * widening)
	}
}

// isWithinReach reports whether point i is no further out than one score at the reach, with ordinary others.
func (p scatterProposal) isWithinReach(c cloud, i int) bool {
	squares := 0.0
	for _, column := range c.Scores {
		if math.Abs(column[i]) > p.reach {
			return false
		}
		squares = math.FMA(column[i], column[i], squares)
	}
	return squares < math.FMA(p.reach, p.reach, 3*float64(p.dimensions))
}

// densityRatio returns the mixture's density at point i, over the standard normal one. With φ for the normal density,
// that of an even score is 1/(2·reach·φ(z)), and that of a widening by w is exp(½|z|²·(1 − 1/w²)) / w^dimensions.
func (p scatterProposal) densityRatio(c cloud, i int) float64 {
	dimensions := float64(p.dimensions)

	halfSquares := 0.0
	inverseDensities := 0.0
	for _, column := range c.Scores {
		half := float64(column[i] * column[i] / 2)
		halfSquares += half
		inverseDensities += special.Exp(half + special.LogSqrt2Pi)
	}
	even := inverseDensities / (2 * p.reach * dimensions)

	widened := 0.0
	for _, w := range p.widenings {
		widened += special.Exp(float64(halfSquares*(1-1/(w*w))) - float64(dimensions*special.Log(w)))
	}
	return (even + widened/float64(len(p.widenings))) / 2
}
