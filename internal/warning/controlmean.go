package warning

import (
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// typedMeanPrecision is the relative error that is let pass in a mean, which may be typed to ten digits.
	typedMeanPrecision = 1e-9
	// escapingDraws is the number of draws' worth of a control that all the trials may miss together.
	// A jump near the edge of a stratum, or of a point set's cell, may escape every one of them.
	escapingDraws = 10
	// ratioBiasMargin times its usual size, error/√ESS, bounds the bias of a self-normalized average.
	ratioBiasMargin = 2

	// heavyKurtosis marks trials whose averages have a heavy tail. Such an average usually falls short of its mean.
	heavyKurtosis = 10
	// heavyShortfall is the number of the trials' standard deviations by which it is then allowed to.
	heavyShortfall = 3

	// leastControlHits values other than 0 can refute a mean, but only one that is far above their average.
	leastControlHits = 5
	// farAboveAverage is the factor that counts as far.
	farAboveAverage = 20
)

// checkControlMeans is a t test of each control variate's average, over all the trials, against its stated mean.
//
// When: they differ by more than chance explains.
// Why: the estimate is ĝ − b·(ĉ − μ), so an error in μ passes into it, and no standard error shows that.
// What to do: correct the mean.
func checkControlMeans(c *Checker, row *summary.Row) {
	averagesInDoubt := row.Warns(results.LowESS) || row.Warns(results.NotConverged)
	if len(row.Outcomes) == 0 || averagesInDoubt || row.Deterministic {
		return
	}

	for k, control := range row.Source.Controls {
		seen := describeControl(row, k)
		if !seen.canRefute(control.Mean) {
			continue
		}

		gap := seen.gap(row)
		if gap.PValue(seen.slack(row)) < c.falseAlarmOfTest(len(row.Source.Controls)) {
			fact := fmt.Sprintf(
				"The control %s averages %s, but its mean is given as %s. That error passes into the estimate.",
				control.Formula, digits.WithError(control.Mean+gap.Value, gap.StdError), digits.Short(control.Mean, 10))
			row.Warn(results.ControlMean, fact,
				"Correct the mean, which is that under the target, and give it as a formula or to ten digits.")
			return
		}
	}
}

// controlAverages is what a row's trials have found of one control.
type controlAverages struct {
	// gaps describes each trial's average less the stated mean.
	gaps stats.Sample
	// ownError is the root mean square of the trials' own standard errors of that.
	ownError float64
	// size is the mean absolute value of the control.
	size float64
	// hits counts its values other than 0, in all the trials.
	hits float64
}

// describeControl gathers what the trials have found of control number k.
//
// Those without an estimate count too. Whether a trial has one, as when some draw meets a condition, depends on its
// draws, so the others alone are no fair sample.
func describeControl(row *summary.Row, k int) controlAverages {
	var gaps, stdErrors, sizes, hits []float64
	for _, outcomes := range row.Source.Outcomes {
		check := outcomes[row.Index].Checks.Controls[k]
		if math.IsNaN(check.Gap) {
			continue
		}
		gaps = append(gaps, check.Gap)
		stdErrors = append(stdErrors, check.StdError)
		sizes = append(sizes, check.Size)
		hits = append(hits, float64(check.Hits))
	}

	return controlAverages{
		gaps:     stats.Describe(gaps),
		ownError: stats.RootMeanSquare(stdErrors),
		size:     stats.Describe(sizes).Mean,
		hits:     float64(len(hits)) * stats.Describe(hits).Mean,
	}
}

// canRefute reports whether the control has had enough values other than 0 for a test of that mean.
func (a controlAverages) canRefute(mean float64) bool {
	if a.hits >= summary.EnoughHits {
		return true
	}
	return a.hits >= leastControlHits && math.Abs(mean) > farAboveAverage*a.size
}

// gap is the control's average less its stated mean. Its error comes from the trials' own if they are few.
func (a controlAverages) gap(row *summary.Row) stats.Estimate {
	trials := a.gaps.Count
	ownDF := trials * row.Outcomes[0].DF
	if trials < summary.FewTrials && ownDF > 0 {
		return stats.Estimate{Value: a.gaps.Mean, StdError: a.ownError / math.Sqrt(trials), DF: ownDF}
	}
	return stats.Estimate{Value: a.gaps.Mean, StdError: a.gaps.StdError(), DF: trials - 1}
}

// slack is the gap that a right mean may have beyond its standard error.
func (a controlAverages) slack(row *summary.Row) float64 {
	draws := row.Evaluations.Float64() * a.gaps.Count
	slack := (typedMeanPrecision + escapingDraws/draws) * a.size
	if row.Normalized() {
		slack += ratioBiasMargin * a.ownError / math.Sqrt(row.Details.ESS.Float64())
	}

	fallsShortOfTail := a.gaps.Skewness*a.gaps.Mean < 0
	if a.gaps.Kurtosis > heavyKurtosis && fallsShortOfTail {
		slack += heavyShortfall * a.gaps.SD
	}
	return slack
}
