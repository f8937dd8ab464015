// Package sample streams the draws of one method, for mcrun sample and run.Sample alike.
package sample

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Stream is the draws of one method of an experiment.
type Stream struct {
	// N is how many to ask of the method. It starts as the experiment's least n.
	N int64

	method *model.Method
	seed   int64
}

// Failure is an error that arose while drawing. Any other is a fault of what was asked for.
type Failure struct{ error }

func (f Failure) Unwrap() error { return f.error }

// Of returns the stream of the method with that name.
func Of(e *model.Experiment, methodName string) (*Stream, error) {
	if len(e.Points) > 1 {
		axis := e.Description.Sweep[slices.IndexFunc(e.Description.Sweep, func(axis results.Axis) bool { return len(axis.Values) > 1 })]
		return nil, fmt.Errorf("the experiment sweeps %s: choose one value, as in --set %[1]s=%s", axis.Name, label.Value(axis.Values[0]))
	}
	var names []string
	for _, method := range e.Points[0].Methods {
		if method.Name == methodName {
			return &Stream{N: e.Description.N[0], method: method, seed: e.Description.Seed}, nil
		}
		names = append(names, method.Name)
	}
	return nil, fmt.Errorf("the experiment has no method called %q: choose %s", methodName, source.Join(names, "or"))
}

// Each passes the draws on block by block, and so takes bounded memory.
func (s *Stream) Each(ctx context.Context, visit func(trial.Block) error) error {
	method, err := s.method.Settled(ctx)
	if err != nil {
		return err
	}
	request := trial.Request{Key: rng.NewKey(s.seed, method.Name).Child(rng.SampleStreams), Team: trial.Alone{}}
	err = method.Sampler.Sample(ctx, request, s.N, method.Sampler.Named(), visit)
	if problem, ok := errors.AsType[*source.Problem](err); ok {
		return fmt.Errorf("%s: %s", problem.Message, problem.Remedy)
	}
	if fault, ok := errors.AsType[*trial.Failure](err); ok {
		err = fmt.Errorf("%s; %s", fault.Message, fault.Remedy)
	}
	if err != nil {
		return Failure{err}
	}
	return nil
}
