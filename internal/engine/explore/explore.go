// Package explore integrates over the far reaches of a standard normal law, where ordinary draws never go. Any model
// can be put in that form, since each of its laws is a map of uniforms, and those have normal scores.
//
// It has three ways to integrate, and three to find where the mass lies:
//
//	Scatter       importance sampling that needs no guide, and suits few dimensions
//	Descend       subset simulation, which follows a rank into a rare region
//	Draw          importance sampling around known parts of the mass, which is precise
//
//	Approach      subset simulation again, to find points of a rare region, of which FitPart makes a part
//	Modes         Newton's method, to find peaks, of which Mode.Part makes parts
//	Draws.Refit   the EM algorithm, to improve parts
//
// Its estimates are rough but nearly unbiased. By Markov's inequality, one is therefore seldom far too high, which
// suits it to raising warnings.
package explore

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/particles"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// Functions is the number of functions that are integrated together.
const Functions = 4

// Rank says how near a point is to the region that is looked for. Ranks compare as words do in a dictionary: a later
// entry counts only where all the earlier ones are equal. No entry is NaN.
type Rank [5]float64

// Probe is what the functions are at one point.
type Probe struct {
	// Log is the log of a factor that all the functions share, which may be far beyond the range of a float64.
	Log float64
	// Values are the functions without that factor. None is negative.
	Values [Functions]float64
	Rank   Rank
	// Arrived says that the point is in the region that is looked for.
	Arrived bool
}

// Space is what is explored: some functions of a standard normal vector.
type Space struct {
	Dimensions int
	// Variants is the number of versions of the functions, such as one for each trial's proposal. Each point is given
	// one at random, so the integrals are their average.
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

// probed is what a cloud knows of each point beside its scores.
type probed struct {
	Probe
	variant int
}

type cloud = particles.Cloud[probed]

// drawCloud returns independent points with so many scores, each of a random variant. They have not been evaluated.
func (s Space) drawCloud(scores, count int, stream *rng.Stream) cloud {
	c := particles.DrawCloud[probed](scores, count, stream)
	uniforms := make([]float64, count)
	stream.Fill(uniforms)
	for i, u := range uniforms {
		c.Values[i].variant = int(u * float64(s.Variants))
	}
	return c
}

// evaluate sets the probes of a cloud. The functions do not see any scores beyond the space's dimensions.
func (s Space) evaluate(c cloud) {
	variants := make([]int, c.Len())
	for i := range c.Values {
		variants[i] = c.Values[i].variant
	}
	probes := make([]Probe, c.Len())
	s.Evaluate(c.Scores[:s.Dimensions], variants, probes)
	for i := range probes {
		c.Values[i].Probe = probes[i]
	}
}

// clampScore returns the nearest score whose tail probability a float64 can hold.
func clampScore(score float64) float64 {
	return max(-mixture.Farthest, min(score, mixture.Farthest))
}

// Integrals are the estimates so far, by function.
type Integrals struct {
	// Sums add up the terms, weight × function, of the points.
	Sums [Functions]stats.Wide
	// Peaks has the point whose term is the greatest.
	Peaks [Functions]Point

	squares  [Functions]stats.Wide
	greatest [Functions]stats.Wide
}

// Effective is the number of points that one of the integrals rests on: (Σ term)² / Σ term².
func (in *Integrals) Effective(function int) float64 {
	sum := in.Sums[function]
	return sum.Mul(sum).Div(in.squares[function]).Float()
}

// add counts point i of a cloud as standing for the probability e^logWeight. What is not finite is passed over.
func (in *Integrals) add(c cloud, i int, logWeight float64) {
	point := &c.Values[i]
	logScale := point.Log + logWeight
	if !(math.Abs(logScale) < stats.MaxLog) {
		return
	}
	scale := stats.FromLog(logScale)

	for function, value := range point.Values {
		if !(value > 0) || math.IsInf(value, 1) {
			continue
		}
		term := scale.Times(value)
		in.Sums[function] = in.Sums[function].Add(term)
		in.squares[function] = in.squares[function].Add(term.Mul(term))

		if in.greatest[function].Less(term) {
			in.greatest[function] = term
			peak := &in.Peaks[function]
			peak.Variant = point.variant
			peak.Scores = peak.Scores[:0]
			for _, column := range c.Scores {
				peak.Scores = append(peak.Scores, column[i])
			}
		}
	}
}
