package schedule

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file runs a loop on a block. See program.Loop for what a loop means.
//
// Each sample's run gets a lane of an inner machine, whose program is one step. All the runs take each step together.
// When one stops, its readings are written, and the run in the last lane moves into its place:
//
//	lane        0  1  2  3
//	step 1      A  B  C  D     B stops
//	step 2      A  D  C        A stops
//	step 3      C  D
//
// So the work follows the sum of the runs' lengths, and not the longest times their number. When so few are left that
// starting a kernel costs more than its work, each is finished alone; see lonelane.go.
//
// A run's uniforms depend only on its seed and the step's number, and every kernel works lane by lane. So neither its
// lane nor its neighbours change a bit of it.

const (
	// laneOverhead is the cost of starting an operation, as a number of lanes.
	laneOverhead = 16
	// leastStepsTogether are taken before any run goes on alone, for many end almost at once.
	leastStepsTogether = 8
	// firstEndlessTest is the step at which one run is first taken to its end alone, while the others wait. If that end
	// never comes, one lane reaches MaxSteps far sooner than a whole block would. No loop has so many leading
	// uniforms that they last until then.
	firstEndlessTest = 1 << 13
)

// runLoop takes a loopStep. Its columns are the loop's arguments, and then its results.
func (m *Machine) runLoop(p *loopPlan, columns [][]float64) {
	if m.loopRunners == nil {
		m.loopRunners = map[*loopPlan]*blockRunner{}
	}
	r := m.loopRunners[p]
	if r == nil {
		r = newBlockRunner(p, m)
		m.loopRunners[p] = r
	}

	// A large body has shorter blocks than the outer program.
	for from := 0; from < m.length; from += r.machine.lanes {
		r.bind(columns, from, min(m.length, from+r.machine.lanes))
		r.run()
	}
}

// blockRunner is the memory in which one machine runs one loop.
type blockRunner struct {
	runs
	// columns are the outer machine's, cut to the lanes in hand. args and runs.results are parts of that list.
	columns [][]float64
	args    program.LoopArguments

	// keys and masks have the address of the uniforms of each lane's run. See program.StreamOf.
	keys  []uint64
	masks []uint64
	// isRead says for each fixed register whether the body reads it. Any other need not be filled.
	isRead []bool
	// saved has a column for each part of the state whose next value is in the register of another part, and otherwise
	// nil.
	saved [][]float64

	nextEndlessTest int64
	// lone is made when it is first needed.
	lone *loneRunner
}

func newBlockRunner(p *loopPlan, outer *Machine) *blockRunner {
	lanes := min(outer.lanes, p.body.Lanes())
	r := &blockRunner{
		runs:   newRuns(p, outer, p.body.NewMachine(lanes)),
		keys:   make([]uint64, vec.Padded(lanes)),
		masks:  make([]uint64, vec.Padded(lanes)),
		isRead: make([]bool, p.uniformRegister(len(p.loop.Uniforms))),
		saved:  make([][]float64, len(p.parts)),
	}
	for _, input := range p.body.inputs {
		r.isRead[input] = true
	}
	for i := range p.parts {
		next := p.body.outputs[i]
		inStateRegister := next >= stateRegister(0) && next < stateRegister(len(p.parts))
		if inStateRegister && next != stateRegister(i) {
			r.saved[i] = make([]float64, lanes)
		}
	}
	return r
}

// bind takes some lanes of the outer columns in hand.
func (r *blockRunner) bind(columns [][]float64, from, to int) {
	r.columns = r.columns[:0]
	for _, column := range columns {
		r.columns = append(r.columns, column[from:to])
	}
	firstResult := len(columns) - len(r.plan.readings)
	r.args = r.loop.SplitArguments(r.columns[:firstResult])
	r.results = r.columns[firstResult:]
}

// run takes every run from its start to its end.
func (r *blockRunner) run() {
	r.start()
	for r.haveStepsLeft() {
		switch {
		case r.checkIsDue():
			r.checkIn(r.runsDone())
		case r.oneShouldGoAlone():
			r.finishFirstRunAlone()
		default:
			r.takeStep()
		}
	}
	r.endAll(completed)
	r.withdrawProgress()
}

// start gives each run a lane, with its state, its captured values and its stream.
func (r *blockRunner) start() {
	m := r.machine
	r.begin(len(r.args.Seed), 0, 0)
	r.nextEndlessTest = firstEndlessTest

	for i, part := range r.plan.parts {
		r.load(stateRegister(i), r.args.Start[part])
	}
	for j, column := range r.args.Captured {
		r.load(r.plan.capturedRegister(j), column)
	}
	for lane, seed := range r.args.Seed {
		r.outerLanes[lane] = lane
		r.keys[lane], r.masks[lane] = program.StreamOf(seed)
	}
	r.recordTimedReadings()

	// Some runs take no step. retire writes to its column, so it gets a copy, in a register that is not yet needed.
	stopped := m.column(countRegister)
	copy(stopped, r.args.Stopped)
	r.retire(stopped)
}

func (r *blockRunner) load(register int32, column []float64) {
	copy(r.machine.column(register), column)
	r.machine.pad(register, r.machine.width())
}

// runsDone is the runs' worth of work so far.
func (r *blockRunner) runsDone() float64 {
	ended := len(r.args.Seed) - r.active()
	return float64(ended) + float64(float64(r.active())*r.shareDone())
}

// takeStep takes one step of every active run, and retires those that then stop.
func (r *blockRunner) takeStep() {
	m := r.machine
	r.step++
	r.fillStepInputs()
	m.Run(r.active(), nil)
	r.updateState()
	r.recordTimedReadings()
	r.outer.spent += int64((r.active() + laneOverhead) * (1 + m.program.plainSteps))
	if r.loop.Stop != nil {
		// Stop is a condition, and so never a parameter of the state, whose register updateState might have changed.
		r.retire(m.Output(r.plan.stopOutput()))
	}
}

// fillStepInputs writes the step's number and its uniforms to their registers.
func (r *blockRunner) fillStepInputs() {
	m := r.machine
	width := m.width()
	if r.isRead[countRegister] {
		vec.Fill(m.span(countRegister, width), float64(r.step))
	}

	firstRegister := r.plan.uniformRegister(0)
	for j, salt := range r.loop.Salts {
		register := firstRegister + int32(j)
		if !r.isRead[register] {
			continue
		}
		if place, isLeading := r.loop.LeadingPlace(r.step, j); isLeading {
			r.loadLeading(register, r.args.Leading[place])
		} else {
			vec.SplitMix(m.span(register, width), r.keys, r.masks, salt+program.StepOffset(r.step))
		}
	}
}

// loadLeading gives each run its own number of an outer column, wherever the run has moved since the start.
func (r *blockRunner) loadLeading(register int32, leading []float64) {
	uniforms := r.machine.column(register)
	for lane, outerLane := range r.outerLanes[:len(uniforms)] {
		uniforms[lane] = leading[outerLane]
	}
	r.machine.pad(register, r.machine.width())
}

// updateState makes the body's outputs the state. Most have been computed in place, and then copy has nothing to do.
//
// All parts must change at once. In next = { a = "b", b = "a" } the next a is in the register of b, which is about to
// be overwritten. So such values are saved before any register changes.
func (r *blockRunner) updateState() {
	m := r.machine
	for i, saved := range r.saved {
		if saved != nil {
			copy(saved, m.Output(i))
		}
	}
	for i, next := range r.saved {
		if next == nil {
			next = m.Output(i)
		}
		copy(m.column(stateRegister(i)), next)
	}
}

// retire ends the runs whose condition for stopping is 1 or NaN. It moves the conditions along with the other runs.
func (r *blockRunner) retire(stop []float64) {
	lane := 0
	for {
		lane += vec.FirstNonZero(stop[lane:r.active()])
		if lane == r.active() {
			return
		}
		r.writeLastReadings(lane, endingAt(stop[lane]))
		stop[lane] = stop[r.active()-1]
		r.vacate(lane)
	}
}

// vacate drops the run in a lane, and moves the one in the last lane into its place.
func (r *blockRunner) vacate(lane int) {
	m := r.machine
	last := r.active() - 1
	end := r.plan.endOfCarried()
	for register := stateRegister(0); register < end; register++ {
		*m.cell(register, lane) = *m.cell(register, last)
	}
	r.outerLanes[lane] = r.outerLanes[last]
	r.keys[lane] = r.keys[last]
	r.masks[lane] = r.masks[last]
	m.length = last
}

// oneShouldGoAlone reports whether few enough runs are left to finish them one by one, or it is time to test on one
// whether they end at all. A machine that gives up on long runs needs no such test.
func (r *blockRunner) oneShouldGoAlone() bool {
	// A lone lane knows nothing of leading uniforms, so those must be used up.
	fewLeft := r.active() <= r.plan.lone.maxRuns && r.step >= max(leastStepsTogether, int64(len(r.loop.Leading)))
	testIsDue := r.step >= r.nextEndlessTest && !r.plan.hasFixedLength() && r.outer.StepLimit == 0
	return (fewLeft || testIsDue) && !r.loop.Graph().Literal
}

// finishFirstRunAlone takes a run out of the block, and runs it to its end.
func (r *blockRunner) finishFirstRunAlone() {
	if r.lone == nil {
		r.lone = newLoneRunner(r.plan, r.outer)
	}
	lane := r.laneOfFirstRun()
	r.lone.takeOver(r, lane)
	r.lone.run()
	r.vacate(lane)

	// The tests become rarer, so that they stay a small part of the work if the runs are merely long.
	r.nextEndlessTest = max(r.nextEndlessTest, 4*r.step, 2*r.lone.step)
}
