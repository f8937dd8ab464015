package calibration

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// summaries are sound experiments, by one method, whose estimates are more than a mean. A trial of n = 20 is too small for an interval of its own.
var summaries = []struct {
	name, text string
	exact      float64
	tiny       bool
}{
	{"a variance", "n = 1024\nestimate = 'var(x)'\ntarget = { x = 'gamma(4, rate = 1)' }", 4, false},
	{"a ratio at n = 20", "n = 20\nestimate = 'mean(x^2) / mean(x)'\ntarget = { x = 'exponential(1)' }", 2, true},
	{"a median", "n = 1024\nestimate = 'median(x)'\ntarget = { x = 'exponential(1)' }", math.Ln2, false},
	{
		"a quantile at 1 − 10⁻⁶, weighted", standardNormal + "n = 1024\nplain = false\nestimate = 'quantile(x, 1 - 1e-6)'\nmethod = { kind = 'importance', proposal = { x = 'normal(4.5, 1)' } }",
		-distuv.UnitNormal.Quantile(1e-6), false,
	},
	{"a chain's quantile at 0.9", standardNormal + "n = 4096\nplain = false\nestimate = 'quantile(x, 0.9)'\nmethod = 'metropolis'", distuv.UnitNormal.Quantile(0.9), false},
}

func TestSummariesAreCalibrated(t *testing.T) {
	table := []string{"| estimate | covered | a trial's own interval covers | in doubt |", "|---|--:|--:|--:|"}
	for _, s := range summaries {
		runs := overSeeds(t, fmt.Sprintf("exact = %v\n%s", s.exact, s.text))
		var coverages []float64
		for _, r := range runs {
			coverages = append(coverages, r.Rows[0].Coverage.Float64())
		}
		own := stats.Describe(coverages).Mean
		if !s.tiny && !(own >= 0.92 && own <= 0.98) {
			t.Errorf("%s: the trials' own intervals cover %.3f", s.name, own)
		}
		table = append(table, fmt.Sprintf("| %s | %s | %.1f%% | %s |", s.name,
			share(t, s.name+", covered", 0.92, 0.98, func(seed int) bool { return covers(runs[seed].Rows[0].Interval, s.exact) }), 100*own,
			share(t, s.name+", in doubt", 0, 0.0099, func(seed int) bool { return !runs[seed].Rows[0].Sound() })))
	}
	t.Log("\n" + strings.Join(table, "\n"))
	publish(t, "summaries", strings.Join(table, "\n"))
}
