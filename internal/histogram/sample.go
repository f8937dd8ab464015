package histogram

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// sample is some draws in ascending order, with weights that add up to 1.
type sample struct {
	x       []float64
	weights []float64
	// cumulative has the running sum of the weights.
	cumulative []float64
	// weighted says that they are not all equal.
	weighted bool
	// ess is the number of independent, unweighted draws that they are worth.
	ess float64

	// These say how it is shown.

	// continuous says that its law is known to be so, even if some draws repeat.
	continuous bool
	// isData says that it is a data set, all of which is shown.
	isData bool
	// barCount is the number of bars that the file asks for, or 0.
	barCount int
}

const (
	// equalLogWeights is the range within which log-weights differ by rounding alone.
	equalLogWeights = 1e-9
	// levelRounding is how far rounding may leave a sum of weights short of a level, as ten of 0.05 are of 0.5.
	levelRounding = 1e-10
)

// newSample sorts the draws in place.
func newSample(x, logWeights []float64) *sample {
	s := &sample{
		x:        x,
		weights:  normalized(logWeights),
		weighted: areUneven(logWeights),
		ess:      effectiveSize(logWeights),
	}
	if s.weighted {
		stat.SortWeighted(s.x, s.weights)
	} else {
		slices.Sort(s.x) // which is several times as fast
	}
	s.cumulative = floats.CumSum(make([]float64, len(x)), s.weights)
	return s
}

func areUneven(logWeights []float64) bool {
	return slices.Max(logWeights)-slices.Min(logWeights) > equalLogWeights
}

// normalized returns the weights, scaled to add up to 1.
func normalized(logWeights []float64) []float64 {
	heaviest := slices.Max(logWeights)
	weights := make([]float64, len(logWeights))
	for i, log := range logWeights {
		weights[i] = math.Exp(log - heaviest)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}

// effectiveSize is Kish's (Σw)²/Σw².
func effectiveSize(logWeights []float64) float64 {
	if !areUneven(logWeights) {
		return float64(len(logWeights))
	}
	weights := normalized(logWeights)
	return 1 / floats.Dot(weights, weights)
}

func unweightedSample(x []float64) *sample {
	return newSample(x, make([]float64, len(x)))
}

// quantile is the least draw up to which the weight reaches p.
func (s *sample) quantile(p float64) float64 {
	return s.x[min(len(s.x)-1, sort.SearchFloat64s(s.cumulative, p))]
}

// interpolatedQuantile lies between two draws, as the function quantile does for a vector, and as in R.
func (s *sample) interpolatedQuantile(p float64) float64 {
	place := p * float64(len(s.x)-1)
	share := place - math.Floor(place)
	return (1-share)*s.x[int(place)] + share*s.x[int(math.Ceil(place))]
}

// countUpTo returns the number of draws that are at most x.
func (s *sample) countUpTo(x float64) int {
	return sort.Search(len(s.x), func(i int) bool { return s.x[i] > x })
}

// countBelow returns the number of draws that are less than x.
func (s *sample) countBelow(x float64) int { return s.countUpTo(justBelow(x)) }

func justBelow(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

func justAbove(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }

// weightWithin is that of the draws above from, and at most to.
func (s *sample) weightWithin(from, to float64) float64 {
	return floats.Sum(s.weights[s.countUpTo(from):s.countUpTo(to)])
}

// summary returns the figures that stand beside the bars.
func (s *sample) summary() results.Margin {
	mean, sd := s.meanAndSD()
	summary := results.Margin{Mean: results.NumberOf(mean), SD: results.NumberOf(sd)}

	for _, p := range []float64{0.25, 0.5, 0.75} {
		quartile := s.quantile(p - levelRounding)
		if s.isData {
			quartile = s.interpolatedQuantile(p)
		}
		summary.Quartiles = append(summary.Quartiles, results.NumberOf(quartile))
	}
	return summary
}

// meanAndSD gives unweighted values the divisor n − 1, as the function sd does for a vector.
func (s *sample) meanAndSD() (mean, sd float64) {
	if !s.weighted {
		plain := stats.Describe(s.x)
		return plain.Mean, plain.SD
	}

	mean = stats.Pool(s.x, s.weights).Value
	deviations := make([]float64, len(s.x))
	for i, x := range s.x {
		deviations[i] = (x - mean) * math.Sqrt(s.weights[i]*float64(len(s.x)))
	}
	return mean, stats.RootMeanSquare(deviations)
}

// distinct returns each value once, in ascending order.
func distinct(values []float64) []float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return slices.Compact(sorted)
}

func allWhole(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return x != math.Floor(x) })
}

// evenlySpaced returns so many values from low to high, both included. The ends are halved, lest their
// difference overflow.
func evenlySpaced(count int, low, high float64) []float64 {
	values := floats.Span(make([]float64, count), low/2, high/2)
	for i, half := range values {
		values[i] = clamped(2 * half)
	}
	values[0] = low // halving loses the last digit of a subnormal number
	values[count-1] = high
	return values
}

// clamped returns the nearest finite number.
func clamped(x float64) float64 {
	return max(-math.MaxFloat64, min(x, math.MaxFloat64))
}
