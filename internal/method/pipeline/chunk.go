package pipeline

import (
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/estimand"
)

// workspace is the memory in which one goroutine computes chunks. This file is
// the hot loop: nothing in it allocates.
type workspace struct {
	machine *program.Machine
	cursor  *points.Cursor
	*estimand.Scratch
}

func (p *Pipeline) workspace() *workspace {
	if w, ok := p.workspaces.Get().(*workspace); ok {
		return w
	}
	machine := p.Program.NewMachine(p.lanes)
	return &workspace{machine, points.NewCursor(p.Inputs), estimand.NewScratch(machine, p.lanes, p.Averagers)}
}

// Chunk is a share of a trial that has its own streams, so that any worker can compute it.
type Chunk struct {
	span    points.Span
	tallies []estimand.Tally
	fault   *fault
	// Kept has the outputs that are ranked, or all of them if the trial is watched.
	Kept kept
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
	estimand.ResetAll(c.tallies, 0)
	for i := range c.tallies {
		c.tallies[i].Follow(&t.Totals[i].ExtremesTracker)
	}
	c.fault = nil
	for j := range c.Kept {
		c.Kept[j] = c.Kept[j][:0]
	}
	w.cursor.Start(plan, key, c.span)
	w.machine.Supervise(t.supervision)
	for block := range c.span.Split(p.blockUnits(plan)) {
		if w.machine.Run(w.cursor.Advance(block), w.cursor); w.machine.Fault != nil {
			c.fault = &fault{halted: w.machine.Fault}
			return
		}
		for i, e := range p.Averagers {
			if lane, value := w.Observe(i, e, &c.tallies[i], block, plan, t.points); lane != none {
				c.fault = &fault{block: block, lane: lane, estimand: i, value: value}
				return
			}
		}
		for j := 0; t.Watch != nil && j < p.outputs; j++ {
			c.retain(p, w.machine, j)
		}
		for i := 0; t.Watch == nil && i < len(p.ranked); i++ {
			c.retain(p, w.machine, p.ranked[i])
		}
	}
}

func (c *Chunk) retain(p *Pipeline, machine *program.Machine, output int) {
	if c.Kept == nil {
		c.Kept = make(kept, p.outputs)
	}
	c.Kept[output] = append(c.Kept[output], machine.Output(output)...)
}

// Outputs counts those of its program.
func (p *Pipeline) Outputs() int { return p.outputs }
