package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Tally accumulates one estimand over a chunk or a trial.
type Tally struct {
	Closed stats.Moments // the estimator, from the strata that are complete
	Open   stats.Moments // the sample of the stratum in progress
	hits   []int64       // values other than 0, by column
	// weights and squares are Σa·w and Σ(a·w)², where a is a point's share of its stratum's probability.
	weights, squares stats.Wide
	// noise is Σv²/(m − 1), over the thin strata with m units and a variance v in the first column's mean.
	noise stats.Wide
	// ranks is empty in a chunk, whose ranked values go straight into the trial's.
	ranks ranks
	ExtremesTracker
}

// NewTally returns an empty one.
func (e *Averager) NewTally() Tally {
	return Tally{Closed: stats.NewMoments(e.Columns()), Open: stats.NewMoments(e.Columns()), hits: make([]int64, len(e.Values))}
}

// SoFar returns the tally of the open stratum, as if it were the whole trial.
func (t *Tally) SoFar(e *Averager) *Tally {
	part := e.NewTally()
	part.Open.Pool(&t.Open)
	part.ranks = t.ranks
	part.Closed.AddStrata(&part.Open, 1, 1)
	return &part
}

// ResetAll empties the tallies, which then keep so many of the largest summands.
func ResetAll(tallies []Tally, largest int) {
	for i := range tallies {
		t := &tallies[i]
		t.Closed.Reset()
		t.Open.Reset()
		t.weights, t.squares, t.noise = stats.Wide{}, stats.Wide{}, stats.Wide{}
		clear(t.hits)
		for _, k := range t.ranks.owned {
			t.ranks.sketches[k].Reset()
		}
		t.Reset(largest)
	}
}

// Merge adds the tally of the next chunk, which belongs to run.
func (t *Tally) Merge(next *Tally, run points.Run) {
	t.Closed.Add(&next.Closed)
	t.extend(&next.Open, run)
	t.weights, t.squares, t.noise = t.weights.Add(next.weights), t.squares.Add(next.squares), t.noise.Add(next.noise)
	t.count(next)
}

// Blend averages a complete tally with that of the next stage, which gets that share. Tallies that share sketches must all be blended.
func (t *Tally) Blend(next *Tally, share float64) {
	t.Closed.Blend(&next.Closed, share)
	for _, k := range t.ranks.owned {
		t.ranks.sketches[k].Blend(next.ranks.sketches[k], share)
	}
	rest := 1 - share
	t.weights, t.squares = t.weights.Times(rest).Add(next.weights.Times(share)), t.squares.Times(rest*rest).Add(next.squares.Times(share*share))
	t.noise = t.noise.Times(rest * rest * rest * rest).Add(next.noise.Times(share * share * share * share))
	t.count(next)
}

func (t *Tally) count(next *Tally) {
	for j, hits := range next.hits {
		t.hits[j] += hits
	}
	t.include(&next.ExtremesTracker)
}

// extend adds to the open stratum, and closes it once it is full.
func (t *Tally) extend(sample *stats.Moments, run points.Run) {
	if t.Open.Pool(sample); t.Open.Count() == float64(run.Units) {
		t.Closed.AddStrata(&t.Open, run.Mass, 1)
		t.Open.Reset()
	}
}

// ThinStratum is the most units with which a stratum's variance is so rough as to lower the degrees of freedom.
const ThinStratum = 32

// addNoise takes the deviations within some whole strata of a run, and overwrites them.
func (t *Tally) addNoise(deviations []float64, exponent int, run points.Run) {
	vec.Mul(deviations, deviations, deviations)
	total, m := 0.0, float64(run.Units)
	if run.Units == 2 {
		total = 2 * vec.Dot(deviations, deviations)
	} else {
		for stratum := range slices.Chunk(deviations, int(run.Units)) {
			sum := vec.Sum(stratum)
			total = math.FMA(sum, sum, total)
		}
	}
	unit := stats.Scaled(run.Mass, exponent)
	unit = unit.Mul(unit).Times(1 / (m * (m - 1)))
	t.noise = t.noise.Add(unit.Mul(unit).Times(total / (m - 1)))
}

// freedom returns half of Satterthwaite's degrees of freedom, which are few if a few thin strata hold most of the variance. His formula is
// for normal values, but such strata are the skewed ones of a tail: for a lognormal mean it covers 86%, and the half 93%. With many, halving changes nothing.
func (t *Tally) freedom(columns int) float64 {
	if t.noise.IsZero() {
		return math.Inf(1)
	}
	first := make([]stats.Wide, columns)
	first[0] = stats.Widen(1)
	variance := t.Closed.Covariance(first, first)
	return max(1, math.Round(variance.Mul(variance).Div(t.noise).Float()/2))
}
