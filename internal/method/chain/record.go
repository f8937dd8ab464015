package chain

import (
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// A chain's uniforms and states lie one after another in time, but a move wants those of all the lanes side by side.
// This file turns one order into the other, several evaluations at a time, which fills whole lines of the cache.
const turned = 8

// noise has the uniforms of a span of evaluations.
type noise struct {
	*Ensemble
	streams []rng.Stream
	byLane  [][]float64
	ready   [][]float64 // by evaluation and slot, then lane
}

func (e *Ensemble) newNoise() *noise {
	lanes := len(e.Walks)
	n := &noise{e, make([]rng.Stream, lanes), method.Grid(lanes, e.recorded()*len(e.Noise)), method.Grid(turned*len(e.Noise), lanes)}
	for lane, w := range e.Walks {
		n.streams[lane].Seed(w.key.Child(method.MainStreams))
	}
	return n
}

// draw starts a span of count evaluations.
func (n *noise) draw(count int) {
	for lane := range n.streams {
		n.streams[lane].Fill(n.byLane[lane][:count*len(n.Noise)])
	}
}

// deal fills Noise for evaluation number i of the span.
func (n *noise) deal(i, count int) {
	slots := len(n.Noise)
	if i%turned == 0 {
		vec.Transpose(n.ready[:min(turned, count-i)*slots], 0, n.byLane, i*slots)
	}
	for slot, column := range n.Noise {
		copy(column, n.ready[i%turned*slots+slot])
	}
}

// record has the draws of a span.
type record struct {
	*Ensemble
	byLane [][][]float64 // by component, then lane, then draw
	recent [][][]float64 // by component, then evaluation, then lane
	filled []int
	states [][]float64
}

func (e *Ensemble) newRecord() *record {
	lanes := len(e.Walks)
	r := &record{Ensemble: e, filled: make([]int, lanes), states: make([][]float64, len(e.State))}
	for range e.State {
		r.byLane, r.recent = append(r.byLane, method.Grid(lanes, e.recorded())), append(r.recent, method.Grid(turned, lanes))
	}
	return r
}

// add takes the new draws after evaluation number i of a span of count.
func (r *record) add(i, count int) {
	for lane, fresh := range r.Fresh {
		if fresh {
			for j, column := range r.State {
				r.byLane[j][lane][r.filled[lane]] = column[lane]
			}
			r.filled[lane]++
		}
	}
	if r.Fresh != nil {
		return
	}
	for j, column := range r.State {
		if copy(r.recent[j][i%turned], column); i%turned == turned-1 || i == count-1 {
			vec.Transpose(r.byLane[j], i-i%turned, r.recent[j][:i%turned+1], 0)
		}
	}
	for lane := 0; i == count-1 && lane < len(r.filled); lane++ {
		r.filled[lane] = count
	}
}

// take returns a lane's draws by component, and empties it for the next span.
func (r *record) take(lane int) [][]float64 {
	for j := range r.states {
		r.states[j] = r.byLane[j][lane][:r.filled[lane]]
	}
	r.filled[lane] = 0
	return r.states
}
