package stats

import (
	"math"
	"slices"
	"sort"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file has the diagnostics of Markov chains: their autocorrelation, and R-hat with and without ranks.

// Autocorrelations returns those of a series at the lags from 0 to maxLag. They are all 1 for a constant one.
func Autocorrelations(series []float64, maxLag int) []float64 {
	correlations := make([]float64, maxLag+1)
	sample := Describe(series)
	if !(sample.SD > 0) {
		vec.Fill(correlations, 1)
		return correlations
	}

	scores := make([]float64, len(series))
	for i, x := range series {
		scores[i] = (x - sample.Mean) / sample.SD
	}
	for lag := range correlations {
		correlations[lag] = vec.Dot(scores[lag:], scores) / (sample.Count - 1)
	}
	return correlations
}

// constantSpread is the share of their mean within which chains differ by rounding alone.
const constantSpread = 1024 * Epsilon

// RHat is the potential scale reduction of Gelman and Rubin (1992), for some chains, or halves of chains, of about
// one length n. With W for the mean variance within them, and B/n for the variance of their means, it is
//
//	√( ((n − 1)/n · W + B/n) / W )
//
// It is near 1 if all have explored the same law, infinite if each is stuck in a place of its own, and NaN if nothing
// varies.
func RHat(chains []Sample) float64 {
	means := make([]float64, len(chains))
	sds := make([]float64, len(chains))
	length := 0.0
	for i, chain := range chains {
		means[i] = chain.Mean
		sds[i] = chain.SD
		length += chain.Count / float64(len(chains))
	}

	across := Describe(means)
	within := RootMeanSquare(sds)
	rounding := constantSpread * math.Abs(across.Mean)
	if across.SD <= rounding && within <= rounding {
		return math.NaN()
	}
	return special.Hypot(math.Sqrt((length-1)/length), across.SD/within)
}

const (
	// QuantilesPerHalf is the number of quantiles by which each half of a chain is stored, in place of its draws.
	QuantilesPerHalf = 32
	// maxThinned is the most draws that those come from.
	maxThinned = 256
)

// Thinned keeps evenly spaced values of a series whose length is not known beforehand. It keeps every k-th, and
// whenever it is full, it drops every other one and doubles k. The zero value is empty.
type Thinned struct {
	values []float64
	// stride is k.
	stride int
	// skip is the number of values to pass over before the next is kept.
	skip int
}

// Add takes the next values.
func (t *Thinned) Add(values []float64) {
	t.stride = max(1, t.stride)
	for t.skip < len(values) {
		if len(t.values) == maxThinned {
			t.halve()
		}
		t.values = append(t.values, values[t.skip])
		t.skip += t.stride
	}
	t.skip -= len(values)
}

func (t *Thinned) halve() {
	for i := range maxThinned / 2 {
		t.values[i] = t.values[2*i]
	}
	t.values = t.values[:maxThinned/2]
	t.stride *= 2
}

// AppendQuantiles adds those at the middles of QuantilesPerHalf equal shares. No value may be added afterwards.
func (t *Thinned) AppendQuantiles(quantiles []float64) []float64 {
	slices.Sort(t.values)
	for i := range QuantilesPerHalf {
		quantiles = append(quantiles, t.values[(2*i+1)*len(t.values)/(2*QuantilesPerHalf)])
	}
	return quantiles
}

// ThinnedCount is about the number of values that a Thinned keeps of so many.
func ThinnedCount(count float64) float64 {
	for count > maxThinned {
		count /= 2
	}
	return count
}

// RankRHat is the R-hat of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). It takes the quantiles of some
// halves, each of which was made from that many draws.
//
// It replaces each value by the normal score of its rank among all, so that it needs no variance. It does so again for
// the distances from the median, which show chains that differ in their spread, and takes the greater.
func RankRHat(quantiles [][]float64, length float64) float64 {
	values := slices.Concat(quantiles...)
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	bulk := rHatOfScores(values, sorted, length)

	middle := len(sorted) / 2
	median := half(sorted[middle-1]) + half(sorted[middle])
	distances := make([]float64, len(values))
	for i, x := range values {
		distances[i] = math.Abs(x - median)
	}
	tails := rHatOfScores(distances, sortedDistances(sorted, median), length)

	// This passes over tails that are NaN, as for a coin, whose two values are equally far from their median.
	if tails > bulk {
		return tails
	}
	return bulk
}

// sortedDistances returns those of ascending values from a centre, in ascending order, without sorting again.
// They fall and then rise along the values, so the greatest that is left is always at one end.
func sortedDistances(sorted []float64, centre float64) []float64 {
	distances := make([]float64, len(sorted))
	first := 0
	last := len(sorted) - 1
	for k := len(distances) - 1; k >= 0; k-- {
		ofFirst := math.Abs(sorted[first] - centre)
		ofLast := math.Abs(sorted[last] - centre)
		if ofFirst > ofLast {
			distances[k] = ofFirst
			first++
		} else {
			distances[k] = ofLast
			last--
		}
	}
	return distances
}

// rHatOfScores takes the values of each half in turn, and the same values sorted.
func rHatOfScores(values, sorted []float64, length float64) float64 {
	scores := make([]float64, len(values))
	vec.AtPlaces(scores, values, sorted, func(x float64, below int) float64 {
		// Ties share their mean rank.
		atMost := below + 1
		if atMost < len(sorted) && sorted[atMost] == x {
			atMost = sort.Search(len(sorted), func(k int) bool { return sorted[k] > x })
		}
		return float64(below+atMost) / float64(2*len(sorted))
	})
	vec.NormalScore(scores, scores, 0, 1)

	var halves []Sample
	for ofHalf := range slices.Chunk(scores, QuantilesPerHalf) {
		sample := Describe(ofHalf)
		sample.Count = length
		halves = append(halves, sample)
	}
	return RHat(halves)
}
