package schedule

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// runs keeps the books of some runs of a loop, which have all taken the same number of steps: where each one's state
// is, and where its readings go. A blockRunner has many of them, and a loneRunner one.
type runs struct {
	plan *loopPlan
	loop *program.Loop
	// outer is the machine in whose program the loop is one step. It supervises the runs.
	outer *Machine
	// machine takes the steps. It has each active run in a lane of its own, with its state in the state registers.
	machine *Machine

	// results are the outer machine's columns for the readings.
	results [][]float64
	// outerLanes has, for each lane of machine, the lane of results that its run belongs to.
	outerLanes []int

	// step is the number of steps that every active run has taken.
	step int64
	// recorded is the number of the plan's timed readings that have been written.
	recorded int

	// nextCheck is the outer machine's Spent at which to check in again, and reported the progress that it has been
	// told.
	nextCheck int64
	reported  float64
}

func newRuns(p *loopPlan, outer, machine *Machine) runs {
	return runs{plan: p, loop: p.loop, outer: outer, machine: machine, outerLanes: make([]int, machine.lanes)}
}

// begin starts the books of so many runs, which have taken so many steps and have so many timed readings written.
func (r *runs) begin(count int, step int64, recorded int) {
	r.machine.length = count
	r.step = step
	r.recorded = recorded
	r.nextCheck = 0
	r.reported = 0
}

// active is the number of runs that have not ended. They are in the first so many lanes.
func (r *runs) active() int { return r.machine.length }

// haveStepsLeft reports whether any run is to take another step.
func (r *runs) haveStepsLeft() bool { return r.active() > 0 && r.step != r.loop.Steps }

// laneOfFirstRun returns the lane of the active run that comes first in the outer block.
func (r *runs) laneOfFirstRun() int {
	outerLanes := r.outerLanes[:r.active()]
	return slices.Index(outerLanes, slices.Min(outerLanes))
}

// read returns what a reading is at this moment for the run in a lane.
func (r *runs) read(of *reading, lane int) float64 {
	if of.Part == program.Steps {
		return float64(r.step)
	}
	return *r.machine.cell(of.register, lane)
}

// hasTimedReadingsLeft reports whether recordTimedReadings may still have anything to write.
func (r *runs) hasTimedReadingsLeft() bool { return r.recorded < len(r.plan.timed) }

// recordTimedReadings writes the readings that are due after the current step, for every active run.
func (r *runs) recordTimedReadings() {
	for r.hasTimedReadingsLeft() {
		i := r.plan.timed[r.recorded]
		due := &r.plan.readings[i]
		if due.After != r.step {
			return
		}
		result := r.results[i]
		for lane, outerLane := range r.outerLanes[:r.active()] {
			result[outerLane] = r.read(due, lane)
		}
		r.recorded++
	}
}

// ending is the way in which a run has ended.
type ending uint8

const (
	// completed is the ordinary end: its steps are over, or its condition for stopping is true.
	completed ending = iota
	// stopIsNaN says that this condition is NaN.
	stopIsNaN
	// abandoned says that the supervision has cut it off.
	abandoned
)

// endingAt returns that of a run whose condition for stopping has this value in the end.
func endingAt(stop float64) ending {
	if math.IsNaN(stop) {
		return stopIsNaN
	}
	return completed
}

// writeLastReadings writes the readings that the run in a lane still owes: the Final ones, and those of the steps that
// it never takes.
func (r *runs) writeLastReadings(lane int, how ending) {
	outerLane := r.outerLanes[lane]
	for i := range r.plan.readings {
		owed := &r.plan.readings[i]
		if owed.After != program.Final && owed.After <= r.step {
			continue // recordTimedReadings has written it
		}
		if owed.Ends || how != completed && r.isLost(owed, how) {
			r.results[i][outerLane] = math.NaN()
		} else {
			r.results[i][outerLane] = r.read(owed, lane)
		}
	}
}

// isLost reports whether a reading has no value in a run that has not been completed.
func (r *runs) isLost(of *reading, how ending) bool {
	return how == abandoned || of.Part == program.Steps || of.Part < r.loop.NaNParts
}

// endAll ends the runs that are still active.
func (r *runs) endAll(how ending) {
	for lane := range r.active() {
		r.writeLastReadings(lane, how)
	}
	r.machine.length = 0
}
