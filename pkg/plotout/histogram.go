package plotout

import (
	"cmp"
	"fmt"
	"image/color"
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// histogramChart shows a formula's draws with the law over them, and beside that their Q-Q plot.
func histogramChart(h results.Histogram, number int) *chart {
	if len(h.Figure.Bars) == 0 {
		return nil
	}
	name := fmt.Sprintf("histogram-%d", number)
	c := newChart(name, shorten(h.Of, panelTitleLength), sheet{columns: 1, panelHeight: 235})
	c.sheet.add(drawsPanel(h))

	if len(h.Figure.Quantiles) == 0 {
		c.Caption = "A histogram of " + describeDraws(h) + "." + outOfRange(h.Figure)
		return c
	}

	const lawLength = 32
	c.Title += " against " + shorten(h.Against, lawLength)
	c.sheet.add(quantilePanel(h))
	c.sheet.columns = 2
	c.Caption = "Left: a histogram of " + describeDraws(h) + describeOverlay(h.Figure) + ". " +
		"Right: their quantiles against the law's, which follow the dashed line if the law fits." + outOfRange(h.Figure)
	return c
}

// drawsPanel has the mean and the SD above the bars, and the quartiles below them.
func drawsPanel(h results.Histogram) *panel {
	p := barsPanel(h.Figure, "value", drawsColour, nil)
	p.title = "histogram"

	if len(h.Quartiles) == 3 { // mcrun 0.1 stored none of these
		sd := h.SD.Float64()
		meanText := digits.Typeset(label.Statistic(h.Mean.Float64(), sd, h.ESS.Float64()))
		sdText := digits.Typeset(label.Statistic(sd, sd, h.ESS.Float64()))
		p.title = shorten("mean "+meanText+", SD "+sdText, 50)

		scale := label.QuartileScale(h.Quartiles[0].Float64(), h.Quartiles[2].Float64(), sd)
		var quartiles []string
		for _, quartile := range h.Quartiles {
			quartiles = append(quartiles, digits.Typeset(label.Statistic(quartile.Float64(), scale, 0)))
		}
		p.x.title += " (quartiles " + shorten(strings.Join(quartiles, ", "), 30) + ")"
	}

	if len(h.Warnings) > 0 {
		p.title = "unreliable: only " + effectiveDraws(h) + " effective draws"
	}
	return p
}

func effectiveDraws(h results.Histogram) string {
	return digits.Significant(h.ESS.Float64(), 2)
}

func describeDraws(h results.Histogram) string {
	draws := digits.Count(int64(h.Draws))
	switch {
	case h.Data:
		draws += " values"
	case h.Method != "":
		draws += " draws by " + h.Method
	default:
		draws += " draws"
	}
	if h.Weighted {
		draws += ", weighted"
	}
	if len(h.Warnings) > 0 {
		draws += ", that count for only " + effectiveDraws(h) + " and cannot be trusted"
	}
	return draws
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

// outOfRange tells of draws in a long tail that the bars leave out, if they are over a hundredth.
func outOfRange(f results.HistogramFigure) string {
	const nearlyAll = 0.99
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
