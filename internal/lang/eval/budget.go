package eval

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Limits on what formulas may expand to, once vectors are unrolled and functions inlined.
const (
	// maxNodes of a graph can be reached, and so refused, within a second and 200 MB.
	maxNodes = 750_000
	// MaxSteps of evaluation take about as long. A step takes about 0.1 µs.
	MaxSteps = 5_000_000
	// maxRowSteps holds a sample to about a tenth of a second. Sums over rows take no more to compile for being long.
	maxRowSteps = 500_000_000
)

const (
	// stepsPerCall is what binding the arguments of a call counts for.
	stepsPerCall = 8
	// elementsPerStep of a vector that is only copied or read count for one step.
	elementsPerStep = 2
)

// Limit remembers that some formula has expanded too far. Evaluators that share one then all stop at once with the
// same problem, for each would take as long again to get there.
type Limit struct {
	passed *source.Problem
}

// Budget holds one evaluator to the limits, so that a formula which is too large is refused quickly.
type Budget struct {
	graph    *program.Graph
	findings *findings.Findings
	limit    *Limit
	steps    int
	// loops are those that are being unrolled, outermost first.
	loops []loop
	// counted is how many of the graph's nodes the findings have been told of.
	counted int
}

// cost is what the limits count.
type cost struct {
	nodes    int
	steps    int
	rowSteps int
}

// loop is a fold, a scan or, without a name, an operation on each element of a vector.
type loop struct {
	name  string
	done  int
	turns int
	// before is what had been spent when it began.
	before cost
}

func (b *Budget) spent() cost {
	return cost{nodes: b.graph.Size(), steps: b.steps + b.graph.Work(), rowSteps: b.graph.RowSteps()}
}

// Charge counts one step of evaluation, and refuses the formula at that place if a limit has been passed.
func (b *Budget) Charge(at source.Pos) {
	b.findings.AddOperations(b.graph.Size() - b.counted)
	b.counted = b.graph.Size()
	b.steps++

	spent := b.spent()
	switch {
	case b.limit.passed != nil:
	case spent.nodes > maxNodes:
		b.limit.passed = b.overLimit(at, maxNodes, "operations a sample", func(c cost) int { return c.nodes })
	case spent.steps > MaxSteps:
		b.limit.passed = b.overLimit(at, MaxSteps, "steps to compile", func(c cost) int { return c.steps })
	case spent.rowSteps > maxRowSteps:
		const unit = "operations a sample in sums over rows"
		b.limit.passed = b.overLimit(at, maxRowSteps, unit, func(c cost) int { return c.rowSteps })
	default:
		return
	}
	panic(b.limit.passed)
}

// CountSteps counts further steps, which the next Charge holds against the limit.
func (b *Budget) CountSteps(steps int) { b.steps += steps }

// CountElements counts the steps of copying or reading a whole value.
func (b *Budget) CountElements(v Value) {
	if !IsRows(v) {
		b.steps += Size(v) / elementsPerStep
	}
}

// Unreported leaves the operations that evaluate builds out of the findings. They still count against the limits.
func (b *Budget) Unreported(evaluate func()) {
	before := b.findings.Operations
	defer func() {
		b.findings.AddOperations(before - b.findings.Operations)
		b.counted = b.graph.Size()
	}()
	evaluate()
}

// Loop calls turn with 0, 1, … up to turns − 1. If a limit is passed on the way, the message says how far it came.
// The name is that of a recursion, such as "scan", or else "".
func (b *Budget) Loop(name string, turns int, turn func(i int)) {
	b.partOfLoop(name, turns, turns, turn)
}

// partOfLoop takes only the first count turns of a loop.
func (b *Budget) partOfLoop(name string, count, turns int, turn func(i int)) {
	depth := len(b.loops)
	b.loops = append(b.loops, loop{name: name, turns: turns, before: b.spent()})
	defer func() { b.loops = b.loops[:depth] }()
	for i := range count {
		b.loops[depth].done = i
		turn(i)
	}
}

func (b *Budget) inRecursion() bool {
	return slices.ContainsFunc(b.loops, func(l loop) bool { return l.name != "" })
}

// overLimit words the problem, and says by how much the limit is passed. Compiling stops at the limit, so the whole
// is projected from how far the open loops have come.
func (b *Budget) overLimit(at source.Pos, limit int, unit string, count func(cost) int) *source.Problem {
	// A smaller excess than this is within the error of the projection.
	const leastShownRatio = 1.1

	problem := source.Errorf(at, "the formulas expand past the limit of %d %s", limit, unit).
		Fix("shorten the vectors, or summarize the data first")
	if len(b.loops) == 0 {
		problem.Message += ", with this part and all after it still to come"
		return problem
	}

	shareDone := 0.5 // of the innermost turn
	for _, l := range slices.Backward(b.loops) {
		shareDone = (float64(l.done) + shareDone) / float64(l.turns)
	}
	outer := b.loops[0]
	before := float64(count(outer.before))
	projected := before + (float64(count(b.spent()))-before)/shareDone
	ratio := toTwoDigits(projected / float64(limit))
	if ratio >= leastShownRatio {
		problem.Message += fmt.Sprintf(": they need about %g times as many", ratio)
	}

	if outer.name == "" {
		problem.Message += fmt.Sprintf("; it is reached at element %d of %d here", outer.done+1, outer.turns)
	} else {
		problem.Message += fmt.Sprintf("; it is reached in step %d of the %d of %s",
			outer.done+1, outer.turns, outer.name)
	}
	return problem
}

func toTwoDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64)
	return rounded
}

// RequireLength refuses a vector of more elements than any may have.
func RequireLength(at source.Pos, length float64) {
	if !(length <= law.MaxLength) {
		shown := formula.FormatNumber(length)
		panic(source.Errorf(at, "%s elements are over the limit of %d for a vector", shown, law.MaxLength).
			Fix("use a shorter one"))
	}
}
