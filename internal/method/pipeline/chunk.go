package pipeline

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file computes one chunk, a block at a time. It is the hot loop: once the memory is there, nothing in it
// allocates.

// Chunk is a share of a trial that has its own streams, so that any worker can compute it.
type Chunk struct {
	span    points.Span
	tallies []estimand.Tally
	// fault is nil unless computing has stopped at one.
	fault *fault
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
	// value says which of the estimand's values it is, and is none for its weight.
	value int
	// halted is set instead of all those if a process could not go on.
	halted error
}

// workspace is the memory in which one goroutine computes chunks.
type workspace struct {
	machine *schedule.Machine
	cursor  *points.Cursor
	*estimand.Scratch
	keeper keeper
}

// workspace returns one, which goes back to p.workspaces afterwards.
func (p *Pipeline) workspace() *workspace {
	if w, reused := p.workspaces.Get().(*workspace); reused {
		return w
	}
	machine := p.Program.NewMachine(p.lanes)
	w := &workspace{
		machine: machine,
		cursor:  points.NewCursor(p.Inputs),
		Scratch: estimand.NewScratch(machine, p.lanes, p.Averagers),
	}
	if len(p.siftable) > 0 {
		w.keeper.sifting = new(vec.SiftScratch)
	}
	machine.Sink = &w.keeper
	return w
}

// Outputs counts those of its program.
func (p *Pipeline) Outputs() int { return p.outputs }

// blockUnits is the number of points, or of pairs, in a full block.
func (p *Pipeline) blockUnits(plan *points.Plan) int64 { return int64(p.lanes) / plan.PointsPerUnit() }

// compute fills in a chunk. It only reads the trial, so many workers may compute that trial's chunks at once.
func (t *Trial) compute(c *Chunk) {
	w := t.workspace()
	defer t.workspaces.Put(w)
	t.empty(c)
	w.keeper = keeper{trial: t, chunk: c, sifting: w.keeper.sifting, faulty: none}
	w.cursor.Start(t.plan, t.key, c.span)
	w.machine.Supervise(t.supervision)

	for block := range c.span.Split(t.blockUnits(t.plan)) {
		c.fault = t.computeBlock(w, c, block)
		if c.fault != nil {
			return
		}
	}
}

// empty makes a chunk ready for its points, and keeps its memory.
func (t *Trial) empty(c *Chunk) {
	for _, i := range t.observed {
		estimand.ResetAll(c.tallies[i:i+1], 0)
		c.tallies[i].Follow(&t.Totals[i].ExtremesTracker)
	}
	c.fault = nil
	c.zoneCounts = zeros(c.zoneCounts, t.sifting.zones)
	for j := range c.Kept {
		c.Kept[j] = c.Kept[j][:0]
	}
	if c.Kept == nil && (len(t.ranked) > 0 || t.Watch != nil) {
		c.Kept = make(kept, t.outputs)
	}
}

// computeBlock runs the program on one block, and adds its outputs to the chunk. It returns any fault.
func (t *Trial) computeBlock(w *workspace, c *Chunk, block points.Span) *fault {
	length := w.cursor.Advance(block)
	w.machine.Run(length, w.cursor)
	if w.machine.Fault != nil {
		return &fault{halted: w.machine.Fault}
	}

	for _, i := range t.observed {
		lane, value := w.Observe(i, t.Averagers[i], &c.tallies[i], block, t.plan, t.points)
		if lane != none {
			return &fault{block: block, lane: lane, estimand: i, value: value}
		}
	}

	// The keeper has taken the other ranked outputs already, as the program yielded them.
	for _, output := range t.lasting {
		w.keeper.Take(output, w.machine.Output(output))
	}
	if w.keeper.faulty != none {
		return &fault{block: block, lane: w.keeper.lane, estimand: w.keeper.faulty}
	}

	if t.Watch != nil {
		for output := range t.outputs {
			if _, isRanked := slices.BinarySearch(t.ranked, output); !isRanked {
				c.Kept[output] = append(c.Kept[output], w.machine.Output(output)...)
			}
		}
	}
	return nil
}

// zeros returns so many, in the memory of buffer if that has room.
func zeros(buffer []float64, count int) []float64 {
	buffer = resized(buffer, count)
	clear(buffer)
	return buffer
}

// resized returns a slice of that length, in the memory of buffer if that has room. Its values are arbitrary.
func resized(buffer []float64, length int) []float64 {
	return slices.Grow(buffer[:0], length)[:length]
}
