package calibration

import (
	"math"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/results"
)

// awkward are experiments whose estimates are far from normal, so that Student's interval around the delta method would
// not do.
// Unlike the grid's, these are whole runs, one for each seed.
var awkward = []struct {
	name  string
	text  string
	exact float64
}{
	{
		name:  "E exp(z) by `sobol`, 10 trials",
		text:  sobolLognormal + "replicates = 10",
		exact: math.Sqrt(e),
	},
	{
		name:  "the same, 50 trials",
		text:  sobolLognormal + "replicates = 50",
		exact: math.Sqrt(e),
	},
	{
		name:  "a step in one variable by `sobol`, 20 trials",
		text:  standardNormal + "n = 1024\nreplicates = 20\nplain = false\nmethod = 'sobol'\nintegrand = 'x > 1'",
		exact: upperTail(1),
	},
	{
		name:  "a ratio whose divisor is 3 standard errors from 0",
		text:  costOverGain + "target.gain = 'normal(0.02, 0.5)'",
		exact: 1000 / 0.02,
	},
	{
		name:  "the same at 6",
		text:  costOverGain + "target.gain = 'normal(0.04, 0.5)'",
		exact: 1000 / 0.04,
	},
	{
		name: "`argmax` of two means, one standard error apart",
		text: "n = 500\nreplicates = 10\nestimate = 'argmax([mean(x), mean(y)])'\n" +
			"target = { x = 'normal(0, 1)', y = 'normal(0.02, 1)' }",
		exact: 2,
	},
	{
		name:  "`max` of ten equal means",
		text:  "n = 200\nreplicates = 20\nestimate = 'max(mean(v))'\ntarget.v = 'iid(10, normal(1, 1))'",
		exact: 1,
	},
	{
		name:  "`abs` of a mean that is 0",
		text:  "n = 200\nreplicates = 20\nestimate = 'abs(mean(x) - 1)'\ntarget.x = 'exponential(1)'",
		exact: 0,
	},
	{
		name: "a steep formula under a control",
		text: "n = 30\nplain = false\nestimate = 'exp(20 * mean(c + d))'\n" +
			"target = { c = 'normal(0, 1)', d = 'normal(0.1, 0.02)' }\n" +
			"method = { kind = 'control', controls = [{ formula = 'c', mean = 0 }] }",
		exact: e * e,
	},
	{
		name:  "the `sd` of 200 exponential draws",
		text:  "n = 100\nreplicates = 2\nestimate = 'sd(x)'\ntarget.x = 'exponential(1)'",
		exact: 1,
	},
	{
		name:  "a ratio from trials of n = 20",
		text:  "n = 20\nestimate = 'mean(x^2) / mean(x)'\ntarget.x = 'exponential(1)'",
		exact: 2,
	},
	{
		name: "a quantile at a gap of its law",
		text: "n = 1000\nreplicates = 10\nestimate = 'quantile(d * s, 0.95)'\n" +
			"target = { d = 'bernoulli(0.05)', s = 'uniform(50, 100)' }",
		exact: 0,
	},
	{
		name:  "ten averages of 50 exponential draws",
		text:  "n = 1\nreplicates = 10\nintegrand = 'mean(x)'\ntarget.x = 'iid(50, exponential(1))'",
		exact: 1,
	},
}

const (
	sobolLognormal = standardNormal + "n = 1024\nplain = false\nmethod = 'sobol'\nintegrand = 'exp(x)'\n"
	costOverGain   = "n = 500\nreplicates = 10\nestimate = 'mean(cost) / mean(gain)'\n" +
		"target.cost = 'normal(1000, 200)'\n"
)

// Such a run must either have an interval that covers the answer, or have a doubt.
func TestAwkwardEstimatesAreCalibrated(t *testing.T) {
	suite.Long(t)
	table := []string{"| experiment | in doubt | missed with no doubt |", "|---|--:|--:|"}
	for _, a := range awkward {
		runs := overSeeds(t, a.text)
		row := func(seed int) *results.Row { return &runs[seed].Rows[0] }

		mostDoubted := 0.05 // a run that is far from the truth is often told so
		if strings.Contains(a.text, costOverGain) {
			// These are rightly warned, whenever the divisor comes out near 0.
			mostDoubted = 1
		}
		doubted := checkShare(t, a.name+", in doubt", 0, mostDoubted, func(seed int) bool {
			return !row(seed).Sound()
		})
		missed := checkShare(t, a.name+", missed", 0, 1-leastCoverage, func(seed int) bool {
			return row(seed).Sound() && !covers(row(seed).Interval, a.exact)
		})
		table = append(table, "| "+a.name+" | "+doubted+" | "+missed+" |")
	}
	t.Log("\n" + strings.Join(table, "\n"))
	publish(t, "awkward", strings.Join(table, "\n"))
}
