package plot

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/maths/logscale"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file colours the draws. A condition, or a number with a few values, sorts them into groups that a legend names.
// Any other number gives each draw a shade, which a colour bar explains.

// longestBarTitle is in letters. A longer formula of a matrix is left to the plot's title.
const longestBarTitle = 30

// colourGroup is the draws that make one layer.
type colourGroup struct {
	// name is the colour's value, for the legend. It is empty if there is no colour, or a colour bar.
	name  string
	draws [][]float64
	// numbers has the place of each among all the draws, from 1.
	numbers []float64
	// shades has the colour of each, if that is continuous.
	shades []float64
}

// groupByColour returns a group for each value of the colour, in ascending order. If that is nil or continuous, there
// is one group. A draw whose colour is not finite is left out.
func (d *drawing) groupByColour(draws [][]float64, colour *field) []colourGroup {
	var all colourGroup
	for i, draw := range draws {
		if colour != nil {
			shade := colour.in(draw)[0]
			if !special.IsFinite(shade) {
				d.uncoloured++
				continue
			}
			all.shades = append(all.shades, shade)
		}
		all.draws = append(all.draws, draw)
		all.numbers = append(all.numbers, float64(i+1))
	}

	values := slices.Compact(slices.Sorted(slices.Values(all.shades)))
	if colour != nil {
		d.addToCaption("The colour is that of %s.", d.Colour.Name)
	}
	if !areCategories(values, len(all.draws)) {
		return []colourGroup{all}
	}

	groups := make([]colourGroup, len(values))
	for g, value := range values {
		groups[g].name = label.Value(value)
		if d.Colour.Condition {
			groups[g].name = fmt.Sprint(value != 0)
		}
	}
	for i, draw := range all.draws {
		group := &groups[slices.Index(values, all.shades[i])]
		group.draws = append(group.draws, draw)
		group.numbers = append(group.numbers, all.numbers[i])
	}
	return groups
}

// areCategories reports whether the distinct values of so many draws suit a legend: they are few, and not only because
// the draws are.
func areCategories(values []float64, draws int) bool {
	hasFractions := slices.ContainsFunc(values, func(value float64) bool { return value != math.Floor(value) })
	repeat := 2*len(values) <= draws
	return len(values) > 0 && len(values) <= maxLines && (repeat || !hasFractions)
}

// addShaded adds the lines of one draw to a layer.
func addShaded(layer *results.Layer, shade float64, lines [][]results.Point) {
	for _, line := range lines {
		layer.Lines = append(layer.Lines, line)
		layer.Shades = append(layer.Shades, shade)
	}
}

// shareColourBar gives all the panels one scale of colours, so that a colour means the same in each.
func (d *drawing) shareColourBar(panels []*panel) {
	var values []float64
	for _, p := range panels {
		for _, layer := range p.Layers {
			values = append(values, layer.Shades...)
		}
		values = append(values, knownCells(p.HeatMap)...)
	}
	if len(values) == 0 {
		return
	}

	bar := results.ColourBar{Covers: []float64{slices.Min(values), slices.Max(values)}}
	if d.Colour == nil {
		bar.Title = nameOf(*d.matrix(), "value")
		if utf8.RuneCountInString(bar.Title) > longestBarTitle {
			bar.Title = "value"
		}
	} else {
		bar.Title = d.Colour.Name
		bar.Log = !d.HasScales && logscale.IsFlat(values, logscale.ForDraws)
	}
	for _, p := range panels {
		p.ColourBar = bar
	}
}
