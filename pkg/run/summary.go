package run

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// summary is a row in the making, with the figures that comparing rows needs.
// Arithmetic on what is undefined gives NaN, and NaN is stored as null.
type summary struct {
	results.Row
	job       *trials
	traits    trial.Traits
	integrand int
	level     float64
	height    float64 // of an indicator, or 0
	bound     float64 // see trial.Job.Bounds

	outcomes   []*trial.Outcome   // of the trials that have an estimate
	statistics []trial.Statistics // of all the trials, if they have any
	estimates  stats.Sample       // those of single trials
	pool       pool
	pooled     stats.Contrast // the row's estimate, with the error that the spread of the trials gives
	df         float64        // of StdError
	extremes   trial.Extremes // of all the trials
	hits       float64
	seconds    float64

	// spread is that of the trials, scaled to n evaluations each if a tolerance has stopped them sooner.
	spread            spread
	staged, fellShort bool
	longTailed        bool           // its variance is probably infinite, with a warning or without
	slope             stats.Contrast // of the method's rate, on the row of the largest n
	leverage          float64        // of that row's log error on the slope

	efficiency *results.Ratio
	reference  reference           // the baseline's, as the ratios have used it
	critical   map[float64]float64 // by degrees of freedom
}

// newSummary pools the trials. Its spread and accuracy are measured only once the warnings have screened it.
func newSummary(e *results.Experiment, j *trials, integrand int) *summary {
	s := &summary{job: j, traits: j.method.Traits, integrand: integrand, level: e.Level, height: j.Heights[integrand], seconds: math.NaN(), critical: map[float64]float64{}, staged: e.Tolerance != nil, spread: unknownSpread}
	s.Key = results.Key{Method: j.method.Name, Integrand: e.Integrands[integrand].Name, N: j.N, Params: j.point.Params}
	s.Replicates, s.Exact, s.Warnings = len(j.outcomes), j.point.Exact[integrand], []results.Warning{}
	// A method that restates the integrand estimates the same quantity, so the first method's bound serves for all.
	s.bound = j.point.Methods[slices.IndexFunc(j.point.Methods, func(m *model.Method) bool { return !m.Restated || m == j.method })].Jobs[0].Bounds[integrand]
	if s.Deterministic = j.method.Deterministic; j.fault != "" {
		s.Error = new(j.fault)
		return s
	}
	evaluations := make([]float64, len(j.outcomes))
	s.Trials = make([]results.Trial, 0, len(j.outcomes))
	s.outcomes = make([]*trial.Outcome, 0, len(j.outcomes))
	for i, outcomes := range j.outcomes {
		o := &outcomes[integrand]
		s.Trials = append(s.Trials, results.Trial{Estimate: results.NumberOf(o.Estimate), StdError: results.NumberOf(o.StdError), Evaluations: o.Evaluations})
		evaluations[i], s.hits = float64(o.Evaluations), s.hits+float64(o.Hits)
		if s.extremes.Include(o.Extremes); !math.IsNaN(o.Estimate) {
			s.outcomes = append(s.outcomes, o)
		}
	}
	spent := stats.Describe(evaluations)
	s.Evaluations, s.MCSE.Evaluations, s.seconds = results.NumberOf(spent.Mean), results.NumberOf(spent.StdError()), median(j.seconds)
	if s.staged { // trials of several sizes
		for i, seconds := range j.seconds {
			evaluations[i] = seconds / evaluations[i]
		}
		s.seconds = median(evaluations) * spent.Mean
	}
	s.estimates = stats.Describe(s.column(func(o *trial.Outcome) float64 { return o.Estimate }))
	s.pool = s.newPool()
	s.pooled = s.pool.first(len(s.outcomes))
	s.Estimate, s.TrialMean = results.NumberOf(s.pooled.Value), results.NumberOf(s.estimates.Mean)
	s.measureDetails(integrand)
	s.trace()
	return s
}

// measure adds the standard errors, and what follows from them.
func (s *summary) measure() {
	s.measureSpread()
	s.measureAccuracy()
}

// normalized reports whether the row divides by the sum of its weights, and has found some.
func (s *summary) normalized() bool {
	return s.traits.SelfNormalized && s.Details.LogNormalizingConstant.Known()
}

// totalEvaluations counts those of all the trials.
func (s *summary) totalEvaluations() float64 { return s.Evaluations.Float64() * float64(s.Replicates) }

func (s *summary) column(field func(*trial.Outcome) float64) []float64 {
	values := make([]float64, len(s.outcomes))
	for i, o := range s.outcomes {
		values[i] = field(o)
	}
	return values
}

func (s *summary) mean(field func(*trial.Outcome) float64) float64 {
	return stats.Describe(s.column(field)).Mean
}

// ownError is the root mean square of the trials' own standard errors.
func (s *summary) ownError() float64 { return stats.RootMeanSquare(s.column(ownErrorOf)) }

func ownErrorOf(o *trial.Outcome) float64 { return o.StdError }

// squareError is the relative standard error of a figure's mean square.
func (s *summary) squareError(field func(*trial.Outcome) float64) float64 {
	values := s.column(field)
	root := stats.RootMeanSquare(values)
	for i, x := range values {
		values[i] = square(x / root)
	}
	return stats.Describe(values).StdError()
}

func (s *summary) rounding() float64 {
	return s.mean(func(o *trial.Outcome) float64 { return o.Rounding })
}

// interval returns estimate ± t·stdError.
func (s *summary) interval(estimate, stdError, df float64) results.Interval {
	if math.IsNaN(df) {
		return results.Interval{}
	}
	t, known := s.critical[df]
	if !known {
		t = stats.StudentCritical(s.level, df)
		s.critical[df] = t
	}
	return results.Interval{Low: results.NumberOf(estimate - t*stdError), High: results.NumberOf(estimate + t*stdError)}
}

// boundedInterval is interval, within the range that the answer must lie in. Weights can take an estimate itself out of that.
func (s *summary) boundedInterval(estimate, stdError, df float64) results.Interval {
	if s.bound == 0 {
		return s.interval(estimate, stdError, df)
	}
	within := func(x float64) float64 { return max(min(0, s.bound), min(x, max(0, s.bound))) }
	i := s.interval(within(estimate), stdError, df)
	return results.Interval{Low: results.NumberOf(within(i.Low.Float64())), High: results.NumberOf(within(i.High.Float64()))}
}

func square(x float64) float64 { return x * x }

// representable is NumberOf for a power of root, or a multiple of one, which is undefined if it has underflowed.
func representable(power, root float64) results.Number {
	if root != 0 && power < special.SmallestNormal {
		return results.Number{}
	}
	return results.NumberOf(power)
}

func (s *summary) measureSpread() {
	e, own := s.estimates, s.ownError()
	s.MeanStdError, s.MCSE.MeanStdError = results.NumberOf(own), results.NumberOf(own*s.squareError(ownErrorOf)/2)
	stdError, df := s.pooled.StdError, s.pooled.DF
	// A few coarse trials may agree by chance. Their own errors then know better than their spread.
	if e.Count == 1 || e.SD <= s.rounding() && own > s.rounding() {
		stdError, df = own/math.Sqrt(e.Count), e.Count*s.mean(func(o *trial.Outcome) float64 { return o.DF })
	} else {
		s.SD, s.Variance = results.NumberOf(e.SD), representable(e.SD*e.SD, e.SD)
		s.MCSE.Variance, s.MCSE.SD = representable(e.SD*e.SD*e.VarianceError(), e.SD), results.NumberOf(e.SD*e.VarianceError()/2)
	}
	s.spread = s.spreadAtBudget()
	if s.StdError = results.NumberOf(stdError); s.StdError.Known() {
		s.Interval, s.df = new(s.boundedInterval(s.pooled.Value, stdError, df)), df
		s.MCSE.TrialMean = results.NumberOf(e.StdError())
	}
	if !s.SD.Known() {
		s.MCSE.TrialMean = s.StdError
	}
	if s.binomial() && s.StdError.Known() {
		s.measureProportion()
	}
}

// measureAccuracy compares with the exact value. The Monte Carlo standard errors
// are those of Morris, White and Crowther (2019), with the delta method for the RMSE.
func (s *summary) measureAccuracy() {
	if !s.Exact.Known() {
		return
	}
	exact := s.Exact.Float64()
	s.Bias, s.MCSE.Bias = results.NumberOf(s.estimates.Mean-exact), s.MCSE.TrialMean
	miss := func(o *trial.Outcome) float64 { return o.Estimate - exact }
	rmse := stats.RootMeanSquare(s.column(miss))
	s.RMSE, s.MCSE.RMSE = results.NumberOf(rmse), results.NumberOf(rmse*s.squareError(miss)/2)
	if !s.MeanStdError.Known() || s.Warns(results.ZeroVariance) {
		return
	}
	covered := s.mean(func(o *trial.Outcome) float64 {
		if own := s.interval(o.Estimate, o.StdError, o.DF); own.Low.Float64() <= exact && exact <= own.High.Float64() {
			return 1
		}
		return 0
	})
	if s.Coverage = results.NumberOf(covered); s.estimates.Count > 1 {
		s.MCSE.Coverage = results.NumberOf(math.Sqrt(covered * (1 - covered) / s.estimates.Count))
	}
}
