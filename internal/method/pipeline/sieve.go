package pipeline

import (
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file sets a stats.Sieve before the sketches of a long curve of quantiles, so that only about a tenth of the
// draws are kept and ranked. A sieve keeps the draws in a window around each quantile, and only counts those in the
// zones between the windows.

const (
	// maxSieveSample draws, at most, place the windows.
	maxSieveSample = 1 << 14
	// With trials of under leastSieved draws, the windows would hold most of them.
	leastSieved = 1 << 10
)

// sieve is that of one output of the program.
type sieve struct {
	*stats.Sieve
	// firstZone is the place of its zones among those of all the sieves.
	firstZone int
}

// sieves are those of a job. The zero value sifts nothing.
type sieves struct {
	byOutput []sieve
	zones    int
	// spared is how many whole outputs' worth of values they drop.
	spared float64
}

// lazySieves are made by the first trial that needs them.
type lazySieves struct {
	mutex sync.Mutex
	made  *sieves
}

// findSieves returns those of the job.
// Their sample has fixed streams and enters no estimate, like the block of calibrate.
func (e *Estimator) findSieves(t *Trial) (sieves, error) {
	_, units := e.Plan.Size()
	if len(e.siftable) == 0 || units < leastSieved {
		return sieves{}, nil
	}
	trial.Lock(&e.sieves.mutex, t.Team)
	defer e.sieves.mutex.Unlock()
	if e.sieves.made == nil {
		found := e.sampleSieves(t)
		if err := t.Interrupted(); err != nil {
			return sieves{}, err
		}
		e.sieves.made = &found
	}
	return *e.sieves.made, nil
}

func (e *Estimator) sampleSieves(t *Trial) sieves {
	restore := t.stopCounting()
	defer restore()
	_, units := e.Plan.Size()
	plan := *e.Plan
	plan.Runs = points.Even(1, min(units, maxSieveSample))
	if err := t.Sample(&plan, rng.NewKey(0, "").Child(method.PilotStreams), false, 0); err != nil {
		return sieves{} // the trials will report a fault, if they meet it
	}

	found := sieves{byOutput: make([]sieve, e.outputs)}
	for _, column := range e.siftable {
		s := t.Totals[column.Averager].NewSieve(column.Probabilities)
		if s == nil {
			continue
		}
		found.byOutput[column.Output] = sieve{Sieve: s, firstZone: found.zones}
		found.zones += s.Zones()
		found.spared += 1 - s.Share
	}
	return found
}

// stopCounting keeps further draws out of the run's progress, until restore is called.
func (t *Trial) stopCounting() (restore func()) {
	team := t.Team
	supervision := t.supervision
	t.Team = trial.Uncounted{Team: team}
	if supervision.Underway != nil {
		t.supervision.Underway = t.Team.Underway
	}
	return func() {
		t.Team = team
		t.supervision = supervision
	}
}

// addZones gives the sketches the draws that the sieves have counted in the whole trial.
func (t *Trial) addZones() {
	for output, s := range t.sifting.byOutput {
		if s.Sieve != nil {
			counts := t.zoneCounts[s.firstZone : s.firstZone+s.Zones()]
			t.Totals[t.counters[output]].AddZones(s.Sieve, counts, 1/t.points)
		}
	}
}

// missedWindow reports whether a quantile of the trial lies among the draws that were only counted, and so is
// not known.
func (t *Trial) missedWindow(outcomes []trial.Outcome) bool {
	if t.sifting.byOutput == nil {
		return false
	}
	for i, e := range t.Averagers {
		if !e.Counted {
			continue
		}
		s := t.sifting.byOutput[e.Ranked[0]]
		if s.Sieve != nil && !s.Keeps(outcomes[i].Estimate) {
			return true
		}
	}
	return false
}
