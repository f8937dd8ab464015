// Package compiler gives formulas their meaning. It resolves names, and
// evaluates each formula once, symbolically, into nodes of a program graph.
// Vectors are unrolled and functions inlined, so the graph holds only scalars. A sum over long data is the exception; see rows.go.
package compiler

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Definition is a name with its formula.
type Definition struct {
	Name string
	At   source.Pos // of the name
	formula.Formula
}

// Model is what an experiment declares. Params, Lets and Variables share one namespace.
type Model struct {
	Params    []Definition
	Lets      []Definition
	Variables []Definition // each formula gives a law
	Factors   []Definition // named by FactorKeys

	// Processes have their definitions among the Variables if they are Random, and their factors among the Factors.
	Processes []*Process
	// Estimates are formulas of summaries. Only they see one another's names.
	Estimates []Definition
	// Functions are those that a Go program has supplied.
	Functions []*GoFunction
	// Findings, if not nil, is shared by the copies of a model.
	Findings *Findings
	// Observe, if not nil, is told the name of each definition that a scope evaluates, and of each Go function that it uses.
	Observe func(name string)
	// Atoms, if not nil, is shared by the copies of a model, and filled in by their scopes.
	Atoms *Atoms
}

// Findings is what evaluation has learnt besides values.
type Findings struct {
	// Used holds the places of the definitions that something needs.
	Used map[source.Pos]bool
	// Notes tell the user of choices that were made, once for each place.
	Notes []Note
	// Warnings are of formulas that are valid, but seldom what was meant.
	Warnings map[source.Pos]*source.Problem
	// Mended holds the parts of that kind that the formulas use.
	Mended map[Mended]bool
	// Features, if not nil, collects those that the formulas use.
	Features map[Feature]bool
	// Operations counts those of all the graphs that have been built.
	Operations int
	// overLimit is the problem of a formula that has expanded too far. It ends all further evaluation, which would take as long again.
	overLimit *source.Problem
}

// Note is a remark about a place in the file.
type Note struct {
	At   source.Pos
	Text string
}

func (f *Findings) note(at source.Pos, texts []string) {
	if f != nil && len(texts) > 0 && !slices.ContainsFunc(f.Notes, func(n Note) bool { return n.At == at }) {
		f.Notes = append(f.Notes, Note{at, strings.Join(texts, "; ")})
	}
}

func (f *Findings) warn(problem *source.Problem) {
	if f == nil {
		return
	} else if f.Warnings == nil {
		f.Warnings = map[source.Pos]*source.Problem{}
	}
	f.Warnings[problem.At] = problem
}

// FactorKeys are the reserved keys of a target, which multiply its variables' laws.
var FactorKeys = []string{"density", "log_density", "likelihood", "log_likelihood", "given"}

// Sampling says how a scope draws the model's variables.
type Sampling struct {
	// Proposal gives some variables another law to be drawn from.
	Proposal []Definition
	// ExactTail names a variable whose first uniform comes with its complement
	// as a second input, so that the upper tail is as finely resolved as the lower.
	ExactTail string
	// Tuned names stand, in the proposal's formulas alone, for numbers that each trial sets.
	Tuned []Tuned
	// Uneven says that the points do not cover the cube evenly, so that each uniform comes with a log-weight.
	Uneven bool
	// Scored makes the inputs the normal scores of the uniforms. Mapped adds one log-weight for them all, that of a points.Map.
	Scored, Mapped bool
	// Smooth builds everything so that it has a gradient.
	Smooth bool
	// Placed variables are not drawn: their values are inputs.
	Placed []string
	// FromTarget draws every variable from its own law, with the exact complement of each uniform. The weights stay those of the proposal.
	FromTarget bool
	// Forgiving makes comparisons, and functions with steps, take numbers for equal that differ by rounding alone.
	Forgiving bool
	// Leading makes the first uniforms of a process inputs, which a point set or strata can place.
	Leading bool
	// Replayed draws a process by a second set of the tuned settings, which follows the first, and gives its density under the first.
	Replayed bool
	// Defensive draws now and then from a step's own law in place of its proposal.
	Defensive bool
	// Free computes each continuous variable from free coordinates, which are its inputs. It implies Smooth. See law.Chart.
	Free bool
}

// Tuned is a name for one setting, or for a vector of them.
type Tuned struct {
	Name   string
	Length int // 0 for a number
}

// Coordinate is one input of a compiled program.
type Coordinate struct {
	Variable string // "" for an input of the method's own
	Index    int    // among the variable's uniforms or components, or among the settings
	Role     points.Role
}
