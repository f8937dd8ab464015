package pipeline_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/spec"
)

// medians estimates those of forty Cauchy laws, whose zones are thousands of times as wide as their windows.
func medians(t *testing.T, centre float64) *pipeline.Estimator {
	text := fmt.Sprintf(`estimate = "median(%v + x * seq(1, 40) / 40)"
target = { x = "cauchy(0, 1)" }`, centre)
	parsed, err := spec.Parse("medians.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	job := (*model.Handle)(parsed).Open().Points[0].Methods[0].Jobs[0]
	return job.Estimator.(*pipeline.Estimator)
}

func TestAQuantileOutsideItsWindowIsStillFound(t *testing.T) {
	request := trial.Request{Key: rng.NewKey(1, "plain"), Team: trial.Alone{}}
	misleading := medians(t, 1)
	misled := medians(t, 0)
	_, err := misleading.Run(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	count := misled.TakeSieves(misleading)
	if count < 30 {
		t.Fatalf("only %d outputs have a sieve", count)
	}

	outcomes, err := misled.Run(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	for i, o := range outcomes {
		// The median of n standard Cauchy draws has the standard deviation π/(2√n).
		stdError := float64(i+1) / 40 * math.Pi / (2 * 128)
		if !(math.Abs(o.Estimate) < 4*stdError) {
			t.Errorf("median %d is %v, want 0 ± %v", i+1, o.Estimate, stdError)
		}
	}
}
