// Package compiler gives formulas their meaning. It resolves names, and
// evaluates each formula once, symbolically, into nodes of a program graph.
// Vectors are unrolled and functions inlined, so the graph holds only scalars. A sum over long data is the exception; see rows.go.
package compiler

import (
	"github.com/mcrun/mcrun/internal/lang/coords"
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
	// Transition: Findings, Observe and Atoms go with transition.go. Use a Compilation.
	Findings *Findings
	// Observe, if not nil, is told the name of each definition that a scope evaluates, and of each Go function that it uses.
	Observe func(name string)
	// Atoms, if not nil, is shared by the copies of a model, and filled in by their scopes.
	Atoms *Atoms
}

// FactorKeys are the reserved keys of a target, which multiply its variables' laws.
var FactorKeys = []string{"density", "log_density", "likelihood", "log_likelihood", "given"}

// Tuned is a name for one setting, or for a vector of them.
type Tuned struct {
	Name   string
	Length int // 0 for a number
}

// Coordinate is one input of a compiled program.
type Coordinate = coords.Coordinate
