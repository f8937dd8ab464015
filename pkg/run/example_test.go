package run_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Take the draws of importance sampling, and weigh them to find P(x > 3), which is 0.00135.
func ExampleSample() {
	const file = `
integrand = "hit"
method = ["importance"]
target = { x = "normal(0, 1)" }
let = { hit = "x > 3" }
proposal = { x = "normal(3, 1)" }
`
	experiment, err := spec.Parse("tail.toml", []byte(file))
	if err != nil {
		log.Panic(err)
	}
	draws, err := run.Sample(context.Background(), experiment, run.SampleOptions{Method: "importance", N: 1_000_000})
	if err != nil {
		log.Panic(err)
	}

	hits := draws.Columns[1] // in the order of draws.Names
	total := 0.0
	for i, hit := range hits {
		total += hit * math.Exp(draws.LogWeights[i])
	}
	fmt.Printf("%v %.5f\n", draws.Names, total/float64(len(draws.LogWeights)))
	// Output: [x hit] 0.00135
}
