package smc

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/measure"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file finds the step in which a failed trial's NaN has arisen. Resampling has by then mixed the particles up, so
// the trial runs again, and looks at every step.

// stepFault is the error with which a particleSet that seeks a NaN reports it.
type stepFault struct {
	*program.Fault
}

func (f stepFault) Error() string {
	return f.String()
}

// explain adds the first NaN of a step, if there is one, to the failure of a trial. Any other error stays as it is.
func (p *programs) explain(ctx context.Context, request trial.Request, n int, err error) error {
	failure, failed := errors.AsType[*trial.Failure](err)
	if !failed || failure.Remedy == measure.OverrunRemedy {
		return err
	}

	request.Team = trial.Uncounted{Team: request.Team}
	again := p.newFilter(ctx, request, n)
	again.seeksNaN = true
	fault, found := errors.AsType[stepFault](again.runUnread())
	if !found {
		return err
	}
	return method.StepFailure(failure.Message, fault.Fault)
}

// findFault looks through the block of a step that has just been computed, before the particles take it over.
func (r *blockRunner) findFault() *program.Fault {
	s := r.particles
	for j, column := range r.outputs {
		lane := slices.IndexFunc(column, math.IsNaN)
		if lane < 0 {
			continue
		}
		// A second run of the block notes that lane's inputs.
		recorder := schedule.Recorder{Source: r, Slots: r.piece.inputs, Lane: lane, Sample: program.Sample{}}
		r.machine.Run(len(column), recorder)
		fault := s.TraceStep(s.loopNext[j], s.steps, recorder.Sample)
		if fault != nil {
			return fault
		}
	}
	return nil
}
