package summary

import (
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// Trials are those of one method at one budget and one point of a sweep.
type Trials struct {
	trial.Job
	Point    *model.Point
	Method   *model.Method
	Streams  rng.Key
	Outcomes [][]trial.Outcome // by replicate, then integrand
	Seconds  []float64
	// Fault says why the method failed, if it did.
	Fault string
	// Choice is set if a tournament has chosen the method.
	Choice *model.Choice

	// discrepancy is that of the first trial's points, once a row has needed it. Rows are made side by side.
	discrepancy     float64
	findDiscrepancy sync.Once
	rHats           map[int]float64
	// unreached is what the check of a chain's reach has found, once reachChecked is set.
	unreached    *trial.Part
	reachChecked bool
}

// UnreachedPart returns a part of the target that the chains keep out of, or nil. All the rows share it.
// Trials that an older release has stored have no visited states, and so are not checked.
func (j *Trials) UnreachedPart() *trial.Part {
	if j.reachChecked || j.Unreached == nil {
		return j.unreached
	}
	j.reachChecked = true
	var visited []float64
	evaluations := 0.0
	for _, outcomes := range j.Outcomes {
		visited = append(visited, outcomes[0].Statistics.Get(trial.Visited)...)
		evaluations += float64(outcomes[0].Evaluations)
	}
	if len(visited) > 0 {
		j.unreached = j.Unreached(visited, evaluations)
	}
	return j.unreached
}

// RankRHat is that of a chain's integrand, or for series above 0 of a component, which all the rows share.
func (j *Trials) RankRHat(series int, outlines [][]float64, length float64) float64 {
	if _, known := j.rHats[series]; !known || series == 0 {
		if j.rHats == nil {
			j.rHats = map[int]float64{}
		}
		j.rHats[series] = stats.RankRHat(outlines, length)
	}
	return j.rHats[series]
}

// AsRun puts in the method as it was compiled for the first trial, so that searches and figures see what that has seen.
func (j *Trials) AsRun() error {
	if j.Method.AsRun == nil || j.Fault != "" {
		return nil
	}
	m, err := j.Method.AsRun(j.Outcomes[0], j.N)
	if err == nil {
		j.Method, j.Job = m, m.Jobs[0]
	}
	return err
}

// A row's tail is at most maxTail summands, from the first trials. Short trials are cheap, so more of them take part.
const (
	MaxTail                             = 1000
	leastInspected, mostInspected       = 256, 4096
	inspectedEvaluations          int64 = 1 << 22
)

// Inspected is the number of trials that keep their largest summands.
func (j *Trials) Inspected() int {
	return min(len(j.Outcomes), int(max(leastInspected, min(mostInspected, inspectedEvaluations/j.N))))
}

// LargestOf is how many summands a trial keeps from each end: well over its likely share of the tail.
func (j *Trials) LargestOf(replicate int) int {
	if replicate >= j.Inspected() || j.Method.Deterministic {
		return 0
	}
	return min(MaxTail+1, 3*MaxTail/j.Inspected()+8)
}
