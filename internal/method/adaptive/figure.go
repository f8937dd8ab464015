package adaptive

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// shownDraws is about the most that the figure has.
	shownDraws = 1200
	// Under a likelihood, a draw adds nothing if its log-weight is negligibleLogWeight below the greatest.
	negligibleLogWeight = 20
)

// The lines of a sketch.
const (
	idleLine = iota
	addingLine
	centreLine
)

var lineNames = []string{
	idleLine:   "adds nothing",
	addingLine: "adds to the answer",
	centreLine: "centre of a component",
}

// sketch returns the last round, in two dimensions, as two series. The first has the lines and the name of one axis,
// and the second only the name of the other. It is nil in one dimension, where the figure of the draws says it all.
func (p *pilot) sketch() []results.Series {
	r := p.lastRound
	if p.problem.Dimensions < 2 || r == nil {
		return nil
	}
	x, y := p.shownDimensions()

	leastLogWeight := math.Inf(-1)
	if p.problem.Likelihood {
		leastLogWeight = slices.Max(r.logWeights) - negligibleLogWeight
	}
	lines := make([][]results.Point, len(lineNames))
	stride := 1 + len(r.values)/shownDraws
	for i := 0; i < len(r.values); i += stride {
		line := idleLine
		if r.values[i] != 0 && r.logWeights[i] > leastLogWeight {
			line = addingLine
		}
		lines[line] = append(lines[line], results.Point{X: r.scores[x][i], Y: r.scores[y][i]})
	}
	for _, part := range p.fits[0].parts {
		lines[centreLine] = append(lines[centreLine], results.Point{X: part.centre[x], Y: part.centre[y]})
	}
	return []results.Series{{Name: p.scoreNames[x], Lines: lines}, {Name: p.scoreNames[y]}}
}

// shownDimensions returns the two in which the centres of the first goal lie furthest out.
func (p *pilot) shownDimensions() (x, y int) {
	reach := make([]float64, p.problem.Dimensions)
	for _, part := range p.fits[0].parts {
		for j, score := range part.centre {
			reach[j] += float64(part.share * math.Abs(score))
		}
	}
	order := descendingOrder(reach)
	return min(order[0], order[1]), max(order[0], order[1])
}

// Chart implements pipeline.Charter.
func (*learner) Chart(sketch []results.Series) results.Chart {
	panel := results.Panel{X: sketch[0].Name, Y: sketch[1].Name}
	for k, line := range sketch[0].Lines {
		if line != nil {
			layer := results.Layer{Name: lineNames[k], Style: results.StylePoints, Lines: [][]results.Point{line}}
			panel.Layers = append(panel.Layers, layer)
		}
	}
	return results.Chart{
		Name:   "mixture",
		Title:  "The learnt mixture",
		Panels: []results.Panel{panel},
		Caption: "The last draws of the first trial's pilot. Each axis is a variable on the scale of the standard " +
			"normal law, so plain draws would lie within about 3 of the origin.",
	}
}
