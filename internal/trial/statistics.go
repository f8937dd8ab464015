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
	// Reach lists ranges, each by its two ends, that say where the learnt proposal lies.
	// The ranges of two trials overlap, unless they have found different regions.
	Reach = "reach"
	// Edges has the edges of the bins that a pilot has learnt, one dimension after another.
	Edges = "edges"
	// Mixture has the parameters of a mixture that a pilot has learnt.
	Mixture = "mixture"
	// Components counts the components of that mixture, apart from its defensive ones.
	Components = "components"
	// Halves describes the first and the second half of a chain: the integrand, and then each monitored component.
	// See AppendHalves.
	Halves = "halves"
	// Outlines has the quantiles of the same halves.
	// Only a trial's first outcome has the components' quantiles, and not every trial has outlines.
	Outlines = "outlines"
	// Visited has some of a chain's states after the burn-in, one after another.
	// Only the first outcome of the first trials has any.
	Visited = "visited"
	// Divergences counts the paths of a Hamiltonian chain that have flown off after the burn-in.
	Divergences = "divergences"
	// ShortPaths has two counts, for a chain whose paths vary their step: the paths with the shortest steps,
	// and the divergences among those.
	ShortPaths = "short_paths"
	// BatchCorrelation is the correlation between the integrand's consecutive batch means.
	BatchCorrelation = "batch_correlation"
	// StepSize is the size of a random walk's step, in each monitored component.
	StepSize = "step"
	// TermErrors has the standard error of each summary in a formula, and then their correlations, by the rows
	// of the lower triangle.
	TermErrors = "term_errors"
	// Bootstrap counts the resamples behind a trial's standard error.
	Bootstrap = "bootstrap"
	// StarDiscrepancy is the star discrepancy of the first trial's points.
	StarDiscrepancy = "star_discrepancy"
	// Bound is the bound on the error that an ErrorBound computes from that discrepancy.
	Bound = "error_bound"
)

// The ways in which a pilot may end. Checkpoints store these numbers.
const (
	// Settled says that the pilot has learnt what it can.
	Settled = iota
	// Unsettled says that the proposal was still changing, or rests on very few draws.
	Unsettled
	// Missed says that no draw had a value other than 0.
	Missed
	// Unbounded says that the mass goes on to the farthest values that can be drawn.
	Unbounded
	// Incomplete says that the pilot was still finding further parts of the region that matters.
	Incomplete
)

// Set adds or replaces a list. Other copies of the statistics do not change.
func (s *Statistics) Set(name string, values ...float64) {
	key := int64(rng.Label(name))
	updated := slices.Clone(*s)
	updated = slices.DeleteFunc(updated, func(old Statistic) bool { return old.Key == key })
	updated = append(updated, Statistic{Key: key, Values: values})
	*s = updated
}

// With returns s followed by the others. It copies s only if there is something to add.
func (s Statistics) With(others Statistics) Statistics {
	if others == nil {
		return s
	}
	return slices.Concat(s, others)
}

// Get returns the list with that name, or nil if there is none.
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
	values := s.Get(name)
	if len(values) > 0 {
		return values[0]
	}
	return math.NaN()
}

// AppendHalves appends six numbers that describe one quantity of a chain: its count, mean and standard deviation in
// the first half, and then in the second.
func AppendHalves(values []float64, halves [2]stats.Sample) []float64 {
	for _, half := range halves {
		values = append(values, half.Count, half.Mean, half.SD)
	}
	return values
}

// HalvesOf reads back the two halves of quantity j from the statistic Halves, which AppendHalves has built.
func (s Statistics) HalvesOf(j int) (halves [2]stats.Sample) {
	const perHalf = 3 // the count, the mean and the standard deviation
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
	// Constant says that all trials have the same value, so that it has no standard error.
	Constant bool
}
