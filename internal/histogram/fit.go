package histogram

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// verdict is the outcome of a goodness-of-fit test. p is NaN if there can be none.
type verdict struct {
	test         string
	statistic, p float64
	note         string
}

const (
	andersonDarlingTest = "Anderson–Darling"
	chiSquareTest       = "chi-square"
	weightedTest        = "weighted chi-square"
)

func impossible(test string, x float64) verdict {
	return verdict{test, math.Inf(1), 0, fmt.Sprintf("The value %.6g was drawn, which the law cannot give.", x)}
}

// andersonDarling suits continuous draws, and is keener on the tails than Kolmogorov's test.
// Each draw stands for all that rounds to it, and is placed at random in that
// range of the CDF. That also covers a law with some atoms.
func (s *sample) andersonDarling(reference *compiler.FixedLaw, key rng.Key) verdict {
	before, after, share := make([]float64, len(s.x)), make([]float64, len(s.x)), make([]float64, len(s.x))
	for i, x := range s.x {
		before[i], after[i] = math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1))
	}
	var stream rng.Stream
	stream.Seed(key)
	stream.Fill(share)
	between := func(tail func([]float64) []float64) []float64 {
		from, to := tail(before), tail(after)
		for i := range from {
			from[i] += share[i] * (to[i] - from[i])
		}
		return from
	}
	lower, upper := between(reference.CDF), between(reference.SF)
	for i, x := range s.x {
		if lower[i] == 0 || upper[i] == 0 {
			return impossible(andersonDarlingTest, x)
		}
	}
	slices.Sort(lower)
	slices.Sort(upper)
	slices.Reverse(upper)
	statistic := stats.AndersonDarling(lower, upper)
	return verdict{test: andersonDarlingTest, statistic: statistic, p: stats.AndersonDarlingTail(statistic)}
}

// bin is a range of values: the law's probability of it, and the sums of the draws' weights and squared weights in it.
type bin struct{ expected, weight, squares float64 }

func (b *bin) add(other bin) {
	b.expected, b.weight, b.squares = b.expected+other.expected, b.weight+other.weight, b.squares+other.squares
}

const (
	// minExpected draws in a bin keep Pearson's statistic near its χ² law, far into its tail.
	minExpected = 20
	// minEffective draws in a bin make its sum of weights about normal, and its variance well known.
	minEffective = 200
)

// chiSquare suits discrete draws, and weighted draws of any kind. Unweighted, it
// is Pearson's test. Weighted, each bin's variance is its sum of squared weights,
// and the statistic is Σ (weight − c·expected)²/variance at the best c.
func (s *sample) chiSquare(reference *compiler.FixedLaw) verdict {
	v := verdict{test: chiSquareTest, statistic: math.NaN(), p: math.NaN()}
	if s.weighted {
		v.test = weightedTest
	}
	if reference.Measure != law.Mixed {
		for i, logPDF := range reference.LogPDF(s.x) {
			if math.IsInf(logPDF, -1) && s.weights[i] > 1e-9/s.ess {
				return impossible(v.test, s.x[i])
			}
		}
	}
	bins := s.mergeBins(s.bins(reference))
	switch {
	case len(bins) < 2 && !s.weighted:
		return s.exactBinomial(reference)
	case len(bins) < 2:
		return s.undecided(v, reference)
	}
	var cross, square float64
	for _, b := range bins {
		cross, square = cross+b.weight*b.expected/b.squares, square+b.expected*b.expected/b.squares
	}
	v.statistic = 0
	for _, b := range bins {
		fitted, variance := b.expected, b.expected/s.ess
		if s.weighted {
			fitted, variance = cross/square*b.expected, b.squares
		}
		v.statistic += (b.weight - fitted) * (b.weight - fitted) / variance
	}
	v.p = stats.ChiSquareTail(v.statistic, float64(len(bins)-1))
	return v
}

// exactBinomial suits a law that is nearly all on one value. It tests the number of draws that are not.
func (s *sample) exactBinomial(reference *compiler.FixedLaw) verdict {
	mode, n := reference.Quantile([]float64{0.5}), float64(len(s.x))
	others := n - float64(s.countUpTo(mode[0])-s.countBelow(mode[0]))
	chance := special.SplitAt(max(0, -math.Expm1(reference.LogPDF(mode)[0])))
	atMost, atLeast := 0.0, 0.0 // logarithms
	if others < n {
		atMost = special.BetaTails(others+1, n-others, chance).Upper
	}
	if others > 0 {
		atLeast = special.BetaTails(others, n-others+1, chance).Lower
	}
	return verdict{test: "exact binomial", statistic: others, p: min(1, 2*math.Exp(min(atMost, atLeast)))}
}

// undecided handles weighted draws that fill a single bin. If they lie where the law has
// little probability, that alone decides; otherwise there is no test.
func (s *sample) undecided(v verdict, reference *compiler.FixedLaw) verdict {
	from, to := s.quantile(0.01), s.quantile(0.99)
	cdf := reference.CDF([]float64{from - math.Abs(from)*1e-11 - 1e-300, to})
	switch {
	case s.ess > 2*minEffective && cdf[1]-cdf[0] < 0.5:
		v.p, v.note = 0, fmt.Sprintf("Nearly all the draws lie from %.6g to %.6g, where the law has the probability %.2g.", from, to, cdf[1]-cdf[0])
	case s.ess > 2*minEffective && from == to:
		v.note = "The law puts nearly all its probability on one value, which leaves nothing to test."
	default:
		v.note = fmt.Sprintf("The draws count for only %.0f independent ones, too few for a test. Give the variables laws nearer to the target.", s.ess)
	}
	return v
}

// bins cuts at the law's quantiles: evenly through its bulk, and ever more finely into its tails.
func (s *sample) bins(reference *compiler.FixedLaw) []bin {
	levels := []float64{3e-4, 1e-3, 3e-3, 0.01, 0.99, 0.997, 0.999, 0.9997}
	for k := 1.0; k < 40; k++ {
		levels = append(levels, k/40)
	}
	slices.Sort(levels)
	cuts := append(slices.Compact(reference.Quantile(levels)), math.Inf(1))
	bins, start, below := make([]bin, len(cuts)), 0, 0.0
	for i, cdf := range reference.CDF(cuts) {
		weights := s.weights[start:max(start, s.countUpTo(cuts[i]))]
		bins[i] = bin{cdf - below, floats.Sum(weights), floats.Dot(weights, weights)}
		start, below = start+len(weights), cdf
	}
	return bins
}

// mergeBins joins neighbours until each holds enough.
func (s *sample) mergeBins(bins []bin) (merged []bin) {
	var open bin
	for _, b := range bins {
		open.add(b)
		if s.weighted && open.squares > 0 && open.expected > 0 && open.weight*open.weight >= minEffective*open.squares ||
			!s.weighted && open.expected*s.ess >= minExpected {
			merged, open = append(merged, open), bin{}
		}
	}
	if len(merged) > 0 {
		merged[len(merged)-1].add(open)
	}
	return merged
}
