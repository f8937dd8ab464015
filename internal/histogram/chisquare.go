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

// This file has the tests that count the draws in bins: Pearson's χ², its form for weighted draws, and what is left of
// those when there is only one bin.

const (
	// amplyExpected draws in a bin keep Pearson's statistic near its χ² law, far into its tail.
	amplyExpected = 20
	// A small sample would have too few such bins. Each of its own expects smallBinShare of the draws, and at least the
	// leastExpected of the textbooks.
	smallBinShare = 0.02
	leastExpected = 5
	// leastEffective draws in a bin make its sum of weights about normal, and its variance well known.
	leastEffective = 200
)

// leastBinned draws of a law that is not discrete fill four bins. Fewer bins would pass nearly any data.
const leastBinned = 4 * leastExpected

// chiSquare compares the weight in some bins with the law's probability of each. key addresses any simulation.
func (s *sample) chiSquare(reference *compiler.FixedLaw, key rng.Key) testResult {
	test := chiSquareTest
	if s.weighted {
		test = weightedTest
	}
	x, found := s.impossibleDraw(reference)
	if found {
		return impossible(test, x)
	}
	if reference.Measure == law.Discrete && !s.weighted {
		return s.unlessOutlier(s.discreteChiSquare(reference, key), reference)
	}

	bins := mergeBins(s.bins(reference), s.holdsEnough)
	switch {
	case s.weighted && len(bins) < 2:
		return s.testOfOneBin(reference)
	case s.weighted:
		return byChiSquareLaw(test, weightedStatistic(bins), bins)
	case len(bins) < 2:
		return untested(test, "There are too few values to fill two bins.")
	case len(s.x) < leastBinned:
		return untested(test, `There are too few values to fill four bins. Use test = "ks", which needs no bins.`)
	}
	return byChiSquareLaw(test, pearsonStatistic(bins, s.ess), bins)
}

// discreteChiSquare is the test of unweighted draws against a discrete law.
func (s *sample) discreteChiSquare(reference *compiler.FixedLaw, key rng.Key) testResult {
	unmerged := s.bins(reference)
	bins := mergeBins(unmerged, s.holdsEnough)
	narrow := mergeBins(unmerged, func(b bin) bool { return b.probability+levelRounding >= smallBinShare })
	possible := mergeBins(unmerged, func(b bin) bool { return b.probability > levelRounding })

	// Of a law with two values, one count says everything, and its p-value is known exactly.
	needsNarrowBins := len(s.x) < smallSample && len(narrow) > len(bins) && len(possible) > 2
	switch {
	case needsNarrowBins && len(narrow) > 1:
		return s.simulatedChiSquare(narrow, key)
	case len(bins) < 2:
		return s.exactBinomial(reference)
	}
	return byChiSquareLaw(chiSquareTest, pearsonStatistic(bins, s.ess), bins)
}

// byChiSquareLaw gives a statistic of some bins the p-value of a large sample.
func byChiSquareLaw(test string, statistic float64, bins []bin) testResult {
	df := len(bins) - 1
	return testResult{test: test, statistic: statistic, df: df, p: stats.ChiSquareTail(statistic, float64(df))}
}

// pearsonStatistic is Σ (observed − expected)²/expected, here from the shares of so many draws.
func pearsonStatistic(bins []bin, draws float64) float64 {
	statistic := 0.0
	for _, b := range bins {
		gap := b.weight - b.probability
		statistic += gap * gap / (b.probability / draws)
	}
	return statistic
}

// weightedStatistic is Σ (weight − c·probability)²/variance, at the c that makes it least.
// The total of the weights is itself an estimate, and fitting c allows for that.
func weightedStatistic(bins []bin) float64 {
	var cross, square float64
	for _, b := range bins {
		cross += b.weight * b.probability / b.squaredWeights
		square += b.probability * b.probability / b.squaredWeights
	}
	c := cross / square

	statistic := 0.0
	for _, b := range bins {
		gap := b.weight - c*b.probability
		statistic += gap * gap / b.squaredWeights
	}
	return statistic
}

// exactBinomial suits a law with two values, or nearly all on one. It tests the number of draws that are not the
// median, on both sides.
func (s *sample) exactBinomial(reference *compiler.FixedLaw) testResult {
	mode := reference.Quantile([]float64{0.5})
	n := float64(len(s.x))
	others := n - float64(s.countUpTo(mode[0])-s.countBelow(mode[0]))
	chanceOfOther := special.SplitAt(max(0, -math.Expm1(reference.LogPDF(mode)[0])))

	var logAtMost, logAtLeast float64
	if others < n {
		logAtMost = special.BetaTails(others+1, n-others, chanceOfOther).Upper
	}
	if others > 0 {
		logAtLeast = special.BetaTails(others, n-others+1, chanceOfOther).Lower
	}
	return testResult{test: exactBinomialTest, statistic: others, p: min(1, 2*math.Exp(min(logAtMost, logAtLeast)))}
}

// testOfOneBin is for weighted draws that fill only a single bin. If they are many, and lie where the law has under
// half of its probability, that alone decides. Otherwise there is no test.
func (s *sample) testOfOneBin(reference *compiler.FixedLaw) testResult {
	// The range starts a little under its first draw, by more than rounding, so that an atom there counts.
	const (
		relativeMargin = 1e-11
		absoluteMargin = 1e-300
	)
	from := s.quantile(0.01)
	to := s.quantile(0.99)
	cdf := reference.CDF([]float64{from - math.Abs(from)*relativeMargin - absoluteMargin, to})
	probability := cdf[1] - cdf[0]

	result := untested(weightedTest, "")
	enoughForTwoBins := s.ess > 2*leastEffective
	switch {
	case enoughForTwoBins && probability < 0.5:
		result.p = 0
		result.note = fmt.Sprintf(
			"Nearly all the draws lie from %.6g to %.6g, where the law has the probability %.2g.",
			from, to, probability)
	case enoughForTwoBins && from == to:
		result.note = "The law puts nearly all its probability on one value, which leaves nothing to test."
	default:
		result.note = fmt.Sprintf("The effective number of draws is %.0f, too few for a test.", s.ess)
	}
	return result
}

// bin is a range of values.
type bin struct {
	// probability is the law's.
	probability float64
	// weight and squaredWeights are sums over the draws in it.
	weight         float64
	squaredWeights float64
}

func (b *bin) add(other bin) {
	b.probability += other.probability
	b.weight += other.weight
	b.squaredWeights += other.squaredWeights
}

// bulkBins have equal probabilities, and those at the ends are cut further at tailLevels.
const bulkBins = 40

var tailLevels = []float64{3e-4, 1e-3, 3e-3, 0.01, 0.99, 0.997, 0.999, 0.9997}

// bins cuts at the law's quantiles: evenly through its bulk, and ever more finely into its tails.
func (s *sample) bins(reference *compiler.FixedLaw) []bin {
	levels := slices.Clone(tailLevels)
	for k := 1; k < bulkBins; k++ {
		levels = append(levels, float64(k)/bulkBins)
	}
	slices.Sort(levels)
	cuts := append(slices.Compact(reference.Quantile(levels)), math.Inf(1))

	bins := make([]bin, len(cuts))
	first := 0
	cdfBefore := 0.0
	for i, cdf := range reference.CDF(cuts) {
		end := max(first, s.countUpTo(cuts[i]))
		weights := s.weights[first:end]
		bins[i] = bin{
			probability:    cdf - cdfBefore,
			weight:         floats.Sum(weights),
			squaredWeights: floats.Dot(weights, weights),
		}
		first = end
		cdfBefore = cdf
	}
	return bins
}

// mergeBins joins neighbours until each holds enough. What is left at the end joins the last.
func mergeBins(bins []bin, holdsEnough func(bin) bool) []bin {
	var merged []bin
	var open bin
	for _, b := range bins {
		open.add(b)
		if holdsEnough(open) {
			merged = append(merged, open)
			open = bin{}
		}
	}
	if len(merged) > 0 {
		merged[len(merged)-1].add(open)
	}
	return merged
}

func (s *sample) holdsEnough(b bin) bool {
	if !s.weighted {
		needed := max(leastExpected, min(smallBinShare*s.ess, amplyExpected))
		return (b.probability+levelRounding)*s.ess >= needed
	}
	return b.squaredWeights > 0 && b.probability > 0 && b.weight*b.weight >= leastEffective*b.squaredWeights
}
