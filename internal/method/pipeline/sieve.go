package pipeline

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file sets a stats.Sieve before the sketches of a long curve of quantiles, so that only about a tenth of the draws are kept and ranked.

// A sample of up to maxSieveSample draws places the windows. With trials of under leastSieved, they would hold most of the draws.
const leastSieved, maxSieveSample = 1 << 10, 1 << 14

// sieve is that of one output of the program.
type sieve struct {
	*stats.Sieve
	// firstZone is the place of its zones among those of all the sieves.
	firstZone int
}

// sieves are those of a job. The zero value sifts nothing.
type sieves struct {
	byRanked []sieve // in the order of Pipeline.ranked
	zones    int
	// spared is how many whole outputs' worth of values they drop.
	spared float64
}

// lazySieves are made by the first trial that needs them.
type lazySieves struct {
	mutex sync.Mutex
	made  *sieves
}

// findSieves returns those of the job. Their sample has fixed streams and enters no estimate, like the block of calibrate.
func (e *Estimator) findSieves(t *Trial) (sieves, error) {
	if _, units := e.Plan.Size(); len(e.siftable) == 0 || units < leastSieved {
		return sieves{}, nil
	}
	e.sieves.mutex.Lock()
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
	team, supervision := t.Team, t.supervision
	defer func() { t.Team, t.supervision = team, supervision }()
	t.Team = trial.Uncounted{Team: team}
	if supervision.Underway != nil {
		t.supervision.Underway = t.Team.Underway
	}
	_, units := e.Plan.Size()
	plan := *e.Plan
	plan.Runs = points.Even(1, min(units, maxSieveSample))
	if err := t.Sample(&plan, rng.NewKey(0, "").Child(method.PilotStreams), false, 0); err != nil {
		return sieves{} // the trials will report a fault, if they meet it
	}

	found := sieves{byRanked: make([]sieve, len(e.ranked))}
	for _, column := range e.siftable {
		s := t.Totals[column.Averager].NewSieve(column.Probabilities)
		if s == nil {
			continue
		}
		k, _ := slices.BinarySearch(e.ranked, column.Output)
		found.byRanked[k] = sieve{Sieve: s, firstZone: found.zones}
		found.zones += s.Zones()
		found.spared += 1 - s.Share
	}
	return found
}

// keepRanked adds to a chunk the values of a block that its trial's sketches must see.
// If a counted quantile's value is NaN, it returns that averager and the lane, and otherwise none.
func (t *Trial) keepRanked(c *Chunk, w *workspace) (averager, lane int) {
	if c.Kept == nil && len(t.ranked) > 0 {
		c.Kept = make(kept, t.outputs)
	}
	for k, output := range t.ranked {
		all := w.machine.Output(output)
		values := all
		if t.sifting.byRanked != nil && t.sifting.byRanked[k].Sieve != nil {
			s := t.sifting.byRanked[k]
			values = s.Sift(all, c.zoneCounts[s.firstZone:], w.marks)
		}
		// A sketch passes over NaN, which the tail's indicator brings to light wherever it is computed.
		if counter := t.counters[k]; counter != none && math.IsNaN(vec.Sum(values)) {
			if lane := slices.IndexFunc(all, math.IsNaN); lane != none {
				return counter, lane
			}
		}
		c.Kept[output] = append(c.Kept[output], values...)
	}
	return none, none
}

// addZones gives the sketches the draws that the sieves have counted in the whole trial.
func (t *Trial) addZones() {
	for k, s := range t.sifting.byRanked {
		if s.Sieve != nil {
			t.Totals[t.counters[k]].AddZones(s.Sieve, t.zoneCounts[s.firstZone:][:s.Zones()], 1/t.points)
		}
	}
}
