package smc

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file finds the step in which a failed trial's NaN has arisen. Resampling has by then mixed the particles up, so the trial runs again.

// stepFault ends a watchful swarm.
type stepFault struct{ *schedule.Fault }

func (f stepFault) Error() string { return f.String() }

// explain adds the first NaN of a step, if there is one, to the failure of a trial. Any other error stays as it is.
func (f *filter) explain(ctx context.Context, request trial.Request, n int, err error) error {
	failure, failed := errors.AsType[*trial.Failure](err)
	if !failed || failure.Remedy == compiler.OverrunRemedy {
		return err
	}
	request.Team = trial.Uncounted{Team: request.Team}
	s := f.newSwarm(ctx, request, n)
	s.watchful = true
	fault, found := errors.AsType[stepFault](s.run(func(int) error { return nil }))
	if !found {
		return err
	}
	return method.StepFailure(failure.Message, fault.Fault)
}

// findFault looks through the block of a step that has just been computed, before the particles take it over.
func (w *worker) findFault() *schedule.Fault {
	for j, column := range w.outputs {
		lane := slices.IndexFunc(column, math.IsNaN)
		if lane < 0 {
			continue
		}
		recorder := schedule.Recorder{Source: w, Slots: w.stage.slots, Lane: lane, Sample: schedule.Sample{}}
		w.machine.Run(len(column), recorder)
		fault := w.TraceStep(w.moved[j], w.steps, recorder.Sample)
		if fault != nil {
			return fault
		}
	}
	return nil
}
