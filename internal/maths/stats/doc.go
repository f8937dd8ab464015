// Package stats holds the accumulators, intervals and tests behind every reported figure.
// It knows nothing of methods or rows: numbers go in, and numbers come out.
//
//	to describe a list of values            Describe, Pool
//	to accumulate a stream of blocks        Moments for means and covariances, Sketch for quantiles, TopK for tails
//	for intervals                           StudentCritical, BinomialInterval, RatioFactors, ErrorBar
//	for tests                               Estimate.PValue, RatioTails, AndersonDarling, Change
//	for Markov chains                       RHat, RankRHat, Batching
//	for heavy tails                         FitTail, Hill
//	for numbers beyond a float64's range    Wide
//
// Throughout, df is a number of degrees of freedom, and a relative error is a standard error over its estimate.
package stats
