package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/pkg/spec"
)

// input is a checked file: an experiment or a lab. That of a file with errors is neither.
type input struct {
	experiment *spec.Experiment
	lab        *lab.Lab
}

// name is that of its result folder, or "".
func (in input) name() string {
	if in.lab != nil {
		return in.lab.Name
	} else if in.experiment != nil {
		return in.experiment.Name()
	}
	return ""
}

func (in input) warnings() []spec.Diagnostic {
	if in.lab != nil {
		return slices.Clip(in.lab.Warnings)
	} else if in.experiment != nil {
		return in.experiment.Warnings()
	}
	return nil
}

// reads lists the other files that were read, or looked for, in loading it with the outcome err.
func (in input) reads(err error) []string {
	if fault, ok := errors.AsType[*spec.Error](err); ok {
		return fault.DataFiles
	} else if in.lab != nil {
		return in.lab.Reads
	} else if in.experiment != nil {
		return (*model.Handle)(in.experiment).Open().DataPaths
	}
	return nil
}

// loadAll checks every file, and shows all errors and warnings.
func (f *overrideFlags) loadAll(command *cobra.Command, paths []string) (inputs []input, verdict error) {
	for _, path := range paths {
		loader, err := f.loader(command)
		if err != nil {
			return nil, err
		}
		in, err := load(command, loader, path)
		if inputs = append(inputs, in); errors.Is(err, context.Canceled) {
			return nil, err
		} else if err != nil {
			verdict = reported(exitStatus(err, command.ErrOrStderr()))
		}
	}
	return inputs, verdict
}

// load shows the warnings of a file that has no error.
func load(command *cobra.Command, loader *lab.Loader, path string) (input, error) {
	in, err := interrupt.Await(command.Context(), func() (in input, err error) {
		if lab.Is(path) {
			in.lab, err = loader.Load(path)
			return in, err
		}
		overrides := slices.Clone(loader.Overrides)
		for _, s := range loader.Settings {
			overrides = append(overrides, spec.WithParam(s.Name, s.Value))
		}
		in.experiment, err = spec.Load(path, overrides...)
		return in, err
	})
	showFaults(command, in.warnings())
	return in, err
}
