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
		checks := controlChecks(s, k)
		trials := float64(len(checks))
		gaps := describeChecks(checks, func(c trial.ControlCheck) float64 { return c.Gap })
		gap := stats.Contrast{Value: gaps.Mean, StdError: gaps.StdError(), DF: trials - 1}
		errors := describeChecks(checks, func(c trial.ControlCheck) float64 { return c.StdError })
		own := errors.RootMeanSquare()
		if df := trials * s.Outcomes[0].DF; trials < summary.FewTrials && df > 0 {
			gap.StdError, gap.DF = own/math.Sqrt(trials), df
		}
		// A mean may be typed to ten digits. And a jump near the edge of a stratum, or of a point set's cell, may escape every trial.
		size := describeChecks(checks, func(c trial.ControlCheck) float64 { return c.Size }).Mean
		slack := (1e-9 + 10/(s.Evaluations.Float64()*trials)) * size
		if s.Normalized() {
			slack += 2 * own / math.Sqrt(s.Details.ESS.Float64()) // the bias of a ratio
		}
		if gaps.Kurtosis > 10 && gaps.Skewness*gaps.Mean < 0 { // a heavy-tailed average falls short of its mean
			slack += 3 * gaps.SD
		}
		hits := trials * describeChecks(checks, func(c trial.ControlCheck) float64 { return float64(c.Hits) }).Mean
		// A few hits refute only a mean that is far above their average.
		enoughHits := hits >= summary.EnoughHits || hits >= 5 && math.Abs(control.Mean) > 20*size
		if enoughHits && gap.PValue(slack) < falseAlarm/float64(j.comparisons*len(s.Source.Controls)) {
			s.Warn(results.ControlMean, "The control %s averages %s, but its mean is given as %s. That error passes into the estimate. "+
				"Correct the mean, which is that under the target, and give it as a formula or to ten digits.",
				control.Formula, digits.WithError(control.Mean+gap.Value, gap.StdError), digits.Short(control.Mean, 10))
			return
		}
	}
}

// controlChecks lists what the trials have found of control number k. Those without an estimate count too:
// whether a trial has one, as when some draw meets a condition, depends on its draws, so the others alone are no fair sample.
func controlChecks(s *summary.Row, k int) (checks []trial.ControlCheck) {
	for _, outcomes := range s.Source.Outcomes {
		check := outcomes[s.Index].Checks.Controls[k]
		if !math.IsNaN(check.Gap) {
			checks = append(checks, check)
		}
	}
	return checks
}

func describeChecks(checks []trial.ControlCheck, field func(trial.ControlCheck) float64) stats.Sample {
	values := make([]float64, len(checks))
	for i, check := range checks {
		values[i] = field(check)
	}
	return stats.Describe(values)
}
