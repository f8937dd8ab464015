package stats

import (
	"math"
	"slices"
	"sort"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Autocorrelations returns those of a series at the lags from 0 to maxLag. They are all 1 for a constant one.
func Autocorrelations(series []float64, maxLag int) []float64 {
	s, scores, correlations := Describe(series), make([]float64, len(series)), make([]float64, maxLag+1)
	if !(s.SD > 0) {
		vec.Fill(correlations, 1)
		return correlations
	}
	for i, x := range series {
		scores[i] = (x - s.Mean) / s.SD
	}
	for lag := range correlations {
		correlations[lag] = vec.Dot(scores[lag:], scores) / (s.Count - 1)
	}
	return correlations
}

// RHat is Gelman and Rubin's potential scale reduction for some chains, or
// halves of chains, of about one length: √(((n−1)/n·W + B/n)/W), where W is the mean
// variance within them and B/n the variance of their means. It is near 1 if all have
// explored the same law, infinite if each is stuck in a place of its own, and NaN if nothing varies.
func RHat(chains []Sample) float64 {
	means, spreads, length := make([]float64, len(chains)), make([]float64, len(chains)), 0.0
	for i, chain := range chains {
		means[i], spreads[i], length = chain.Mean, chain.SD, length+chain.Count/float64(len(chains))
	}
	between, within := Describe(means), RootMeanSquare(spreads)
	if rounding := 1024 * Epsilon * math.Abs(between.Mean); between.SD <= rounding && within <= rounding {
		return math.NaN()
	}
	return special.Hypot(math.Sqrt((length-1)/length), between.SD/within)
}

// OutlineLength quantiles make an outline. They come from up to maxThinned draws.
const OutlineLength, maxThinned = 32, 256

// Thinned keeps every k-th value of a series, and doubles k whenever it is full.
type Thinned struct {
	values        []float64
	stride, ahead int
}

// Add takes the next values.
func (t *Thinned) Add(values []float64) {
	for t.stride = max(1, t.stride); t.ahead < len(values); t.ahead += t.stride {
		if len(t.values) == maxThinned {
			for i := range maxThinned / 2 {
				t.values[i] = t.values[2*i]
			}
			t.values, t.stride = t.values[:maxThinned/2], 2*t.stride
		}
		t.values = append(t.values, values[t.ahead])
	}
	t.ahead -= len(values)
}

// AppendOutline adds the quantiles at the middles of OutlineLength equal shares. It ends the series.
func (t *Thinned) AppendOutline(quantiles []float64) []float64 {
	slices.Sort(t.values)
	for i := range OutlineLength {
		quantiles = append(quantiles, t.values[(2*i+1)*len(t.values)/(2*OutlineLength)])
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

// RankRHat is the R-hat of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), from the outlines of some halves, each made of that many draws.
// It replaces each value by the normal score of its rank among all, so that it needs no variance. It does so again for the
// distances from the median, which show chains that differ in their spread, and takes the greater.
func RankRHat(outlines [][]float64, length float64) float64 {
	all := slices.Concat(outlines...)
	sorted := slices.Clone(all)
	slices.Sort(sorted)
	bulk := scoredRHat(all, sorted, length)
	middle := sorted[len(all)/2-1:]
	median := float64(middle[0]/2) + float64(middle[1]/2)
	for i, x := range all {
		all[i] = math.Abs(x - median)
	}
	// The distances fall and then rise along the sorted values, so the greatest that is left is at one end.
	distances := make([]float64, len(all))
	for k := len(distances) - 1; k >= 0; k-- {
		if low, high := math.Abs(sorted[0]-median), math.Abs(sorted[k]-median); low > high {
			distances[k], sorted = low, sorted[1:]
		} else {
			distances[k] = high
		}
	}
	if tails := scoredRHat(all, distances, length); tails > bulk {
		return tails
	}
	return bulk
}

func scoredRHat(values, sorted []float64, length float64) float64 {
	scores := make([]float64, len(values))
	vec.AtPlaces(scores, values, sorted, func(x float64, below int) float64 {
		atMost := below + 1
		if atMost < len(sorted) && sorted[atMost] == x {
			atMost = sort.Search(len(sorted), func(k int) bool { return sorted[k] > x })
		}
		return float64(below+atMost) / float64(2*len(sorted)) // ties share their mean rank
	})
	vec.NormalScore(scores, scores, 0, 1)
	var halves []Sample
	for outline := range slices.Chunk(scores, OutlineLength) {
		half := Describe(outline)
		half.Count = length
		halves = append(halves, half)
	}
	return RHat(halves)
}
