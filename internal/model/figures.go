package model

import (
	"context"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/trial"
)

// Draws says whose draws a figure shows, and how many. A Count of 0 leaves that to the figure.
type Draws struct {
	// Method names the method that makes the draws. It is "" for plain sampling.
	Method string
	// Sampler and Traits are final only once package settle has settled them.
	Sampler Sampler
	Traits  trial.Traits
	Count   int64
	// Of is the method that Method names, or nil.
	Of *Method
}

// Plot is a [[plot]] table at one point of a sweep.
type Plot struct {
	Title  string
	XLabel string
	YLabel string
	// HasScales says that the file has chosen LogX and LogY. Otherwise the data do.
	HasScales bool
	LogX      bool
	LogY      bool
	// Aspect is the length of a unit of y over that of a unit of x, or 0 if each axis has its own scale.
	Aspect float64
	Draws
	// Chains has the draws whose autocorrelations are shown, a line for each.
	Chains []Draws
	// Colour may be nil.
	Colour *Series
	Layers []Series
}

// Series is one formula of a plot. Its Kind says which of the other fields apply.
type Series struct {
	compiler.Definition
	Kind SeriesKind
	// Length is the number of elements of a vector or a matrix, and 0 for a number.
	Length int
	// Columns is the width of a matrix, whose elements go row by row. It is 0 for anything else.
	Columns int
	// Numbers are the values of a Constant series, or the one of a Swept series.
	Numbers []float64
	// Function computes a Function series from x, or a Budget series from n.
	Function compiler.FixedFunction
	// Row is the first row of an Estimated series, the quantity of a Field, or the histogram of a PValue.
	Row int
	// Field is the name of a Field series, as package rowfield knows it.
	Field string
	// Along is the swept name that changes along a line against a Swept series.
	Along string
	// Condition says that a random number is true or false.
	Condition bool
	// Open says that the series follows a path whose length is known only once it is drawn.
	Open bool
	// Points asks for points in place of a line.
	Points bool
	// X is what a layer is drawn against, or nil. HasOwnX says that it is not the x of the whole plot.
	X       *Series
	HasOwnX bool
}

// IsMatrix reports whether the series is drawn as a heat map.
func (s *Series) IsMatrix() bool { return s.Columns > 0 }

// IsDrawn reports whether the series takes draws of its own.
func (s *Series) IsDrawn() bool { return s.Kind == Random || s.Kind == Autocorrelation }

// SpansRows reports whether a line against this x joins the rows of several budgets, or of several points of a sweep.
// The series may be nil.
func (s *Series) SpansRows() bool { return s != nil && (s.Kind == Swept || s.Kind == Budget) }

// SeriesKind decides how a series is drawn.
type SeriesKind int

// The kinds of series.
const (
	// Constant is a number or a vector that no draw changes.
	Constant SeriesKind = iota
	// Random is a formula of the variables, whose draws are shown.
	Random
	// Estimated is a row or a curve of the results.
	Estimated
	// Function is a function of x.
	Function
	// Swept is a swept name or a formula of such names, used as x.
	Swept
	// Budget is n, or a formula of it.
	Budget
	// Field is a figure of the rows, such as their acceptance rate.
	Field
	// PValue is that of a histogram's test of fit.
	PValue
	// Autocorrelation is that of the draws of its formula, at each lag from 0.
	Autocorrelation
)

// Sampler exposes a method's draws, for figures and for export. A probe is a formula to evaluate at each draw.
type Sampler interface {
	// Sample draws n points by the method, after any tuning or burn-in, evaluates the probes at them, and passes them
	// on block by block. It must heed trial.Request.Replay.
	Sample(
		ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error,
	) error
	// Named returns a probe for each variable, and for each let that has a value under the method's target.
	Named() []compiler.Definition
}
