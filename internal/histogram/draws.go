package histogram

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// This file finds independent values among some draws. The bars show all the values, but a test of fit takes each for
// fresh evidence, and so would refute the right law from a slow chain, or from the vector [x, x].

// Draws are what a histogram is made of, in the order in which they were drawn. All their numbers are finite.
type Draws struct {
	// Values has Length elements for each draw, one draw after another. Length is 1 for a random number.
	Values []float64
	Length int
	// IID says that the elements of a draw are independent of one another, and have one law.
	IID bool
	// LogWeights has one for each draw.
	LogWeights []float64
	// Mirrored marks the second draw of each antithetic pair. It is nil if there are no pairs.
	Mirrored []bool
	// Dependent says that a draw resembles those next to it, as a chain's does.
	Dependent bool
}

// OfData returns the numbers of a data set as independent draws.
func OfData(data []float64) Draws {
	return Draws{Values: slices.Clone(data), Length: 1, LogWeights: make([]float64, len(data))}
}

// Count is the number of draws.
func (d Draws) Count() int { return len(d.LogWeights) }

// Elements returns those of draw number i.
func (d Draws) Elements(i int) []float64 { return d.Values[i*d.Length : (i+1)*d.Length] }

// Where returns the draws whose numbers meet a condition.
func (d Draws) Where(keep func(i int) bool) Draws {
	kept := Draws{Length: d.Length, IID: d.IID, Dependent: d.Dependent}
	for i := range d.Count() {
		if !keep(i) {
			continue
		}
		kept.Values = append(kept.Values, d.Elements(i)...)
		kept.LogWeights = append(kept.LogWeights, d.LogWeights[i])
		if d.Mirrored != nil {
			kept.Mirrored = append(kept.Mirrored, d.Mirrored[i])
		}
	}
	return kept
}

// pooled returns the sample of all the elements, each with the weight of its draw.
func (d Draws) pooled() *sample {
	return newSample(slices.Clone(d.Values), d.logWeightsOfElements())
}

// logWeightsOfElements has one for each of the values.
func (d Draws) logWeightsOfElements() []float64 {
	logWeights := make([]float64, len(d.Values))
	for i := range logWeights {
		logWeights[i] = d.LogWeights[i/d.Length]
	}
	return logWeights
}

// subsample is some draws from which dependent ones have been left out.
type subsample struct {
	Draws
	// ess is the number of independent, unweighted draws that all of them were worth. An antithetic pair, or a
	// vector that is not IID, counts as one, which is the least that it can be worth.
	ess float64
	// choices say how it was taken, as in "one draw in 12".
	choices []string
}

// timesApart is the step between the tested draws of a chain, in correlation times. Little of the correlation is then
// left, about e⁻⁴.
const timesApart = 2

// independent keeps one draw of each antithetic pair, and of dependent draws only those that are far apart.
func (d Draws) independent() subsample {
	s := subsample{Draws: d}
	// If only mirror images have any weight, they have no partners to depend on.
	hasPairs := slices.Contains(d.Mirrored, true) && slices.Contains(d.Mirrored, false)
	if hasPairs {
		s.Draws = d.Where(func(i int) bool { return !d.Mirrored[i] })
		s.choices = append(s.choices, "one draw of each antithetic pair")
	}

	// Elements that share an uneven weight, or a state of a chain, depend on one another even so.
	if d.IID && !d.Dependent && !areUneven(d.LogWeights) {
		s.Draws = OfData(s.Values)
	}

	s.ess = effectiveSize(s.LogWeights)
	if d.Dependent {
		time := correlationTime(s.Draws)
		step := int(math.Ceil(timesApart * time))
		s.ess = max(1, s.ess/time)
		s.Draws = s.Where(func(i int) bool { return i%step == 0 })
		s.choices = append(s.choices, fmt.Sprintf("one draw in %d", step))
	}
	return s
}

// withOneElement picks one element of each draw at random. Those are independent draws from the very law that the bars
// show, which is the even mixture of the elements' laws.
func (s subsample) withOneElement(key rng.Key) subsample {
	if s.Length == 1 {
		return s
	}
	picked := make([]float64, s.Count())
	for i, u := range uniforms(key, s.Count()) {
		picked[i] = s.Elements(i)[int(u*float64(s.Length))]
	}

	s.Values = picked
	s.Length = 1
	s.choices = append(s.choices, "one element of each draw, picked at random")
	return s
}

// withoutWeights keeps each draw with a probability in proportion to its weight. That is rejection sampling, so those
// that are kept have the weighted law, and count alike.
func (s subsample) withoutWeights(key rng.Key) subsample {
	if !areUneven(s.LogWeights) {
		return s
	}
	heaviest := slices.Max(s.LogWeights)
	u := uniforms(key, s.Count())
	s.Draws = s.Where(func(i int) bool { return u[i] < math.Exp(s.LogWeights[i]-heaviest) })
	clear(s.LogWeights)
	s.choices = append(s.choices, "each draw with a probability in proportion to its weight")
	return s
}

func uniforms(key rng.Key, count int) []float64 {
	u := make([]float64, count)
	var stream rng.Stream
	stream.Seed(key)
	stream.Fill(u)
	return u
}
