package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file finds the variance of plain sampling where that has too few hits to show it.
//
// Suppose that it never hits the event X > 6. All its trials give 0, and say nothing of their variance. But for the
// integrand g and the answer I, that variance is known to be
//
//	(E[g²] − I²) / n
//
// and an importance sampler can estimate both terms: E[g²] is the mean of w·g² over its own draws.

const (
	// drawsPerRareHit tells a rare event, with under one hit in so many draws, from a run that is merely short.
	drawsPerRareHit = 10
	// clearlyExceeded is the number of standard errors by which a lender's estimate may be smaller than another's.
	clearlyExceeded = 5
	// maxBorrowedError is the relative error beyond which a borrowed variance is of no use.
	maxBorrowedError = 0.5
)

// isRare reports whether the row has too few hits for a variance, because its draws seldom hit.
func (r *Row) isRare() bool {
	return r.Hits < min(EnoughHits, r.TotalEvaluations()/drawsPerRareHit)
}

// mayBorrow reports whether a baseline is plain sampling of the mean of a rare integrand.
func (r *Row) mayBorrow() bool {
	isPlainMean := r.Traits.Plain && !r.Source.Method.HasOwnProblem && r.Source.Poolers[r.Index] == nil
	return isPlainMean && r.Error == nil && r.isRare()
}

// borrowedSpread returns the baseline's spread by the draws of the sound rival with the least relative error.
func borrowedSpread(baseline *Row, rivals []*Row) (best baselineSpread, found bool) {
	if !baseline.mayBorrow() {
		return baselineSpread{}, false
	}

	var leastError float64
	for _, r := range rivals {
		if !r.Sound() || r.isExceededByAny(rivals) {
			continue
		}
		implied, usable := r.impliedPlainSpread(baseline.Height)
		relativeError := r.StdError.Float64() / math.Abs(r.Pooled.Value)
		if usable && (!found || relativeError < leastError) {
			best = implied
			leastError = relativeError
			found = true
		}
	}
	return best, found
}

// isExceededByAny reports whether a sound rival has a clearly larger estimate. A sampler that misses a part of the
// event has a small error too, and this is how it shows.
func (r *Row) isExceededByAny(rivals []*Row) bool {
	for _, other := range rivals {
		excess := math.Abs(other.Pooled.Value) - math.Abs(r.Pooled.Value)
		stdError := math.Hypot(other.StdError.Float64(), r.StdError.Float64())
		if other.Sound() && excess > clearlyExceeded*stdError+r.Rounding() {
			return true
		}
	}
	return false
}

// impliedPlainSpread is that of plain sampling by this row's draws. height is the baseline's.
func (r *Row) impliedPlainSpread(height float64) (implied baselineSpread, usable bool) {
	unit := 1.0
	meanSquareOf := func(o *trial.Outcome) float64 { return o.PlainSquare }
	if height != 0 {
		// In units of its height an indicator is its own square, so any method's estimate will do.
		unit = height
		meanSquareOf = func(o *trial.Outcome) float64 { return o.Estimate / height }
	}

	mean := r.Pooled.Value / unit
	variance := r.MeanOverTrials(meanSquareOf) - mean*mean
	sd := math.Abs(unit) * math.Sqrt(variance) / math.Sqrt(float64(r.N))

	// The tangent of I² at the mean gives each trial's influence on the variance.
	influences := r.PerTrial(func(o *trial.Outcome) float64 {
		return (meanSquareOf(o) - 2*mean*o.Estimate/unit) / variance
	})
	relativeError := errorBarOfMean(influences)

	implied = baselineSpread{
		spread:     spread{across: sd, acrossError: relativeError, own: sd, ownError: relativeError},
		basis:      results.BasisWeights,
		trusted:    true,
		lender:     r,
		influences: influences,
	}
	return implied, variance > 0 && !(relativeError > maxBorrowedError)
}
