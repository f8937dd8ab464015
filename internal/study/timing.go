package study

import (
	"context"
	"math"
	"math/bits"
	"time"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file finds the time that a row's needed evaluations would take.
//
// A trial has a fixed cost, for its streams and its checks. A short one is nearly all that, so its time for each evaluation
// may be hundreds of times that of the long trial which needed speaks of. One longer trial is then timed in its place.

const (
	// longTrial is the time, in seconds, beside which a trial's fixed cost is small.
	longTrial = 0.005
	// The trial that is timed has up to mostTimed evaluations, and would take at most timingBudget seconds even at the short one's rate.
	mostTimed, timingBudget = 1 << 17, 0.1
	// fullBlock evaluations run side by side, far more quickly than a few would.
	fullBlock = 1024
	// Up to nearScale times its evaluations, a trial's own time is near enough.
	nearScale = 2
)

// timer remembers, by method, the share of a short trial's time that its evaluations take. All the points of a sweep go by one measurement.
type timer struct {
	shares map[string]float64
	// mayRun says that a further trial is allowed. It is not if it would call the user's own functions.
	mayRun bool
}

// TimesLongerTrial reports whether the time for scale times a trial's evaluations is measured anew. If not, it is in proportion.
func TimesLongerTrial(seconds, scale float64) bool { return scale > nearScale && seconds < longTrial }

// timingOf returns the cost of a row.
func (t *timer) timingOf(ctx context.Context, s *summary.Row) results.RowTiming {
	timing := results.RowTiming{Key: s.Key, CPUSeconds: results.NumberOf(s.Seconds), Efficiency: s.Efficiency}
	if s.Needed == nil {
		return timing
	}
	scale := s.Needed.N.Float64() / s.Evaluations.Float64()
	share := 1.0
	switch {
	case TimesLongerTrial(s.Seconds, scale):
		share = t.shareOfEvaluations(ctx, s)
	case scale > nearScale && s.Evaluations.Float64() < fullBlock: // a few long runs say little of how long many take
		share = math.NaN()
	}
	timing.NeededSeconds = results.NumberOf(s.Seconds * share * scale)
	return timing
}

// shareOfEvaluations is NaN if it cannot be measured.
func (t *timer) shareOfEvaluations(ctx context.Context, s *summary.Row) float64 {
	share, known := t.shares[s.Method]
	if known {
		return share
	}
	share = math.NaN()
	perEvaluation := s.Seconds / s.Evaluations.Float64()
	affordable := min(mostTimed, timingBudget/perEvaluation)
	if t.mayRun && affordable >= fullBlock {
		n := int64(1) << (bits.Len64(uint64(affordable)) - 1) // a power of two suits every kind
		share = secondsPerEvaluation(ctx, s, n) / perEvaluation
	}
	t.shares[s.Method] = share
	return share
}

// secondsPerEvaluation times a trial of about n evaluations, or is NaN. It takes the quicker of two, since the first has to find its memory.
func secondsPerEvaluation(ctx context.Context, s *summary.Row, n int64) float64 {
	estimator := s.Source.Method.AtBudget(n)
	if estimator == nil {
		return math.NaN()
	}
	least := math.Inf(1)
	for range 2 {
		start := time.Now()
		outcomes, err := estimator.Run(ctx, trial.Request{Key: s.Source.Streams.Child(0), Team: trial.Alone{}})
		elapsed := time.Since(start).Seconds()
		if err != nil || elapsed == 0 { // Windows has a coarse clock
			return math.NaN()
		}
		least = min(least, elapsed/float64(outcomes[s.Index].Evaluations))
	}
	return least
}
