package compiler

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// Limits on what formulas may expand to, once vectors are unrolled and functions inlined.
const (
	// They are what can be reached, and so refused, within a second and 200 MB.
	maxNodes = 750_000
	maxSteps = 5_000_000
	// Sums over rows take no more to compile for being long, but a sample should not take much over a tenth of a second.
	maxRowSteps = 500_000_000

	// A step takes about 0.1 µs. These say how many the costlier things count for.
	stepsPerCall    = 8
	stepsPerLaw     = 10
	elementsPerStep = 2 // of a vector that is only copied or read
)

// cost is what the limits count.
type cost struct{ nodes, steps, rowSteps int }

func (s *Scope) cost() cost {
	return cost{s.graph.Size(), s.steps + s.graph.Work(), s.graph.RowSteps()}
}

// loop is a fold, a scan or, without a name, an operation on each element of a vector.
type loop struct {
	name        string
	done, turns int
	before      cost
}

func (s *Scope) enterLoop(name string, turns int) (leave func()) {
	s.loops = append(s.loops, loop{name: name, turns: turns, before: s.cost()})
	return func() { s.loops = s.loops[:len(s.loops)-1] }
}

func (s *Scope) inRecursion() bool {
	return slices.ContainsFunc(s.loops, func(l loop) bool { return l.name != "" })
}

// charge counts one step of evaluation against the limits.
func (s *Scope) charge(at source.Pos) {
	f := s.findings
	f.Operations, s.counted = f.Operations+s.graph.Size()-s.counted, s.graph.Size()
	s.steps++
	switch spent := s.cost(); {
	case s.limit.passed != nil:
	case spent.nodes > maxNodes:
		s.limit.passed = s.overLimit(at, maxNodes, "operations a sample", func(c cost) int { return c.nodes })
	case spent.steps > maxSteps:
		s.limit.passed = s.overLimit(at, maxSteps, "steps to compile", func(c cost) int { return c.steps })
	case spent.rowSteps > maxRowSteps:
		s.limit.passed = s.overLimit(at, maxRowSteps, "operations a sample in sums over rows", func(c cost) int { return c.rowSteps })
	default:
		return
	}
	panic(s.limit.passed)
}

// overLimit says by how much. Compiling stops at the limit, so the whole is projected from how far the open loops have come.
func (s *Scope) overLimit(at source.Pos, limit int, unit string, count func(cost) int) *source.Problem {
	spent, share := float64(count(s.cost())), 0.5
	for _, l := range slices.Backward(s.loops) {
		share = (float64(l.done) + share) / float64(l.turns)
	}
	problem := source.Errorf(at, "the formulas expand past the limit of %d %s", limit, unit).Fix("shorten the vectors, or summarize the data first")
	if len(s.loops) == 0 {
		problem.Message += ", with this part and all after it still to come"
		return problem
	}
	outer := s.loops[0]
	before := float64(count(outer.before))
	times, _ := strconv.ParseFloat(strconv.FormatFloat((before+(spent-before)/share)/float64(limit), 'e', 1, 64), 64)
	if times >= 1.1 {
		problem.Message += fmt.Sprintf(": they need about %g times as many", times)
	}
	if outer.name == "" {
		problem.Message += fmt.Sprintf("; it is reached at element %d of %d here", outer.done+1, outer.turns)
	} else {
		problem.Message += fmt.Sprintf("; it is reached in step %d of the %d of %s", outer.done+1, outer.turns, outer.name)
	}
	return problem
}

// charged counts the elements of a value that was copied or read whole.
func (s *Scope) charged(v value) value {
	if !isRows(v) {
		s.steps += size(v) / elementsPerStep
	}
	return v
}
