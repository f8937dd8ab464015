package experiments_test

import (
	"io/fs"
	"math"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/experiments"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// asianPrice is the value of the one example that has no exact key, from quasi-Monte Carlo, to within 1e-4.
const asianPrice = 6.05788

// threeNodes is what each rule makes of the integral of √x from 0 to 1.
var threeNodes = map[string]float64{
	"rectangle": (math.Sqrt(1.0/6) + math.Sqrt(0.5) + math.Sqrt(5.0/6)) / 3,
	"trapezoid": (2*math.Sqrt(0.5) + 1) / 4,
	"simpson":   (4*math.Sqrt(0.5) + 1) / 6,
	"gauss":     (5*math.Sqrt(0.5-math.Sqrt(0.15)) + 8*math.Sqrt(0.5) + 5*math.Sqrt(0.5+math.Sqrt(0.15))) / 18,
}

// Every example must load without a warning, and find its known answer with no doubt but the one that it is about.
func TestGallery(t *testing.T) {
	paths, err := fs.Glob(experiments.Files, "*.toml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	for _, path := range paths {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			experiment, err := spec.Load(path)
			if err != nil || len(experiment.Warnings()) > 0 {
				t.Fatal(err, experiment)
			}
			r, err := run.Experiment(t.Context(), experiment, run.Options{})
			if err != nil {
				t.Fatal(err)
			}
			for _, row := range r.Rows {
				checkRow(t, path, &row)
			}
			var fits []bool
			for _, h := range r.Histograms {
				fits = append(fits, h.PValue.Float64() > 1e-4)
			}
			if path == "samplers.toml" && !slices.Equal(fits, []bool{true, true, true, true, true, false}) {
				t.Errorf("the histograms fit: %v", fits)
			}
		})
	}
}

func checkRow(t *testing.T, path string, row *results.Row) {
	t.Helper()
	exact, slack := row.Exact.Float64(), 0.0
	if path == "asian-option.toml" {
		exact, slack = asianPrice, 1e-4
	}
	if path == "six-sigma.toml" && row.Method == "plain" {
		if !row.Warns(results.NoHits) {
			t.Errorf("plain sampling saw a six-sigma event: %v", row.Estimate)
		}
		return
	}
	if path == "minstd.toml" && row.Method == "minstd" && row.Integrand == "pair" {
		if !row.Warns(results.NoHits) {
			t.Errorf("minstd gave a pair that it cannot: %v", row.Estimate)
		}
		return
	}
	if oneAxis, isRule := threeNodes[row.Method]; isRule {
		if want := math.Pow(1.5*oneAxis, 8); math.Abs(row.Estimate.Float64()/want-1) > 1e-13 {
			t.Errorf("%s gives %v, not %v", row.Method, row.Estimate, want)
		}
		return
	}
	if !(math.Abs(row.Estimate.Float64()-exact) <= 4.5*row.StdError.Float64()+slack) || len(row.Warnings) > 0 {
		t.Errorf("%s gives %v ± %v for %v, with the warnings %v", row.Method, row.Estimate, row.StdError, exact, row.Warnings)
	}
}

func TestEveryKindHasAnExample(t *testing.T) {
	paths, _ := fs.Glob(experiments.Files, "*.toml")
	var shown []string
	for _, path := range paths {
		experiment, err := spec.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, method := range (*model.Handle)(experiment).Open().Methods {
			shown = append(shown, method.Kinds...)
		}
	}
	for _, kind := range methods.Kinds() {
		if !slices.Contains(shown, kind.Name) {
			t.Errorf("no example uses %s", kind.Name)
		}
	}
}
