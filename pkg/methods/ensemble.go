package methods

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/trial"
)

// ensemble is some chains that move side by side, one a lane, on one schedule.
// Every operation is lane by lane, so a chain is the same whatever runs beside it.
type ensemble struct {
	*chain
	schedule
	walks []*walk
	state [][]float64 // by component, then lane
	noise [][]float64 // the uniforms of the current move, likewise
}

// walk is one chain's progress.
type walk struct {
	schedule
	key   rng.Key
	start []float64
	// visit is given its states, by component, of which the first is that after evaluation number step + 1.
	visit func(step int64, states [][]float64) error

	err        error
	accepted   int64            // after the burn-in
	statistics trial.Statistics // the mover's own
	rates      bool             // it can refuse a move
}

const (
	maxAbreast = 64
	// A chain records at most maxRecorded states at a time, and fewer if they would be over maxRecordedValues numbers.
	maxRecorded, maxRecordedValues = 128, 1 << 13
	// maxEnsembleValues bounds the memory of all of an ensemble's lanes.
	maxEnsembleValues = 1 << 19
)

// recorded depends on the chain alone, for it sets the order of the sums.
func (c *chain) recorded() int {
	return max(rng.Lanes, min(maxRecorded, maxRecordedValues/len(c.labels))/rng.Lanes*rng.Lanes)
}

// Abreast implements trial.Ensemble.
func (c *chain) Abreast() int {
	return max(1, min(maxAbreast, c.start.program.Lanes(), maxEnsembleValues/(c.recorded()*len(c.labels))))
}

func grid(rows, columns int) [][]float64 {
	cells, all := make([]float64, rows*columns), make([][]float64, rows)
	for j := range all {
		all[j] = cells[j*columns:][:columns:columns]
	}
	return all
}

// run takes walks, on the schedule for a budget of n, as far as evaluation number end. Those whose starts took equally long to find go together.
func (c *chain) run(ctx context.Context, team trial.Team, n, end int64, walks []*walk) {
	s := c.newSearch()
	var order []*ensemble
	groups := map[schedule]*ensemble{}
	for _, w := range walks {
		if w.start, w.schedule, w.err = c.launch(s, w.key, n, ctx.Err); w.err != nil {
			continue
		}
		if groups[w.schedule] == nil {
			groups[w.schedule] = &ensemble{chain: c, schedule: w.schedule}
			order = append(order, groups[w.schedule])
		}
		groups[w.schedule].walks = append(groups[w.schedule].walks, w)
	}
	for _, e := range order {
		e.run(ctx, team, end)
	}
}

// fail ends a chain. Its lane moves on, to no effect.
func (e *ensemble) fail(lane int, explain func() *trial.Failure) {
	if w := e.walks[lane]; w.err == nil {
		w.err = explain()
	}
}

func (e *ensemble) run(ctx context.Context, team trial.Team, end int64) {
	lanes, size, uniforms, length := len(e.walks), len(e.labels), e.mover.uniforms(), e.recorded()
	e.state, e.noise = grid(size, lanes), grid(uniforms, lanes)
	streams, drawn := make([]rng.Stream, lanes), grid(lanes, length*uniforms)
	record, states := grid(lanes, size*length), make([][]float64, size)
	for lane, w := range e.walks {
		streams[lane].Seed(w.key.Child(mainStage))
		for j, x := range w.start {
			e.state[j][lane] = x
		}
	}
	move := e.mover.begin(e)
	for first, alive := e.searched, true; first < end && alive; first += int64(length) {
		count := int(min(int64(length), end-first))
		for lane := range streams {
			streams[lane].Fill(drawn[lane][:count*uniforms])
		}
		for i := range count {
			for lane, own := range drawn {
				for slot, u := range own[i*uniforms:][:uniforms] {
					e.noise[slot][lane] = u
				}
			}
			move(first + int64(i))
			for j, column := range e.state {
				for lane, x := range column {
					record[lane][j*length+i] = x
				}
			}
		}
		team.Spent(int64(count * lanes))
		alive = false
		for lane, w := range e.walks {
			for j := range states {
				states[j] = record[lane][j*length:][:count]
			}
			if w.err == nil {
				w.err = w.visit(first, states)
			}
			if err := ctx.Err(); err != nil {
				w.err = err
			}
			alive = alive || w.err == nil
		}
	}
}

// clip returns the states from one index up to another, in the memory of dst.
func clip(dst, states [][]float64, from, to int64) [][]float64 {
	dst = dst[:0]
	for _, column := range states {
		dst = append(dst, column[from:to])
	}
	return dst
}
