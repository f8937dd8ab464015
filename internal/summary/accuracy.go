package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file holds the single trials against the exact value, if the file gives one:
//
//	bias = mean of (estimate − exact)     RMSE = √ mean of (estimate − exact)²
//	coverage = share of the trials whose own interval holds the exact value
//
// Their standard errors are those of Morris, White and Crowther (2019), "Using simulation studies to evaluate
// statistical methods", with the delta method for the RMSE.

func (r *Row) measureAccuracy() {
	if !r.Exact.Known() {
		return
	}

	exact := r.Exact.Float64()
	r.Bias = results.NumberOf(r.TrialEstimates.Mean - exact)
	r.MCSE.Bias = r.MCSE.TrialMean
	r.measureRMSE(exact)

	if r.MeanStdError.Known() && !r.Warns(results.ZeroVariance) {
		r.measureCoverage(exact)
	}
}

func (r *Row) measureRMSE(exact float64) {
	misses := r.PerTrial(func(o *trial.Outcome) float64 { return o.Estimate - exact })
	rmse := stats.RootMeanSquare(misses)
	r.mseError = meanSquareError(misses)

	// The mean squared error is the variance plus the squared bias. So it is at least as uncertain as the variance's
	// share of it makes it.
	varianceShare := min(1, Square(r.TrialEstimates.SD/rmse))
	leastError := varianceShare * r.varianceError(r.TrialEstimates)
	if leastError > r.mseError {
		r.mseError = leastError
	}

	r.RMSE = results.NumberOf(rmse)
	r.MCSE.RMSE = results.NumberOf(rmse * r.scaleBar(r.mseError, 0.5))
}

func (r *Row) measureCoverage(exact float64) {
	coverage := r.MeanOverTrials(func(o *trial.Outcome) float64 {
		own := r.studentInterval(o.Estimate, o.StdError, o.DF)
		if own.Low.Float64() <= exact && exact <= own.High.Float64() {
			return 1
		}
		return 0
	})

	r.Coverage = results.NumberOf(coverage)
	if trials := r.TrialEstimates.Count; trials > 1 {
		r.MCSE.Coverage = results.NumberOf(math.Sqrt(coverage * (1 - coverage) / trials))
	}
}
