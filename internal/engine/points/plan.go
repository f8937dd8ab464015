// Package points lays out a trial's points in the unit cube and supplies them block by block.
//
// A [Plan] says where the points go, and a [Cursor] turns a part of it into the columns that a program reads. For
// example, 1,003 points in 10 equally likely strata are the plan
//
//	Plan{Axes: []int64{10}, Runs: Even(10, 1003)}
//
// whose two runs are 3 strata of 101 points, and 7 of 100.
package points

import (
	"iter"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// Plan says where the points of a trial go. It counts in units: a unit is one
// point, or one antithetic pair. Plain sampling is a plan with a single stratum.
type Plan struct {
	// Antithetic says that each point u comes with its mirror image 1 − u.
	Antithetic bool
	// Axes are the numbers of equally likely cells along each stratified axis.
	Axes []int64
	// Bands, if any, are the unequal strata of a single axis.
	Bands []Band
	// Runs say how many units each stratum gets.
	Runs []Run

	// Set, if not nil, supplies the points in place of independent draws, from its point number Offset on.
	Set    Set
	Offset int64
	// Dependent says that the points are placed as a whole, so that their spread does not measure their error.
	Dependent bool
	// Grid, if not nil, supplies them with a rule's weights.
	Grid *Grid
	// Warps, if any, move the points along each dimension.
	Warps []Warp
	// Map, if not nil, moves them in all dimensions together. Cube then has the uniform of each dimension.
	Map  Map
	Cube []Input
	// Settings are the values of the inputs that are the same for all points.
	Settings []float64
}

// Set is points that are addressed by their number. key names its randomization, if it has one.
type Set interface {
	Fill(dst []float64, dimension int, first int64, key rng.Key)
}

// Map places points by their normal scores.
type Map interface {
	// Move replaces the uniforms of a block, a column for each dimension. The first column becomes the log-weights, and
	// the others the scores. spare is memory to work in, which it may grow, and returns.
	Move(columns [][]float64, block Span, spare []float64) []float64
}

// Band is a stratum of one axis: its probability, and the probabilities below and above it.
type Band struct {
	Below float64
	Mass  float64
	Above float64
}

// Run is a series of strata that are equally likely and equally sampled. A
// billion strata are one or two runs, so a plan's size does not grow with n.
type Run struct {
	// First is the number of its first stratum, and Strata how many it has.
	First  int64
	Strata int64
	// Units is the number in each stratum, and Mass the probability of each.
	Units int64
	Mass  float64
}

// Span is a range of a run's units, which are numbered stratum by stratum.
type Span struct {
	Run
	// Start is the number of its first unit within the run, and Count how many it has.
	Start int64
	Count int64
}

// Even returns the runs that share units among equally likely strata, as evenly as whole numbers allow.
func Even(strata, units int64) []Run {
	each := units / strata
	extra := units % strata
	mass := 1 / float64(strata)
	rest := Run{First: extra, Strata: strata - extra, Units: each, Mass: mass}
	if extra == 0 {
		return []Run{rest}
	}
	return []Run{{First: 0, Strata: extra, Units: each + 1, Mass: mass}, rest}
}

// PointsPerUnit is 2 for antithetic pairs and otherwise 1.
func (p *Plan) PointsPerUnit() int64 {
	if p.Antithetic {
		return 2
	}
	return 1
}

// Size counts the plan's strata and units.
func (p *Plan) Size() (strata, units int64) {
	for _, run := range p.Runs {
		strata += run.Strata
		units += run.Strata * run.Units
	}
	return strata, units
}

// Thinnest returns the fewest independent units in any stratum. A variance takes two.
func (p *Plan) Thinnest() int64 {
	if p.Dependent {
		return 1
	}
	fewest := p.Runs[0].Units
	for _, run := range p.Runs {
		fewest = min(fewest, run.Units)
	}
	return fewest
}

// EquivalentDraws is a number of independent draws that are no more likely to
// meet any event than the plan is: the least of units/mass over the strata.
// Of dependent points, only one is sure to count.
func (p *Plan) EquivalentDraws() float64 {
	if p.Dependent {
		return 1
	}
	draws := float64(p.Runs[0].Units) / p.Runs[0].Mass
	for _, run := range p.Runs {
		draws = min(draws, float64(run.Units)/run.Mass)
	}
	return draws
}

// All returns the span of the whole run.
func (r Run) All() Span { return Span{Run: r, Count: r.Strata * r.Units} }

// End is the number of the first unit after the span.
func (s Span) End() int64 { return s.Start + s.Count }

// WholeStrata counts the strata in a span that splits none, and is 0 for a part of a stratum.
func (s Span) WholeStrata() int64 { return s.Count / s.Units }

// Split cuts the span into pieces of at most limit units: each either whole strata or a part of one.
func (s Span) Split(limit int64) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		for start := s.Start; start < s.End(); {
			count := limit / s.Units * s.Units // as many whole strata as fit
			if count == 0 {
				count = min(limit, s.Units-start%s.Units)
			}
			count = min(count, s.End()-start)
			more := yield(Span{Run: s.Run, Start: start, Count: count})
			if !more {
				return
			}
			start += count
		}
	}
}
