package spec_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Put Go code under two methods, and hold each against the exact answer: the greater of two uniforms has the mean 2/3.
func ExampleWithFunction() {
	const file = `
integrand = "makespan(a, b)"
exact = "2 / 3"
method = ["sobol"]
target = { a = "uniform(0, 1)", b = "uniform(0, 1)" }
`
	makespan := func(dst []float64, args [][]float64) {
		for i := range dst {
			dst[i] = max(args[0][i], args[1][i])
		}
	}
	experiment, err := spec.Parse("jobs.toml", []byte(file), spec.WithFunction("makespan", 2, makespan))
	if err != nil {
		log.Panic(err)
	}
	results, err := run.Experiment(context.Background(), experiment, run.Options{})
	if err != nil {
		log.Panic(err)
	}
	for _, row := range results.Rows {
		fmt.Printf("%s: %.3f, with an error of %.0e a trial\n", row.Method, row.Estimate.Float64(), row.SD.Float64())
	}
	fmt.Println(results.Experiment.Functions)
	// Output:
	// plain: 0.667, with an error of 2e-03 a trial
	// sobol: 0.667, with an error of 2e-06 a trial
	// [makespan]
}
