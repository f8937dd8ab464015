package run_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// longBand is long enough for counted quantiles and their sieves, on values that are smooth, discrete, and far from 0.
const longBand = `n = 4096
estimate = { low = "quantile(v, 0.05)", high = "quantile(v, 0.95)", steps = "median(floor(3 * w + 0.5))" }
exact = { low = "1e6 + qnorm(0.05) * sqrt(t)", high = "1e6 + qnorm(0.95) * sqrt(t)", steps = "0 * t" }
params = { t = "seq(1, 60)" }
let = { v = "1e6 + w" }
target = { w = "brownian(60, 60)" }`

// The theory of order statistics gives the standard deviation of a sample's quantile:
// √(p(1 − p)/n) over the density there.
func TestALongCurveOfQuantilesHasTheTextbooksErrors(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	for i, row := range runText(t, longBand, 0, spec.WithReplicates(100)).Rows {
		miss := row.Estimate.Float64() - row.Exact.Float64()
		if !(math.Abs(miss) <= 4*row.StdError.Float64()) || len(row.Warnings) > 0 {
			t.Errorf("%s misses by %v, with an error of %v and the warnings %v",
				row.Integrand, miss, row.StdError, row.Warnings)
		}
		if strings.HasPrefix(row.Integrand, "steps") {
			continue
		}
		density := distuv.UnitNormal.Prob(distuv.UnitNormal.Quantile(0.05)) / math.Sqrt(float64(i%60+1))
		want := math.Sqrt(0.05*0.95/4096) / density
		got := row.MeanStdError.Float64()
		if !(math.Abs(got/want-1) < 0.1) {
			t.Errorf("%s: the trials' own errors are %v, want %v", row.Integrand, got, want)
		}
	}
}

func TestANaNInAnyElementOfALongCurveFailsTheMethod(t *testing.T) {
	t.Parallel()
	// Element 2 is not among those whose columns are computed, and is NaN only once in 30,000 draws.
	const text = `n = 4096
replicates = 60
estimate = "median(log(x + if(seq(1, 60) == 2, 4, 40 + seq(1, 60))))"
target = { x = "normal(0, 1)" }`
	fault := runText(t, text, 0).Rows[0].Error
	if fault == nil || !strings.Contains(*fault, "is not a number at x = -4.") {
		t.Errorf("the NaN is not explained: %v", fault)
	}
}

// The outlines of these trials are more than a run keeps in memory.
func TestShelvedTrialsGiveTheSameBytes(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	experiment := parsed(t, strings.Replace(longBand, "n = 4096", "n = 1024", 1), spec.WithReplicates(200))
	unbroken := resumeIn(t, t.TempDir(), experiment)
	sharded := t.TempDir()
	for index := 1; index <= 3; index++ {
		must(run.Shard(t.Context(), experiment, index, 3, run.Options{Folder: sharded, Workers: index}))(t)
	}
	resumeIn(t, sharded, experiment).mustEqual(t, "from shards", unbroken)
	if size := len(unbroken.files["checkpoint"]); size < 18<<20 {
		t.Errorf("a checkpoint of %d bytes is too small to need the shelf", size)
	}
}

// BenchmarkQuantileCurves runs the experiments in bench/curves whole, with a checkpoint.
func BenchmarkQuantileCurves(b *testing.B) {
	for _, name := range []string{"band", "percentiles"} {
		b.Run(name, func(b *testing.B) {
			text, err := os.ReadFile(filepath.Join("..", "..", "bench", "curves", name+".toml"))
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				experiment, err := spec.Parse(name+".toml", text)
				if err != nil {
					b.Fatal(err)
				}
				_, err = run.Experiment(b.Context(), experiment, run.Options{Folder: b.TempDir()})
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// An interval reaches past the draws that are ranked, above all with few trials.
// A long tail beyond must not look like a gap.
func TestALongTailLeavesTheErrorsOfACurveAlone(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const n = 4096
	densityAtMedian := map[string]float64{
		"cauchy(0, 1)":    1 / math.Pi,
		"pareto(1, 1)":    0.25,
		"lognormal(0, 2)": 0.5 / math.Sqrt(2*math.Pi),
	}
	for law, density := range densityAtMedian {
		for _, replicates := range []int{1, 2, 3, 30} {
			text := fmt.Sprintf("n = %d\nreplicates = %d\nestimate = 'median(x)'\ntarget.x = 'iid(60, %s)'",
				n, replicates, law)
			want := 0.5 / math.Sqrt(n) / density
			for _, row := range runText(t, text, 0).Rows {
				pooled := row.StdError.Float64() * math.Sqrt(float64(replicates))
				own := row.MeanStdError.Float64()
				if !(pooled < 4*want && own < 1.5*want) {
					t.Errorf("%s, %d trials: %s has an error of %v a trial, and their own are %v, want %v",
						law, replicates, row.Integrand, pooled, own, want)
				}
			}
		}
	}
}

// The spike holds a few draws of each trial, and the median of them all is 0 by symmetry.
func TestACurveFindsANarrowSpikeAtItsQuantile(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const text = `n = 4096
estimate = "median(x)"
target = { x = "iid(20, mixture([0.996, 0.004], normal(0, 1), normal(0, 1e-5)))" }`
	for _, row := range runText(t, text, 0).Rows {
		estimate := row.Estimate.Float64()
		if !(math.Abs(estimate) < 4*row.StdError.Float64()) {
			t.Errorf("%s is %v ± %v", row.Integrand, estimate, row.StdError)
		}
	}
}

// In one row of a thousand, three trials agree to a thirtieth of their errors.
func TestTrialsThatAgreeByChanceLeaveAQuantileItsError(t *testing.T) {
	suite.Long(t)
	t.Parallel()
	const n = 1024
	const replicates = 3
	text := fmt.Sprintf("n = %d\nreplicates = %d\nestimate = 'median(x)'\ntarget.x = 'iid(3000, uniform(0, 1))'",
		n, replicates)
	want := 0.5 / math.Sqrt(n*replicates)
	for _, row := range runText(t, text, 0).Rows {
		if !(row.StdError.Float64() > want/3) {
			t.Errorf("%s has an error of %v, want %v", row.Integrand, row.StdError, want)
		}
	}
}

// One trial must allow for the gap, which is 2.6 of its errors away. Nine together are sure not to reach it.
func TestAGapThatOnlyOneTrialCouldReachLeavesTheErrorAlone(t *testing.T) {
	t.Parallel()
	const text = `n = 4096
replicates = 9
estimate = "median(x)"
target.x = "iid(10, mixture([0.52, 0.48], uniform(0, 1), uniform(100, 101)))"`
	want := 0.5 / math.Sqrt(9*4096) / 0.52
	for _, row := range runText(t, text, 0).Rows {
		got := row.StdError.Float64()
		if !(want/3 < got && got < 3*want) {
			t.Errorf("%s has an error of %v, want %v", row.Integrand, got, want)
		}
	}
}
