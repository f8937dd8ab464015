// Package input finds and loads what a command is given: an experiment's file, a lab's, a folder of experiments, or
// the snapshot of a run that a result folder holds.
package input

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/copies"
	"github.com/mcrun/mcrun/pkg/spec"
)

// File is a checked file. It has either an experiment or a lab, and neither if the file has errors.
type File struct {
	Experiment *spec.Experiment
	Lab        *lab.Lab
}

// Load reads a file of either sort. The loader's overrides and settings apply to an experiment too.
func Load(loader *lab.Loader, path string) (File, error) {
	if lab.Is(path) {
		loaded, err := loader.Load(path)
		return File{Lab: loaded}, err
	}

	overrides := slices.Clone(loader.Overrides)
	for _, setting := range loader.Settings {
		overrides = append(overrides, spec.WithParam(setting.Name, setting.Value))
	}
	experiment, err := spec.Load(path, overrides...)
	return File{Experiment: experiment}, err
}

// Model returns what lies behind an experiment, which package spec hides from other programs.
func Model(experiment *spec.Experiment) *model.Experiment { return (*model.Handle)(experiment).Open() }

// IsLoaded is false for a file with errors.
func (f File) IsLoaded() bool { return f.Lab != nil || f.Experiment != nil }

// Name is that of its result folder, or "" for a file with errors.
func (f File) Name() string {
	switch {
	case f.Lab != nil:
		return f.Lab.Name
	case f.Experiment != nil:
		return f.Experiment.Name()
	}
	return ""
}

// Warnings returns those that loading has found.
func (f File) Warnings() []spec.Diagnostic {
	switch {
	case f.Lab != nil:
		return slices.Clip(f.Lab.Warnings)
	case f.Experiment != nil:
		return f.Experiment.Warnings()
	}
	return nil
}

// Reads lists the other files that were read, or looked for, in loading it. It takes the error of that, if any.
func (f File) Reads(loadErr error) []string {
	fault, hasFaults := errors.AsType[*spec.Error](loadErr)
	switch {
	case hasFaults:
		return fault.DataFiles
	case f.Lab != nil:
		return f.Lab.Reads
	case f.Experiment != nil:
		return Model(f.Experiment).DataPaths
	}
	return nil
}

// Path is that of a loaded file, as it was given.
func (f File) Path() string {
	if f.Lab != nil {
		return f.Lab.Path
	}
	return Model(f.Experiment).Path
}

// CopiedFromOutside lists the files from outside a loaded file's folder of which its results will hold a copy.
// Whoever gets the results gets those too.
func (f File) CopiedFromOutside() []string {
	copied := []string{f.Path()}
	if f.Lab != nil {
		copied = append(copied, f.Lab.Sources...)
	} else {
		copied = append(copied, Model(f.Experiment).DataSources...)
	}
	return copies.Outside(filepath.Dir(f.Path()), copied)
}
