package schedule

import "github.com/mcrun/mcrun/internal/engine/program"

// Program is a scheduled graph. It is immutable, and any number of machines may run it.
type Program struct {
	steps []step
	// operands has the registers that the steps take, end to end. Each step says how many are its own.
	operands []int32
	// resident are the constants that have a register each, which a machine fills once.
	resident []residentConstant
	// outputs has the register of each output.
	outputs []int32
	// inputs has the index of the input in each slot.
	inputs []int

	registers   int
	maxOperands int

	// plainSteps and plainRegisters are what it would take without shortcuts. See shortcut.go for why those count.
	plainSteps     int
	plainRegisters int
	// loopSteps is about the steps that its loops take, and rowSteps those of its sums over rows.
	loopSteps int
	rowSteps  int
}

type residentConstant struct {
	register int32
	value    float64
}

// noRegister stands for that of an output which has been yielded.
const noRegister = -1

// step is one pass over a block.
type step struct {
	// op has the kernel of an opStep, and loop the plan of a loopStep.
	op   *program.Op
	loop *loopPlan
	coefficients
	// dst is the register that it fills.
	dst int32
	// operandCount is how many of the program's operands are its own. For a step with several results, those are the
	// registers of its arguments and then of its results.
	operandCount int32
	// index is the slot of an inputStep, or the number of the output of a yieldStep.
	index int32
	kind  stepKind
}

// coefficients are the constants that a step holds as numbers, in place of registers.
type coefficients struct {
	scale  float64
	shift  float64
	centre float64
}

// stepKind says what a step computes from its operands a, b and c.
type stepKind uint8

const (
	opStep        stepKind = iota // the kernel of its op
	constStep                     // shift
	inputStep                     // what the Source gives
	affineStep                    // shift + scale·a
	addScaledStep                 // a + scale·b
	mulAddStep                    // a·b + c
	parabolaStep                  // shift + scale·(a − centre)²
	loopStep                      // the readings of a loop
	yieldStep                     // nothing, but it hands a to the Sink
	// noStep is never in a program. It is the call of a node that an earlier step has written already.
	noStep
)

// Inputs lists, in ascending order, the inputs that the outputs depend on.
// An input's position in this list is its slot.
func (p *Program) Inputs() []int { return p.inputs }

// InputNodes returns the node of each slot. The program must be one that Compile has made of that graph.
func (p *Program) InputNodes(g *program.Graph) []*program.Node {
	nodes := make([]node, len(p.inputs))
	for slot, index := range p.inputs {
		nodes[slot] = g.Input(index)
	}
	return nodes
}

// Outputs is the number of its outputs.
func (p *Program) Outputs() int { return len(p.outputs) }

// Steps is the number of kernel calls for a block, were there no shortcuts. For a loop that a condition ends, it is a
// guess.
func (p *Program) Steps() int { return p.plainSteps + p.loopSteps + p.rowSteps }

// Looped reports whether the program has a loop.
func (p *Program) Looped() bool { return p.loopSteps > 0 }

const (
	// maxLanes is the usual block size: the few columns of an operation stay in the first-level
	// cache. It orders the sums, so it must not depend on the processor.
	maxLanes = 1024
	// A program that keeps many columns alive gets shorter blocks, so that its registers hold at most cacheBudget
	// numbers. That is only for speed, and so goes no lower than leastLanesForCache.
	cacheBudget        = 1 << 17
	leastLanesForCache = 256
	// To hold at most memoryBudget numbers, it goes on down to leastLanes.
	memoryBudget = 2 << 20
	leastLanes   = 16
)

// Lanes is the block size that suits the program: a power of two.
func (p *Program) Lanes() int {
	lanes := maxLanes
	for lanes > leastLanesForCache && lanes*p.plainRegisters > cacheBudget {
		lanes /= 2
	}
	for lanes > leastLanes && lanes*p.plainRegisters > memoryBudget {
		lanes /= 2
	}
	return lanes
}
