package run

import (
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// trials are those of one method at one budget and one point of a sweep.
type trials struct {
	trial.Job
	point    *model.Point
	method   *model.Method
	key      rng.Key
	outcomes [][]trial.Outcome // by replicate, then integrand
	seconds  []float64
	// fault says why the method failed, if it did.
	fault string
}

// A row's tail is at most maxTail summands, from the first trials. Short trials are cheap, so more of them take part.
const (
	maxTail                             = 1000
	leastInspected, mostInspected       = 256, 4096
	inspectedEvaluations          int64 = 1 << 22
)

// inspected is the number of trials that keep their largest summands.
func (j *trials) inspected() int {
	return min(len(j.outcomes), int(max(leastInspected, min(mostInspected, inspectedEvaluations/j.N))))
}

// largestOf is how many summands a trial keeps from each end: well over its likely share of the tail.
func (j *trials) largestOf(replicate int) int {
	if replicate >= j.inspected() || j.method.Deterministic {
		return 0
	}
	return min(maxTail+1, 3*maxTail/j.inspected()+8)
}
