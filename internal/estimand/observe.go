package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Outputs are the columns of a block.
type Outputs interface {
	Output(index int) []float64
}

// Scratch is the memory in which one goroutine adds blocks to tallies. Nothing here allocates.
type Scratch struct {
	outputs Outputs
	weights []float64
	// weighed is the output whose weights those are. The estimands of a block often share it.
	weighed     int
	column      stats.Column
	squares     float64
	rankWeights []float64
	buffers     [][]float64 // one for each column
	columns     []stats.Column
	samples     []stats.Moments // one for each averager
}

// NewScratch returns one for blocks of some outputs.
func NewScratch(outputs Outputs, lanes int, averagers []*Averager) *Scratch {
	w := &Scratch{outputs: outputs, weights: make([]float64, lanes)}
	for _, e := range averagers {
		w.samples = append(w.samples, stats.NewMoments(e.Columns()))
		for len(w.buffers) < e.Columns() {
			w.buffers = append(w.buffers, make([]float64, lanes))
		}
	}
	w.columns = make([]stats.Column, len(w.buffers))
	return w
}

// Observe adds the machine's last block to the tally of averager number i, in a trial of so many points.
// It returns the lane of a value that is NaN or infinite, or −1, and which value that is, or −1 for the weight.
func (w *Scratch) Observe(i int, e *Averager, t *Tally, block points.Span, plan *points.Plan, total float64) (lane, value int) {
	if i == 0 {
		w.weighed = none
	}
	share := block.Mass / float64(block.Units*plan.PointsPerUnit())
	if lane, value := w.weigh(e, t, share); lane != none {
		return lane, value
	}
	columns := w.columns[:e.Columns()]
	e.inspect(columns, t, share*total)
	if plan.Antithetic {
		w.pair(columns, block)
	}
	w.accumulate(columns, &w.samples[i], t, block)
	return none, none
}

// weigh fills the estimand's columns with weight × value, and counts hits and
// weights. share is the probability that each point stands for. It returns the
// lane of a fault, or none, and the value at fault.
func (w *Scratch) weigh(e *Averager, t *Tally, share float64) (lane, value int) {
	var logWeights []float64
	var weights stats.Column
	if e.Weighted() {
		logWeights = w.outputs.Output(e.LogWeight)
		if w.weighed != e.LogWeight {
			if w.column, w.squares, lane = Exponentiate(w.weights[:len(logWeights)], logWeights); lane != none {
				return lane, none
			}
		}
		weights, w.weighed = w.column, e.LogWeight
		scale := stats.Scaled(share, weights.Exponent)
		t.weights = t.weights.Add(scale.Times(weights.Sum))
		t.squares = t.squares.Add(scale.Mul(scale).Times(w.squares))
		if e.Normalize {
			w.columns[len(e.Values)] = weights
		}
	}
	for j, output := range e.Values {
		values := w.outputs.Output(output)
		if w.columns[j], lane = product(w.buffers[j][:len(values)], values, e.Centres[j], weights, logWeights, e.Negligible); lane != none {
			if j != e.Square {
				return lane, j
			}
			vec.Fill(w.buffers[j], math.NaN()) // the square overflowed, which spoils only its own column
			w.columns[j] = stats.Column{Values: w.buffers[j][:len(values)], Size: math.NaN(), Sum: math.NaN()}
		}
	}
	for j := range t.hits {
		if e.Centres[j] != 0 {
			t.hits[j] += int64(weights.NonZero)
		} else {
			t.hits[j] += int64(w.columns[j].NonZero)
		}
	}
	return none, none
}

// Rank adds some points, of any number, to the sketches of a trial's tally. Each stands for that share of the probability.
func (w *Scratch) Rank(outputs Outputs, e *Averager, t *Tally, share float64) {
	var weights stats.Column
	if len(t.ranks.owned) > 0 && e.Weighted() {
		logWeights := outputs.Output(e.LogWeight)
		w.rankWeights = slices.Grow(w.rankWeights[:0], len(logWeights))[:len(logWeights)]
		weights, _, _ = Exponentiate(w.rankWeights, logWeights) // Observe has found any fault
	}
	for _, k := range t.ranks.owned {
		t.ranks.sketches[k].Add(outputs.Output(e.Ranked[k]), weights.Values, stats.Scaled(share, weights.Exponent))
	}
}

// pair averages each point with its mirror image.
func (w *Scratch) pair(columns []stats.Column, block points.Span) {
	for j := range columns {
		pairs := w.buffers[j][:block.Count]
		vec.Add(pairs, columns[j].Values, columns[j].Values[block.Count:])
		columns[j] = stats.Column{Values: pairs, Exponent: columns[j].Exponent - 1, Size: 2 * columns[j].Size, Sum: columns[j].Sum}
	}
}

// inspect notes the largest summands of a block whose points each count factor times as much as an average point.
func (e *Averager) inspect(columns []stats.Column, t *Tally, factor float64) {
	if e.Height != 0 || e.Tailless {
		return // an indicator has no tail
	}
	t.NoteSummands(columns[0], factor)
	if e.Normalize {
		t.noteWeights(columns[len(columns)-1], factor)
	}
}

// accumulate adds a block's columns to the tally.
func (w *Scratch) accumulate(columns []stats.Column, sample *stats.Moments, t *Tally, block points.Span) {
	switch strata := block.WholeStrata(); {
	case strata == 0:
		sample.Observe(columns, int(block.Count), w.buffers)
		t.extend(sample, block.Run)
	case block.Units == 1:
		// One point has no variance. The block's spread stands in for it, which serves only to fit controls.
		sample.Observe(columns, int(block.Count), w.buffers)
		t.Closed.AddStrata(sample, block.Mass*float64(strata), 1)
	default:
		sample.Observe(columns, int(block.Units), w.buffers)
		t.Closed.AddStrata(sample, block.Mass*float64(strata), strata)
		if block.Units <= ThinStratum {
			t.addNoise(w.buffers[0][:block.Count], columns[0].Exponent, block.Run)
		}
	}
}
