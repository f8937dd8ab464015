package run

import (
	"math"

	"github.com/mcrun/mcrun/internal/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// trace records the running estimate: within the first trial, and then as the mean of more and more trials.
func (s *summary) trace() {
	if len(s.outcomes) == 0 {
		return
	}
	add := func(evaluations int64, estimate, stdError, df float64) {
		step := results.Step{Evaluations: evaluations, Estimate: results.NumberOf(estimate)}
		if stdError > 0 { // before the first hit, an error of 0 would claim certainty
			step.Interval = s.interval(estimate, stdError, df)
		}
		if step.Estimate.Known() {
			s.Figures.Running = append(s.Figures.Running, step)
		}
	}
	first := s.outcomes[0]
	for _, step := range first.Trace {
		add(step.Evaluations, step.Estimate, step.StdError, step.DF)
	}
	estimates := s.column(func(o *trial.Outcome) float64 { return o.Estimate })
	ownErrors := s.column(func(o *trial.Outcome) float64 { return o.StdError })
	for mark, count := int64(1), 0; count < len(estimates); mark = trial.NextMark(mark) {
		count = min(int(mark), len(estimates))
		soFar := stats.Describe(estimates[:count])
		stdError, df := stats.RootMeanSquare(ownErrors[:count])/math.Sqrt(soFar.Count), soFar.Count*first.DF
		if math.IsNaN(stdError) && count > 3 { // the spread of fewer trials gives a uselessly wide band
			stdError, df = soFar.StdError(), soFar.Count-1
		}
		spent := int64(0)
		for _, o := range s.outcomes[:count] {
			spent += o.Evaluations
		}
		add(spent, soFar.Mean, stdError, df)
	}
}

// shownIntervals is the number of trials whose intervals a figure shows.
const shownIntervals = 100

func (s *summary) showIntervals() {
	for i := 0; i < min(len(s.outcomes), shownIntervals) && s.Coverage.Known(); i++ {
		o := s.outcomes[i]
		s.Figures.Intervals = append(s.Figures.Intervals, s.interval(o.Estimate, o.StdError, o.DF))
	}
}
