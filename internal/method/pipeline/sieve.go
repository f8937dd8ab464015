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
// zones between the windows. That is enough, since a quantile depends on how many draws lie below it, and not on where
// they lie. A small pilot sample says where to put the windows.

const (
	// maxSieveSample caps the size of the pilot sample that places the windows.
	maxSieveSample = 1 << 14
	// leastSieved is the size of the smallest trial that gets sieves. With fewer draws, the
	// windows would hold most of them.
	leastSieved = 1 << 10
)

// sieve filters one output of the program. Its Sieve is nil if that output is kept whole.
type sieve struct {
	*stats.Sieve
	// firstZone is where this sieve's counts start in the list of zone counts, which all the sieves share.
	firstZone int
}

// sieves holds all the sieves of a job. The zero value sifts nothing.
type sieves struct {
	byOutput []sieve
	// zones is the number of zones in all the sieves together.
	zones int
	// spared is how many whole outputs' worth of values they drop: two sieves that each keep a tenth
	// spare 1.8.
	spared float64
}

// lazySieves are made by the first trial that needs them.
type lazySieves struct {
	mutex sync.Mutex
	made  *sieves
}

// findSieves returns the job's sieves, and makes them if no trial has yet.
// Their pilot sample has fixed streams and enters no estimate, like the block of calibrate.
func (e *Estimator) findSieves(t *Trial) (sieves, error) {
	_, units := e.Plan.Size()
	if len(e.siftable) == 0 || units < leastSieved {
		return sieves{}, nil
	}

	trial.Lock(&e.sieves.mutex, t.Team)
	defer e.sieves.mutex.Unlock()
	if e.sieves.made == nil {
		found := e.sampleSieves(t)
		err := t.Interrupted()
		if err != nil {
			return sieves{}, err
		}
		e.sieves.made = &found
	}
	return *e.sieves.made, nil
}

// sampleSieves draws the pilot sample, and makes a sieve from it for each output that can have one.
func (e *Estimator) sampleSieves(t *Trial) sieves {
	restore := t.stopCounting()
	defer restore()

	_, units := e.Plan.Size()
	plan := *e.Plan
	plan.Runs = points.Even(1, min(units, maxSieveSample))
	key := rng.NewKey(0, "").Child(method.PilotStreams)
	err := t.Sample(&plan, key, false, 0)
	if err != nil {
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
	for i, averager := range t.Averagers {
		if !averager.Counted {
			continue
		}
		s := t.sifting.byOutput[averager.Ranked[0]]
		if s.Sieve != nil && !s.Keeps(outcomes[i].Estimate) {
			return true
		}
	}
	return false
}
