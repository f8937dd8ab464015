// Package compiler turns the formulas of a model into a program graph. It joins the passes, and is the only one of
// them that methods need to import.
//
// # An example
//
//	integrand = "sum(x > c)"
//	params    = { c = 6 }
//	target    = { x = "iid(2, normal(0, 1))" }
//	proposal  = { x = "iid(2, normal(c, 1))" }
//
// A method opens a Scope on this Model, and asks for the integrand as a Quantity, and then for its Weight.
//
//  1. Package resolve has bound the names when the scope opened: c is a parameter, and x a variable. It finds no
//     function called sum in the file, so that is the built-in.
//  2. Package eval walks the formula. It evaluates c, once, to the constant 6, and records that the integrand
//     depends on c and x.
//  3. x is random, so eval asks package measure for it. That has eval evaluate the proposal, whose calls of normal
//     and iid go to package builtin, and give a vector of two laws.
//  4. Package coords says what the inputs are: here two uniforms u₁ and u₂. So x is [6 + Φ⁻¹(u₁), 6 + Φ⁻¹(u₂)].
//  5. eval applies > to each element, and builtin's sum adds the two nodes. That node is the Quantity.
//  6. For the Weight, measure looks up which variables the quantity depends on, and adds log p(xᵢ) − log q(xᵢ) for
//     each of their components.
//
// The method then has package schedule compile the two nodes into a program. Nothing here runs for a sample.
// What was learnt on the way, such as that c is used, comes back as findings.Findings.
// Had the file an estimate such as sd(x[1]), package estimates would split it into its summaries first.
//
// # The order of the nodes matters
//
// A graph numbers its nodes as they are made, and the schedule follows those numbers. A change to the order in which
// a pass builds them can so change the last bits of a trial. TestPinnedStreams in pkg/run shows whether it has.
package compiler

import (
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/estimates"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/measure"
	"github.com/mcrun/mcrun/internal/lang/resolve"
)

// The types of the passes that methods deal in.
type (
	// Definition is a name with its formula.
	Definition = resolve.Definition
	// Process is a [[process]] table.
	Process = resolve.Process

	// Quantity is a compiled formula that gives one number a sample.
	Quantity = eval.Quantity
	// Check is a condition whose failure explains a NaN.
	Check = eval.Check
	// Tie is a pair of numbers that differ by rounding alone.
	Tie = eval.Tie
	// Jump is a part of a formula that a gradient cannot see.
	Jump = eval.Jump

	// Coordinate describes an input of a compiled program.
	Coordinate = coords.Coordinate

	// Weight is what turns an average over the draws into an integral under the target.
	Weight = measure.Weight
	// Drawn is a variable with the nodes of its components.
	Drawn = measure.Drawn
	// Tuned is a name for numbers that each trial sets.
	Tuned = measure.Tuned
	// Cut is a point of a variable's range.
	Cut = measure.Cut
	// Redrawing says how a chain redraws a variable.
	Redrawing = measure.Redrawing
	// Redrawn is a chain's new value for some components of a variable.
	Redrawn = measure.Redrawn
	// Filter is what a particle filter needs of a process.
	Filter = measure.Filter

	// Estimate is a formula of summaries.
	Estimate = estimates.Estimate
	// Summary is one number that goes across the draws.
	Summary = estimates.Summary
)
