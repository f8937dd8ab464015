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

// This file tests whether some independent draws have a given law. Which test suits depends on the draws:
//
//	continuous and unweighted    Anderson–Darling, which is keener on the tails than Kolmogorov's test
//	discrete and unweighted      Pearson's χ², or an exact binomial test if nearly all the mass is on one value
//	weighted                     a χ² in which each bin's variance is its sum of squared weights

// testResult is the outcome of such a test.
type testResult struct {
	// test is its name.
	test      string
	statistic float64
	// p is the p-value, or NaN if there can be no test.
	p float64
	// note says why, or why the p-value is 0.
	note string
}

const (
	andersonDarlingTest = "Anderson–Darling"
	chiSquareTest       = "chi-square"
	weightedTest        = "weighted chi-square"
	exactBinomialTest   = "exact binomial"
)

// testAgainst chooses the test. key addresses the random numbers that break ties.
func (s *sample) testAgainst(reference *compiler.FixedLaw, key rng.Key) testResult {
	if s.weighted || reference.Measure == law.Discrete {
		return s.chiSquare(reference)
	}
	return s.andersonDarling(reference, key)
}

// impossible is the result for a draw that the law cannot give, which alone refutes it.
func impossible(test string, x float64) testResult {
	note := fmt.Sprintf("The value %.6g was drawn, which the law cannot give.", x)
	return testResult{test: test, statistic: math.Inf(1), p: 0, note: note}
}

// andersonDarling lets each draw stand for all that rounds to it, and places it at random in that range of the CDF.
// That also covers a law with some atoms.
func (s *sample) andersonDarling(reference *compiler.FixedLaw, key rng.Key) testResult {
	before := make([]float64, len(s.x))
	after := make([]float64, len(s.x))
	for i, x := range s.x {
		before[i] = justBelow(x)
		after[i] = math.Nextafter(x, math.Inf(1))
	}

	shares := make([]float64, len(s.x))
	var stream rng.Stream
	stream.Seed(key)
	stream.Fill(shares)

	lower := interpolated(reference.CDF(before), reference.CDF(after), shares)
	upper := interpolated(reference.SF(before), reference.SF(after), shares)
	for i, x := range s.x {
		if lower[i] == 0 || upper[i] == 0 {
			return impossible(andersonDarlingTest, x)
		}
	}

	// The random places have put the draws at an atom out of order.
	slices.Sort(lower)
	slices.Sort(upper)
	slices.Reverse(upper)
	statistic := stats.AndersonDarling(lower, upper)
	return testResult{test: andersonDarlingTest, statistic: statistic, p: stats.AndersonDarlingTail(statistic)}
}

// interpolated moves each of from its share of the way towards to, in place.
func interpolated(from, to, shares []float64) []float64 {
	for i := range from {
		from[i] += shares[i] * (to[i] - from[i])
	}
	return from
}

const (
	// leastExpected draws in a bin keep Pearson's statistic near its χ² law, far into its tail.
	leastExpected = 20
	// leastEffective draws in a bin make its sum of weights about normal, and its variance well known.
	leastEffective = 200
	// negligibleWeight is the share of a usual draw's weight with which a draw may be one that the law cannot give.
	negligibleWeight = 1e-9
)

// chiSquare compares the weight in some bins with the law's probability of each.
func (s *sample) chiSquare(reference *compiler.FixedLaw) testResult {
	test := chiSquareTest
	if s.weighted {
		test = weightedTest
	}
	if x, found := s.impossibleDraw(reference); found {
		return impossible(test, x)
	}

	bins := s.mergeBins(s.bins(reference))
	var statistic float64
	switch {
	case len(bins) < 2 && s.weighted:
		return s.testOfOneBin(reference)
	case len(bins) < 2:
		return s.exactBinomial(reference)
	case s.weighted:
		statistic = weightedStatistic(bins)
	default:
		statistic = pearsonStatistic(bins, s.ess)
	}
	return testResult{test: test, statistic: statistic, p: stats.ChiSquareTail(statistic, float64(len(bins)-1))}
}

// impossibleDraw returns the first at which the law has no density or mass, if it has those at all.
func (s *sample) impossibleDraw(reference *compiler.FixedLaw) (x float64, found bool) {
	if reference.Measure == law.Mixed {
		return 0, false
	}
	for i, logPDF := range reference.LogPDF(s.x) {
		if math.IsInf(logPDF, -1) && s.weights[i] > negligibleWeight/s.ess {
			return s.x[i], true
		}
	}
	return 0, false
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

// exactBinomial suits a law that is nearly all on one value. It tests the number of draws that are not, on both sides.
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

	result := testResult{test: weightedTest, statistic: math.NaN(), p: math.NaN()}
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
		result.note = fmt.Sprintf("The draws count for only %.0f independent ones, too few for a test. "+
			"Give the variables laws nearer to the target.", s.ess)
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
func (s *sample) mergeBins(bins []bin) []bin {
	var merged []bin
	var open bin
	for _, b := range bins {
		open.add(b)
		if s.holdsEnough(open) {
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
		return b.probability*s.ess >= leastExpected
	}
	return b.squaredWeights > 0 && b.probability > 0 && b.weight*b.weight >= leastEffective*b.squaredWeights
}
