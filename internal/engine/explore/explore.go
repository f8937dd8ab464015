// Package explore integrates over the far reaches of a standard normal law, where ordinary draws never go.
// Any model can be put in that form, since each of its laws is a map of uniforms, and those have normal scores.
//
// Its estimates are rough but nearly unbiased. By Markov's inequality, one is therefore seldom far too high, which suits it to raising warnings.
package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Parts is the number of functions that are integrated together.
const Parts = 4

// Probe is what the functions are at one point.
type Probe struct {
	// Each function is Values·e^Log. None is negative.
	Log    float64
	Values [Parts]float64
	// Rank says how near the point is to the region that is looked for. An earlier entry goes before all later ones. None is NaN.
	Rank [5]float64
	// Arrived says that the point is in that region.
	Arrived bool
}

// Space is what is explored.
type Space struct {
	Dimensions int
	// Variants is the number of versions of the functions, such as one for each trial's proposal. The integrals are their average.
	Variants int
	// LogDepth is the log of the least probability that is worth a visit.
	LogDepth float64
	// Evaluate fills in a probe for each point. scores has a column for each dimension.
	Evaluate func(scores [][]float64, variants []int, probes []Probe)
}

// Point is a place in a Space.
type Point struct {
	Scores  []float64
	Variant int
}

// Integrals are the estimates so far.
type Integrals struct {
	Sums, Squares [Parts]stats.Wide
	// Peaks has the point that has added most to each.
	Peaks    [Parts]Point
	greatest [Parts]stats.Wide
}

// Effective is the number of points that one of the integrals rests on.
func (in *Integrals) Effective(part int) float64 {
	return in.Sums[part].Mul(in.Sums[part]).Div(in.Squares[part]).Float()
}

// cloud is some points with their probes.
type cloud struct {
	scores   [][]float64 // by dimension
	variants []int
	probes   []Probe
}

func newCloud(dimensions, count int) *cloud {
	return &cloud{slices.Collect(slices.Chunk(make([]float64, dimensions*count), count)), make([]int, count), make([]Probe, count)}
}

// draw makes the points independent draws.
func (c *cloud) draw(s Space, stream *rng.Stream) {
	scratch := make([]float64, len(c.probes))
	for _, column := range c.scores {
		fillNormal(column, 1, stream)
	}
	stream.Fill(scratch)
	for i, u := range scratch {
		c.variants[i] = int(u * float64(s.Variants))
	}
}

func fillNormal(dst []float64, sd float64, stream *rng.Stream) {
	stream.Fill(dst)
	vec.NormalScore(dst, dst, 0, sd)
}

// take copies another cloud's point from[k] into each place to[k].
func (c *cloud) take(to []int, other *cloud, from []int) {
	for j, column := range c.scores {
		source := other.scores[j]
		for k, i := range to {
			column[i] = source[from[k]]
		}
	}
	for k, i := range to {
		c.variants[i], c.probes[i] = other.variants[from[k]], other.probes[from[k]]
	}
}

// add counts a cloud's point as standing for the probability e^logShare.
func (in *Integrals) add(c *cloud, i int, logShare float64) {
	p := &c.probes[i]
	if !(math.Abs(p.Log+logShare) < stats.MaxLog) {
		return
	}
	scale := stats.FromLog(p.Log + logShare)
	for part, value := range p.Values {
		if !(value > 0) || math.IsInf(value, 1) {
			continue
		}
		term := scale.Times(value)
		in.Sums[part], in.Squares[part] = in.Sums[part].Add(term), in.Squares[part].Add(term.Mul(term))
		if in.greatest[part].Less(term) {
			peak := &in.Peaks[part]
			in.greatest[part], peak.Variant, peak.Scores = term, c.variants[i], peak.Scores[:0]
			for _, column := range c.scores {
				peak.Scores = append(peak.Scores, column[i])
			}
		}
	}
}
