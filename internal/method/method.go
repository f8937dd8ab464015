// Package method is the contract between a kind of method and the rest of mcrun, with what all kinds share.
//
// A method goes through three steps, and never back:
//
//  1. Parse, once. A Kind takes its options from a Parser, and returns them as a Builder, which never changes. An
//     option that is a formula, such as strata = "2 * k", is kept as a parsed formula.
//  2. Build, for each problem. The Builder evaluates its options in a Setup, and returns a Method.
//  3. Compile. The Method turns the problem into programs, lays out a trial.Job for each budget, and describes itself:
//     its traits for the statistics, and its account for the report.
//
// Package config takes a method through those steps. Each family of kinds has a folder here, and none imports
// another; subset/kind.go is a short example. Most build on one of three bases: package pipeline for weighted averages
// of points, package chain for Markov chains, and package population for particles that interact.
package method

import (
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// The slots, which are the parts of the pipeline that a kind may replace.
const (
	// PointsSlot chooses the points of the unit cube.
	PointsSlot = "points"
	// MeasureSlot chooses the laws that the variables are drawn from.
	MeasureSlot = "measure"
	// IntegrandSlot chooses what is averaged.
	IntegrandSlot = "integrand"
	// CorrectionSlot changes the average afterwards.
	CorrectionSlot = "correction"
	// AloneSlot is that of a whole method, which combines with no other kind.
	AloneSlot = "alone"
)

// Kind is one value of a method's kind key.
type Kind struct {
	Name string
	// Slot is the part of the pipeline that it replaces. A method takes at most one kind from each.
	Slot string
	// Joins names a kind of the same slot with which it combines all the same.
	Joins string
	// Options name the keys that it adds to a method's table, among keys.Options.
	Options []string
	// Summary says how it works, in a few plain sentences.
	Summary string
	// Parse reads its options. Faults go to the parser's log.
	Parse func(p Parser) Builder
}

// Builder is the parsed options of one kind. It never changes, and may build for many problems at once.
type Builder interface {
	// Build returns the method for the setup's problem. base is what the method's earlier kinds have built, or nil.
	// Faults go to the setup's log.
	Build(setup *Setup, base Method) Method
}

// Part is a kind with its options, stated in Go. A method has one part, or several that it combines.
type Part struct {
	Kind    *Kind
	Builder Builder
	// Written has those options as a file would state them, for the report and the fingerprint.
	Written []results.Definition
}

// Default returns the kind with every option left out.
func (k *Kind) Default() Part {
	return Part{Kind: k, Builder: k.Parse(Parser{Reader: setting.Reader{Log: &source.Log{}}})}
}

// Method is what some kinds have built for one problem.
type Method interface {
	// Compile comes after all its kinds have been built, and before the rest. Faults go to the setup's log.
	Compile()
	// Job lays out the trials of one budget.
	Job(n int64) (trial.Job, error)
	// Sampler gives its draws, for figures and for export.
	Sampler() model.Sampler
	// Traits says what the statistics may assume of it.
	Traits() trial.Traits
	// Describe writes its estimator, and whatever its kinds' summaries do not say.
	Describe(a *typeset.Account)
}

// Bootstrapper is a Method that may heed Setup.Bootstrap.
type Bootstrapper interface {
	// Bootstraps reports whether its draws are independent, so that they can be resampled.
	Bootstraps() bool
}

// Weigher is a Method whose estimates are weighted averages. The draws of any other follow the target itself.
type Weigher interface {
	// Averager returns that of an estimand.
	Averager(index int) *estimand.Averager
	// Warped lists the uniforms whose law each trial learns, if there are any.
	Warped() []compiler.Coordinate
}
