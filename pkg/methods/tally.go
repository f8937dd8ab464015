package methods

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// tally accumulates one estimand over a chunk or a trial.
type tally struct {
	closed stats.Moments // the estimator, from the strata that are complete
	open   stats.Moments // the sample of the stratum in progress
	hits   int64
	// weights and squares are Σa·w and Σ(a·w)², where a is a point's share of its stratum's probability.
	weights, squares stats.Wide
	// noise is Σv²/(m − 1), over the thin strata with m units and a variance v in the first column's mean.
	noise       stats.Wide
	controlHits []int64
	inspector
}

func (p *pipeline) newTallies() []tally {
	tallies := make([]tally, len(p.averagers))
	for i, e := range p.averagers {
		tallies[i] = e.newTally()
	}
	return tallies
}

// newTally returns an empty one.
func (e *averager) newTally() tally {
	return tally{closed: stats.NewMoments(e.columns()), open: stats.NewMoments(e.columns()), controlHits: make([]int64, len(e.controls))}
}

// soFar returns the tally of the open stratum, as if it were the whole trial.
func (t *tally) soFar(e *averager) *tally {
	part := e.newTally()
	part.open.Pool(&t.open)
	part.closed.AddStrata(&part.open, 1, 1)
	return &part
}

// resetAll empties the tallies, which then keep so many of the largest summands.
func resetAll(tallies []tally, largest int) {
	for i := range tallies {
		t := &tallies[i]
		t.closed.Reset()
		t.open.Reset()
		t.hits, t.weights, t.squares, t.noise = 0, stats.Wide{}, stats.Wide{}, stats.Wide{}
		clear(t.controlHits)
		t.reset(largest)
	}
}

// merge adds the tally of the next chunk, which belongs to run.
func (t *tally) merge(next *tally, run points.Run) {
	t.closed.Add(&next.closed)
	t.extend(&next.open, run)
	t.weights, t.squares, t.noise = t.weights.Add(next.weights), t.squares.Add(next.squares), t.noise.Add(next.noise)
	t.count(next)
}

// blend averages a complete tally with that of the next stage, which gets that share.
func (t *tally) blend(next *tally, share float64) {
	t.closed.Blend(&next.closed, share)
	rest := 1 - share
	t.weights, t.squares = t.weights.Times(rest).Add(next.weights.Times(share)), t.squares.Times(rest*rest).Add(next.squares.Times(share*share))
	t.noise = t.noise.Times(rest * rest * rest * rest).Add(next.noise.Times(share * share * share * share))
	t.count(next)
}

func (t *tally) count(next *tally) {
	t.hits += next.hits
	for j, hits := range next.controlHits {
		t.controlHits[j] += hits
	}
	t.inspector.merge(&next.inspector)
}

// extend adds to the open stratum, and closes it once it is full.
func (t *tally) extend(sample *stats.Moments, run points.Run) {
	if t.open.Pool(sample); t.open.Count() == float64(run.Units) {
		t.closed.AddStrata(&t.open, run.Mass, 1)
		t.open.Reset()
	}
}

// thinStratum is the most units with which a stratum's variance is so rough as to lower the degrees of freedom.
const thinStratum = 32

// addNoise takes the deviations within some whole strata of a run, and overwrites them.
func (t *tally) addNoise(deviations []float64, exponent int, run points.Run) {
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
func (t *tally) freedom(columns int) float64 {
	if t.noise.IsZero() {
		return math.Inf(1)
	}
	first := make([]stats.Wide, columns)
	first[0] = stats.Widen(1)
	variance := t.closed.Covariance(first, first)
	return max(1, math.Round(variance.Mul(variance).Div(t.noise).Float()/2))
}
