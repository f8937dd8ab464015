// Package model holds a checked experiment as it passes between the public
// packages, which keep it opaque so that its shape is never promised.
package model

import (
	"github.com/mcrun/mcrun/internal/compiler"
	"github.com/mcrun/mcrun/internal/document"
	"github.com/mcrun/mcrun/internal/source"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Experiment is an experiment file, checked and compiled.
type Experiment struct {
	Name   string // the file's, without folder or extension
	Source []byte
	// Description is the part of the results that the file alone decides.
	Description results.Experiment
	Integrands  []compiler.Definition
	Methods     []*Method
	Histograms  []Histogram
	Warnings    []source.Problem
}

// Method is one of an experiment's methods.
type Method struct {
	results.Method
	At source.Pos
	// Plain says that its points are independent draws from the target, and nothing more.
	Plain bool
	// Restated says that it has a target or an integrand of its own.
	Restated bool
	// Proposed has, for each integrand, the first of its variables that the method draws from a proposal, or "".
	Proposed []string

	Jobs    []trial.Job // one for each budget
	Sampler trial.Sampler
}

// Histogram is a formula whose draws are to be shown, and perhaps tested against a law.
type Histogram struct {
	Of      compiler.Definition
	Against string
	Law     *compiler.FixedLaw // nil if there is none
	Sampler trial.Sampler
}

// Task is what preparing one method takes.
type Task struct {
	Log *source.Log
	// Entry is the method's table, or just its kind.
	Entry      *document.Value
	Model      compiler.Model
	Integrands []compiler.Definition
	Proposal   []compiler.Definition
	Budgets    []int64
	Seed       int64
	Replicates int
	// Others counts the other methods that the file lists.
	Others int
}

// Handle carries an Experiment through a public type. A type defined as a
// Handle shows no fields and inherits no methods.
type Handle struct{ experiment *Experiment }

// Seal wraps an experiment.
func Seal(e *Experiment) *Handle { return &Handle{e} }

// Open returns the experiment.
func (h *Handle) Open() *Experiment { return h.experiment }
