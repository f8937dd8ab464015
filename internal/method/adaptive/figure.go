package adaptive

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcrun/mcrun/pkg/results"
)

const shownDraws = 1200

// sketch returns the last round in the two dimensions in which the centres lie furthest out, as three lines: the draws that add nothing, the others, and the centres.
// A second series names the other axis. In one dimension, the figure of the draws says it all.
func (p *pilot) sketch() []results.Series {
	if p.Dimensions < 2 || p.last == nil {
		return nil
	}
	reach, order := make([]float64, p.Dimensions), make([]int, p.Dimensions)
	for j := range order {
		for _, part := range p.fits[0].parts {
			reach[j] += float64(part.share * math.Abs(part.centre[j]))
		}
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(reach[b], reach[a]) })
	x, y, r, lines := min(order[0], order[1]), max(order[0], order[1]), p.last, make([][]results.Point, 3)
	floor := math.Inf(-1)
	if p.Likelihood {
		floor = slices.Max(r.logWeights) - 20
	}
	for i := 0; i < len(r.values); i += 1 + len(r.values)/shownDraws {
		line := 0
		if r.values[i] != 0 && r.logWeights[i] > floor {
			line = 1
		}
		lines[line] = append(lines[line], results.Point{X: r.scores[x][i], Y: r.scores[y][i]})
	}
	for _, part := range p.fits[0].parts {
		lines[2] = append(lines[2], results.Point{X: part.centre[x], Y: part.centre[y]})
	}
	return []results.Series{{Name: p.names[x], Lines: lines}, {Name: p.names[y]}}
}

// Chart implements pipeline.Charter.
func (*learner) Chart(sketch []results.Series) results.Chart {
	panel := results.Panel{X: sketch[0].Name, Y: sketch[1].Name}
	for k, name := range []string{"adds nothing", "adds to the answer", "centre of a component"} {
		if line := sketch[0].Lines[k]; line != nil {
			panel.Layers = append(panel.Layers, results.Layer{Name: name, Style: results.StylePoints, Lines: [][]results.Point{line}})
		}
	}
	return results.Chart{
		Name: "mixture", Title: "The learnt mixture", Panels: []results.Panel{panel},
		Caption: "The last draws of the first trial's pilot. Each axis is a variable on the scale of the standard normal law, so plain draws would lie within about 3 of the origin.",
	}
}
