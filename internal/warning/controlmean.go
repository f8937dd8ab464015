package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var controlMean = Kind{
	Code: results.ControlMean, gravity: 7, Doubts: true, FarOff: true, Label: "wrong mean",
	One: "has a control whose mean is wrong", Several: "have controls whose means are wrong",
}

// judgeControls tests each control's average over all trials against its stated mean.
func judgeControls(j *Judge, s *summary.Row) {
	if len(s.Outcomes) == 0 || s.Warns(results.LowESS) || s.Warns(results.NotConverged) || s.Deterministic {
		return
	}
	for k, control := range s.Source.Controls {
		gaps := stats.Describe(s.Column(func(o *trial.Outcome) float64 { return o.Checks.Controls[k].Gap }))
		gap := stats.Contrast{Value: gaps.Mean, StdError: gaps.StdError(), DF: gaps.Count - 1}
		own := stats.RootMeanSquare(s.Column(func(o *trial.Outcome) float64 { return o.Checks.Controls[k].StdError }))
		if df := s.TrialEstimates.Count * s.Outcomes[0].DF; s.TrialEstimates.Count < summary.FewTrials && df > 0 {
			gap.StdError, gap.DF = own/math.Sqrt(s.TrialEstimates.Count), df
		}
		// A mean may be typed to ten digits. And a jump near the edge of a stratum, or of a point set's cell, may escape every trial.
		size := s.Mean(func(o *trial.Outcome) float64 { return o.Checks.Controls[k].Size })
		slack := (1e-9 + 10/(s.Evaluations.Float64()*s.TrialEstimates.Count)) * size
		if s.Normalized() {
			slack += 2 * own / math.Sqrt(s.Details.ESS.Float64()) // the bias of a ratio
		}
		if gaps.Kurtosis > 10 && gaps.Skewness*gaps.Mean < 0 { // a heavy-tailed average falls short of its mean
			slack += 3 * gaps.SD
		}
		hits := s.TrialEstimates.Count * s.Mean(func(o *trial.Outcome) float64 { return float64(o.Checks.Controls[k].Hits) })
		// A few hits refute only a mean that is far above their average.
		if (hits >= summary.EnoughHits || hits >= 5 && math.Abs(control.Mean) > 20*size) && gap.PValue(slack) < falseAlarm/float64(j.comparisons*len(s.Source.Controls)) {
			s.Warn(results.ControlMean, "The control %s averages %s, but its mean is given as %s. That error passes into the estimate. "+
				"Correct the mean, which is that under the target, and give it as a formula or to ten digits.",
				control.Formula, digits.WithError(control.Mean+gap.Value, gap.StdError), digits.Short(control.Mean, 10))
			return
		}
	}
}
