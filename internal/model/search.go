package model

import (
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Searcher examines a method's problem for what its trials cannot show, such as a mode that none has met.
// It is safe for concurrent use. tuned has the values of the proposal's tuned parameters, if there are any.
type Searcher interface {
	// Unseen measures the bias of a row from the points that its trials have not met.
	Unseen(integrand int, seen Seen) Unseen
	// Improper gives a point on the way to an end at which the target has infinite mass, as Unseen.Point does, or "".
	Improper() (point string)
	// CountParts gives the number of separate modes or causes in an integrand's problem.
	CountParts(integrand int) int
	// Support gives each integrand's warning, or nil, of a region that the proposal can never draw.
	// It is only for a method that HasProposal.
	Support(tuned []float64) []*results.Warning
	// Ties gives those of each integrand. It is only for a method that HasAtoms.
	Ties(tuned []float64) []Ties
}

// Seen is what a row's trials have met.
type Seen struct {
	trial.Extremes
	Estimate float64
	// Limit is the bias that would matter.
	Limit float64
	// Evaluations counts those of all the trials.
	Evaluations float64
	// LogNormalization is the log of the mean weight.
	LogNormalization float64
	// Coefficients are those of the controls.
	Coefficients []float64

	// StdError is that of the estimate, and ConstantError the relative one of the normalizing constant, or NaN.
	StdError      float64
	ConstantError float64
	// Critical is the number of those errors beyond which chance hardly ever takes either.
	Critical float64

	// OnlyBeyond asks for just the integral of what lies beyond the Extremes, as deep as the Limit calls for.
	OnlyBeyond bool
	// Settings has each trial's tuned parameters, and Learnt the grids or the mixtures of the first trials.
	Settings [][]float64
	Learnt   [][]float64
}

// Unseen is a part of the answer that a row has missed.
type Unseen struct {
	// Missed is what it would add to the estimate, or 0 if that is within the limit.
	Missed float64
	// Point gives the variables' values at a place in it, as in " at x = 5.2".
	Point string
	// MissedShare is its share of the normalizing constant, if only that is wrong, and otherwise 0.
	MissedShare float64
	// Separate says that it is a mode or a cause of its own.
	Separate bool
	// Unchecked says that the search could not follow the problem far enough to tell.
	Unchecked bool
	// FlatValue is the one value that ordinary draws all give the integrand of a weighted row.
	// It is 0 if they give several.
	FlatValue float64
}

// Ties are the draws in which rounding decides a comparison.
type Ties struct {
	// Share is that of the draws.
	Share float64
	// Shift is how far the estimate would move if their numbers were taken for equal.
	Shift float64
	// Example is one such comparison, with its numbers.
	Example string
}
