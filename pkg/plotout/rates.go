package plotout

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// errorMark shows a row's RMSE, or without an exact value its SD, with two standard errors each way.
func errorMark(row *results.Row, x float64) mark {
	value, err := row.SD.Float64(), row.MCSE.SD.Float64()
	if row.Exact.Known() {
		value, err = row.RMSE.Float64(), row.MCSE.RMSE.Float64()
	}
	return mark{x, value, value - 2*err, value + 2*err, doubtful(row)}
}

func doubtful(row *results.Row) bool { return len(row.Warnings) > 0 && !row.Sound() }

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
	var curves []curve
	steepest := -0.5
	for i, last := range s.rows {
		c, rate := curve{name: s.name(i, 19), colour: methodColour(i)}, s.rate(last)
		if rate.Slope.Known() {
			c.name, steepest = c.name+"  "+digits.Typeset(digits.Supported(rate.Slope.Float64(), 0.1)), min(steepest, rate.Slope.Float64())
		}
		for _, row := range s.all {
			if row.Method == last.Method && s.atLastPoint(row.Params) {
				m := errorMark(row, row.Evaluations.Float64())
				m.hollow = m.hollow || !slices.Contains(rate.N, row.N)
				c.marks = append(c.marks, m)
			}
		}
		curves = append(curves, c)
	}
	bounds := s.boundCurves()
	curves = append(curves, bounds...)
	spent, errors := span(curves, true)
	if !errors.seen {
		return nil
	}
	p := &panel{x: logAxis("evaluations in a trial", spent, 0.05, 9), y: logAxis(errorTitle(s.rows[0]), errors, 0.08, 9), notes: 140}
	// The reference lines fan out from above the first points.
	start := errors.high * math.Pow(errors.high/errors.low, 0.04)
	for _, reference := range []struct {
		slope float64
		name  string
	}{{-0.5, "−½"}, {-1, "−1"}, {-1.5, "−3/2"}, {-2, "−2"}, {-4, "−4"}} {
		if reference.slope < -1 && reference.slope < 1.15*steepest {
			continue
		}
		from, to := point{p.x.at(spent.low), p.y.at(start)}, point{p.x.at(spent.high), p.y.at(start * math.Pow(spent.high/spent.low, reference.slope))}
		p.line(draw.LineStyle{Color: faded(muted, 0x90), Width: 0.7, Dashes: referenceLine.Dashes}, from, to)
		p.caption(p.clearest(from, to, curves), reference.name)
	}
	p.curves(curves)
	c := &chart{sheet: sheet{panels: []*panel{p}, columns: 1, panelHeight: 330}}
	c.Name, c.Title = "rates", "How the error falls with n"
	c.Caption = "On these logarithmic axes a rate is a slope, which follows each method's name. The dashed lines have the slopes written on them: " +
		"independent draws give −½. Bars are two standard errors. Hollow points have a warning, or are at rounding level and left out of the fit."
	if bounds != nil {
		c.Caption += " A bound is Koksma and Hlawka's, for the first trial."
	}
	return c
}

// boundCurves has one for each method that bounds its error.
func (s subject) boundCurves() (curves []curve) {
	for i, last := range s.rows {
		c := curve{name: s.name(i, 17) + "  bound", colour: faded(methodColour(i), 0x90)}
		for _, row := range s.all {
			if bound := row.Details.Named["error_bound"]; bound.Known() && row.Method == last.Method && s.atLastPoint(row.Params) {
				c.marks = append(c.marks, mark{x: row.Evaluations.Float64(), y: bound.Float64(), low: math.NaN(), high: math.NaN()})
			}
		}
		if c.marks != nil {
			curves = append(curves, c)
		}
	}
	return curves
}

// clearest returns the place on the later part of a line at which a caption is furthest from the curves.
func (p *panel) clearest(from, to point, curves []curve) (best point) {
	visible, widest := min(0.95, (from.y-0.05)/(from.y-to.y)), -1.0
	for share := visible; share > visible/2; share -= visible / 20 {
		at, room := point{from.x + share*(to.x-from.x), from.y + share*(to.y-from.y)}, 0.04
		for _, c := range curves {
			for k := 1; k < len(c.marks); k++ {
				left, right := point{p.x.at(c.marks[k-1].x), p.y.at(c.marks[k-1].y)}, point{p.x.at(c.marks[k].x), p.y.at(c.marks[k].y)}
				if gap := math.Abs(left.y + (right.y-left.y)*(at.x-left.x)/(right.x-left.x) - at.y - 0.02); left.x <= at.x && at.x <= right.x && gap < room {
					room = gap
				}
			}
		}
		if room > widest {
			best, widest = at, room
		}
	}
	return best
}

func (s subject) rate(row *results.Row) results.Rate {
	for _, rate := range s.rates {
		if rate.Method == row.Method && rate.Integrand == row.Integrand && s.atLastPoint(rate.Params) {
			return rate
		}
	}
	return results.Rate{}
}
