package estimand

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// given is a schedule.Source with the values of x.
type given []float64

func (g given) Fill(_ int, dst []float64) { copy(dst, g) }

// trialOf estimates a formula from some draws of x, with every term's anchors at one value.
func trialOf(t *testing.T, text string, x []float64, anchor float64) (*Function, trial.Outcome) {
	t.Helper()
	d := formulatest.Define(t, "value", text)
	problem := compiler.Model{
		Variables: []compiler.Definition{formulatest.Define(t, "x", "normal(0, 1)")},
		Estimates: []compiler.Definition{d},
	}
	scope := compiler.NewScope(problem, compiler.Sampling{}.In(coords.Placed([]string{"x"}, coords.Uniforms{})))
	all, err := Of(scope, model.Quantity{Definition: d, Estimate: true})
	if err != nil {
		t.Fatal(err)
	}
	f := all[0].(*Function)
	f = f.Anchored(slices.Repeat([]float64{anchor}, len(f.anchors)))
	columns, _ := f.Columns(scope)
	var nodes []*program.Node
	for _, column := range columns {
		nodes = append(nodes, column.Node)
	}
	machine := schedule.Compile(nodes...).NewMachine(len(x))
	values := make([][]float64, len(nodes))
	machine.Run(len(x), given(x))
	for j := range values {
		values[j] = slices.Clone(machine.Output(j))
	}
	batches := NewBatches(f, len(nodes))
	o := trial.Undefined()
	batches.Add(values)
	batches.Conclude(&o)
	return f, o
}

// Trials with different anchors must pool to the summary of all their draws, which gonum and sorting give.
func TestTrialsPoolToTheSummaryOfAllTheirDraws(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	x := make([]float64, 200)
	var squares, large []float64
	for i, rank := range random.Perm(len(x)) {
		// A sketch is exact where no two draws share a bin.
		// These are far enough apart for that, from any anchor between −1 and 1.
		x[i] = 2 * math.Pow(1.1, float64(rank))
		if x[i] > 1000 {
			large = append(large, x[i])
		}
		squares = append(squares, x[i]*x[i])
	}
	sorted := slices.Sorted(slices.Values(x))
	variance := stat.PopVariance(x, nil)
	for text, want := range map[string]float64{
		"var(x)":                    variance,
		"sd(x) / mean(x)":           math.Sqrt(variance) / stat.Mean(x, nil),
		"skewness(x)":               stat.Moment(3, x, nil) / math.Pow(variance, 1.5),
		"kurtosis(x)":               stat.Moment(4, x, nil) / (variance * variance),
		"cov(x, x^2)":               stat.Covariance(x, squares, nil) * 199 / 200, // gonum divides by n − 1
		"cor(x, x^2)":               stat.Correlation(x, squares, nil),
		"mean(x, given = x > 1000)": stat.Mean(large, nil),
		"var(x, given = x > 1000)":  stat.PopVariance(large, nil),
		"median(x)":                 sorted[99],
		"quantile(x, 0.1)":          sorted[19],
		"quantile(x, 0.9)":          sorted[179],
		"quantile(x, 0.901)":        sorted[180],
		"shortfall(x, 0.9)":         stat.Mean(sorted[180:], nil),
	} {
		var f *Function
		var sums []*trial.Sums
		for part := range slices.Chunk(x, 8) {
			var o trial.Outcome
			f, o = trialOf(t, text, part, 2*random.Float64()-1)
			sums = append(sums, o.Sums)
		}
		got := f.Pool(sums, slices.Repeat([]float64{1.0 / 25}, 25), trial.Confidence{Critical: 2}).Estimate
		if !(math.Abs(got-want) < 1e-12*math.Abs(want)) {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

// This is the example of anchors.go. The draws have the mean 10 and the standard deviation 2.
func TestImproveFindsTheAnchorAndTheSlopes(t *testing.T) {
	f, pilot := trialOf(t, "sd(x) / mean(x)", []float64{8, 12}, math.NaN())
	got, _ := f.Improve(pilot.Sums, true)

	if want := []float64{10, 0, 0, 0.025, -0.02}; !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// This is the example of the package's comment.
func TestAnAnchorSavesTheVarianceOfLargeValues(t *testing.T) {
	x := []float64{1e9 - 1, 1e9 + 1}
	f, pilot := trialOf(t, "var(x)", x, math.NaN())
	anchors, good := f.Improve(pilot.Sums, false)
	if good {
		t.Fatalf("no anchor is said to do, with which the variance is %v", pilot.Estimate)
	}

	_, anchored := trialOf(t, "var(x)", x, anchors[0])
	if anchored.Estimate != 1 {
		t.Errorf("from the anchor %v the variance is %v, want 1", anchors[0], anchored.Estimate)
	}
}

func TestTheErrorOfARatioIsTheTextbooks(t *testing.T) {
	x := []float64{1, 2, 2.5, 4, 7}
	const mean = 3.3
	ratio := 76.25 / 16.5 // Σx² / Σx
	residuals := make([]float64, len(x))
	for i, x := range x {
		residuals[i] = x*x - ratio*x
	}
	want := stat.StdDev(residuals, nil) / math.Sqrt(5) / mean
	_, o := trialOf(t, "mean(x^2) / mean(x)", x, 0)
	if math.Abs(o.StdError/want-1) > 1e-3 {
		t.Errorf("got %v, want %v", o.StdError, want)
	}
}

// A trial's own error of a quantile is biased if few draws lie in the tail, or if it is at an atom.
func TestOwnErrorsHoldOnlyWithManyDrawsInASmoothTail(t *testing.T) {
	for _, c := range []struct {
		text   string
		anchor float64
		want   bool
	}{
		{"median(x)", 0.5, true},
		{"median(x)", 0.55, false},
		{"quantile(x, 0.02)", 0.02, false},
		{"median(floor(5 * x))", 2, false},
		{"shortfall(x, 0.9)", -0.9, true},
		{"var(x)", 0.5, true},
	} {
		random := rand.New(rand.NewPCG(1, 1))
		var f *Function
		var sums []*trial.Sums
		for range 100 {
			x := make([]float64, 1000)
			for i := range x {
				x[i] = random.Float64()
			}
			var o trial.Outcome
			f, o = trialOf(t, c.text, x, c.anchor)
			sums = append(sums, o.Sums)
		}
		got := f.Pool(sums, slices.Repeat([]float64{0.01}, 100), trial.Confidence{Critical: 2}).OwnErrorsHold
		if got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
