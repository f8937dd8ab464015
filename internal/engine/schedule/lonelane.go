package schedule

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file finishes one run of a loop alone, which is quicker than a block of very few lanes, and gives the same bits.
//
// The step is cut in two. In the walk x ← x + log(u), the term log(u) does not depend on the state. So it is computed
// ahead for a batch of steps at once, with one step in each lane. Only the recursion, x + that term, must go step by
// step, and it does so on single numbers; see scalar.go.

const (
	// The batches double from leastBatch steps to maxBatch, so that little is wasted on a run that ends soon.
	leastBatch = 32
	maxBatch   = 256
	// kernelCost is the rough cost of one operation on a block of few lanes, and scalarCost of one on a single number.
	kernelCost = 16
	scalarCost = 4
	// stepOverhead is the cost of moving a step's numbers about, as a number of operations on single numbers.
	stepOverhead = 4
)

// lonePlan is the body of a loop, cut in two.
type lonePlan struct {
	// ahead computes the terms that the recursion needs and that do not depend on the state. It has the body's fixed
	// registers, but reads none of the state.
	ahead *Program
	// recursion has the body's outputs and its fixed registers, but the outputs of ahead in place of the uniforms.
	recursion *Program
	// maxRuns is the most runs that are quicker one by one than as a block.
	maxRuns int
}

// dependence says what a node of the body changes with. A node has the greatest of those of its arguments.
type dependence uint8

const (
	// A node without a dependence is the same in all steps: a constant or a captured node.
	_ dependence = iota
	// onStep depends on the step's number or its uniforms, and so can be computed ahead.
	onStep
	// onState must wait for the step before.
	onState
)

// planLoneLane cuts the body, which has these inputs.
func (p *loopPlan) planLoneLane(body *subgraph, inputs []node) lonePlan {
	terms := p.termsAhead(body)
	recursionInputs := slices.Concat(inputs[:p.endOfCarried()], terms)

	ahead := newSubgraph(terms, listedInputs(inputs))
	recursion := newSubgraph(body.outputs, listedInputs(recursionInputs))
	lone := lonePlan{
		ahead:     compile(ahead, layout{fixedInputs: len(inputs)}),
		recursion: compileWithoutShortcuts(recursion, layout{fixedInputs: len(recursionInputs)}),
	}

	// A step of a block of few lanes costs the same however many they are. Alone, each run pays for itself.
	blockCost := kernelCost * p.callsPerStep()
	loneCost := lone.ahead.Steps() + scalarCost*(1+len(terms)+len(p.parts))
	for _, s := range lone.recursion.steps {
		loneCost += scalarCost
		if opcodeOf(s) == kernelCode {
			loneCost += kernelCost
		}
	}
	lone.maxRuns = max(1, blockCost/loneCost)
	return lone
}

// termsAhead returns the nodes at which the body is cut: those that depend on the step but not on the state, and are an
// output or an argument of a node that depends on the state.
func (p *loopPlan) termsAhead(body *subgraph) []node {
	loop := p.loop
	dependences := map[node]dependence{loop.Count: onStep}
	for _, u := range loop.Uniforms {
		dependences[u] = onStep
	}
	for _, part := range p.parts {
		dependences[loop.State[part]] = onState
	}

	var terms []node
	listed := map[node]bool{loop.Count: true} // the recursion has the step's number itself
	list := func(nodes []node) {
		for _, x := range nodes {
			if dependences[x] == onStep && !listed[x] {
				terms = append(terms, x)
				listed[x] = true
			}
		}
	}
	for _, x := range body.order {
		if body.isInput(x) {
			continue
		}
		for _, arg := range x.Args() {
			dependences[x] = max(dependences[x], dependences[arg])
		}
		if dependences[x] == onState {
			list(x.Args())
		}
	}
	list(body.outputs)
	return terms
}

// loneRunner is the memory for one run. The machine of its runs has the recursion for its program, and one lane. So
// each register is a single number, at that index of the machine's memory.
type loneRunner struct {
	runs
	// code is the recursion, translated for interpret.
	code []instruction
	// next is where the next state waits until all its parts are computed.
	next []float64

	// ahead has a step in each lane, and terms are its outputs.
	ahead *Machine
	terms [][]float64
	// key is the address of the run's uniforms. keys and masks have that of each step of a batch.
	key   uint64
	keys  []uint64
	masks []uint64
}

func newLoneRunner(p *loopPlan, outer *Machine) *loneRunner {
	recursion := p.lone.recursion.NewMachine(1)
	lanes := min(maxBatch, p.lone.ahead.Lanes())
	return &loneRunner{
		runs:  newRuns(p, outer, recursion),
		code:  translate(recursion),
		next:  make([]float64, len(p.parts)),
		ahead: p.lone.ahead.NewMachine(lanes),
		terms: make([][]float64, p.lone.ahead.Outputs()),
		keys:  make([]uint64, lanes),
		masks: make([]uint64, lanes),
	}
}

// takeOver copies the run in one lane of a block.
func (r *loneRunner) takeOver(block *blockRunner, lane int) {
	r.begin(1, block.step, block.recorded)
	r.results = block.results
	r.outerLanes[0] = block.outerLanes[lane]

	end := r.plan.endOfCarried()
	for register := stateRegister(0); register < end; register++ {
		r.machine.memory[register] = *block.machine.cell(register, lane)
	}
	for register := r.plan.capturedRegister(0); register < end; register++ {
		vec.Fill(r.ahead.span(register, r.ahead.lanes), r.machine.memory[register])
	}

	r.key = block.keys[lane]
	for i := range r.masks {
		r.masks[i] = block.masks[lane]
	}
}

// run takes the run to its end.
func (r *loneRunner) run() {
	stop := 0.0
	batch := int64(leastBatch)
	for stop == 0 && r.haveStepsLeft() {
		if r.checkIsDue() {
			r.checkIn(r.shareDone())
			continue
		}
		steps := min(batch, int64(r.ahead.lanes), r.stepLimit()-r.step)
		if r.plan.hasFixedLength() {
			steps = min(steps, r.loop.Steps-r.step)
		}
		r.computeAhead(int(steps))
		stop = r.recur(int(steps))

		costPerStep := r.plan.lone.ahead.Steps() + scalarCost*(stepOverhead+len(r.code))
		r.outer.spent += steps * int64(costPerStep)
		batch = min(2*batch, maxBatch)
	}
	r.endAll(endingAt(stop))
	r.withdrawProgress()
}

// computeAhead fills in the terms of the next so many steps.
func (r *loneRunner) computeAhead(steps int) {
	counts := r.ahead.span(countRegister, steps)
	for i := range counts {
		step := r.step + 1 + int64(i)
		counts[i] = float64(step)
		r.keys[i] = r.key + program.StepOffset(step)
	}
	for j, salt := range r.loop.Salts {
		vec.SplitMix(r.ahead.span(r.plan.uniformRegister(j), steps), r.keys, r.masks, salt)
	}
	r.ahead.Run(steps, nil)
	for j := range r.terms {
		r.terms[j] = r.ahead.Output(j)
	}
}

// recur takes up to so many steps, whose terms have been computed, and returns the last condition for stopping.
func (r *loneRunner) recur(steps int) (stop float64) {
	registers := r.machine.memory
	outputs := r.machine.program.outputs
	next := r.next
	state := registers[firstStateRegister:][:len(next)]
	terms := registers[r.plan.endOfCarried():]
	hasStop := len(outputs) > len(next)

	for i := 0; i < steps && stop == 0; i++ {
		r.step++
		registers[countRegister] = float64(r.step)
		for j, column := range r.terms {
			terms[j] = column[i]
		}
		interpret(r.code, registers)

		// All outputs are read before any part of the state changes.
		for j := range next {
			next[j] = registers[outputs[j]]
		}
		if hasStop {
			stop = registers[outputs[len(next)]]
		}
		for j, x := range next { //nolint:staticcheck // for so few numbers, this is quicker than copy
			state[j] = x
		}
		if r.hasTimedReadingsLeft() {
			r.recordTimedReadings()
		}
	}
	return stop
}
