package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// trace records the running estimate: within the first trial, and then pooled over more and more trials.
func (s *Row) trace() {
	outcomes := s.pool.outcomes
	if len(s.Outcomes) == 0 || s.bend.jumps { // the running estimate goes by slopes
		return
	}
	add := func(evaluations int64, estimate, stdError, df float64) {
		step := results.Step{Evaluations: evaluations, Estimate: results.NumberOf(estimate)}
		if stdError > 0 { // before the first hit, an error of 0 would claim certainty
			step.Interval = s.boundedInterval(estimate, stdError, df)
		}
		if step.Estimate.Known() {
			s.Figures.Running = append(s.Figures.Running, step)
		}
	}
	first := outcomes[0]
	for _, step := range first.Trace {
		add(step.Evaluations, step.Estimate, step.StdError, step.DF)
	}
	ownErrors := s.pool.column(func(o *trial.Outcome) float64 { return o.StdError })
	for mark, count := int64(1), 0; count < len(outcomes); mark = trial.NextMark(mark) {
		count = min(int(mark), len(outcomes))
		soFar := s.pool.first(count)
		if count == 1 {
			soFar.Value = first.Estimate // with the coefficients that it has fitted itself
		} else if count == len(outcomes) {
			soFar.Value = s.Pooled.Value
		}
		stdError, df := stats.RootMeanSquare(ownErrors[:count])/math.Sqrt(float64(count)), float64(count)*first.DF
		// The spread of fewer trials gives a uselessly wide band. Own errors cannot show that trials differ in their weights.
		if (math.IsNaN(stdError) || s.pool.weights != nil && soFar.StdError > stdError) && count > 3 {
			stdError, df = soFar.StdError, soFar.DF
		}
		spent := int64(0)
		for _, o := range outcomes[:count] {
			spent += o.Evaluations
		}
		add(spent, soFar.Value, stdError, df)
	}
}

// shownIntervals is the number of trials whose intervals a figure shows.
const shownIntervals = 100

// ShowIntervals stores the first trials' own, for their figure.
func (s *Row) ShowIntervals() {
	for i := 0; i < min(len(s.Outcomes), shownIntervals) && s.Coverage.Known(); i++ {
		o := s.Outcomes[i]
		s.Figures.Intervals = append(s.Figures.Intervals, s.boundedInterval(o.Estimate, o.StdError, o.DF))
	}
}
