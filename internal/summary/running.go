package summary

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file records the running estimate for its figure: first within the first trial, and then pooled over more and
// more trials. Its last point is the row's estimate.

// leastTrialsForBand are needed for their spread to give a band. That of fewer is uselessly wide.
const leastTrialsForBand = 4

func (r *Row) recordRunningEstimate() {
	// A running estimate goes by slopes, which a formula that jumps does not have.
	if len(r.Outcomes) == 0 || r.curvature.jumps {
		return
	}

	outcomes := r.pool.outcomes
	for _, step := range outcomes[0].Trace {
		r.addRunningStep(step.Evaluations, stats.Estimate{Value: step.Estimate, StdError: step.StdError, DF: step.DF})
	}

	count := 0
	for mark := int64(1); count < len(outcomes); mark = trial.NextMark(mark) {
		count = min(int(mark), len(outcomes))
		evaluations := int64(0)
		for _, o := range outcomes[:count] {
			evaluations += o.Evaluations
		}
		r.addRunningStep(evaluations, r.estimateAfter(count))
	}
}

// estimateAfter pools the first few trials. Its error comes from their own, where those will do.
func (r *Row) estimateAfter(count int) stats.Estimate {
	outcomes := r.pool.outcomes
	across := r.pool.ofFirst(count)
	estimate := stats.Estimate{
		Value:    across.Value,
		StdError: stats.RootMeanSquare(figuresOf(outcomes[:count], ownErrorOf)) / math.Sqrt(float64(count)),
		DF:       float64(count) * outcomes[0].DF,
	}

	// Own errors cannot show that the trials differ in their weights.
	understated := r.pool.weights != nil && across.StdError > estimate.StdError
	if (math.IsNaN(estimate.StdError) || understated) && count >= leastTrialsForBand {
		estimate = across
	}

	switch count {
	case 1:
		estimate.Value = outcomes[0].Estimate // with the coefficients that it has fitted itself
	case len(outcomes):
		estimate.Value = r.Pooled.Value
	}
	return estimate
}

func (r *Row) addRunningStep(evaluations int64, estimate stats.Estimate) {
	step := results.Step{Evaluations: evaluations, Estimate: results.NumberOf(estimate.Value)}
	if !step.Estimate.Known() {
		return
	}

	// Before the first hit, an error of 0 would claim certainty.
	if estimate.StdError > 0 {
		step.Interval = r.boundedInterval(estimate.Value, estimate.StdError, estimate.DF)
	}
	r.Figures.Running = append(r.Figures.Running, step)
}
