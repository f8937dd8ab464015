package report_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Load an experiment, run it, and render its result folder.
func Example() {
	dir, _ := os.MkdirTemp("", "six-sigma")
	defer os.RemoveAll(dir)

	experiment, err := spec.Load("../../experiments/six-sigma.toml", spec.WithParam("c", "5"))
	if err != nil {
		log.Panic(err)
	}
	results, err := run.Experiment(context.Background(), experiment, run.Options{})
	if err != nil {
		log.Panic(err)
	}
	err = report.Write(dir, results)
	if err != nil {
		log.Panic(err)
	}
	fmt.Printf("%s: %.1e\n", results.Rows[1].Method, results.Rows[1].Estimate.Float64())
	// Output: importance: 2.9e-07
}
