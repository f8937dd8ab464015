package estimand

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// term is one summary in the formula of an estimate. Its columns are measured from anchors, which lie near the answer. An anchor is NaN until one is known.
type term interface {
	// shape counts its averaged columns and its anchors, and says whether it also ranks the draws.
	shape() (columns, anchors int, ranks bool)
	// columns builds them, with any that is ranked last.
	columns(s compiler.Summary, anchors []float64) []*program.Node
	// lead is the column whose values other than 0 it rests on.
	lead() int
	// evaluate returns its value from the means.
	evaluate(e evidence) reading
	// shift changes the means to what they would be from other anchors.
	shift(e evidence, to []float64)
	// suggest returns better anchors, and whether the present ones will do.
	suggest(e evidence) (anchors []float64, good bool)
}

// rankedTerm is a term that ranks the draws.
type rankedTerm interface {
	// level is the mass that its tail must have.
	level(e evidence) float64
	// outline returns the cells that a trial keeps of a sketch.
	outline(e evidence, sketch *stats.Sketch, g Gathered) stats.Cells
	// unranked returns the x of a value in those cells.
	unranked(y float64) float64
	// pivot is the anchor from which the trials are compared, once their draws are pooled.
	pivot(e evidence) float64
}

// evidence is what is known of one term's columns.
type evidence struct {
	anchors, means []float64
	hits           float64
	cells          stats.Cells
	// stdError gives that of a function of the means. No standard error is under leastDraws draws' worth.
	stdError   func(gradient []float64) float64
	leastDraws float64
	trial.Confidence
	// lone says that the term is the whole estimand.
	lone bool
}

// reading is a term's value with its first-order expansion.
type reading struct {
	value    float64
	gradient []float64
	// slopes are those of a whole formula, by its terms.
	slopes []float64
	// floor is the least standard error that the gaps between the draws allow.
	floor float64
	// hits are the draws that it rests on, and rests says what those have done.
	hits  float64
	rests string
	// stepped says that it is at an atom or beside a gap, where it moves by jumps.
	stepped bool
	// low and high are the ends of a quantile's interval, which may be lopsided. They are equal if it has none of its own.
	low, high float64
	// massError is the standard error of a quantile's tail, and drawMass the mean mass of the draws at its edge.
	massError, drawMass float64
}

func newTerm(s compiler.Summary) term {
	given := s.Given != nil
	switch s.Kind.Name {
	case "median":
		return newQuantile(0.5, given)
	case "quantile":
		return newQuantile(s.P, given)
	case "shortfall":
		return shortfall{quantile{tail: 1 - s.P, sign: -1, given: given}}
	}
	return newMoment(s.Kind.Name, given)
}

// masked is a column that is 0 where the summary's condition fails, whatever x is there.
func masked(s compiler.Summary, x *program.Node) *program.Node {
	if s.Given == nil {
		return x
	}
	return s.Given.Mul(x)
}
