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
	// kept holds, if keep is set, the first estimand's log-weights and then each one's values.
	keep bool
	Kept [][]float64
}

// fault locates a value that is NaN or infinite.
type fault struct {
	block    points.Span
	lane     int
	estimand int
	value    int // which of its values, or none for its weight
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
	for block := range c.span.Split(p.blockUnits(plan)) {
		w.machine.Run(w.cursor.Advance(block), w.cursor)
		for i, e := range p.Averagers {
			if lane, value := w.Observe(i, e, &c.tallies[i], block, plan, t.points); lane != none {
				c.fault = &fault{block, lane, i, value}
				return
			}
		}
		if c.keep {
			c.retain(p.Averagers, w.machine)
		}
	}
}

func (c *Chunk) retain(estimands []*estimand.Averager, machine *program.Machine) {
	if c.Kept == nil {
		c.Kept = make([][]float64, 1+len(estimands))
	}
	c.Kept[0] = append(c.Kept[0], machine.Output(estimands[0].LogWeight)...)
	for i, e := range estimands {
		c.Kept[1+i] = append(c.Kept[1+i], machine.Output(e.Values[0])...)
	}
}
