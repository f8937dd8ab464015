package chain

import (
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
)

// transposed is the number of evaluations whose states are turned round together. They fill whole lines of the cache.
const transposed = vec.Line

// record has the draws of a span. An ensemble gives the states of all its lanes at one time, and a chain's visitor
// wants those of one lane at all times, so it transposes them.
type record struct {
	ensemble *Ensemble
	// draws has them by component, then by lane, then in their order.
	draws [][][]float64
	// counts has their number in each lane.
	counts []int
	// recent has those that await transposing: by component, then by evaluation, then by lane.
	recent [][][]float64
	// taken is the memory of what take returns.
	taken [][]float64
}

func (e *Ensemble) newRecord() *record {
	r := &record{ensemble: e, counts: make([]int, e.Lanes()), taken: make([][]float64, len(e.State))}
	for range e.State {
		r.draws = append(r.draws, method.Grid(e.Lanes(), e.spanLength()))
		r.recent = append(r.recent, method.Grid(transposed, e.Lanes()))
	}
	return r
}

// add takes the new draws after evaluation number i of a span of that length.
func (r *record) add(i, span int) {
	if r.ensemble.Fresh != nil {
		r.addFresh()
		return
	}

	place := i % transposed
	isLast := i == span-1
	for j, column := range r.ensemble.State {
		copy(r.recent[j][place], column)
		if place == transposed-1 || isLast {
			vec.Transpose(r.draws[j], i-place, r.recent[j][:place+1])
		}
	}
	if isLast {
		for lane := range r.counts {
			r.counts[lane] = span
		}
	}
}

// addFresh is add for chains of which only some have a new draw.
func (r *record) addFresh() {
	for lane, fresh := range r.ensemble.Fresh {
		if !fresh {
			continue
		}
		for j, column := range r.ensemble.State {
			r.draws[j][lane][r.counts[lane]] = column[lane]
		}
		r.counts[lane]++
	}
}

// take returns a lane's draws by component, and empties it for the next span. They are valid until the next call.
func (r *record) take(lane int) [][]float64 {
	for j := range r.taken {
		r.taken[j] = r.draws[j][lane][:r.counts[lane]]
	}
	r.counts[lane] = 0
	return r.taken
}
