package run

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/special"
	"github.com/mcrun/mcrun/internal/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// summary is a row in the making, with the figures that comparing rows needs.
// Arithmetic on what is undefined gives NaN, and NaN is stored as null.
type summary struct {
	results.Row
	job    *job
	level  float64
	height float64 // of an indicator, or 0

	outcomes    []*trial.Outcome // of the trials that have an estimate
	diagnostics []*trial.Diagnostics
	estimates   stats.Sample
	df          float64 // of StdError
	hits        float64
	seconds     float64

	efficiency *results.Ratio
	critical   map[float64]float64 // by degrees of freedom
}

func newSummary(e *results.Experiment, j *job, integrand int) *summary {
	s := &summary{job: j, level: e.Level, height: j.Heights[integrand], seconds: math.NaN(), critical: map[float64]float64{}}
	s.Key = results.Key{Method: j.method.Name, Integrand: e.Integrands[integrand].Name, N: j.N, Params: map[string]float64{}}
	s.Replicates, s.Exact, s.Warnings = len(j.outcomes), e.Integrands[integrand].Exact, []results.Warning{}
	if j.failure != nil {
		s.Error = new(fmt.Sprintf("in trial %d, %s; %s", j.failedAt+1, j.failure.Message, j.failure.Remedy))
		return s
	}
	evaluations := 0.0
	for _, outcomes := range j.outcomes {
		o := &outcomes[integrand]
		s.Trials = append(s.Trials, results.Trial{Estimate: results.NumberOf(o.Estimate), StdError: results.NumberOf(o.StdError), Evaluations: o.Evaluations})
		evaluations, s.hits = evaluations+float64(o.Evaluations), s.hits+float64(o.Hits)
		if !math.IsNaN(o.Estimate) {
			s.outcomes = append(s.outcomes, o)
		}
	}
	s.Evaluations, s.seconds = results.NumberOf(evaluations/float64(s.Replicates)), median(j.seconds)
	s.estimates = stats.Describe(s.column(func(o *trial.Outcome) float64 { return o.Estimate }))
	s.Estimate = results.NumberOf(s.estimates.Mean)
	s.measureDetails(integrand)
	s.trace()
	if moves := s.judgeConvergence(); moves && s.judge() {
		s.measureSpread()
		s.measureAccuracy()
	}
	s.Warnings = append(s.Warnings, j.Warnings...)
	return s
}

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
func (s *summary) ownError() float64 {
	return stats.RootMeanSquare(s.column(func(o *trial.Outcome) float64 { return o.StdError }))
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
	s.MeanStdError = results.NumberOf(own)
	stdError, df := e.StdError(), e.Count-1
	// A few coarse trials may agree by chance. Their own errors then know better than their spread.
	if e.Count == 1 || e.SD <= s.rounding() && own > s.rounding() {
		stdError, df = own/math.Sqrt(e.Count), e.Count*s.mean(func(o *trial.Outcome) float64 { return o.DF })
	} else {
		s.SD, s.Variance = results.NumberOf(e.SD), representable(e.SD*e.SD, e.SD)
		s.MCSE.Variance = representable(e.SD*e.SD*e.VarianceError(), e.SD)
	}
	if s.StdError = results.NumberOf(stdError); s.StdError.Known() {
		s.Interval, s.df = new(s.interval(e.Mean, stdError, df)), df
	}
}

// measureAccuracy compares with the exact value. The Monte Carlo standard errors
// are those of Morris, White and Crowther (2019), with the delta method for the RMSE.
func (s *summary) measureAccuracy() {
	if !s.Exact.Known() {
		return
	}
	exact := s.Exact.Float64()
	s.Bias, s.MCSE.Bias = results.NumberOf(s.estimates.Mean-exact), s.StdError
	rmse := stats.RootMeanSquare(s.column(func(o *trial.Outcome) float64 { return o.Estimate - exact }))
	relativeSquares := stats.Describe(s.column(func(o *trial.Outcome) float64 { return square((o.Estimate - exact) / rmse) }))
	s.RMSE, s.MCSE.RMSE = results.NumberOf(rmse), results.NumberOf(rmse*relativeSquares.StdError()/2)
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
