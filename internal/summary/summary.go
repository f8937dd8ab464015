// Package summary computes the statistics of a row from its trials: the pooled estimate, its errors, its ratios to the baseline, and the tests of claims about it.
// It knows a method only by its traits.
package summary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Illustrate adds the method's own figure. Its separate draws may fail where the trials did not, and then there is none.
func (s *Row) Illustrate(ctx context.Context) error {
	if s.Source.Illustrate != nil && s.Error == nil {
		if figure, err := s.Source.Illustrate(ctx, s.Source.Streams, s.Replicates); err == nil {
			s.Figures.Method, s.Details.Discrepancy = figure, figure.Discrepancy
		}
	}
	return ctx.Err()
}

// median passes over NaN, which is the time of a trial that was stored without one.
func median(values []float64) float64 {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if slices.Sort(known); len(known) == 0 {
		return math.NaN()
	}
	return stat.Quantile(0.5, stat.Empirical, known, nil)
}

// Row is a row in the making, with the figures that comparing rows needs.
// Arithmetic on what is undefined gives NaN, and NaN is stored as null.
type Row struct {
	results.Row
	Source *Trials
	Traits trial.Traits
	Index  int
	Level  float64
	Height float64 // of an indicator, or 0
	bound  float64 // see trial.Job.Bounds

	Outcomes       []*trial.Outcome   // of the trials that have an estimate
	Statistics     []trial.Statistics // of all the trials, if they have any
	TrialEstimates stats.Sample       // those of single trials
	pool           pool
	Pooled         stats.Contrast // the row's estimate, with the error that the spread of the trials gives
	LogConstant    stats.Contrast // of the normalizing constant, if it has one
	Df             float64        // of StdError
	Extremes       trial.Extremes // of all the trials
	Mixing         Mixing         // of chains
	Hits           float64
	summands       float64 // that are not 0
	// Function is set if the row is more than a mean.
	Function *trial.Pooled
	bend     bend
	pulls    arms // see tailPull
	Seconds  float64

	// Spread is that of the trials, scaled to n evaluations each if a tolerance has stopped them sooner.
	Spread            spread
	rmseError         float64 // the relative standard error of its square
	staged, FellShort bool
	LongTailed        bool // its variance is probably infinite, with a warning or without
	// Missed is what the search of the target has found it to lack, or 0.
	Missed   float64
	slope    stats.Contrast // of the method's rate, on the row of the largest n
	leverage float64        // of that row's log error on the slope

	// Unchecked says that the search could not tell whether it lacks anything.
	Unchecked bool

	Efficiency *results.Ratio
	reference  reference // the baseline's, as the ratios have used it
}

// NewRow pools the trials. Its spread and accuracy are measured only once the warnings have screened it.
func NewRow(e *results.Experiment, j *Trials, integrand int) *Row {
	s := &Row{Source: j, Traits: j.Method.Traits, Index: integrand, Level: e.Level, Height: j.Heights[integrand], Seconds: math.NaN(), staged: e.Tolerance != nil, Spread: unknownSpread}
	s.Key = results.Key{Method: j.Method.Name, Integrand: e.Integrands[integrand].Name, N: j.N, Params: j.Point.Params, Labels: j.Point.Labels}
	s.Replicates, s.Exact, s.Warnings = len(j.Outcomes), j.Point.Exact[integrand], []results.Warning{}
	// A method that restates the integrand estimates the same quantity, so the first method's bound serves for all.
	s.bound = j.Point.Methods[slices.IndexFunc(j.Point.Methods, func(m *model.Method) bool { return !m.Restated || m.Name == j.Method.Name })].Jobs[0].Bounds[integrand]
	defer s.noteChoice()
	if s.Deterministic = j.Method.Deterministic; j.Fault != "" {
		s.Error = new(j.Fault)
		return s
	}
	evaluations := make([]float64, len(j.Outcomes))
	s.Trials = make([]results.Trial, 0, len(j.Outcomes))
	s.Outcomes = make([]*trial.Outcome, 0, len(j.Outcomes))
	for i, outcomes := range j.Outcomes {
		o := &outcomes[integrand]
		s.Trials = append(s.Trials, results.Trial{Estimate: results.NumberOf(o.Estimate), StdError: results.NumberOf(o.StdError), Evaluations: o.Evaluations})
		evaluations[i], s.Hits = float64(o.Evaluations), s.Hits+float64(o.Hits)
		if s.Extremes.Include(o.Extremes); !math.IsNaN(o.Estimate) {
			s.Outcomes = append(s.Outcomes, o)
		}
	}
	spent := stats.Describe(evaluations)
	s.Evaluations, s.MCSE.Evaluations, s.Seconds = results.NumberOf(spent.Mean), results.NumberOf(spent.StdError()), median(j.Seconds)
	if s.staged { // trials of several sizes
		for i, seconds := range j.Seconds {
			evaluations[i] = seconds / evaluations[i]
		}
		s.Seconds = median(evaluations) * spent.Mean
	}
	s.summands, s.TrialEstimates = s.Hits, stats.Describe(s.Column(func(o *trial.Outcome) float64 { return o.Estimate }))
	s.pool = s.newPool()
	if s.Pooled = s.pool.first(len(s.pool.values)); s.Function != nil {
		s.settle()
	}
	s.Estimate, s.TrialMean = results.NumberOf(s.Pooled.Value), results.NumberOf(s.TrialEstimates.Mean)
	s.measureDetails(integrand)
	s.pulls = arms{below: s.tailPull(trial.LowerTail), above: s.tailPull(trial.UpperTail)}
	s.examineFormula()
	if e.Integrands[integrand].Element == 0 || s.Source.Judges[integrand] == integrand {
		s.trace()
	}
	return s
}

// Measure adds the standard errors, and what follows from them.
func (s *Row) Measure() {
	s.measureSpread()
	s.measureError()
	s.measureAccuracy()
}

// Normalized reports whether the row divides by the sum of its weights, and has found some.
func (s *Row) Normalized() bool {
	return s.Traits.SelfNormalized && s.Details.LogNormalizingConstant.Known()
}

// TotalEvaluations counts those of all the trials.
func (s *Row) TotalEvaluations() float64 { return s.Evaluations.Float64() * float64(s.Replicates) }

// draws counts those that the trials have averaged, without their pilots.
func (s *Row) draws() float64 { return s.summands + s.Misses() }

// Column lists a figure of the trials that have an estimate.
func (s *Row) Column(field func(*trial.Outcome) float64) []float64 {
	values := make([]float64, len(s.Outcomes))
	for i, o := range s.Outcomes {
		values[i] = field(o)
	}
	return values
}

// Mean averages it.
func (s *Row) Mean(field func(*trial.Outcome) float64) float64 {
	return stats.Describe(s.Column(field)).Mean
}

// Rounding is how far rounding errors alone may move a trial's estimate.
func (s *Row) Rounding() float64 {
	return s.Mean(func(o *trial.Outcome) float64 { return o.Rounding })
}

// measureAccuracy compares with the exact value. The Monte Carlo standard errors
// are those of Morris, White and Crowther (2019), with the delta method for the RMSE.
func (s *Row) measureAccuracy() {
	if !s.Exact.Known() {
		return
	}
	exact := s.Exact.Float64()
	s.Bias, s.MCSE.Bias = results.NumberOf(s.TrialEstimates.Mean-exact), s.MCSE.TrialMean
	miss := func(o *trial.Outcome) float64 { return o.Estimate - exact }
	rmse := stats.RootMeanSquare(s.Column(miss))
	// The mean square error is the variance plus the squared bias, and is as uncertain as the variance's share of it makes it.
	share := min(1, Square(s.TrialEstimates.SD/rmse))
	s.rmseError = s.squareError(miss)
	if least := share * s.varianceError(s.TrialEstimates); least > s.rmseError {
		s.rmseError = least
	}
	s.RMSE = results.NumberOf(rmse)
	s.MCSE.RMSE = results.NumberOf(rmse * s.scaleBar(s.rmseError, 0.5))
	if !s.MeanStdError.Known() || s.Warns(results.ZeroVariance) {
		return
	}
	covered := s.Mean(func(o *trial.Outcome) float64 {
		if own := s.studentInterval(o.Estimate, o.StdError, o.DF); own.Low.Float64() <= exact && exact <= own.High.Float64() {
			return 1
		}
		return 0
	})
	if s.Coverage = results.NumberOf(covered); s.TrialEstimates.Count > 1 {
		s.MCSE.Coverage = results.NumberOf(math.Sqrt(covered * (1 - covered) / s.TrialEstimates.Count))
	}
}
