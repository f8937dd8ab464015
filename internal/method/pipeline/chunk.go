package pipeline

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// workspace is the memory in which one goroutine computes chunks. This file is
// the hot loop: nothing in it allocates.
type workspace struct {
	machine *schedule.Machine
	cursor  *points.Cursor
	*estimand.Scratch
	keeper keeper
}

func (p *Pipeline) workspace() *workspace {
	if w, ok := p.workspaces.Get().(*workspace); ok {
		return w
	}
	machine := p.Program.NewMachine(p.lanes)
	w := &workspace{machine: machine, cursor: points.NewCursor(p.Inputs), Scratch: estimand.NewScratch(machine, p.lanes, p.Averagers)}
	if len(p.siftable) > 0 {
		w.keeper.sifting = new(vec.SiftScratch)
	}
	machine.Sink = &w.keeper
	return w
}

// Chunk is a share of a trial that has its own streams, so that any worker can compute it.
type Chunk struct {
	span    points.Span
	tallies []estimand.Tally
	fault   *fault
	// Kept has the outputs that are ranked, or all of them if the trial is watched.
	Kept kept
	// zoneCounts has the numbers of the ranked values that sieves have left out of those.
	zoneCounts []float64
}

// kept is the columns of some points, by output.
type kept [][]float64

// Output implements estimand.Outputs.
func (k kept) Output(index int) []float64 { return k[index] }

// fault locates a value that is NaN or infinite.
type fault struct {
	block    points.Span
	lane     int
	estimand int
	value    int // which of its values, or none for its weight
	// halted is set instead if a process could not go on.
	halted error
}

func (p *Pipeline) blockUnits(plan *points.Plan) int64 { return int64(p.lanes) / plan.PointsPerUnit() }

// compute only reads the trial.
func (t *Trial) compute(c *Chunk) {
	p, plan, key, w := t.Pipeline, t.plan, t.key, t.workspace()
	defer p.workspaces.Put(w)
	for _, i := range p.observed {
		estimand.ResetAll(c.tallies[i:i+1], 0)
		c.tallies[i].Follow(&t.Totals[i].ExtremesTracker)
	}
	c.fault, c.zoneCounts = nil, zeros(c.zoneCounts, t.sifting.zones)
	for j := range c.Kept {
		c.Kept[j] = c.Kept[j][:0]
	}
	if c.Kept == nil && len(p.ranked) > 0 {
		c.Kept = make(kept, p.outputs)
	}
	w.keeper = keeper{trial: t, chunk: c, sifting: w.keeper.sifting, faulty: none}
	w.cursor.Start(plan, key, c.span)
	w.machine.Supervise(t.supervision)
	for block := range c.span.Split(p.blockUnits(plan)) {
		if w.machine.Run(w.cursor.Advance(block), w.cursor); w.machine.Fault != nil {
			c.fault = &fault{halted: w.machine.Fault}
			return
		}
		for _, i := range p.observed {
			if lane, value := w.Observe(i, p.Averagers[i], &c.tallies[i], block, plan, t.points); lane != none {
				c.fault = &fault{block: block, lane: lane, estimand: i, value: value}
				return
			}
		}
		for _, output := range p.lasting {
			w.keeper.Take(output, w.machine.Output(output))
		}
		if w.keeper.faulty != none {
			c.fault = &fault{block: block, lane: w.keeper.lane, estimand: w.keeper.faulty}
			return
		}
		for j := 0; t.Watch != nil && j < p.outputs; j++ {
			if _, ranked := slices.BinarySearch(p.ranked, j); !ranked {
				c.retain(p, w.machine, j)
			}
		}
	}
}

// zeros returns so many, in the memory of buffer if that has room.
func zeros(buffer []float64, count int) []float64 {
	buffer = slices.Grow(buffer[:0], count)[:count]
	clear(buffer)
	return buffer
}

func (c *Chunk) retain(p *Pipeline, machine *schedule.Machine, output int) {
	if c.Kept == nil {
		c.Kept = make(kept, p.outputs)
	}
	c.Kept[output] = append(c.Kept[output], machine.Output(output)...)
}

// Outputs counts those of its program.
func (p *Pipeline) Outputs() int { return p.outputs }
