package chain

import (
	"context"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// Ensemble is some chains that move side by side, one a lane, on one schedule.
// Every operation is lane by lane, so a chain is the same whatever runs beside it.
type Ensemble struct {
	*Chain
	Schedule
	Walks []*walk
	State [][]float64 // by component, then lane
	Noise [][]float64 // the uniforms of the current move, likewise
}

// walk is one chain's progress.
type walk struct {
	Schedule
	key   rng.Key
	start []float64
	// visit is given its states, by component, of which the first is that after evaluation number step + 1.
	visit func(step int64, states [][]float64) error

	err        error
	accepted   int64            // after the burn-in
	Statistics trial.Statistics // the mover's own
	rates      bool             // it can refuse a move
}

const (
	maxAbreast = 64
	// A chain records at most maxRecorded states at a time, and fewer if they would be over maxRecordedValues numbers.
	maxRecorded, maxRecordedValues = 128, 1 << 13
	// maxEnsembleValues bounds the memory of all of an ensemble's lanes.
	maxEnsembleValues, maxEnsembleSketches = 1 << 19, 1 << 10
)

// recorded depends on the chain alone, for it sets the order of the sums.
func (c *Chain) recorded() int {
	return max(rng.Lanes, min(maxRecorded, maxRecordedValues/len(c.Labels))/rng.Lanes*rng.Lanes)
}

// Abreast implements trial.Ensemble.
func (c *Chain) Abreast() int {
	return max(1, min(maxAbreast, c.Start.Program.Lanes(), maxEnsembleValues/(c.recorded()*len(c.Labels)), maxEnsembleSketches/max(1, c.ranked)))
}

// run takes walks, on the schedule for a budget of n, as far as evaluation number end. Those whose starts took equally long to find go together.
func (c *Chain) run(ctx context.Context, team trial.Team, n, end int64, walks []*walk) {
	s := c.newStartSampler()
	var order []*Ensemble
	groups := map[Schedule]*Ensemble{}
	for _, w := range walks {
		if w.start, w.Schedule, w.err = c.launch(s, w.key, n, ctx.Err); w.err != nil {
			continue
		}
		if groups[w.Schedule] == nil {
			groups[w.Schedule] = &Ensemble{Chain: c, Schedule: w.Schedule}
			order = append(order, groups[w.Schedule])
		}
		groups[w.Schedule].Walks = append(groups[w.Schedule].Walks, w)
	}
	for _, e := range order {
		e.run(ctx, team, end)
	}
}

// Fail ends a chain. Its lane moves on, to no effect.
func (e *Ensemble) Fail(lane int, explain func() *trial.Failure) {
	if w := e.Walks[lane]; w.err == nil {
		w.err = explain()
	}
}

func (e *Ensemble) run(ctx context.Context, team trial.Team, end int64) {
	lanes, size, uniforms, length := len(e.Walks), len(e.Labels), e.mover.Uniforms(), e.recorded()
	e.State, e.Noise = method.Grid(size, lanes), method.Grid(uniforms, lanes)
	streams, drawn := make([]rng.Stream, lanes), method.Grid(lanes, length*uniforms)
	record, states := method.Grid(lanes, size*length), make([][]float64, size)
	for lane, w := range e.Walks {
		streams[lane].Seed(w.key.Child(method.MainStreams))
		for j, x := range w.start {
			e.State[j][lane] = x
		}
	}
	move := e.mover.Begin(e)
	for first, alive := e.Searched, true; first < end && alive; first += int64(length) {
		count := int(min(int64(length), end-first))
		for lane := range streams {
			streams[lane].Fill(drawn[lane][:count*uniforms])
		}
		for i := range count {
			for lane, own := range drawn {
				for slot, u := range own[i*uniforms:][:uniforms] {
					e.Noise[slot][lane] = u
				}
			}
			move(first + int64(i))
			for j, column := range e.State {
				for lane, x := range column {
					record[lane][j*length+i] = x
				}
			}
		}
		team.Spent(int64(count * lanes))
		alive = false
		for lane, w := range e.Walks {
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
