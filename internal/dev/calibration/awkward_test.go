package calibration

import (
	"math"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/results"
)

// awkward are experiments whose estimates are far from normal, so that Student's interval around the delta method would not do.
// Unlike the grid's, these are whole runs, one for each seed.
var awkward = []struct {
	name, text string
	exact      float64
}{
	{"E exp(z) by `sobol`, 10 trials", sobolLognormal + "replicates = 10", math.Sqrt(e)},
	{"the same, 50 trials", sobolLognormal + "replicates = 50", math.Sqrt(e)},
	{"a step in one variable by `sobol`, 20 trials", standardNormal + "n = 1024\nreplicates = 20\nplain = false\nmethod = 'sobol'\nintegrand = 'x > 1'", upperTail(1)},
	{"a ratio whose divisor is 3 standard errors from 0", costOverGain + "target.gain = 'normal(0.02, 0.5)'", 1000 / 0.02},
	{"the same at 6", costOverGain + "target.gain = 'normal(0.04, 0.5)'", 1000 / 0.04},
	{
		"`argmax` of two means, one standard error apart",
		"n = 500\nreplicates = 10\nestimate = 'argmax([mean(x), mean(y)])'\ntarget = { x = 'normal(0, 1)', y = 'normal(0.02, 1)' }", 2,
	},
	{"`max` of ten equal means", "n = 200\nreplicates = 20\nestimate = 'max(mean(v))'\ntarget.v = 'iid(10, normal(1, 1))'", 1},
	{"`abs` of a mean that is 0", "n = 200\nreplicates = 20\nestimate = 'abs(mean(x) - 1)'\ntarget.x = 'exponential(1)'", 0},
	{
		"a steep formula under a control",
		"n = 30\nplain = false\nestimate = 'exp(20 * mean(c + d))'\ntarget = { c = 'normal(0, 1)', d = 'normal(0.1, 0.02)' }\n" +
			"method = { kind = 'control', controls = [{ formula = 'c', mean = 0 }] }", e * e,
	},
	{"the `sd` of 200 exponential draws", "n = 100\nreplicates = 2\nestimate = 'sd(x)'\ntarget.x = 'exponential(1)'", 1},
	{"a ratio from trials of n = 20", "n = 20\nestimate = 'mean(x^2) / mean(x)'\ntarget.x = 'exponential(1)'", 2},
	{
		"a quantile at a gap of its law",
		"n = 1000\nreplicates = 10\nestimate = 'quantile(d * s, 0.95)'\ntarget = { d = 'bernoulli(0.05)', s = 'uniform(50, 100)' }", 0,
	},
	{"ten averages of 50 exponential draws", "n = 1\nreplicates = 10\nintegrand = 'mean(x)'\ntarget.x = 'iid(50, exponential(1))'", 1},
}

const (
	sobolLognormal = standardNormal + "n = 1024\nplain = false\nmethod = 'sobol'\nintegrand = 'exp(x)'\n"
	costOverGain   = "n = 500\nreplicates = 10\nestimate = 'mean(cost) / mean(gain)'\ntarget.cost = 'normal(1000, 200)'\n"
)

func TestAwkwardEstimatesAreCalibrated(t *testing.T) {
	runtest.Long(t)
	table := []string{"| experiment | in doubt | missed with no doubt |", "|---|--:|--:|"}
	for _, a := range awkward {
		runs := overSeeds(t, a.text)
		row := func(seed int) *results.Row { return &runs[seed].Rows[0] }
		mostDoubted := 0.05                         // a run that is far from the truth is often told so
		if strings.Contains(a.text, costOverGain) { // these are rightly warned, whenever the divisor comes out near 0
			mostDoubted = 1
		}
		doubted := share(t, a.name+", in doubt", 0, mostDoubted, func(seed int) bool { return !row(seed).Sound() })
		missed := share(t, a.name+", missed", 0, 1-leastCoverage, func(seed int) bool {
			return row(seed).Sound() && !covers(row(seed).Interval, a.exact)
		})
		table = append(table, "| "+a.name+" | "+doubted+" | "+missed+" |")
	}
	t.Log("\n" + strings.Join(table, "\n"))
	publish(t, "awkward", strings.Join(table, "\n"))
}
