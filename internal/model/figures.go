package model

import (
	"context"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/trial"
)

// Draws says whose draws a figure shows, and how many. A Count of 0 leaves that to the figure.
type Draws struct {
	// Method is "" for plain sampling.
	Method string
	// Sampler and Traits are final only once package settle has settled them.
	Sampler Sampler
	Traits  trial.Traits
	Count   int64
	// Of is the method that is named, or nil.
	Of *Method
}

// Histogram is a formula whose draws are to be shown, and perhaps tested against a law.
type Histogram struct {
	Of compiler.Definition
	// Data is set in place of Draws if the formula is a constant vector.
	Data []float64
	Draws
	// Bins is 0 unless the file gives it.
	Bins int
	// Against names the law that it is tested against, or is "".
	Against string
	// At most one of Law and CDF is set.
	Law *compiler.FixedLaw
	CDF compiler.FixedFunction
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

// Series is a formula of a plot, with what it has turned out to be.
type Series struct {
	compiler.Definition
	Kind SeriesKind
	// Length is that of a vector, and 0 for a number.
	Length   int
	Numbers  []float64              // of a constant
	Function compiler.FixedFunction // of a function
	Row      int                    // the first of an estimate
	// Condition says that a random number is true or false.
	Condition bool
	// Open says that it follows a path whose length is known only once it is drawn.
	Open bool
	// Points asks for points in place of a line.
	Points bool
}

// SeriesKind decides how a series is drawn.
type SeriesKind int

// The kinds.
const (
	// Constant is a number or a vector that no draw changes.
	Constant SeriesKind = iota
	// Random is a formula of the variables, whose draws are shown.
	Random
	// Estimated is a row or a curve of the results.
	Estimated
	// Function is one of x.
	Function
	// Swept is a swept name as x.
	Swept
)

// Sampler exposes a method's draws, for figures and for export. A probe is a formula to evaluate at each draw.
type Sampler interface {
	// Sample draws n points by the method, after any tuning or burn-in, evaluates the probes at them, and passes them
	// on block by block.
	Sample(
		ctx context.Context, request trial.Request, n int64, probes []compiler.Definition, visit func(trial.Block) error,
	) error
	// Named returns a probe for each variable, and for each let that has a value under the method's target.
	Named() []compiler.Definition
}
