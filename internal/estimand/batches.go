package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Batches accumulates all the columns of an estimand from unweighted draws, such as a chain's states or a resample.
// If the draws are cut into batches, the spread of those gives the standard error. Otherwise they are taken to be independent.
type Batches struct {
	estimand           Estimand
	block, open, whole stats.Moments
	means              [][]stats.Wide // of the complete batches
	hits               []int64
	sketches           []*stats.Sketch
	columns            []stats.Column
}

// NewBatches returns one for an estimand with so many columns in all.
func NewBatches(e Estimand, columns int) *Batches {
	var sketches []*stats.Sketch
	for _, anchors := range e.RankedNear() {
		sketches = append(sketches, stats.NewSketch(stats.Fine, anchors...))
	}
	columns -= len(sketches)
	return &Batches{
		estimand: e, block: stats.NewMoments(columns), open: stats.NewMoments(columns), whole: stats.NewMoments(columns),
		hits: make([]int64, columns), sketches: sketches, columns: make([]stats.Column, columns),
	}
}

// Add takes a block, which it overwrites. It returns the lane and the column of a value that is not finite, or −1.
func (b *Batches) Add(values [][]float64) (lane, column int) {
	for j := range b.columns {
		if b.columns[j], lane = product(values[j], values[j], 0, stats.Column{}, nil, math.Inf(-1)); lane != none {
			return lane, j
		}
		b.hits[j] += int64(b.columns[j].NonZero)
	}
	b.block.Observe(b.columns, len(values[0]), values)
	b.open.Pool(&b.block)
	for k := range b.sketches {
		b.sketches[k].Add(values[len(b.columns)+k], nil, stats.Widen(1))
	}
	return none, none
}

// Cut ends a batch.
func (b *Batches) Cut() {
	means := make([]stats.Wide, len(b.columns))
	for j := range means {
		means[j] = b.open.Mean(j)
	}
	b.means = append(b.means, means)
	b.whole.Pool(&b.open)
	b.open.Reset()
}

// SD implements Errors.
func (b *Batches) SD(gradient []stats.Wide) stats.Wide {
	if count := b.whole.Count(); len(b.means) == 1 {
		return b.whole.SD(gradient).Times(1 / math.Sqrt(count*(count-1)))
	}
	moves := make([]float64, len(b.means))
	for k, means := range b.means {
		var move stats.Wide
		for j, slope := range gradient {
			move = move.Add(slope.Mul(means[j].Sub(b.whole.Mean(j))))
		}
		moves[k] = move.Float()
	}
	return stats.Widen(stats.Describe(moves).StdError())
}

// Conclude sets an outcome's estimate and its standard error.
func (b *Batches) Conclude(o *trial.Outcome) {
	if b.open.Count() > 0 {
		b.Cut()
	}
	g := Gathered{Hits: b.hits, Sketches: b.sketches, Reader: &stats.SketchReader{}, Errors: b, Trusted: true}
	for j := range b.columns {
		mean := Linear{Value: b.whole.Mean(j), Gradient: make([]stats.Wide, len(b.columns)), size: b.whole.Size(j)}
		mean.Gradient[j], g.Means = stats.Widen(1), append(g.Means, mean)
	}
	estimate, sums := b.estimand.Combine(g)
	o.Estimate, o.LogSize, o.Rounding, o.Sums = estimate.Value.Float(), estimate.Value.Abs().Log(), estimate.Rounding(b.whole.Count()).Float(), sums
	if estimate.termErrors != nil {
		o.Statistics.Set(trial.TermErrors, estimate.termErrors...)
	}
	if o.StdError = max(b.SD(estimate.Gradient).Float(), estimate.floor); !special.IsFinite(o.StdError + o.Estimate) {
		o.StdError = math.NaN()
	}
}
