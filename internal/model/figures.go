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
	LogX   bool
	LogY   bool
	Draws
	// X and Colour may be nil.
	X      *Series
	Colour *Series
	Layers []Series
}

// Series is one formula of a plot. Its Kind says which of the other fields apply.
type Series struct {
	compiler.Definition
	Kind SeriesKind
	// Length is the number of elements of a vector, and 0 for a number.
	Length int
	// Numbers are the values of a Constant series.
	Numbers []float64
	// Function computes a Function series.
	Function compiler.FixedFunction
	// Row is the first row of an Estimated series.
	Row int
	// Condition says that a random number is true or false.
	Condition bool
	// Open says that the series follows a path whose length is known only once it is drawn.
	Open bool
	// Points asks for points in place of a line.
	Points bool
}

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
	// Swept is a swept name, used as x.
	Swept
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
