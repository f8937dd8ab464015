package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file has the quantile: the least x with F(x) ≥ p.
//
// Its value comes from a sketch of the ranked draws. Its error cannot, since the draws may have weights, strata or
// a chain's correlation. But any method knows the error of a mean, and the mass of the tail beyond a fixed anchor is
// one. So a quantile has the column "x ≤ anchor", with the anchor near the quantile, and woodruff.go turns the error
// of that mass into the error of x. For a smooth law with the density f, that is the textbook's
//
//	standard error of the quantile = standard error of the tail's mass / f(quantile)
//
// The mass is summed from the nearer tail, whose weights are the ones that an importance sampler knows well. To make
// that always the lower tail, the code works with y = sign·x. So the 0.99 quantile of x is minus the 0.01 quantile of
// y = −x, and its anchor and its cells are values of y.

// These are the columns of a ranked term.
const (
	// conditionColumn is 1 where the condition holds, or everywhere if there is none.
	conditionColumn = 0
	// tailColumn is 0 outside the tail y ≤ anchor.
	tailColumn = 1
)

const hitsWereInTail = "lay beyond the quantile"

// quantile is a rankedTerm. Its tailColumn is 1 within the tail.
type quantile struct {
	// tail is the probability of the nearer tail.
	tail float64
	// sign is −1 if that is the upper one, and otherwise 1.
	sign float64
	// given says that it has a condition.
	given bool
}

func newQuantile(p float64, given bool) quantile {
	if p > 0.5 {
		return quantile{tail: 1 - p, sign: -1, given: given}
	}
	return quantile{tail: p, sign: 1, given: given}
}

func (q quantile) isUpper() bool { return q.sign < 0 }

// probability is its p.
func (q quantile) probability() float64 {
	if q.isUpper() {
		return 1 - q.tail
	}
	return q.tail
}

// toX adds 0, which turns −0 into 0.
func (q quantile) toX(y float64) float64 { return float64(q.sign*y) + 0 }

func (quantile) shape() termShape {
	return termShape{columnCount: 2, anchorCount: 1, hitColumn: tailColumn}
}

func (q quantile) columns(summary compiler.Summary, anchors []float64) []*program.Node {
	y := summary.X.Times(q.sign)
	condition := underCondition(summary, y.Const(1))
	inTail := underCondition(summary, y.LessEqual(y.Const(orZero(anchors[0]))))
	return []*program.Node{conditionColumn: condition, tailColumn: inTail}
}

// rankedColumn is what goes into a ranked term's sketch, which passes over NaN.
// It is x itself for either tail, so that all the quantiles of x share one sketch.
func rankedColumn(summary compiler.Summary) *program.Node {
	if summary.Given == nil {
		return summary.X
	}
	return summary.X.Where(summary.Given, math.NaN())
}

// level is the tail's probability, times that of any condition.
func (q quantile) level(data termData) float64 {
	if q.given {
		return q.tail * data.means[conditionColumn]
	}
	return q.tail
}

// levelRounding is the share by which rounding may move a sum of masses. Ten masses of 0.05 must count as 0.5.
const levelRounding = 1e-10

// levelToReach is the mass at which the cells give the least x with F(x) ≥ p. From below, that is the first draw to
// reach the level. From above, it is the first to pass it.
func (q quantile) levelToReach(data termData) float64 {
	return q.level(data) * (1 - float64(q.sign*levelRounding))
}

// find returns the quantile's y. It is not found if the draws lack the mass, or if it is infinite.
func (q quantile) find(data termData) (y float64, found bool) {
	y, reached := data.cells.Invert(q.levelToReach(data))
	return y, reached && isFiniteInCells(y)
}

// isFiniteInCells allows for cells having the farthest finite number in place of an infinite draw.
func isFiniteInCells(y float64) bool { return math.Abs(y) < math.MaxFloat64 }

// keptCells are about as fine as the number of draws up to the quantile is known.
func (q quantile) keptCells(data termData, precision termPrecision, sketch *stats.Sketch, g Gathered) stats.Cells {
	ranking := g.Reader.Read(sketch, q.isUpper())
	level := q.levelToReach(data)
	totalMass := data.means[conditionColumn]

	rankError := 0.0
	if g.ErrorsFitDesign {
		massError := precision.stdError(q.massGradient(1))
		rankError = ranking.DrawsWorth(massError/totalMass, level/totalMass)
	}

	if g.Coarse {
		return ranking.Thin(level, totalMass, rankError, stats.CoarseSpacing)
	}
	return ranking.Thin(level, totalMass, rankError, stats.FineSpacing)
}

// massGradient is the gradient of scale × (the tail's mass − its level), by the means of the two columns.
func (q quantile) massGradient(scale float64) []float64 {
	if q.given {
		return []float64{conditionColumn: -q.tail * scale, tailColumn: scale}
	}
	return []float64{conditionColumn: 0, tailColumn: scale}
}

func (q quantile) evaluate(data termData, precision termPrecision) termEstimate {
	near := neighbourhood{cells: data.cells, level: q.level(data), massError: precision.stdError(q.massGradient(1))}

	// When trials are pooled, the anchor is at their quantile already. The focus allows for twice the widest window.
	near.focus = data.cells.FocusOn(data.anchors[0], 2*(precision.Critical+stats.JumpMargin)*near.massError)
	y, reached := near.focus.Invert(q.levelToReach(data))
	_, hits := data.cells.UpTo(y)
	estimate := termEstimate{hits: hits, hitsDid: hitsWereInTail}
	if !reached || !isFiniteInCells(y) {
		estimate.value = math.NaN()
		estimate.gradient = q.massGradient(math.NaN())
		return estimate
	}

	near.value = y
	if math.IsNaN(near.massError) {
		near.massError = near.level / math.Sqrt(hits) // as if the draws in the tail were a Poisson count
	}
	near.drawMass = near.meanDrawMass()
	estimate.value = q.toX(y)
	estimate.massError = near.massError
	estimate.drawMass = near.drawMass

	leastMassError, maxMassOffset := q.limitsOfMassError(&near, precision)
	near.massError = max(near.massError, leastMassError)
	near.maxMassOffset = maxMassOffset

	low, high, jumps := near.interval(precision.Critical)
	estimate.low = min(q.toX(low), q.toX(high))
	estimate.high = max(q.toX(low), q.toX(high))
	estimate.stepped = jumps

	// The slope is how far y moves for a unit of mass. Over a jump it is the one that gives the jump's error.
	var slope float64
	if jumps {
		estimate.leastError = errorToReach(y, low, high)
		slope = estimate.leastError / near.massError
	} else {
		slope = near.smoothSlope()
		estimate.leastError = slope * leastMassError
	}

	// More mass up to the anchor means a lower y.
	estimate.gradient = q.massGradient(-q.sign * slope)
	return estimate
}

// The number of independent draws in a tail is within these of its mean, in all but one run of a million.
const (
	mostBinomialErrors = 5
	// skewDraws more allow for the skew of a small count.
	skewDraws = 10
)

// limitsOfMassError returns the least standard error that the tail's mass can have, and a distance from its level that
// it surely stays within. The error that a few trials show may be far from the true one, by chance alone.
func (q quantile) limitsOfMassError(near *neighbourhood, precision termPrecision) (least, maxOffset float64) {
	least = float64(precision.leastDraws * near.drawMass)
	if !precision.Binomial {
		return least, math.Inf(1)
	}

	drawsInTail := near.level / near.drawMass
	binomialError := float64(math.Sqrt(drawsInTail*(1-q.tail)) * near.drawMass)
	maxOffset = float64(mostBinomialErrors*binomialError) + float64(skewDraws*near.drawMass)

	// In a formula, the errors of two quantiles may cancel.
	if precision.lone {
		least = max(least, binomialError/2)
	}
	return least, maxOffset
}

// poolingAnchor is the quantile. But an atom has two edges, and it is the nearer one that chance may pass.
func (q quantile) poolingAnchor(data termData) float64 {
	y, _ := q.find(data)
	below, _ := data.cells.Below(y)
	upTo, _ := data.cells.UpTo(y)
	level := q.level(data)

	lowerEdgeIsNearer := below > 0 && level-below < upTo-level
	if lowerEdgeIsNearer && data.cells.Atom(y) > 0 {
		return math.Nextafter(y, math.Inf(-1))
	}
	return y
}

// reanchor reads the mass up to the new anchor from the cells.
func (quantile) reanchor(data termData, anchors []float64) {
	data.means[tailColumn], _ = data.cells.UpTo(orZero(anchors[0]))
}

func (q quantile) suggestAnchors(data termData) (anchors []float64, good bool) {
	if len(data.cells) == 0 {
		return data.anchors, true
	}
	y, _ := q.find(data)
	return []float64{anchorBeside(y, data.cells, q.level(data))}, isGoodAnchor(data.anchors[0], y, data.cells)
}

// anchorBeside returns a value just beside a quantile y, on the side where the mass is nearer to the level.
// The quantile itself may be an atom, whose own mass would all count as the tail's.
func anchorBeside(y float64, cells stats.Cells, level float64) float64 {
	// Within a cell, no draw is known to lie at the quantile, so it needs no side.
	if slices.ContainsFunc(cells, func(c stats.Cell) bool { return c.Low < y && y < c.High }) {
		return y
	}

	before, after := cells.Around(y)
	below, _ := cells.Below(y)
	upTo, _ := cells.UpTo(y)
	isLastDraw := after == y
	switch {
	case below > 0 && (level-below < upTo-level || isLastDraw):
		return midpoint(before, y)
	case midpoint(y, after) < after:
		return midpoint(y, after)
	}
	return y // no number lies between it and the next
}

func midpoint(a, b float64) float64 { return float64(a/2) + float64(b/2) }

const (
	// An anchor's tail may have from lightestTail to heaviestTail times the mass of the quantile's.
	lightestTail = 0.9
	heaviestTail = 1.1
	// chanceErrors is how far its number of draws may be off in any case. Chance takes a count so far in under one run
	// of a million, so even a curve of thousands seldom makes a trial run again.
	chanceErrors = 6
	// fewCells are what an anchor that lies beyond all the draws leaves of them.
	fewCells = 4
)

// isGoodAnchor reports whether the tail beyond an anchor is about as heavy as that beyond the quantile y.
func isGoodAnchor(anchor, y float64, cells stats.Cells) bool {
	isWide := func(c stats.Cell) bool { return c.Count > 2 && c.Low < c.High }
	onlyFewWideCells := len(cells) < fewCells && (isWide(cells[0]) || isWide(cells[len(cells)-1]))
	if math.IsNaN(anchor) || onlyFewWideCells {
		return false
	}

	// At an atom, any mass from that below it to that up to it is right.
	massBelow, countBelow := cells.Below(y)
	massUpTo, countUpTo := cells.UpTo(y)
	mass, count := cells.UpTo(anchor)
	chance := float64(chanceErrors * math.Sqrt(countUpTo))

	massIsNear := mass >= lightestTail*massBelow && mass <= heaviestTail*massUpTo
	countIsNear := count >= countBelow-chance && count <= countUpTo+chance
	return massIsNear || countIsNear
}
