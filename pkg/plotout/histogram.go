package plotout

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// histogramChart shows a formula's draws with the law over them, and beside that their Q-Q plot.
func histogramChart(h results.Histogram, number int) *chart {
	name := fmt.Sprintf("histogram-%d", number)
	if h.Figure.Cells != nil && len(h.Margins) == 2 {
		return heatMapChart(h, name)
	}
	if len(h.Figure.Bars) == 0 {
		return nil
	}

	c := newChart(name, histogramTitle(h, shorten(h.Of, panelTitleLength)), sheet{columns: 1, panelHeight: 235})
	bars := drawsPanel(h)
	c.sheet.add(bars)
	c.Caption = "A histogram of " + describeDraws(h) + "."
	remarks := describeSample(h) + outOfRange(h.Figure) + describeMarks(h.Marks, bars, false)
	if len(h.Figure.Quantiles) == 0 {
		c.Caption += remarks
		return c
	}

	const lawLength = 32
	c.Title += " against " + shorten(h.Against, lawLength)
	c.sheet.add(quantilePanel(h))
	c.sheet.columns = 2
	if bars.noteRoom > 0 { // the names of the marks take their room from both panels
		c.sheet.split = 0.5 + bars.noteRoom/sheetWidth/2
	}
	c.Caption = "Left: a histogram of " + describeDraws(h) + describeOverlay(h.Figure) + "." + remarks +
		" Right: their quantiles against the law's, which follow the dashed line if the law fits."
	return c
}

// histogramTitle names what is counted, and whose draws they are.
func histogramTitle(h results.Histogram, counted string) string {
	if h.Data {
		return counted
	}
	return counted + " by " + cmp.Or(h.Method, "plain sampling")
}

// drawsPanel has the mean and the SD above the bars, and the quartiles below them.
func drawsPanel(h results.Histogram) *panel {
	across, up := barExtents(h.Figure, nil)
	var marked []float64
	for _, mark := range h.Marks {
		marked = append(marked, mark.Values...)
	}
	p := barsWithin(h.Figure, "value", drawsColour, reaching(across, marked), up)
	p.drawMarks(h.Marks, false)
	p.title = "histogram"

	if len(h.Quartiles) == 3 { // mcrun 0.1 stored none of these
		sd := h.SD.Float64()
		title := "mean " + digits.Typeset(label.Statistic(h.Mean.Float64(), sd, h.ESS.Float64()))
		if h.SD.Known() {
			title += ", SD " + digits.Typeset(label.Statistic(sd, sd, h.ESS.Float64()))
		}
		p.title = shorten(title, 50)

		scale := label.QuartileScale(h.Quartiles[0].Float64(), h.Quartiles[2].Float64(), sd)
		var quartiles []string
		for _, quartile := range h.Quartiles {
			quartiles = append(quartiles, digits.Typeset(label.Statistic(quartile.Float64(), scale, 0)))
		}
		// The table has them too, so a list that is too long is left out, and no number is cut.
		const mostLetters = 30
		list := strings.Join(quartiles, ", ")
		if utf8.RuneCountInString(list) <= mostLetters {
			p.x.title += " (quartiles " + list + ")"
		}
	}

	if restsOnFewDraws(h) {
		p.title = unreliableTitle(h)
	}
	return p
}

func restsOnFewDraws(h results.Histogram) bool {
	return slices.ContainsFunc(h.Warnings, func(w results.Warning) bool { return w.Code == results.LowESS })
}

func unreliableTitle(h results.Histogram) string {
	return "unreliable: an effective sample size of only " + effectiveDraws(h)
}

func effectiveDraws(h results.Histogram) string {
	return digits.Significant(h.ESS.Float64(), 2)
}

// describeDraws completes "a histogram of".
func describeDraws(h results.Histogram) string {
	noun := "draw"
	if h.Data {
		noun = "value"
	}
	if h.Weighted {
		noun = "weighted " + noun
	}
	if h.Draws != 1 {
		noun += "s"
	}

	draws := digits.Count(int64(h.Draws)) + " " + noun
	if h.Elements > 1 {
		draws += " of " + digits.Count(int64(h.Elements)) + " elements, pooled"
	}
	return draws
}

// describeSample says if the draws are a trial's, and if they are too few. Each sentence starts with a space.
func describeSample(h results.Histogram) string {
	sentences := ""
	switch {
	case h.OnlyTrial:
		sentences = " This is the same sample as that of the estimate at n = " + digits.Count(h.TrialN) + "."
	case h.TrialN > 0:
		sentences = " This is the same sample as that of the first trial at n = " + digits.Count(h.TrialN) + "."
	}
	if restsOnFewDraws(h) {
		sentences += " Its effective size is only " + effectiveDraws(h) + ", so the figure cannot be trusted."
	}
	return sentences
}

func describeOverlay(f results.HistogramFigure) string {
	switch {
	case len(f.Curve) == 0:
		return ""
	case isDiscrete(f):
		return ", with the law's probabilities as dots"
	}
	return ", with the law's density as a line"
}

// isDiscrete reports whether each value has a bar of its own, whose height is its probability.
func isDiscrete(f results.HistogramFigure) bool {
	return f.Width == 0
}

// nearlyAll is the share of the draws that a figure may show without saying that it leaves some out.
const nearlyAll = 0.99

// outOfRange tells of draws in a long tail that the bars leave out, if they are over a hundredth.
func outOfRange(f results.HistogramFigure) string {
	shown := 0.0
	for _, bar := range f.Bars {
		shown += bar.Y * cmp.Or(f.Width, 1) // the bar of an atom has no width, and its height is its share
	}
	if shown < nearlyAll {
		return " The bars leave out the " + digits.Percent(1-shown, 2) + " that lie further out."
	}
	return ""
}

// headroom stretches an axis beyond its tallest bar.
const headroom = 1.06

// barsPanel draws a histogram under its law. It leaves room for the points of another curve, which it does not draw.
func barsPanel(f results.HistogramFigure, variable string, fill color.Color, other []results.Point) *panel {
	across, up := barExtents(f, other)
	return barsWithin(f, variable, fill, across, up)
}

// barsWithin is barsPanel with axes that cover those extents.
func barsWithin(f results.HistogramFigure, variable string, fill color.Color, across, up extent) *panel {
	p := &panel{x: linearAxis(variable, across, 0.03), y: linearAxis("density", up, 0), titleColour: ink}
	if isDiscrete(f) {
		p.x = linearAxis(variable, across, 0.15)
		p.y = linearAxis("probability", up, 0)
	}

	halfWidth := (p.x.at(across.low+f.Width) - p.x.at(across.low)) / 2
	if isDiscrete(f) {
		halfWidth = atomHalfWidth(f.Bars, p.x)
	}
	var outline []point // one shape, so that no seams show between the bars
	for _, bar := range f.Bars {
		top := p.place(bar)
		outline = append(outline, barOutline(top.x-halfWidth, top.x+halfWidth, top.y)...)
	}
	p.area(fill, outline...)

	if f.Width > 0 {
		p.curve(solid(ink, 1.3), f.Curve)
	} else {
		p.dots(ink, f.Curve, 2.6)
	}
	return p
}

// barExtents cover the bars, and as much of the curves as does not flatten those, for a density may have a pole.
func barExtents(f results.HistogramFigure, other []results.Point) (across, up extent) {
	for _, bar := range f.Bars {
		across.include(bar.X-f.Width/2, bar.X+f.Width/2)
		up.include(0, bar.Y)
	}
	ceiling := 1.5 * up.high
	for _, at := range f.Curve {
		across.include(at.X)
		up.include(min(at.Y, ceiling))
	}
	for _, at := range other {
		up.include(min(at.Y, 3*ceiling))
	}
	up.high *= headroom
	return across, up
}

// atomHalfWidth keeps the bars of single values from touching, and from vanishing.
func atomHalfWidth(bars []results.Point, x axis) float64 {
	const (
		widest     = 0.04
		shareOfGap = 0.4
	)
	half := widest
	for i := 1; i < len(bars); i++ {
		gap := x.at(bars[i].X) - x.at(bars[i-1].X)
		half = max(thinnestBar/2, min(half, shareOfGap*gap))
	}
	return half
}

func quantilePanel(h results.Histogram) *panel {
	var values extent
	for _, pair := range h.Figure.Quantiles {
		values.include(pair.X, pair.Y)
	}
	p := &panel{
		title:       "Q-Q plot",
		titleColour: ink,
		x:           linearAxis("quantile of the law", values, 0.05),
		y:           linearAxis("quantile of the draws", values, 0.05),
	}
	p.dots(drawsColour, h.Figure.Quantiles, 2.2)
	p.line(referenceLine, point{0, 0}, point{1, 1})
	return p
}
