package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file has the summaries that rank the draws. A sketch of them gives the value.
// The design gives the standard error of the tail's mass, as it would of any mean, and woodruff.go turns that into one of x.
//
// The mass is summed from the nearer tail, whose weights are the ones that an importance sampler knows well. To make that always the lower, it ranks y = sign·x.

// quantile has the columns 1 and y ≤ anchor, under its condition.
type quantile struct {
	tail, sign float64
	given      bool
}

func newQuantile(p float64, given bool) quantile {
	if p > 0.5 {
		return quantile{1 - p, -1, given}
	}
	return quantile{p, 1, given}
}

func (q quantile) probability() float64 {
	if q.sign < 0 {
		return 1 - q.tail
	}
	return q.tail
}

func (quantile) shape() (columns, anchors int, ranks bool) { return 2, 1, true }
func (quantile) lead() int                                 { return 1 }

func (q quantile) columns(s compiler.Summary, anchors []float64) []*program.Node {
	y := s.X.Times(q.sign)
	return []*program.Node{masked(s, y.Const(1)), masked(s, y.LessEqual(y.Const(known(anchors[0])))), q.ranked(s)}
}

// ranked is x itself for either tail, so that all its quantiles share a sketch.
func (quantile) ranked(s compiler.Summary) *program.Node {
	if s.Given == nil {
		return s.X
	}
	return s.X.Where(s.Given, math.NaN())
}

// level is the mass that the tail must have.
func (q quantile) level(e evidence) float64 {
	if q.given {
		return q.tail * e.means[0]
	}
	return q.tail
}

// cutLevel is the mass to reach for the least x with F(x) ≥ p. From above, that is the first draw to pass the level.
// Ten masses of 0.05 must count as 0.5, however their sum is rounded.
func (q quantile) cutLevel(e evidence) float64 { return q.level(e) * (1 - float64(q.sign*1e-10)) }

// cut finds the quantile.
func (q quantile) cut(e evidence) (y float64, found bool) {
	y, found = e.cells.Invert(q.cutLevel(e))
	return y, found && math.Abs(y) < math.MaxFloat64
}

// outline keeps the draws about as finely as their number up to the quantile is known.
func (q quantile) outline(e evidence, sketch *stats.Sketch, g Gathered) stats.Cells {
	ranking := g.Reader.Read(sketch, q.sign < 0)
	level, total := q.cutLevel(e), e.means[0]
	var noise float64
	if g.Trusted {
		noise = ranking.DrawsWorth(e.stdError(q.massGradient(1))/total, level/total)
	}
	if g.Coarse {
		return ranking.Thin(level, total, noise, stats.CoarseSpacing)
	}
	return ranking.Thin(level, total, noise, stats.FineSpacing)
}

// massGradient is that of the tail's mass less its level.
func (q quantile) massGradient(scale float64) []float64 {
	if q.given {
		return []float64{-q.tail * scale, scale}
	}
	return []float64{0, scale}
}

func (q quantile) evaluate(e evidence) reading {
	near := neighbourhood{cells: e.cells, level: q.level(e), massError: e.stdError(q.massGradient(1))}
	// When trials are pooled, the anchor is at their quantile already. The focus allows for twice the widest window.
	near.focus = e.cells.FocusOn(e.anchors[0], 2*(e.Critical+jumpMargin)*near.massError)
	y, found := near.focus.Invert(q.cutLevel(e))
	r := reading{value: math.NaN(), rests: "lay beyond the quantile"}
	_, r.hits = e.cells.UpTo(y)
	if !found || !(math.Abs(y) < math.MaxFloat64) {
		r.gradient = q.massGradient(math.NaN())
		return r
	}
	near.value = y
	if math.IsNaN(near.massError) {
		near.massError = near.level / math.Sqrt(r.hits)
	}
	near.drawMass = near.meanDrawMass()
	r.massError, r.drawMass = near.massError, near.drawMass
	leastError := float64(e.leastDraws * near.drawMass)
	near.mostReach = math.Inf(1)
	if e.Binomial {
		// The spread of a few trials may be far from the binomial error, by chance alone.
		binomialError := float64(math.Sqrt(near.level/near.drawMass*(1-q.tail)) * near.drawMass)
		near.mostReach = float64(mostBinomialErrors*binomialError) + float64(skewDraws*near.drawMass)
		if e.lone { // in a formula, the errors of two quantiles may cancel
			leastError = max(leastError, binomialError/2)
		}
	}
	near.massError = max(near.massError, leastError)

	low, high, jumps := near.interval(e.Critical)
	r.value, r.stepped = q.unranked(y), jumps
	r.low, r.high = min(q.unranked(low), q.unranked(high)), max(q.unranked(low), q.unranked(high))
	var slope float64
	if jumps {
		r.floor = errorToReach(y, low, high)
		slope = r.floor / near.massError
	} else {
		slope = near.smoothSlope()
		r.floor = slope * leastError
	}
	r.gradient = q.massGradient(-q.sign * slope)
	return r
}

// unranked returns the x of a ranked value. Adding 0 turns −0 into 0.
func (q quantile) unranked(y float64) float64 { return float64(q.sign*y) + 0 }

// pivot is the value up to which the trials' masses are compared. An atom has two edges, and it is the nearer one that chance may pass.
func (q quantile) pivot(e evidence) float64 {
	y, _ := q.cut(e)
	below, _ := e.cells.Below(y)
	upTo, _ := e.cells.UpTo(y)
	if level := q.level(e); below > 0 && level-below < upTo-level && e.cells.Atom(y) > 0 {
		return math.Nextafter(y, math.Inf(-1))
	}
	return y
}

func (q quantile) shift(e evidence, to []float64) { e.means[1], _ = e.cells.UpTo(known(to[0])) }

// suggest puts the anchor beside the quantile, on the side where the mass is nearer to the level. It will do if the tail beyond it is about as heavy.
func (q quantile) suggest(e evidence) (anchors []float64, good bool) {
	if len(e.cells) == 0 {
		return e.anchors, true
	}
	y, _ := q.cut(e)
	level, anchor := q.level(e), y
	before, after := e.cells.Around(y)
	below, countBelow := e.cells.Below(y)
	upTo, countUpTo := e.cells.UpTo(y)
	switch {
	case slices.ContainsFunc(e.cells, func(c stats.Cell) bool { return c.Low < y && y < c.High }):
		// Within a cell, no draw is known to lie at the quantile, so it needs no side.
	case below > 0 && (level-below < upTo-level || after == y):
		anchor = midpoint(before, y)
	case midpoint(y, after) < after:
		anchor = midpoint(y, after)
	}
	mass, count := e.cells.UpTo(e.anchors[0])
	// Chance takes a count this far in under one of a million, so even a curve of thousands seldom makes a trial run again.
	chance := float64(6 * math.Sqrt(countUpTo))
	good = mass >= 0.9*below && mass <= 1.1*upTo || count >= countBelow-chance && count <= countUpTo+chance
	// An anchor that is beyond all the draws has left them in a few wide bins.
	if first, last := e.cells[0], e.cells[len(e.cells)-1]; len(e.cells) < 4 && (first.Count > 2 && first.Low < first.High || last.Count > 2 && last.Low < last.High) {
		good = false
	}
	return []float64{anchor}, good && !math.IsNaN(e.anchors[0])
}

func midpoint(a, b float64) float64 { return float64(a/2) + float64(b/2) }

// shortfall is the mean of the quantiles above p: q + E[max(x − q, 0)] / (1 − p) (Rockafellar and Uryasev 2002).
// That is least at the true quantile q, so the error of q does not count to first order. Its columns are 1 and max(anchor − y, 0).
type shortfall struct{ quantile }

func (q shortfall) columns(s compiler.Summary, anchors []float64) []*program.Node {
	excess := s.X.Plus(known(anchors[0]))
	return []*program.Node{masked(s, excess.Const(1)), masked(s, excess.Max(excess.Const(0))), q.ranked(s)}
}

func (q shortfall) evaluate(e evidence) reading {
	y, found := q.cut(e)
	level := q.level(e)
	r := reading{value: math.NaN(), gradient: []float64{0, 1 / level}, rests: "lay beyond the quantile"}
	if _, r.hits = e.cells.UpTo(y); found {
		excess := (e.means[1] + e.cells.Area(known(e.anchors[0]), y)) / level
		if r.value = excess - y; q.given {
			r.gradient[0] = -excess / e.means[0]
		}
	}
	return r
}

// outline is the finest, since the error of its columns says nothing of the number of draws.
func (q shortfall) outline(e evidence, sketch *stats.Sketch, g Gathered) stats.Cells {
	return g.Reader.Read(sketch, true).Thin(q.cutLevel(e), e.means[0], 0, stats.FineSpacing)
}

func (q shortfall) pivot(e evidence) float64 {
	y, _ := q.cut(e)
	return y
}

func (q shortfall) shift(e evidence, to []float64) {
	e.means[1] += e.cells.Area(known(e.anchors[0]), known(to[0]))
}

// suggest takes the quantile itself, since the excess over it has no jump.
func (q shortfall) suggest(e evidence) (anchors []float64, good bool) {
	if anchors, good = q.quantile.suggest(e); len(e.cells) > 0 {
		anchors[0], _ = q.cut(e)
	}
	return anchors, good
}
