package rowfield

import (
	"maps"
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file reads each field as a number, with its confidence interval if the row tells its error.

// Source is a row, with what is stored beside it.
type Source struct {
	*results.Row
	// Level is that of the experiment's intervals.
	Level float64
	// Rate is nil unless the run has several budgets.
	Rate   *results.Rate
	Timing results.RowTiming
	// IsExact says that the method leaves no error, so that any spread of its trials is only rounding.
	IsExact bool
}

// Reading is the value of a field. It, and the ends of its interval, may be undefined.
type Reading struct {
	Value results.Number
	results.Interval
}

// critical is the number of standard errors in half an interval, for an error that comes from the spread of the trials.
func (s Source) critical() float64 {
	if s.Replicates < 2 { // any error is then a trial's own
		return stats.StudentCritical(s.Level, math.Inf(1))
	}
	return stats.StudentCritical(s.Level, float64(s.Replicates-1))
}

// withError has the interval value ± t × stdError.
func (s Source) withError(value, stdError results.Number) Reading {
	reach := float64(s.critical() * stdError.Float64())
	return between(value, value.Float64()-reach, value.Float64()+reach)
}

// positiveWithError has the upper end of that interval, and is symmetric on the scale of logarithms. So it stays above 0.
// The bar of a rough figure is sized to reach that end, and may be many times the figure: it is no error of a logarithm.
func (s Source) positiveWithError(value, stdError results.Number) Reading {
	factor := 1 + s.critical()*stdError.Float64()/value.Float64()
	return between(value, value.Float64()/factor, value.Float64()*factor)
}

// spread is for a measure of how far the trials scatter.
func (s Source) spread(value, stdError results.Number) Reading {
	if s.IsExact && value.Known() {
		return Reading{Value: results.NumberOf(0)}
	}
	return s.positiveWithError(value, stdError)
}

func between(value results.Number, low, high float64) Reading {
	return Reading{Value: value, Interval: results.Interval{Low: results.NumberOf(low), High: results.NumberOf(high)}}
}

func lowEnd(read func(Source) Reading) func(Source) Reading {
	return func(s Source) Reading { return Reading{Value: read(s).Low} }
}

func highEnd(read func(Source) Reading) func(Source) Reading {
	return func(s Source) Reading { return Reading{Value: read(s).High} }
}

func estimate(s Source) Reading {
	if s.Interval == nil {
		return Reading{Value: s.Estimate}
	}
	return Reading{Value: s.Estimate, Interval: *s.Interval}
}

func stdError(s Source) Reading     { return s.spread(s.StdError, results.Number{}) }
func sd(s Source) Reading           { return s.spread(s.SD, s.MCSE.SD) }
func variance(s Source) Reading     { return s.spread(s.Variance, s.MCSE.Variance) }
func meanStdError(s Source) Reading { return s.spread(s.MeanStdError, s.MCSE.MeanStdError) }
func trialMean(s Source) Reading    { return s.withError(s.TrialMean, s.MCSE.TrialMean) }
func bias(s Source) Reading         { return s.withError(s.Bias, s.MCSE.Bias) }
func rmse(s Source) Reading         { return s.positiveWithError(s.RMSE, s.MCSE.RMSE) }
func evaluations(s Source) Reading  { return s.positiveWithError(s.Evaluations, s.MCSE.Evaluations) }
func exact(s Source) Reading        { return Reading{Value: s.Exact} }
func budget(s Source) Reading       { return Reading{Value: results.NumberOf(float64(s.N))} }
func replicates(s Source) Reading   { return Reading{Value: results.NumberOf(float64(s.Replicates))} }
func cpuSeconds(s Source) Reading   { return Reading{Value: s.Timing.CPUSeconds} }
func efficiency(s Source) Reading   { return ofRatio(s.Timing.Efficiency) }

// coverage is a share of the trials, so its interval is a binomial one. That of one trial is only ever 0 or 1.
func coverage(s Source) Reading {
	if !s.Coverage.Known() || s.Replicates < 2 {
		return Reading{}
	}
	trials := float64(s.Replicates)
	low, high := stats.BinomialInterval(s.Level, math.Round(s.Coverage.Float64()*trials), trials)
	return between(s.Coverage, low, high)
}

// varianceRatio is the one that a report shows for the row.
func varianceRatio(s Source) Reading {
	if s.IsExact { // its ratio is infinite
		return Reading{}
	}
	return ofRatio(s.Gain())
}

func pooledRatio(s Source) Reading {
	if s.PooledVarianceInterval != nil {
		return Reading{Value: s.PooledVarianceRatio, Interval: *s.PooledVarianceInterval}
	}
	return s.positiveWithError(s.PooledVarianceRatio, s.MCSE.PooledVarianceRatio)
}

func ofRatio(ratio *results.Ratio) Reading {
	if ratio == nil {
		return Reading{}
	}
	return Reading{Value: ratio.Value, Interval: ratio.Interval}
}

func slope(s Source) Reading {
	if s.Rate == nil {
		return Reading{}
	}
	return Reading{Value: s.Rate.Slope, Interval: s.Rate.Interval}
}

func needed(s Source) Reading {
	if s.Needed == nil {
		return Reading{}
	}
	return s.positiveWithError(s.Needed.N, s.Needed.MCSE)
}

// normalizingConstant is stored with its relative error.
func normalizingConstant(s Source) Reading {
	constant := s.Details.NormalizingConstant
	stdError := float64(constant.Float64() * s.Details.NormalizingConstantError.Float64())
	return s.positiveWithError(constant, results.NumberOf(stdError))
}

// logNormalizingConstant takes the constant's relative error, which is the absolute error of its logarithm.
func logNormalizingConstant(s Source) Reading {
	return s.withError(s.Details.LogNormalizingConstant, s.Details.NormalizingConstantError)
}

// detail reads one of a method's own figures. Its error is in the same place among the row's errors.
func detail(number func(results.Details) results.Number) func(Source) Reading {
	return func(s Source) Reading { return s.withError(number(s.Details), number(s.MCSE.Details)) }
}

func ess(d results.Details) results.Number            { return d.ESS }
func paretoK(d results.Details) results.Number        { return d.ParetoK }
func rHat(d results.Details) results.Number           { return d.RHat }
func acceptanceRate(d results.Details) results.Number { return d.AcceptanceRate }
func bound(d results.Details) results.Number          { return d.Bound }
func distinct(d results.Details) results.Number       { return d.Distinct }
func nodes(d results.Details) results.Number          { return d.Nodes }

// loneCoefficient is undefined unless the method has just one control.
func loneCoefficient(d results.Details) results.Number {
	if len(d.Coefficients) != 1 {
		return results.Number{}
	}
	return d.Coefficients[0]
}

// RateOf returns the one among a run's rates that is fitted to a row and those of its other budgets, or nil.
func RateOf(rates []results.Rate, row *results.Row) *results.Rate {
	for i, rate := range rates {
		if rate.Method == row.Method && rate.Integrand == row.Integrand && maps.Equal(rate.Params, row.Params) {
			return &rates[i]
		}
	}
	return nil
}
