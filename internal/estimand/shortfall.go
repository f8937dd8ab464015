package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file has the expected shortfall: the mean of all the quantiles above p. With q for the p quantile,
//
//	shortfall = q + E[max(x − q, 0)] / (1 − p)
//
// which holds even where the law has atoms (Rockafellar and Uryasev 2002). As a function of q the right side is least
// at the true quantile, so the error of q does not count to first order. Only the mean excess needs a column.
//
// That is measured from an anchor near q. The small part between the anchor and q is read from the cells.

// shortfall is a rankedTerm for the upper tail, so y = −x. Its tailColumn is the excess max(anchor − y, 0).
type shortfall struct{ quantile }

func newShortfall(p float64, given bool) shortfall {
	return shortfall{quantile{tail: 1 - p, sign: -1, given: given}}
}

func (shortfall) columns(summary compiler.Summary, anchors []float64) []*program.Node {
	beyondAnchor := summary.X.Plus(orZero(anchors[0]))
	condition := underCondition(summary, beyondAnchor.Const(1))
	excess := underCondition(summary, beyondAnchor.Max(beyondAnchor.Const(0)))
	return []*program.Node{conditionColumn: condition, tailColumn: excess}
}

// excessFrom returns the mean that the tailColumn would have from another anchor.
// Its derivative by the anchor is the mass up to there, so it changes by the area under that.
func excessFrom(anchor float64, data termData) float64 {
	return data.means[tailColumn] + data.cells.Area(orZero(data.anchors[0]), anchor)
}

func (s shortfall) evaluate(data termData, _ termPrecision) termEstimate {
	y, found := s.find(data)
	_, hits := data.cells.UpTo(y)
	level := s.level(data)
	estimate := termEstimate{
		value:    math.NaN(),
		gradient: []float64{conditionColumn: 0, tailColumn: 1 / level},
		hits:     hits,
		hitsDid:  hitsWereInTail,
	}
	if !found {
		return estimate
	}

	meanExcess := excessFrom(y, data) / level
	estimate.value = meanExcess - y
	if s.given {
		// The level is in proportion to the probability of the condition.
		estimate.gradient[conditionColumn] = -meanExcess / data.means[conditionColumn]
	}
	return estimate
}

// keptCells are the finest, since the error of its columns says nothing of the number of draws in the tail.
func (s shortfall) keptCells(data termData, _ termPrecision, sketch *stats.Sketch, g Gathered) stats.Cells {
	ranking := g.Reader.Read(sketch, s.isUpper())
	return ranking.Thin(s.levelToReach(data), data.means[conditionColumn], 0, stats.FineSpacing)
}

// poolingAnchor is the quantile itself, since the excess over it has no jump, even at an atom.
func (s shortfall) poolingAnchor(data termData) float64 {
	y, _ := s.find(data)
	return y
}

func (shortfall) reanchor(data termData, anchors []float64) {
	data.means[tailColumn] = excessFrom(orZero(anchors[0]), data)
}

// suggestAnchors takes the quantile itself, for the same reason.
func (s shortfall) suggestAnchors(data termData) (anchors []float64, good bool) {
	if len(data.cells) == 0 {
		return data.anchors, true
	}
	y, _ := s.find(data)
	return []float64{y}, isGoodAnchor(data.anchors[0], y, data.cells)
}
