package points

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Input describes one column that a program reads. Several may come from one uniform, each in its own Role.
type Input struct {
	Role Role
	// Stream names its uniform, so that this does not depend on which others exist.
	Stream uint64
	// Axis is the one of the plan's axes that stratifies that uniform, or Free.
	Axis int
	// Place is the uniform's dimension of the cube, or Free. For a Setting or a Value, it is the index of that.
	Place int
}

// Role is what a column holds. A new one that is made from a uniform needs a case in Cursor.convert.
// Grids, warps and maps make their own columns, and panic at any role but their two.
type Role uint8

// The roles.
const (
	// Uniform is a point's coordinate u.
	Uniform Role = iota
	// Complement is 1 − u, with the digits that u itself loses near 1.
	Complement
	// LogWeight makes up for the way that a grid, a warp or a map places u.
	LogWeight
	// Setting is one of the plan's, and the same for all points.
	Setting
	// Seed is a uniform that addresses those of a process, and so is always an independent draw.
	Seed
	// Value is a component of a variable, which a Cursor does not supply.
	Value
	// Score is the normal score of u.
	Score
)

// mustBeOneOf panics at any other role. Such a column would get numbers of the wrong kind, and bias the estimate.
func (r Role) mustBeOneOf(supplied ...Role) {
	if !slices.Contains(supplied, r) {
		panic("a cursor does not know how to supply this role")
	}
}

// Free is the Axis of an input that is not stratified, and the Place of one that is always an independent draw.
const Free = -1

// belowOne is the largest uniform.
const belowOne = 1 - 0x1p-53

// Cursor supplies the points of one chunk, block after block. It is a schedule.Source:
//
//	cursor.Start(plan, trialKey, chunk)
//	for block := range chunk.Split(unitsPerBlock) {
//		machine.Run(cursor.Advance(block), cursor)
//	}
//
// In an antithetic block, the second half mirrors the first.
type Cursor struct {
	// inputs and streams have one for each slot.
	inputs  []Input
	streams []rng.Stream

	plan  *Plan
	trial rng.Key
	block Span

	// Under a Map, cube gives the uniforms of all the dimensions, by the same plan without the Map.
	cube     *Cursor
	unmapped Plan
	// moved is what the Map has made of those, and spare its memory to work in.
	moved [][]float64
	spare []float64
}

// NewCursor returns a cursor for a program with these inputs.
func NewCursor(inputs []Input) *Cursor {
	return &Cursor{inputs: inputs, streams: make([]rng.Stream, len(inputs))}
}

// Start addresses the streams of one chunk of a trial.
func (c *Cursor) Start(plan *Plan, trial rng.Key, chunk Span) {
	c.plan = plan
	c.trial = trial
	if plan.Map != nil {
		c.startCube(chunk)
	}

	chunkKey := trial.Child(uint64(chunk.First)).Child(uint64(chunk.Start))
	allDrawn := plan.Set == nil && plan.Grid == nil
	for i, input := range c.inputs {
		if input.Role != Setting && (allDrawn || input.Place == Free) {
			c.streams[i].Seed(chunkKey.Child(input.Stream))
		}
	}
}

func (c *Cursor) startCube(chunk Span) {
	if c.cube == nil {
		c.cube = NewCursor(c.plan.Cube)
		c.moved = make([][]float64, len(c.plan.Cube))
	}
	c.unmapped = *c.plan
	c.unmapped.Map = nil
	c.cube.Start(&c.unmapped, c.trial, chunk)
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
	inCube := input.Place != Free
	switch {
	case input.Role == Setting:
		vec.Fill(dst, c.plan.Settings[input.Place])
	case inCube && c.plan.Map != nil:
		input.Role.mustBeOneOf(Score, LogWeight)
		copy(dst, c.moved[input.Place])
	case inCube && c.plan.Grid != nil:
		input.Role.mustBeOneOf(Uniform, LogWeight)
		c.plan.Grid.fill(dst, input, c.block.Start)
	case inCube && c.plan.Set != nil:
		c.plan.Set.Fill(dst, input.Place, c.plan.Offset+c.block.Start, c.trial)
		c.convert(input, dst)
	default:
		c.draw(slot, dst)
		c.convert(input, dst)
	}
}

// convert turns a column of uniforms into what the input's role asks for.
func (c *Cursor) convert(input Input, column []float64) {
	if input.Place != Free && input.Place < len(c.plan.Warps) {
		input.Role.mustBeOneOf(Uniform, LogWeight)
		c.plan.Warps[input.Place].apply(column, input.Role)
		return
	}

	switch input.Role {
	case LogWeight:
		clear(column)
	case Score:
		vec.NormalScore(column, column, 0, 1)
	default: // the column is as it should be
		input.Role.mustBeOneOf(Uniform, Complement, Seed, Setting, Value)
	}
}

// draw fills a column with independent uniforms, their mirror images if the plan has those, each in its stratum.
func (c *Cursor) draw(slot int, dst []float64) {
	drawn := dst[:c.block.Count]
	mirrored := dst[c.block.Count:]
	c.streams[slot].Fill(drawn)
	if len(mirrored) > 0 {
		vec.Affine(mirrored, drawn, 1, -1)
	}
	if input := c.inputs[slot]; input.Axis != Free && c.plan.Axes != nil {
		c.stratify(input, drawn)
		c.stratify(input, mirrored)
	}
}

// stratify moves uniforms on (0, 1) into their strata. The column has one for each unit of the block.
func (c *Cursor) stratify(input Input, column []float64) {
	// The block starts in this stratum, of which earlier blocks have taken so many units.
	stratum := c.block.First + c.block.Start/c.block.Units
	taken := c.block.Start % c.block.Units
	if c.plan.Bands != nil {
		c.intoBands(column, input.Role, stratum, taken)
	} else {
		c.intoCells(column, input.Axis, stratum, taken)
	}
}

func (c *Cursor) intoBands(column []float64, role Role, stratum, taken int64) {
	for len(column) > 0 {
		count := min(c.block.Units-taken, int64(len(column)))
		c.plan.Bands[stratum].place(column[:count], role)
		column = column[count:]
		stratum++
		taken = 0
	}
}

// intoCells takes u to (cell + u)/cells. The strata are numbered with the first axis varying fastest.
func (c *Cursor) intoCells(column []float64, axis int, stratum, taken int64) {
	cells := c.plan.Axes[axis]
	strataPerCell := int64(1)
	for _, earlier := range c.plan.Axes[:axis] {
		strataPerCell *= earlier
	}
	units := c.block.Units

	cell := stratum / strataPerCell % cells
	leftInCell := (strataPerCell-stratum%strataPerCell)*units - taken
	for i := range column {
		column[i] += float64(cell)
		leftInCell--
		if leftInCell == 0 {
			leftInCell = strataPerCell * units
			cell++
			if cell == cells {
				cell = 0
			}
		}
	}
	vec.Fraction(column, column, float64(cells))
}

// place moves uniforms into the band. A complement is measured from the upper end, so that it keeps its digits.
func (b Band) place(column []float64, role Role) {
	for i, u := range column {
		if role == Complement {
			column[i] = min(b.Above+float64((1-u)*b.Mass), belowOne)
		} else {
			column[i] = min(b.Below+float64(u*b.Mass), belowOne)
		}
	}
}
