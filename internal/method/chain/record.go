package chain

import (
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// turned evaluations' states go together from the order of the lanes to that of time, which fills whole lines of the cache.
const turned = vec.Line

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
			vec.Transpose(r.byLane[j], i-i%turned, r.recent[j][:i%turned+1])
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
