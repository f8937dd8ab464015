package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file extrapolates to the n at which one trial would reach a wanted accuracy. If its interval has the
// half-width h at n, and that falls as nᵇ, then the half-width H takes
//
//	n · (h/H)^(−1/b)
//
// For independent draws b = −½, so one more digit costs 100 times the draws.

const (
	// rootNSlope is the rate of independent draws, which is exact.
	rootNSlope = -0.5
	// flattestSlope is the fitted rate from which the error hardly falls at all, so that nothing can be extrapolated.
	flattestSlope = -0.05
	// leastTrialsForNeeded must stand behind a spread. From four, the truth is over eight times as much one time in 20.
	leastTrialsForNeeded = 5
	// finestStratum is the most points in a stratum of a design that makes more strata as n grows.
	finestStratum = 2
)

// halfWidth is that of one trial's interval. For a rule of quadrature it is its error.
type halfWidth struct {
	value         float64
	relativeError float64
}

// extrapolation is the line that is followed from this row to the wanted accuracy.
type extrapolation struct {
	// from is the number of evaluations at which it starts.
	from float64
	fittedRate
	// atMost says that the error may fall faster than it does.
	atMost bool
}

// EstimateNeeded sets the row's Needed, if that can be told. rate is its method's, or nil.
// The rivals give the size of the answer, for a relative accuracy.
func (r *Row) EstimateNeeded(accuracy results.Accuracy, rate *results.Rate, rivals []*Row) {
	wanted := accuracy.Abs
	answer := KnownAnswer(rivals)
	if !math.IsNaN(answer) {
		wanted = max(wanted, accuracy.Rel*math.Abs(answer))
	}

	present, known := r.halfWidthOfOneTrial()
	if !known {
		return
	}
	line, fitted := r.extrapolationBy(rate)
	if r.Deterministic && !fitted && !(present.value <= wanted) {
		return // a rule of quadrature has no rate to fall back on
	}

	logGrowth := math.Log(present.value/wanted) / -line.slope.Value
	n := math.Ceil(line.from * math.Exp(logGrowth))
	if line.atMost {
		// Going back to a smaller n, the error may also grow faster.
		n = max(n, math.Ceil(r.Evaluations.Float64()))
	}
	if !special.IsFinite(n) {
		return
	}

	r.Needed = &results.Needed{
		HalfWidth: wanted,
		N:         results.NumberOf(max(n, 1)),
		MCSE:      results.NumberOf(n * r.barOfNeeded(present, line, logGrowth)),
		Slope:     line.slope.Value,
		AtMost:    line.atMost,
	}
}

// halfWidthOfOneTrial goes by the best measure of a trial's spread that the row has.
func (r *Row) halfWidthOfOneTrial() (h halfWidth, known bool) {
	// The relative error of a standard deviation is half that of its square.
	z := r.studentCritical(math.Inf(1))
	hasBorrowedSpread := r.baseline.basis == results.BasisWeights && r.VarianceRatio != nil
	ownIsKeener := r.hasCalibratedOwnErrors() && !(r.spread.ownError > r.spread.acrossError)

	switch {
	case r.Deterministic:
		return halfWidth{value: r.RMSE.Float64()}, true
	case hasBorrowedSpread && r.Traits.Plain && r.isRare():
		return halfWidth{value: z * r.baseline.own, relativeError: r.baseline.ownError / 2}, true
	case !r.errorFollowsAPower():
		return halfWidth{}, false
	case ownIsKeener || math.IsNaN(r.spread.across):
		return halfWidth{value: z * r.spread.own, relativeError: math.Hypot(r.spread.ownError, r.ownBias/2) / 2}, true
	case r.Replicates < leastTrialsForNeeded:
		return halfWidth{}, false
	}
	return halfWidth{value: z * r.spread.across, relativeError: r.spread.acrossError / 2}, true
}

// errorFollowsAPower reports whether the row has a spread that is sound, and falls as some power of n.
func (r *Row) errorFollowsAPower() bool {
	// Trials that have met their cap before the tolerance have measured their error well enough.
	onlyFellShort := r.FellShort && len(r.Warnings) == 1
	if !r.Sound() && !onlyFellShort {
		return false
	}
	return !r.Warns(results.ZeroVariance) && !r.TrialsAgree() && !r.LongTailed && !r.curvature.jumps
}

// extrapolationBy follows n^−½. But a design that gets finer with n may do better, and only a fit can tell.
func (r *Row) extrapolationBy(rate *results.Rate) (line extrapolation, fitted bool) {
	enoughTrials := r.Deterministic || r.Replicates >= leastTrialsForNeeded
	fitEndsHere := rate != nil && rate.Slope.Float64() < flattestSlope && rate.N[len(rate.N)-1] == r.N
	if r.getsFiner() && enoughTrials && fitEndsHere {
		return extrapolation{from: r.Evaluations.Float64(), fittedRate: r.rate}, true
	}

	rootN := fittedRate{slope: stats.Estimate{Value: rootNSlope}}
	return extrapolation{from: float64(r.N), fittedRate: rootN, atMost: r.getsFiner()}, false
}

// getsFiner reports whether the row's points are a set, or strata, that grow with n.
// Independent draws are neither, however few they are.
func (r *Row) getsFiner() bool {
	return !r.Traits.Independent && len(r.Outcomes) > 0 && r.Outcomes[0].Thinnest <= finestStratum
}

// barOfNeeded is the relative error bar of the needed n, whose logarithm is logGrowth above the line's start.
func (r *Row) barOfNeeded(present halfWidth, line extrapolation, logGrowth float64) float64 {
	// This is the error of the log half-width at that n. This row's error is also a point of the fit, so the errors
	// of the line's start and of its slope go together.
	ofStart := Square(present.relativeError) * (1 + 2*logGrowth*line.leverage)
	ofSlope := Square(logGrowth * line.slope.StdError)
	logError := math.Sqrt(ofStart + ofSlope)
	if r.Deterministic {
		return logError / -line.slope.Value
	}
	if line.slope.StdError > 0 {
		logError = stats.ErrorBar(logError, line.slope.DF)
	}

	// That is the relative error of a standard deviation, and n goes as a power of its square.
	return stats.ScaleBar(2*logError, -0.5/line.slope.Value)
}
