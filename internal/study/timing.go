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
// As a rule that is in proportion to the time of a trial. But a trial has a fixed cost, for its streams and its
// checks. A short one is nearly all that, so its time for each evaluation may be hundreds of times that of the long
// trial which is needed. One longer trial is then timed in its place.

const (
	// longTrial is the time, in seconds, beside which a trial's fixed cost is small.
	longTrial = 0.005
	// nearScale is the multiple of a trial's evaluations up to which its own time is near enough.
	nearScale = 2
	// fullBlock evaluations run side by side, far more quickly than a few would.
	fullBlock = 1024

	// mostTimed evaluations make a trial long enough.
	mostTimed = 1 << 17
	// timingBudget is the most seconds that the longer trial may take, even at the short one's rate.
	timingBudget = 0.1
	// timedRuns of it are made, and the quickest counts, since the first has to find its memory.
	timedRuns = 2
)

// timeRows stores the cost of each row.
func (s *study) timeRows(ctx context.Context) error {
	timer := newTimer(&s.experiment.Description)
	s.results.Timing = &results.Timing{}
	for _, row := range s.rows {
		s.results.Timing.Rows = append(s.results.Timing.Rows, timer.timingOf(ctx, row))
	}
	return ctx.Err()
}

// timer times the longer trials of a run.
type timer struct {
	// shares has, by method, the share of a short trial's time that its evaluations take.
	// All the points of a sweep go by one measurement.
	shares map[string]float64
	// mayRun says that a further trial is allowed. It is not if it would call the user's own functions.
	mayRun bool
}

func newTimer(e *results.Experiment) *timer {
	return &timer{shares: map[string]float64{}, mayRun: len(e.Functions) == 0}
}

// TimesLongerTrial reports whether the time for scale times a trial's evaluations is measured anew.
// If not, it is in proportion.
func TimesLongerTrial(seconds, scale float64) bool {
	return scale > nearScale && seconds < longTrial
}

// timingOf returns the cost of a row.
func (t *timer) timingOf(ctx context.Context, row *summary.Row) results.RowTiming {
	timing := results.RowTiming{Key: row.Key, CPUSeconds: results.NumberOf(row.Seconds), Efficiency: row.Efficiency}
	if row.Needed == nil {
		return timing
	}

	evaluations := row.Evaluations.Float64()
	scale := row.Needed.N.Float64() / evaluations
	switch {
	case TimesLongerTrial(row.Seconds, scale):
		timing.NeededSeconds = results.NumberOf(row.Seconds * t.shareOfEvaluations(ctx, row) * scale)
	case scale > nearScale && evaluations < fullBlock:
		// A few long runs say little of how long many take.
	default:
		timing.NeededSeconds = results.NumberOf(row.Seconds * scale)
	}
	return timing
}

// shareOfEvaluations is the part of a short trial's time that is no fixed cost. It is NaN if it cannot be measured.
func (t *timer) shareOfEvaluations(ctx context.Context, row *summary.Row) float64 {
	if share, known := t.shares[row.Method]; known {
		return share
	}

	share := math.NaN()
	perEvaluation := row.Seconds / row.Evaluations.Float64()
	affordable := min(mostTimed, timingBudget/perEvaluation)
	if t.mayRun && affordable >= fullBlock {
		// A power of two suits every kind of method.
		n := int64(1) << (bits.Len64(uint64(affordable)) - 1)
		share = secondsPerEvaluation(ctx, row, n) / perEvaluation
	}
	t.shares[row.Method] = share
	return share
}

// secondsPerEvaluation times a trial of about n evaluations, or is NaN.
func secondsPerEvaluation(ctx context.Context, row *summary.Row, n int64) float64 {
	estimator := row.Source.Method.AtBudget(n)
	if estimator == nil {
		return math.NaN()
	}

	request := trial.Request{Key: row.Source.Streams.Child(0), Team: trial.Alone{}}
	least := math.Inf(1)
	for range timedRuns {
		start := time.Now()
		outcomes, err := estimator.Run(ctx, request)
		elapsed := time.Since(start).Seconds()
		if err != nil || elapsed == 0 { // Windows has a coarse clock
			return math.NaN()
		}
		least = min(least, elapsed/float64(outcomes[row.Index].Evaluations))
	}
	return least
}
