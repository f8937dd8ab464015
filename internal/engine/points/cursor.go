package points

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Input describes one column that a program reads.
type Input struct {
	Role   Role
	Stream uint64 // names its uniform, so that it does not depend on which others exist
	Axis   int    // which of the plan's axes stratifies that uniform, or Free
	// Place is the uniform's dimension of the cube, or Free; for a Setting or a Value, it is the index of that.
	Place int
}

// Role is what a column holds.
type Role uint8

// The roles.
const (
	Uniform    Role = iota
	Complement      // 1−u
	LogWeight       // makes up for the way that a grid or a warp places u
	Setting
	Seed  // a uniform that addresses those of a process, and so is always an independent draw
	Value // a component of a variable, which a Cursor does not supply
	Score // the normal score of u
)

// Free is the Axis of an input that is not stratified, and the Place of one that is always an independent draw.
const Free = -1

// belowOne is the largest uniform.
const belowOne = 1 - 0x1p-53

// Cursor supplies the points of one chunk, block after block. It is a schedule.Source.
// In an antithetic block, the second half mirrors the first.
type Cursor struct {
	inputs  []Input
	streams []rng.Stream
	plan    *Plan
	key     rng.Key
	block   Span

	// Under a Map, cube gives the uniforms of all the dimensions, and moved is what it has made of them.
	cube     *Cursor
	unmapped Plan
	moved    [][]float64
	spare    []float64
}

// NewCursor returns a cursor for a program with these inputs.
func NewCursor(inputs []Input) *Cursor {
	return &Cursor{inputs: inputs, streams: make([]rng.Stream, len(inputs))}
}

// Start addresses the streams of one chunk of a trial.
func (c *Cursor) Start(plan *Plan, trial rng.Key, chunk Span) {
	if c.plan, c.key = plan, trial; plan.Map != nil {
		if c.cube == nil {
			c.cube, c.moved = NewCursor(plan.Cube), make([][]float64, len(plan.Cube))
		}
		c.unmapped = *plan
		c.unmapped.Map = nil
		c.cube.Start(&c.unmapped, trial, chunk)
	}
	key := trial.Child(uint64(chunk.First)).Child(uint64(chunk.Start))
	for i, input := range c.inputs {
		if input.Role != Setting && (plan.Set == nil && plan.Grid == nil || input.Place == Free) {
			c.streams[i].Seed(key.Child(input.Stream))
		}
	}
}

// Advance moves to the chunk's next block, and returns its number of points.
func (c *Cursor) Advance(block Span) int {
	c.block = block
	count := int(block.Count * c.plan.PointsPerUnit())
	if c.plan.Map != nil {
		c.cube.Advance(block)
		for place, column := range c.moved {
			c.moved[place] = slices.Grow(column[:0], count)[:count]
			c.cube.Fill(place, c.moved[place])
		}
		c.spare = c.plan.Map.Move(c.moved, block, c.spare)
	}
	return count
}

// Fill writes one input's column for the current block.
func (c *Cursor) Fill(slot int, dst []float64) {
	input := c.inputs[slot]
	switch placed := input.Place != Free; {
	case input.Role == Setting:
		vec.Fill(dst, c.plan.Settings[input.Place])
		return
	case placed && c.plan.Map != nil:
		copy(dst, c.moved[input.Place])
		return
	case placed && c.plan.Grid != nil:
		c.plan.Grid.fill(dst, input, c.block.Start)
		return
	case placed && c.plan.Set != nil:
		c.plan.Set.Fill(dst, input.Place, c.plan.Offset+c.block.Start, c.key)
	default:
		c.draw(slot, dst)
	}
	switch warped := input.Place != Free && input.Place < len(c.plan.Warps); {
	case warped:
		c.plan.Warps[input.Place].apply(dst, input.Role)
	case input.Role == LogWeight:
		clear(dst)
	case input.Role == Score:
		vec.NormalScore(dst, dst, 0, 1)
	}
}

func (c *Cursor) draw(slot int, dst []float64) {
	first, second := dst[:c.block.Count], dst[c.block.Count:]
	if c.streams[slot].Fill(first); len(second) > 0 {
		vec.Affine(second, first, 1, -1)
	}
	if input := c.inputs[slot]; input.Axis != Free && c.plan.Axes != nil {
		c.stratify(input, first)
		c.stratify(input, second)
	}
}

// stratify moves uniforms on (0, 1) into their strata.
func (c *Cursor) stratify(input Input, column []float64) {
	units := c.block.Units
	stratum, done := c.block.First+c.block.Start/units, c.block.Start%units
	if c.plan.Bands != nil {
		for ; len(column) > 0; stratum, done = stratum+1, 0 {
			part := column[:min(units-done, int64(len(column)))]
			c.plan.Bands[stratum].place(part, input.Role == Complement)
			column = column[len(part):]
		}
		return
	}
	// A cell of this axis lasts for stride strata.
	stride, cells := int64(1), c.plan.Axes[input.Axis]
	for _, earlier := range c.plan.Axes[:input.Axis] {
		stride *= earlier
	}
	cell, left := stratum/stride%cells, (stride-stratum%stride)*units-done
	for i := range column {
		column[i] += float64(cell)
		if left--; left == 0 {
			if cell, left = cell+1, stride*units; cell == cells {
				cell = 0
			}
		}
	}
	vec.Fraction(column, column, float64(cells))
}

func (b Band) place(column []float64, complement bool) {
	for i, v := range column {
		if complement {
			column[i] = min(b.Above+float64((1-v)*b.Mass), belowOne)
		} else {
			column[i] = min(b.Below+float64(v*b.Mass), belowOne)
		}
	}
}
