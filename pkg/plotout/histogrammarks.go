package plotout

import (
	"image/color"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws the named lines of a histogram or a heat map. Their names stand in a column beside the panel, where
// they cannot collide with one another or with the bars.

// markColours are those of the palette that stand out against the bars, which are light blue.
var markColours = []color.NRGBA{
	palette[0], palette[2], palette[6], palette[7], palette[4], palette[10], palette[8], palette[9],
}

// markReach is how many times their own width the data's axis grows, at most, on each side to show a mark. Any more
// would squeeze the data out of sight.
const markReach = 3

// reaching returns the extent of some data, widened to the marked values that are near enough.
func reaching(data extent, marked []float64) extent {
	widened := data
	reach := markReach * data.width()
	for _, x := range marked {
		if reach == 0 || x >= data.low-reach && x <= data.high+reach {
			widened.include(x)
		}
	}
	return widened
}

// linesOf returns the places of a mark's vertical and horizontal lines.
func linesOf(mark results.Mark, inHeatMap bool) (vertical, horizontal []float64) {
	if inHeatMap && len(mark.Values) == 2 {
		return mark.Values[:1], mark.Values[1:]
	}
	return mark.Values, nil
}

// drawMarks draws each mark's lines a little shorter than the last one's, so that all show even if they coincide.
func (p *panel) drawMarks(marks []results.Mark, inHeatMap bool) {
	const (
		firstRow = 0.96
		rowStep  = 0.08
	)
	for i, mark := range marks {
		colour := markColours[i%len(markColours)]
		end := 1 - rowStep*float64(i)
		vertical, horizontal := linesOf(mark, inHeatMap)
		for _, x := range vertical {
			p.markLine(colour, point{p.x.at(x), 0}, point{p.x.at(x), end}, inHeatMap)
		}
		for _, y := range horizontal {
			p.markLine(colour, point{0, p.y.at(y)}, point{end, p.y.at(y)}, inHeatMap)
		}

		words := markLabel(mark)
		p.noteRoom = max(p.noteRoom, margin+lettering(medium, noteSize, ink).Width(words))
		p.colouredNote(firstRow-rowStep*float64(i), words, colour)
	}
}

// markLine has a white edge in a heat map, which sets it off from any colour under it.
func (p *panel) markLine(colour color.NRGBA, from, to point, inHeatMap bool) {
	if inHeatMap {
		p.line(solid(color.White, mainWidth+1), from, to)
	}
	p.line(solid(colour, mainWidth), from, to)
}

// markLabel is the name of a mark, with its values if they are one or two.
func markLabel(mark results.Mark) string {
	const (
		nameLength  = 16
		valueDigits = 4
	)
	name := shorten(mark.Name, nameLength)
	if len(mark.Values) > 2 {
		return name
	}
	var values []string
	for _, x := range mark.Values {
		values = append(values, digits.Typeset(digits.Short(x, valueDigits)))
	}
	return name + " = " + strings.Join(values, ", ")
}

// describeMarks tells of each mark that has a line outside the panel. Each sentence starts with a space.
func describeMarks(marks []results.Mark, p *panel, inHeatMap bool) string {
	sentences := ""
	for _, mark := range marks {
		vertical, horizontal := linesOf(mark, inHeatMap)
		hidden := len(p.x.beyond(vertical)) + len(p.y.beyond(horizontal))
		switch {
		case hidden == 0:
		case hidden == len(mark.Values):
			sentences += " The mark " + markLabel(mark) + " lies outside the figure."
		default:
			sentences += " The mark " + markLabel(mark) + " lies partly outside the figure."
		}
	}
	return sentences
}

// beyond returns the values for which an axis has no place.
func (a axis) beyond(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return a.at(x) >= 0 && a.at(x) <= 1 })
}
