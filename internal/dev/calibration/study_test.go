package calibration

import (
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

var (
	seeds  = flag.Int("seeds", 30, "how many seeds each problem is run with")
	update = flag.Bool("update", false, "write the figures into the manual")
)

// fullStudy has so many seeds that the bands themselves must hold. A smaller one is allowed 3.5 standard errors beyond them.
const fullStudy = 1000

// overSeeds runs an experiment with the seeds from 1 on.
func overSeeds(t *testing.T, text string) []*results.Results {
	runs, turns := make([]*results.Results, *seeds), make(chan struct{}, runtime.GOMAXPROCS(0))
	var group sync.WaitGroup
	for i := range runs {
		turns <- struct{}{}
		group.Go(func() {
			defer func() { <-turns }()
			experiment, err := spec.Parse("calibration.toml", []byte(text), spec.WithSeed(int64(i+1)))
			if err == nil {
				runs[i], err = run.Experiment(t.Context(), experiment, run.Options{Workers: 1})
			}
			if err != nil {
				t.Error(err)
				return
			}
			for k := range runs[i].Rows {
				runs[i].Rows[k].Figures = results.FigureData{}
			}
		})
	}
	if group.Wait(); t.Failed() && slices.Contains(runs, nil) {
		t.FailNow()
	}
	return runs
}

// share checks how often something holds, and returns it as a percentage.
func share(t *testing.T, what string, low, high float64, holds func(seed int) bool) string {
	t.Helper()
	count, all := 0.0, float64(*seeds)
	for seed := range *seeds {
		if holds(seed) {
			count++
		}
	}
	outside := count/all < low || count/all > high
	if *seeds < fullStudy { // as unlikely as 3.5 standard errors, were the true share at the band's edge
		outside = low > 0 && stats.BinomialAtMost(count, all, low) < 2e-4 || high < 1 && stats.BinomialAtMost(all-count, all, 1-high) < 2e-4
	}
	if outside {
		t.Errorf("%s: %.1f%%, outside %g%% to %g%%", what, 100*count/all, 100*low, 100*high)
	}
	return fmt.Sprintf("%.1f%%", 100*count/all)
}

func covers(i *results.Interval, x float64) bool {
	return i != nil && i.Low.Float64() <= x && x <= i.High.Float64()
}

// alarmBand is a rate of 1%, with the two standard errors by which 1,000 seeds may overshoot it.
const alarmBand = 0.0163

func TestCalibration(t *testing.T) {
	runtest.Long(t)
	table := []string{
		"| problem | estimate covered | ratio covered | pooled ratio covered | a trial's own interval covers | warned | `expect` fails | `expect` catches | `compare` catches |",
		"|---|--:|--:|--:|--:|--:|--:|--:|--:|",
	}
	var all [][]*results.Results
	for k := range problems {
		p := &problems[k]
		if p.ratio == 0 { // it is measured on a seed of its own, from so many trials that its error hardly counts
			p.ratio = runtest.Run(t, p.text, spec.WithSeed(0), spec.WithReplicates(max(4000, 40**seeds))).Rows[1].VarianceRatio.Value.Float64()
		}
		all = append(all, overSeeds(t, p.file()))
	}
	for k, p := range problems {
		runs := all[k]
		row := func(seed int) *results.Row { return &runs[seed].Rows[1] }
		own, power, mostCovered := "–", 0.9, 0.98
		if p.name == roughProblem { // its interval allows for a record draw, which most runs do not need
			power, mostCovered = 0, 1
		}
		if row(0).Coverage.Known() {
			var coverages []float64
			for seed := range runs {
				coverages = append(coverages, row(seed).Coverage.Float64())
			}
			mean := stats.Describe(coverages).Mean
			if own = fmt.Sprintf("%.1f%%", 100*mean); mean < 0.92 || mean > 0.98 {
				t.Errorf("%s: the trials' own intervals cover %s", p.name, own)
			}
		}
		table = append(table, "| "+strings.Join([]string{
			p.name,
			share(t, p.name+", estimates covered", 0.92, 0.98, func(seed int) bool { return covers(row(seed).Interval, p.exact) }),
			share(t, p.name+", ratios covered", 0.92, mostCovered, func(seed int) bool { return covers(&row(seed).VarianceRatio.Interval, p.ratio) }),
			pooledCoverage(t, p, row),
			own,
			share(t, p.name+", warned", 0, 0.0099, func(seed int) bool {
				return len(row(seed).Warnings) > 0 || p.name != "rare event" && len(runs[seed].Rows[0].Warnings) > 0
			}),
			share(t, p.name+", false alarms of expect", 0, alarmBand, func(seed int) bool {
				return slices.ContainsFunc(runs[seed].Expectations[:3], func(e results.Expectation) bool { return !(e.PValue.Float64() >= 0.01/3) })
			}),
			// As if there were ten rows to share the 1%.
			share(t, p.name+", power of expect", power, 1, func(seed int) bool { return runs[seed].Expectations[3].PValue.Float64() < 0.001 }),
			share(t, p.name+", power of compare", power, 1, func(seed int) bool {
				after := secondRows(all, k, seed+1)
				after[p.name].Rows[0] = doubled(after[p.name].Rows[0], p.exact)
				return slices.ContainsFunc(results.Compare(secondRows(all, k, seed), after, 0.01).Rows, func(c results.Change) bool {
					return c.Experiment == p.name && slices.Contains(c.Verdicts, results.VarianceGrew)
				})
			}),
		}, " | ")+" |")
	}
	text := strings.Join(table, "\n") + "\n\n" + falseVerdicts(t, all) + "\n\n" + standardErrors(t, all)
	t.Log("\n" + text)
	publish(t, "calibration", text)
}

// pooledCoverage reads the error bar as ±1.96 of it. It allows for a bias, and so may cover more than it need.
func pooledCoverage(t *testing.T, p problem, row func(seed int) *results.Row) string {
	for seed := range *seeds {
		if !row(seed).PooledVarianceRatio.Known() {
			return "–"
		}
	}
	return share(t, p.name+", pooled ratios covered", leastCoverage, 1, func(seed int) bool {
		c := barClaim(row(seed).PooledVarianceRatio, row(seed).MCSE.PooledVarianceRatio)
		return c.low <= p.ratio && p.ratio <= c.high
	})
}

// publish writes a text between its marks in the manual, if the flag asks for that.
func publish(t *testing.T, mark, text string) {
	if !*update {
		return
	}
	const path = "../../../docs/reference/calibration.md"
	page, err := os.ReadFile(path)
	if start := "<!-- " + mark + " -->\n"; err == nil {
		section := regexp.MustCompile(`(?s)` + start + `.*?<!-- end -->`)
		err = os.WriteFile(path, section.ReplaceAllLiteral(page, []byte(start+text+"\n<!-- end -->")), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// secondRows gathers the methods' rows of one seed, from ten problems that start with the given one.
func secondRows(all [][]*results.Results, first, seed int) map[string]*results.Results {
	gathered := map[string]*results.Results{}
	for i := range 10 {
		k := (first + i) % len(all)
		r := *all[k][seed%*seeds]
		r.Rows = []results.Row{r.Rows[1]}
		gathered[problems[k].name] = &r
	}
	return gathered
}

// doubled stretches a row's trials about the exact value, so that they have twice the variance.
func doubled(row results.Row, exact float64) results.Row {
	stretch := func(n *results.Number, about float64) { *n = results.NumberOf(about + math.Sqrt2*(n.Float64()-about)) }
	row.Trials = slices.Clone(row.Trials)
	for i := range row.Trials {
		stretch(&row.Trials[i].Estimate, exact)
		stretch(&row.Trials[i].StdError, 0)
	}
	stretch(&row.Estimate, exact)
	for _, spread := range []*results.Number{&row.StdError, &row.SD, &row.MeanStdError} {
		stretch(spread, 0)
	}
	return row
}

func anyChange(before, after map[string]*results.Results) bool {
	return slices.ContainsFunc(results.Compare(before, after, 0.01).Rows, func(c results.Change) bool {
		return c.Verdicts[0] != results.NoDifference && c.Verdicts[0] != results.Unclear
	})
}

func falseVerdicts(t *testing.T, all [][]*results.Results) string {
	// The same estimators on mirrored uniforms have the same law, but trials that go against those of the same seed.
	const shared = "n = 256\nmethod = [{ kind = 'stratified', strata = 4 }, 'lhs']\ntarget = { u = 'uniform(0, 1)' }\n"
	straight, mirrored := overSeeds(t, shared+"integrand = 'exp(u)'"), overSeeds(t, shared+"integrand = 'exp(1 - u)'")
	return fmt.Sprintf("With nothing changed, `compare` of ten rows gives a verdict of a change in %s of the comparisons between seeds.\n"+
		"On a shared seed, with u replaced by 1 − u in three methods, it does in %s.",
		share(t, "false verdicts between seeds", 0, alarmBand, func(seed int) bool { return anyChange(secondRows(all, seed, seed), secondRows(all, seed, seed+1)) }),
		share(t, "false verdicts on a shared seed", 0, alarmBand, func(seed int) bool {
			return anyChange(map[string]*results.Results{"": straight[seed]}, map[string]*results.Results{"": mirrored[seed]})
		}))
}
