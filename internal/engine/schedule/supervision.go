package schedule

import "math"

// A run of a loop may be very long, or endless. So while it goes on, it checks in with its machine every few
// milliseconds: to report its progress, and to learn whether it must stop.

// Supervision says how a machine treats long runs. The zero value waits for all of them, up to their loop's MaxSteps.
type Supervision struct {
	// Interrupted, if set, is asked now and then. Its error ends all runs, and becomes the machine's Fault.
	Interrupted func() error
	// Underway, if set, is told by how many runs' worth the work has advanced. When a block is done it is told to take
	// that back, for the caller then counts the finished samples itself.
	Underway func(runs float64)

	// StepLimit, if above 0, abandons a run after so many steps, unless its length is fixed. Its results are NaN.
	StepLimit int64
	// WorkLimit, if above 0, abandons all runs once they have taken so many operations.
	WorkLimit int64
}

// ForSearches is the Supervision of searches. They are no part of an estimate, and so may give up on a long run.
var ForSearches = Supervision{StepLimit: 1 << 17, WorkLimit: 1 << 28}

// Supervise starts afresh, with no fault and nothing spent.
func (m *Machine) Supervise(s Supervision) {
	m.Supervision = s
	m.Fault = nil
	m.Abandoned = 0
	m.spent = 0
}

// Spent counts the operations that its loops have taken on all lanes since the last call of Supervise.
func (m *Machine) Spent() int64 { return m.spent }

const (
	// workBetweenChecks is about how many operations pass from one check to the next.
	workBetweenChecks = 1 << 22
	// progressUnits is the number of parts of a run in which progress is told. Sums of such fractions are exact, so
	// what is taken back in the end is just what has been told.
	progressUnits = 1024
)

// stepLimit is the number of steps after which a run that has not stopped is given up.
func (r *runs) stepLimit() int64 {
	if r.outer.StepLimit > 0 && !r.plan.hasFixedLength() {
		return min(r.loop.MaxSteps, r.outer.StepLimit)
	}
	return r.loop.MaxSteps
}

func (r *runs) checkIsDue() bool { return r.outer.spent >= r.nextCheck || r.step >= r.stepLimit() }

// checkIn abandons all the runs if they may not go on, and otherwise reports that so many runs' worth of work is done.
// Either way, no further check is due until more work has been done.
func (r *runs) checkIn(done float64) {
	m := r.outer
	r.nextCheck = m.spent + workBetweenChecks

	overWorkLimit := m.WorkLimit > 0 && m.spent > m.WorkLimit
	overStepLimit := m.StepLimit > 0 && r.step >= r.stepLimit()
	switch {
	case m.Fault != nil:
		// An earlier run has failed.
	case overWorkLimit || overStepLimit:
		m.Abandoned += r.active()
		r.endAll(abandoned)
		return
	case r.step >= r.loop.MaxSteps:
		m.Fault = r.overrunError()
	case r.step > 0 && m.Interrupted != nil:
		m.Fault = m.Interrupted()
	}
	if m.Fault != nil {
		r.endAll(abandoned)
		return
	}
	r.reportProgress(done)
}

// overrunError describes the first run that is still going. A part of the state that nothing needs has not been
// computed, and is NaN.
func (r *runs) overrunError() error {
	state := make([]float64, r.loop.Shown)
	for part := range state {
		state[part] = math.NaN()
	}
	lane := r.laneOfFirstRun()
	for i, part := range r.plan.parts {
		if part < len(state) {
			state[part] = *r.machine.cell(stateRegister(i), lane)
		}
	}
	return r.loop.Overrun(state)
}

// shareDone is the part of its steps that an active run has taken. It is 0 if their number is not known.
func (r *runs) shareDone() float64 {
	if !r.plan.hasFixedLength() {
		return 0
	}
	return float64(r.step) / float64(r.loop.Steps)
}

func (r *runs) reportProgress(done float64) {
	if r.outer.Underway == nil || r.step == 0 {
		return
	}
	done = float64(math.Floor(done*progressUnits) / progressUnits)
	r.outer.Underway(done - r.reported)
	r.reported = done
}

// withdrawProgress takes back all that has been reported.
func (r *runs) withdrawProgress() {
	if r.reported != 0 {
		r.outer.Underway(-r.reported)
	}
}
