package summary

import (
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// Trials are those of one method at one budget and one point of a sweep. The rows of all its integrands share them.
type Trials struct {
	trial.Job
	Point  *model.Point
	Method *model.Method
	// Streams is the parent of the keys of the trials' random numbers.
	Streams rng.Key
	// Outcomes go by replicate, and then by integrand.
	Outcomes [][]trial.Outcome
	// Seconds has the time of each trial, or NaN.
	Seconds []float64
	// Fault says why the method failed, if it did.
	Fault string
	// Choice is set if a tournament has chosen the method.
	Choice *model.Choice

	// The rest remembers what is costly to find, and the same for all the rows.

	// Rows are made side by side, so the discrepancy needs a guard.
	findDiscrepancy sync.Once
	discrepancy     float64
	// componentRHats go by the number of the series.
	componentRHats map[int]float64
	// unreached is known once reachChecked is set.
	unreached    *trial.Part
	reachChecked bool
}

// discrepancyOfFirstTrial says how unevenly its points cover the unit cube. The job must have a Bound.
func (t *Trials) discrepancyOfFirstTrial() float64 {
	t.findDiscrepancy.Do(func() {
		t.discrepancy = t.Bound.Discrepancy(t.Streams.Child(0))
	})
	return t.discrepancy
}

// UnreachedPart returns a part of the target that the chains keep out of, or nil.
// Trials that an older release has stored have no visited states, and so are not checked.
func (t *Trials) UnreachedPart() *trial.Part {
	if t.reachChecked || t.Unreached == nil {
		return t.unreached
	}
	t.reachChecked = true

	var visited []float64
	evaluations := 0.0
	for _, outcomes := range t.Outcomes {
		visited = append(visited, outcomes[0].Statistics.Get(trial.Visited)...)
		evaluations += float64(outcomes[0].Evaluations)
	}
	if len(visited) > 0 {
		t.unreached = t.Unreached(visited, evaluations)
	}
	return t.unreached
}

// RankRHat is stats.RankRHat for one series of the chains. Series 0 is a row's own integrand. The others are
// components of the state, whose R-hat is computed once for all the rows.
func (t *Trials) RankRHat(series int, quantiles [][]float64, length float64) float64 {
	if series == 0 {
		return stats.RankRHat(quantiles, length)
	}
	if rHat, known := t.componentRHats[series]; known {
		return rHat
	}

	if t.componentRHats == nil {
		t.componentRHats = map[int]float64{}
	}
	t.componentRHats[series] = stats.RankRHat(quantiles, length)
	return t.componentRHats[series]
}

// MaxTail is the most summands that a row's tail is fitted to.
const MaxTail = 1000

const (
	// leastInspected is the number of first trials that keep their extreme summands, however long they are.
	leastInspected = 256
	// inspectedEvaluations lets more of them take part if they are short, and so cheap.
	inspectedEvaluations int64 = 1 << 22
	// mostInspected bounds the size of the checkpoint.
	mostInspected = 4096

	// A trial keeps tailShareFactor times its likely share of the row's tail, and tailShareMargin values more,
	// since a small count varies by more than its own size.
	tailShareFactor = 3
	tailShareMargin = 8
)

// Inspected is the number of trials that keep their extreme summands.
func (t *Trials) Inspected() int {
	affordable := max(leastInspected, min(mostInspected, inspectedEvaluations/t.N))
	return min(len(t.Outcomes), int(affordable))
}

// LargestOf is how many summands the trial of that number keeps from each tail.
func (t *Trials) LargestOf(replicate int) int {
	if replicate >= t.Inspected() || t.Method.Deterministic {
		return 0
	}
	return min(MaxTail+1, tailShareFactor*MaxTail/t.Inspected()+tailShareMargin)
}
