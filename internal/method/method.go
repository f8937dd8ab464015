// Package method is the contract between a kind of method and the rest of mcrun, with what all kinds share.
//
// A Kind reads its options from a Setup, and builds a Method. That compiles the Problem, lays out a trial.Job for each
// budget, and describes itself: its traits for the statistics, and its account for the report.
// Each family of kinds has a folder here, and none imports another. Most build on one of two bases:
// package pipeline for weighted averages of points, and package chain for Markov chains.
package method

import (
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// The slots.
const (
	PointsSlot     = "points"
	MeasureSlot    = "measure"
	IntegrandSlot  = "integrand"
	CorrectionSlot = "correction"
	AloneSlot      = "alone"
)

// Kind is one value of a method's kind key.
type Kind struct {
	Name string
	// Slot is the part of the pipeline that it replaces. A method takes at most one kind from each, and one whose slot is AloneSlot takes no other.
	Slot string
	// Joins names a kind of the same slot with which it combines all the same.
	Joins string
	// Options name the keys that it adds to a method's table, among keys.Options.
	Options []string
	// Summary says how it works, in a few plain sentences.
	Summary string
	// Corrected is the last numerics version that has put its trials right, or 0.
	Corrected int
	// Build reads its options, and returns the method. base is what the method's earlier kinds have built, or nil. Faults go to the log.
	Build func(setup *Setup, base Method) Method
}

// Method is what some kinds have built for one problem.
type Method interface {
	// Compile comes after all its kinds have been read, and before the rest. Faults go to the log.
	Compile()
	// Job lays out the trials of one budget.
	Job(n int64) (trial.Job, error)
	Sampler() model.Sampler
	Traits() trial.Traits
	// Describe writes its estimator, and whatever its kinds' summaries do not say.
	Describe(a *typeset.Account)
}

// Bootstrapper is a Method that may heed Setup.Bootstrap.
type Bootstrapper interface {
	// Bootstraps reports whether its draws are independent, so that it does.
	Bootstraps() bool
}

// Weigher is a Method whose estimates are weighted averages. The draws of any other follow the target itself.
type Weigher interface {
	// Averager returns that of an estimand.
	Averager(index int) *estimand.Averager
	// Warped lists the uniforms whose law each trial learns, if there are any.
	Warped() []compiler.Coordinate
}
