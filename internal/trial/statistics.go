package trial

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// Statistics are what a trial has learnt about its method: lists of numbers, each under a name.
// A method may use any name, and the checkpoint stores them all.
type Statistics []Statistic

// Statistic is one such list. Its Key is a hash of its name, which takes a byte in a checkpoint.
type Statistic struct {
	Key    int64
	Values []float64
}

// The names that more than one package knows.
const (
	// Acceptance is the share of proposals that were accepted.
	Acceptance = "acceptance_rate"
	// LogBound is the log of K in target ≤ K·proposal.
	LogBound = "log_bound"
	// Distinct counts the different draws in a resample.
	Distinct = "distinct"
	// Tuned has the proposal's parameters after a pilot.
	Tuned = "tuned"
	// Ending says how a pilot has ended: Settled, Unsettled, Missed, Unbounded or Incomplete.
	Ending = "ending"
	// Reach has the two ends of each of some ranges that say where the learnt proposal lies.
	// Those of two trials overlap, unless they have found different regions.
	Reach = "reach"
	// Edges has those of the bins that a pilot has learnt, one dimension after another.
	Edges = "edges"
	// Mixture has the numbers of one that a pilot has learnt.
	Mixture = "mixture"
	// Components counts those of that mixture, its defensive ones aside.
	Components = "components"
	// Halves describes the first and the second half of a chain: the integrand, and then each monitored component.
	// See AppendHalves.
	Halves = "halves"
	// Outlines has the quantiles of the same halves.
	// Only a trial's first outcome has those of the components, and not all have any.
	Outlines = "outlines"
	// Visited has some of a chain's states after the burn-in, one after another.
	// Only the first outcome of the first trials has any.
	Visited = "visited"
	// Divergences counts the paths of a Hamiltonian chain that have flown off after the burn-in.
	Divergences = "divergences"
	// ShortPaths counts, where the paths vary their step, those with the shortest steps, and then the
	// divergences among them.
	ShortPaths = "short_paths"
	// BatchCorrelation is that between the integrand's consecutive batch means.
	BatchCorrelation = "batch_correlation"
	// StepSize is a random walk's, in each monitored component.
	StepSize = "step"
	// TermErrors has the standard error of each summary in a formula, and then their correlations, by the rows
	// of the lower triangle.
	TermErrors = "term_errors"
	// Bootstrap counts the resamples behind a trial's standard error.
	Bootstrap = "bootstrap"
	// StarDiscrepancy is that of the first trial's points.
	StarDiscrepancy = "star_discrepancy"
	// Bound is what an ErrorBound makes of it.
	Bound = "error_bound"
)

// The ways in which a pilot may end. Checkpoints store these numbers.
const (
	// Settled says that it has learnt what it can.
	Settled = iota
	// Unsettled says that it was still changing, or rests on very few draws.
	Unsettled
	// Missed says that no draw had a value other than 0.
	Missed
	// Unbounded says that the mass goes on to the farthest values that can be drawn.
	Unbounded
	// Incomplete says that it was still finding further parts of the region that matters.
	Incomplete
)

// Set adds or replaces a list. Other copies of the statistics do not change.
func (s *Statistics) Set(name string, values ...float64) {
	key := int64(rng.Label(name))
	others := slices.DeleteFunc(slices.Clone(*s), func(old Statistic) bool { return old.Key == key })
	*s = append(others, Statistic{Key: key, Values: values})
}

// With returns s and then the others. It copies s only if there are any.
func (s Statistics) With(others Statistics) Statistics {
	if others == nil {
		return s
	}
	return slices.Concat(s, others)
}

// Get returns a list, or nil.
func (s Statistics) Get(name string) []float64 {
	key := int64(rng.Label(name))
	for _, statistic := range s {
		if statistic.Key == key {
			return statistic.Values
		}
	}
	return nil
}

// First returns the first number of a list, or NaN.
func (s Statistics) First(name string) float64 {
	if values := s.Get(name); len(values) > 0 {
		return values[0]
	}
	return math.NaN()
}

// AppendHalves adds the count, the mean and the standard deviation of each half.
func AppendHalves(values []float64, halves [2]stats.Sample) []float64 {
	for _, half := range halves {
		values = append(values, half.Count, half.Mean, half.SD)
	}
	return values
}

// HalvesOf returns what the j-th call of AppendHalves has added.
func (s Statistics) HalvesOf(j int) (halves [2]stats.Sample) {
	const perHalf = 3
	for i := range halves {
		own := s.Get(Halves)[perHalf*(2*j+i):]
		halves[i] = stats.Sample{Count: own[0], Mean: own[1], SD: own[2]}
	}
	return halves
}

// Diagnostic is a statistic whose mean over the trials goes into a row's details, under the same name.
type Diagnostic struct {
	Name string
	// Label goes before its value in a report. The names above have their own.
	Label string
	// Elements names its numbers, if it has several.
	Elements []string
	// Constant says that all trials have the same, so that it has no standard error.
	Constant bool
}
