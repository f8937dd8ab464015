package calibration

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// This file has what the studies share: it repeats an experiment over seeds, checks a rate, and publishes a table.

var (
	seeds  = flag.Int("seeds", 30, "how many seeds each problem is run with")
	update = flag.Bool("update", false, "write the figures into the manual")
)

const (
	// fullStudy has so many seeds that the bands themselves must hold. A smaller one is allowed 3.5 standard errors
	// beyond them.
	fullStudy = 1000
	// beyondChance is about the probability of falling 3.5 standard errors or more to one side of a mean.
	beyondChance = 2e-4
)

// inParallel calls do with each number below count, on as many goroutines at a time as there are processors.
func inParallel(count int, do func(i int)) {
	turns := make(chan struct{}, runtime.GOMAXPROCS(0))
	var group sync.WaitGroup
	for i := range count {
		turns <- struct{}{}
		group.Go(func() {
			defer func() { <-turns }()
			do(i)
		})
	}
	group.Wait()
}

// runOnOneWorker parses and runs an experiment. One worker is enough, since the studies run many side by side.
func runOnOneWorker(t *testing.T, name, text string, overrides ...spec.Override) (*results.Results, error) {
	experiment, err := spec.Parse(name, []byte(text), overrides...)
	if err != nil {
		return nil, err
	}
	return run.Experiment(t.Context(), experiment, run.Options{Workers: 1})
}

// overSeeds runs an experiment with the seeds from 1 on.
func overSeeds(t *testing.T, text string) []*results.Results {
	runs := make([]*results.Results, *seeds)
	inParallel(len(runs), func(i int) {
		r, err := runOnOneWorker(t, "calibration.toml", text, spec.WithSeed(int64(i+1)))
		runs[i] = r
		if err != nil {
			t.Error(err)
			return
		}
		for k := range r.Rows {
			r.Rows[k].Figures = results.FigureData{} // no study reads the data of the plots
		}
	})
	if t.Failed() && slices.Contains(runs, nil) {
		t.FailNow()
	}
	return runs
}

// checkShare checks that the share of the seeds for which something holds lies in the band from low to high. It returns
// that share as a percentage.
func checkShare(t *testing.T, what string, low, high float64, holds func(seed int) bool) string {
	t.Helper()
	all := float64(*seeds)
	count := 0.0
	for seed := range *seeds {
		if holds(seed) {
			count++
		}
	}

	tooFew := count/all < low
	tooMany := count/all > high
	if *seeds < fullStudy { // ask how unlikely the count would be, were the true share at the band's edge
		tooFew = low > 0 && stats.BinomialAtMost(count, all, low) < beyondChance
		tooMany = high < 1 && stats.BinomialAtMost(all-count, all, 1-high) < beyondChance
	}
	if tooFew || tooMany {
		t.Errorf("%s: %.1f%%, outside %g%% to %g%%", what, 100*count/all, 100*low, 100*high)
	}
	return fmt.Sprintf("%.1f%%", 100*count/all)
}

func covers(interval *results.Interval, x float64) bool {
	return interval != nil && interval.Low.Float64() <= x && x <= interval.High.Float64()
}

// publish writes a text between its marks in the manual, if the flag -update asks for that.
func publish(t *testing.T, mark, text string) {
	if !*update {
		return
	}
	const path = "../../../docs/reference/calibration.md"
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}

	start := "<!-- " + mark + " -->\n"
	section := regexp.MustCompile(`(?s)` + start + `.*?<!-- end -->`)
	page = section.ReplaceAllLiteral(page, []byte(start+text+"\n<!-- end -->"))
	err = os.WriteFile(path, page, 0o644)
	if err != nil {
		t.Fatal(err)
	}
}
