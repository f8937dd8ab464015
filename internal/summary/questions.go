package summary

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has what both the statistics and the warnings ask of a row. Nothing here changes it.

const (
	// EnoughHits is the number of values other than 0, in all the trials together, under which a variance is not
	// trusted. With fewer, the estimate is itself uncertain by over a tenth.
	EnoughHits = 100
	// EnoughForHighMoments are the draws that a skewness or a kurtosis needs.
	// Its error goes by the sixth or the eighth moment.
	EnoughForHighMoments = 2000
	// FewTrials is the number under which their spread is not the better guide to an error.
	FewTrials = 10
)

// PerTrial lists a figure of each trial that has an estimate.
func (r *Row) PerTrial(figure func(*trial.Outcome) float64) []float64 {
	return figuresOf(r.Outcomes, figure)
}

// MeanOverTrials averages a figure over the trials that have an estimate.
func (r *Row) MeanOverTrials(figure func(*trial.Outcome) float64) float64 {
	return stats.Describe(r.PerTrial(figure)).Mean
}

func figuresOf(outcomes []*trial.Outcome, figure func(*trial.Outcome) float64) []float64 {
	values := make([]float64, len(outcomes))
	for i, o := range outcomes {
		values[i] = figure(o)
	}
	return values
}

func estimateOf(o *trial.Outcome) float64 { return o.Estimate }
func ownErrorOf(o *trial.Outcome) float64 { return o.StdError }
func ownDFOf(o *trial.Outcome) float64    { return o.DF }

// drawsOf counts those that a trial has averaged, without its pilot.
func drawsOf(o *trial.Outcome) float64 { return float64(o.Hits + o.Misses) }

// Statistic lists number j of a named statistic, for all the trials, those without an estimate included.
// It is NaN for a trial that lacks it.
func (r *Row) Statistic(name string, j int) []float64 {
	values := make([]float64, len(r.Statistics))
	for i, statistics := range r.Statistics {
		values[i] = math.NaN()
		own := statistics.Get(name)
		if j < len(own) {
			values[i] = own[j]
		}
	}
	return values
}

// InspectedOutcomes are those of the first trials, which have kept their most extreme summands.
func (r *Row) InspectedOutcomes() []*trial.Outcome {
	var inspected []*trial.Outcome
	for _, o := range r.Outcomes[:min(len(r.Outcomes), r.Source.Inspected())] {
		if o.Checks != nil {
			inspected = append(inspected, o)
		}
	}
	return inspected
}

// TotalEvaluations counts those of all the trials.
func (r *Row) TotalEvaluations() float64 {
	return r.Evaluations.Float64() * float64(r.Replicates)
}

// Misses counts the draws at which the integrand was 0.
func (r *Row) Misses() float64 {
	count := 0.0
	for _, o := range r.Outcomes {
		count += float64(o.Misses)
	}
	return count
}

// totalDraws counts those that the trials have averaged, without their pilots.
func (r *Row) totalDraws() float64 { return r.nonZeroSummands + r.Misses() }

// Rounding is how far rounding errors alone may move a trial's estimate.
func (r *Row) Rounding() float64 {
	return r.MeanOverTrials(func(o *trial.Outcome) float64 { return o.Rounding })
}

// IsConstant reports whether the row is of an element of a curve that no draw can change.
func (r *Row) IsConstant() bool { return r.Source.Constant[r.Index] }

// Representative is the number of the integrand whose tails and searches speak for this one.
// That is itself, except in a long curve, where only some elements are examined.
func (r *Row) Representative() int { return r.Source.Representatives[r.Index] }

// IsRepresentative reports whether the row is examined itself.
func (r *Row) IsRepresentative() bool { return r.Representative() == r.Index }

// Normalized reports whether the row divides by the sum of its weights, and has found some.
func (r *Row) Normalized() bool {
	return r.Traits.SelfNormalized && r.Details.LogNormalizingConstant.Known()
}

// Stepped reports whether the estimate moves by jumps or not at all, as a quantile at an atom or a gap does.
// Its trials may well all agree.
func (r *Row) Stepped() bool { return r.Function != nil && r.Function.Stepped }

// HasHighMoment reports whether the estimate has a skewness or a kurtosis in it.
func (r *Row) HasHighMoment() bool { return r.Function != nil && r.Function.HighMoment }

// isRanked reports whether the estimate has a quantile or a shortfall in it.
func (r *Row) isRanked() bool { return r.Function != nil && r.Function.Ranked }

// hasControls reports whether the method has control variates.
func (r *Row) hasControls() bool { return len(r.Source.Controls) > 0 }

// usesControls reports whether they correct the estimate. They do not if that would move a quantile off its atom.
func (r *Row) usesControls() bool { return r.hasControls() && !r.Stepped() }

// TrialsAgree reports whether the trials, and the values within each, differ by no more than rounding.
func (r *Row) TrialsAgree() bool {
	across := r.TrialEstimates.SD
	own := r.OwnError()
	if math.IsNaN(across) && math.IsNaN(own) {
		return false // nothing shows whether they do
	}
	return !(across > r.Rounding() || own > r.Rounding())
}

// warnsOfAny reports whether the row has a warning with one of those codes.
func (r *Row) warnsOfAny(codes ...results.Code) bool {
	return slices.ContainsFunc(codes, r.Warns)
}

// HasUsableError reports whether the row has a standard error that a test may go by, whatever else is wrong with it.
func (r *Row) HasUsableError() bool {
	return r.StdError.Known() && !r.warnsOfAny(
		results.NoHits, results.FewHits, results.LowESS, results.NotConverged, results.Biased, results.NearPole)
}

// AnchoredAsFirst reports whether the trial of that number has measured the row from the same anchors as the first.
// Package estimand explains anchors.
func (r *Row) AnchoredAsFirst(replicate int) bool {
	first := r.Source.Outcomes[0][r.Index].Sums
	own := r.Source.Outcomes[replicate][r.Index].Sums
	// An anchor that is not known is NaN, which Compare takes for equal to itself.
	return first == nil || slices.Compare(first.Anchors, own.Anchors) == 0
}

// clearlyNotZero is the number of standard errors from which an estimate gives the size of the answer.
const clearlyNotZero = 4

// KnownAnswer returns the exact value, or else the most precise sound estimate, if that is clearly not 0.
// Otherwise it is NaN.
func KnownAnswer(rivals []*Row) float64 {
	if rivals[0].Exact.Known() {
		return rivals[0].Exact.Float64()
	}

	answer := math.NaN()
	leastError := math.Inf(1)
	for _, r := range rivals {
		if r.Sound() && r.StdError.Float64() < leastError {
			answer = r.Pooled.Value
			leastError = r.StdError.Float64()
		}
	}
	if math.Abs(answer) < clearlyNotZero*leastError {
		return math.NaN()
	}
	return answer
}
