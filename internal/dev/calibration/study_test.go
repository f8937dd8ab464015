package calibration

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// This file runs the sound problems over many seeds. Each run has two rows: plain sampling, and then the problem's own
// method. Throughout, all[k][seed] is a run of problems[k].

const (
	// A 95% interval must cover the truth for a share of the seeds from lowCoverage to highCoverage.
	lowCoverage  = 0.92
	highCoverage = 0.98
	// testLevel is the rate of false alarms that expect and compare are allowed.
	testLevel = 0.01
	// alarmBand is a rate of 1%, with the two standard errors by which 1,000 seeds may overshoot it.
	alarmBand = 0.0163
	// mostWarned keeps the sound runs that are warned below 1%.
	mostWarned = 0.0099
	// leastPower is how often expect and compare must catch a doubled variance.
	leastPower = 0.9
	// trueClaims is how many expectations of a problem's file are true. The next one is false.
	trueClaims = 3
)

func TestCalibration(t *testing.T) {
	suite.Long(t)

	var all [][]*results.Results
	for k := range problems {
		p := &problems[k]
		if p.ratio == 0 {
			p.ratio = measuredRatio(t, p.text)
		}
		all = append(all, overSeeds(t, p.file()))
	}

	table := []string{
		"| problem | estimate covered | ratio covered | gain covered | a trial's own interval covers | " +
			"warned | `expect` fails | `expect` catches | `compare` catches |",
		"|---|--:|--:|--:|--:|--:|--:|--:|--:|",
	}
	for k, p := range problems {
		cells := slices.Concat([]string{p.name}, checkCoverage(t, p, all[k]), checkAlarms(t, p, all[k]),
			checkPower(t, all, k))
		table = append(table, "| "+strings.Join(cells, " | ")+" |")
	}

	text := strings.Join(table, "\n") + "\n\n" + falseVerdicts(t, all) + "\n\n" + standardErrors(t, all)
	t.Log("\n" + text)
	publish(t, "calibration", text)
}

// methodRow is the row of the problem's own method.
func methodRow(r *results.Results) *results.Row { return &r.Rows[1] }

// measuredRatio stands in for a variance ratio that theory does not give. It is measured on a seed of its own, from so
// many trials that its error hardly counts.
func measuredRatio(t *testing.T, text string) float64 {
	replicates := max(4000, *seeds*40)
	r := runtest.Run(t, text, spec.WithSeed(0), spec.WithReplicates(replicates))
	return methodRow(r).VarianceRatio.Value.Float64()
}

// checkCoverage checks how often a problem's intervals hold the truth, and returns their cells of the table.
func checkCoverage(t *testing.T, p problem, runs []*results.Results) []string {
	estimates := checkShare(t, p.name+", estimates covered", lowCoverage, highCoverage, func(seed int) bool {
		return covers(methodRow(runs[seed]).Interval, p.exact)
	})

	mostCovered := highCoverage
	if p.name == roughProblem { // its interval allows for a record draw, which most runs do not need
		mostCovered = 1
	}
	ratios := checkShare(t, p.name+", ratios covered", lowCoverage, mostCovered, func(seed int) bool {
		return covers(&methodRow(runs[seed]).VarianceRatio.Interval, p.ratio)
	})

	return []string{estimates, ratios, gainCoverage(t, p, runs), trialCoverage(t, p, runs)}
}

// gainCoverage is that of the ratio which reports show. A pooled one allows for a bias, and so may cover more than it
// need.
func gainCoverage(t *testing.T, p problem, runs []*results.Results) string {
	return checkShare(t, p.name+", gains covered", leastCoverage, 1, func(seed int) bool {
		return covers(&methodRow(runs[seed]).Gain().Interval, p.ratio)
	})
}

// trialCoverage checks the intervals that single trials state, if the method has any.
func trialCoverage(t *testing.T, p problem, runs []*results.Results) string {
	if !methodRow(runs[0]).Coverage.Known() {
		return "–"
	}
	var coverages []float64
	for _, r := range runs {
		coverages = append(coverages, methodRow(r).Coverage.Float64())
	}
	mean := stats.Describe(coverages).Mean
	percentage := fmt.Sprintf("%.1f%%", 100*mean)
	if mean < lowCoverage || mean > highCoverage {
		t.Errorf("%s: the trials' own intervals cover %s", p.name, percentage)
	}
	return percentage
}

// checkAlarms checks how often a sound run is warned, or fails a true expectation. It returns their cells of the table.
func checkAlarms(t *testing.T, p problem, runs []*results.Results) []string {
	warned := checkShare(t, p.name+", warned", 0, mostWarned, func(seed int) bool {
		// Plain sampling of a rare event is rightly warned.
		plainIsWarned := p.name != "rare event" && len(runs[seed].Rows[0].Warnings) > 0
		return plainIsWarned || len(methodRow(runs[seed]).Warnings) > 0
	})
	failed := checkShare(t, p.name+", false alarms of expect", 0, alarmBand, func(seed int) bool {
		for _, expectation := range runs[seed].Expectations[:trueClaims] {
			passes := expectation.PValue.Float64() >= testLevel/trueClaims // false for NaN too
			if !passes {
				return true
			}
		}
		return false
	})
	return []string{warned, failed}
}

// checkPower checks how often expect and compare catch a variance that is off by a factor of two in problems[k]. It
// returns their cells of the table.
func checkPower(t *testing.T, all [][]*results.Results, k int) []string {
	p := problems[k]
	power := leastPower
	if p.name == roughProblem {
		power = 0
	}

	byExpect := checkShare(t, p.name+", power of expect", power, 1, func(seed int) bool {
		falseClaim := all[k][seed].Expectations[trueClaims]
		return falseClaim.PValue.Float64() < testLevel/10 // as if there were ten rows to share the 1%
	})
	byCompare := checkShare(t, p.name+", power of compare", power, 1, func(seed int) bool {
		before := tenMethodRows(all, k, seed)
		after := tenMethodRows(all, k, seed+1)
		after[p.name].Rows[0] = withDoubledVariance(after[p.name].Rows[0], p.exact)
		for _, change := range results.Compare(before, after, testLevel).Rows {
			if change.Experiment == p.name && slices.Contains(change.Verdicts, results.VarianceGrew) {
				return true
			}
		}
		return false
	})
	return []string{byExpect, byCompare}
}

// tenMethodRows gathers the methods' rows of one seed, from ten problems that start with the given one. Both problems
// and seeds wrap around.
func tenMethodRows(all [][]*results.Results, first, seed int) map[string]*results.Results {
	gathered := map[string]*results.Results{}
	for i := range 10 {
		k := (first + i) % len(all)
		copied := *all[k][seed%*seeds]
		copied.Rows = []results.Row{*methodRow(&copied)}
		gathered[problems[k].name] = &copied
	}
	return gathered
}

// withDoubledVariance stretches a row's trials by √2 about the exact value.
func withDoubledVariance(row results.Row, exact float64) results.Row {
	row.Trials = slices.Clone(row.Trials)
	for i := range row.Trials {
		stretch(&row.Trials[i].Estimate, exact)
		stretch(&row.Trials[i].StdError, 0)
	}
	stretch(&row.Estimate, exact)
	stretch(&row.StdError, 0)
	stretch(&row.SD, 0)
	stretch(&row.MeanStdError, 0)
	return row
}

// stretch moves a number √2 times as far from the centre.
func stretch(n *results.Number, centre float64) {
	*n = results.NumberOf(centre + math.Sqrt2*(n.Float64()-centre))
}

// anyChange reports whether compare says that some row has changed.
func anyChange(before, after map[string]*results.Results) bool {
	for _, change := range results.Compare(before, after, testLevel).Rows {
		verdict := change.Verdicts[0]
		if verdict != results.NoDifference && verdict != results.Unclear {
			return true
		}
	}
	return false
}

// falseVerdicts checks how often compare finds a change where there is none, and returns the manual's sentences on it.
func falseVerdicts(t *testing.T, all [][]*results.Results) string {
	// The same estimators on mirrored uniforms have the same law, but trials that go against those of the same seed.
	const shared = "n = 256\nmethod = [{ kind = 'stratified', strata = 4 }, 'lhs']\ntarget = { u = 'uniform(0, 1)' }\n"
	straight := overSeeds(t, shared+"integrand = 'exp(u)'")
	mirrored := overSeeds(t, shared+"integrand = 'exp(1 - u)'")

	betweenSeeds := checkShare(t, "false verdicts between seeds", 0, alarmBand, func(seed int) bool {
		firstProblem := seed // so that every problem has its turn
		return anyChange(tenMethodRows(all, firstProblem, seed), tenMethodRows(all, firstProblem, seed+1))
	})
	onSharedSeed := checkShare(t, "false verdicts on a shared seed", 0, alarmBand, func(seed int) bool {
		before := map[string]*results.Results{"": straight[seed]}
		after := map[string]*results.Results{"": mirrored[seed]}
		return anyChange(before, after)
	})
	return fmt.Sprintf("With nothing changed, `compare` of ten rows gives a verdict of a change in %s of the "+
		"comparisons between seeds.\n"+
		"On a shared seed, with u replaced by 1 − u in three methods, it does in %s.", betweenSeeds, onSharedSeed)
}
