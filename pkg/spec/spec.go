// Package spec reads experiment files. TOML goes in, and out comes either an
// experiment that is checked and compiled, or every fault with its place and remedy.
package spec

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/folder"
)

// Experiment is a checked experiment, made by Load or Parse and run by package
// run. It does not change, and may be run any number of times, concurrently.
type Experiment model.Handle

func (e *Experiment) open() *model.Experiment { return (*model.Handle)(e).Open() }

// Name is the file's name without its folder and extension. It is safe as the name of a folder.
func (e *Experiment) Name() string { return e.open().Name }

// Warnings lists what is suspect in the file but does not stop it from running.
func (e *Experiment) Warnings() []Diagnostic { return diagnostics(e.open().Warnings) }

// Load reads and checks an experiment file. A fault in the file is reported as an *Error.
func Load(path string, overrides ...Override) (*Experiment, error) {
	content, err := source.Read(path, maxFileSize)
	if err != nil {
		return nil, unreadable(path, err)
	}
	return Parse(path, content, overrides...)
}

func unreadable(path string, err error) *Error {
	remedy := "give the path of an experiment's .toml file"
	if errors.Is(err, source.ErrTooLarge) {
		remedy = "keep long lists of numbers in a CSV file"
	} else if similar := source.SimilarPath(path); similar != "" {
		remedy = "did you mean " + similar + "?"
	}
	diagnostic := Diagnostic{File: path, Message: fmt.Sprintf("cannot read the file: %v", err), Remedy: remedy}
	return &Error{Diagnostics: []Diagnostic{diagnostic}}
}

// Parse checks an experiment given as the content of a file. The path appears
// in messages, gives the experiment its name, and is where data files are looked for from.
func Parse(path string, content []byte, overrides ...Override) (*Experiment, error) {
	l := loader{experiment: model.Experiment{Path: path, Name: folder.NameFor(path), Source: slices.Clone(content)}}
	for _, override := range overrides {
		if override.apply != nil {
			override.apply(&l.overrides)
		}
	}
	if len(content) > maxFileSize {
		return nil, unreadable(path, source.TooLarge(maxFileSize))
	}
	file := source.NewFile(path, content)
	if l.readFunctions() {
		l.load(file)
		l.recordFunctions()
	}
	if l.log.Errors() > 0 {
		return nil, &Error{Diagnostics: diagnostics(l.log.Problems()), DataFiles: l.experiment.DataPaths}
	}
	l.experiment.Warnings = l.log.Problems()
	for _, warning := range l.experiment.Warnings {
		text := placed(file, warning.At, strings.TrimSuffix(warning.Message+"; "+warning.Remedy, "; "))
		l.experiment.Description.Warnings = append(l.experiment.Description.Warnings, text)
	}
	l.experiment.Warnings = slices.Concat(l.experiment.Warnings, l.notices)
	return (*Experiment)(model.Seal(&l.experiment)), nil
}
