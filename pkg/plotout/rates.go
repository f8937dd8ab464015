package plotout

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// errorMark shows a row's RMSE, or without an exact value its SD.
func errorMark(row *results.Row, x float64) mark {
	if row.Exact.Known() {
		return measuredMark(row, x, row.RMSE, row.MCSE.RMSE)
	}
	return measuredMark(row, x, row.SD, row.MCSE.SD)
}

func errorTitle(row *results.Row) string {
	if row.Exact.Known() {
		return "root mean square error of a trial"
	}
	return "standard deviation of a trial"
}

// ratesChart shows the error against n, on logarithmic axes with reference slopes.
func ratesChart(s subject) *chart {
	if len(s.experiment.N) < 2 {
		return nil
	}
	bounds := s.boundCurves()
	curves := append(s.errorCurves(), bounds...)
	fitToLogAxis(curves)
	spent, errors := extentsOfCurves(curves)
	if !errors.seen {
		return nil
	}

	p := &panel{
		x:        logAxis("evaluations in a trial", spent, 0.05, 9),
		y:        logAxis(errorTitle(s.rows[0]), errors, 0.08, 9),
		noteRoom: 140,
	}
	p.referenceSlopes(spent, errors, s.steepestSlope(), curves)
	p.curves(curves)

	c := newChart("rates", "How the error falls with n", sheet{panels: []*panel{p}, columns: 1, panelHeight: 330})
	c.Caption = "Each method's slope follows its name, and each dashed line has its own; independent draws give −½. " +
		"Bars are two standard errors. " +
		"Hollow points have a warning, or are at rounding level and left out of the fit."
	if bounds != nil {
		c.Caption += " A bound is Koksma and Hlawka's, for the first trial."
	}
	return c
}

// atAllBudgets returns a method's rows at the last point.
func (s subject) atAllBudgets(method int) []*results.Row {
	var rows []*results.Row
	for _, row := range s.all {
		if row.Method == s.rows[method].Method && s.atLastPoint(row.Params) {
			rows = append(rows, row)
		}
	}
	return rows
}

// rate returns a method's at the last point. Its slope is undefined if there is none.
func (s subject) rate(method int) results.Rate {
	row := s.rows[method]
	for _, rate := range s.rates {
		if rate.Method == row.Method && rate.Integrand == row.Integrand && s.atLastPoint(rate.Params) {
			return rate
		}
	}
	return results.Rate{}
}

// errorCurves has one for each method, with its slope after its name.
func (s subject) errorCurves() []curve {
	var curves []curve
	for method := range s.rows {
		c := curve{name: s.name(method, 19), colour: methodColour(method)}
		rate := s.rate(method)
		if rate.Slope.Known() {
			c.name += "  " + digits.Typeset(digits.Supported(rate.Slope.Float64(), 0.1))
		}
		for _, row := range s.atAllBudgets(method) {
			m := errorMark(row, row.Evaluations.Float64())
			m.hollow = m.hollow || !slices.Contains(rate.N, row.N)
			c.marks = append(c.marks, m)
		}
		curves = append(curves, c)
	}
	return curves
}

// boundCurves has one for each method that bounds its error.
func (s subject) boundCurves() []curve {
	var curves []curve
	for method := range s.rows {
		c := curve{name: s.name(method, 17) + "  bound", colour: faded(methodColour(method), halfOpacity)}
		for _, row := range s.atAllBudgets(method) {
			if bound := row.Details.Named["error_bound"]; bound.Known() {
				c.marks = append(c.marks, bareMark(row.Evaluations.Float64(), bound.Float64()))
			}
		}
		if c.marks != nil {
			curves = append(curves, c)
		}
	}
	return curves
}

// steepestSlope is at most that of independent draws.
func (s subject) steepestSlope() float64 {
	steepest := -0.5
	for method := range s.rows {
		slope := s.rate(method).Slope
		if slope.Known() {
			steepest = min(steepest, slope.Float64())
		}
	}
	return steepest
}

var referenceSlopes = []struct {
	slope float64
	name  string
}{
	{-0.5, "−½"},
	{-1, "−1"},
	{-1.5, "−3/2"},
	{-2, "−2"},
	{-4, "−4"},
}

// referenceSlopes fan out from just above the first points. One steeper than −1 is drawn if a method comes near it.
func (p *panel) referenceSlopes(spent, errors extent, steepest float64, curves []curve) {
	const (
		lift = 0.04 // of the axis
		near = 1.15
	)
	start := errors.high * math.Pow(errors.high/errors.low, lift)
	for _, reference := range referenceSlopes {
		if reference.slope < -1 && reference.slope < near*steepest {
			continue
		}
		from := p.at(spent.low, start)
		to := p.at(spent.high, start*math.Pow(spent.high/spent.low, reference.slope))
		p.line(dashed(faded(muted, halfOpacity), 0.7), from, to)
		p.caption(p.clearest(from, to, curves), reference.name)
	}
}

// clearest returns the place on the later half of a falling line at which a caption is furthest from the curves.
func (p *panel) clearest(from, to point, curves []curve) point {
	const (
		edge  = 0.05 // of the panel, which stays free
		tries = 20   // along the whole of the line that is visible
	)
	visible := min(1-edge, (from.y-edge)/(from.y-to.y))

	var best point
	mostRoom := -1.0
	for share := visible; share > visible/2; share -= visible / tries {
		at := point{from.x + share*(to.x-from.x), from.y + share*(to.y-from.y)}
		room := p.roomAbove(at, curves)
		if room > mostRoom {
			best = at
			mostRoom = room
		}
	}
	return best
}

// roomAbove returns the vertical distance from a caption on a point to the nearest curve, as far as that matters.
func (p *panel) roomAbove(at point, curves []curve) float64 {
	const captionHeight = 0.04
	room := captionHeight
	for _, c := range curves {
		for k := 1; k < len(c.marks); k++ {
			left := p.at(c.marks[k-1].x, c.marks[k-1].y)
			right := p.at(c.marks[k].x, c.marks[k].y)
			height := left.y + (right.y-left.y)*(at.x-left.x)/(right.x-left.x)
			gap := math.Abs(height - at.y - captionHeight/2)
			if left.x <= at.x && at.x <= right.x && gap < room {
				room = gap
			}
		}
	}
	return room
}
