package plotout

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// maxSweepPanels of a grid are drawn: one for each value of the names that are not along the axis.
const maxSweepPanels = 6

// sweepCharts show the estimate, the variance and the error against the swept name with the most values.
func sweepCharts(s subject) (charts []*chart) {
	if len(s.experiment.Sweep) == 0 {
		return nil
	}
	axis := slices.MaxFunc(s.experiment.Sweep, func(a, b results.Axis) int { return len(a.Values) - len(b.Values) })
	if len(axis.Values) < 2 {
		return nil
	}
	add := func(c *chart, name, title, caption string) {
		if c != nil {
			c.Name, c.Title = "sweep-"+name, title+" against "+axis.Name
			c.Caption = fmt.Sprintf("%s At n = %s. Hollow points have a warning.%s", caption, digits.Count(s.rows[0].N), c.Caption)
			charts = append(charts, c)
		}
	}
	if !s.integrand.Exact.Known() { // otherwise it is the same everywhere
		add(s.sweepChart(axis, "estimate", false, func(row *results.Row, x float64) mark {
			m := mark{x, row.Estimate.Float64(), math.NaN(), math.NaN(), doubtful(row)}
			if row.Interval != nil && row.StdError.Known() {
				m.low, m.high = row.Interval.Low.Float64(), row.Interval.High.Float64()
			}
			return m
		}), "estimate", "The estimate", "Bars are "+digits.Percent(s.experiment.Level, 6)+" intervals, and may be too short to see. On a logarithmic axis, an estimate of 0 is a hollow point on the lower edge.")
	}
	if s.experiment.Tolerance != nil { // every method stops at about the same error
		add(s.sweepChart(axis, "evaluations of a trial", true, func(row *results.Row, x float64) mark {
			value, err := row.Evaluations.Float64(), row.MCSE.Evaluations.Float64()
			return mark{x, value, value - 2*err, value + 2*err, doubtful(row)}
		}), "cost", "The cost of the tolerance", "Lower is better. Trials double their size, so the curves move in steps.")
		return charts
	}
	add(s.sweepChart(axis, "variance of a trial", true, func(row *results.Row, x float64) mark {
		value, err := row.Variance.Float64(), row.MCSE.Variance.Float64()
		if row.Warns(results.ZeroVariance) {
			value = math.NaN()
		}
		return mark{x, value, value - 2*err, value + 2*err, doubtful(row)}
	}), "variance", "The variance", "Lower is better, and bars are two standard errors. All points use the same random numbers, so the curves are smoother than their bars.")
	if s.rows[0].Exact.Known() {
		add(s.sweepChart(axis, errorTitle(s.rows[0]), true, errorMark), "error", "The error", "The error counts bias as well as variance. Bars are two standard errors.")
	}
	return charts
}

func (s subject) sweepChart(along results.Axis, title string, logY bool, markOf func(*results.Row, float64) mark) *chart {
	var titles []string
	panels := map[string][]curve{}
	for _, row := range s.all {
		others := maps.Clone(row.Params)
		delete(others, along.Name)
		name, method := label.Point(others, row.Labels), slices.IndexFunc(s.rows, func(last *results.Row) bool { return last.Method == row.Method })
		if row.N != s.rows[0].N || method < 0 {
			continue
		}
		if panels[name] == nil {
			titles = append(titles, name)
			for i := range s.rows {
				panels[name] = append(panels[name], curve{name: s.name(i, 24), colour: methodColour(i)})
			}
		}
		panels[name][method].marks = append(panels[name][method].marks, markOf(row, row.Params[along.Name]))
	}
	c := &chart{sheet: sheet{columns: 1, panelHeight: 290}}
	if len(titles) > maxSweepPanels {
		c.Caption, titles = fmt.Sprintf(" The panels are the first %d of %d.", maxSweepPanels, len(titles)), titles[:maxSweepPanels]
	}
	for _, name := range titles {
		curves := panels[name]
		var centres extent
		for _, own := range curves {
			for _, m := range own.marks {
				if m.y != 0 {
					centres.include(m.y)
				}
			}
		}
		logY := logY || centres.low > 0 && centres.high > 1000*centres.low
		swept, values := span(curves, logY)
		if !values.seen {
			continue
		}
		p := &panel{title: name, titleColour: ink, x: linearAxis(along.Name, swept, 0.04), y: linearAxis(title, values, 0.06), notes: 130}
		if middle := slices.Sorted(slices.Values(along.Values))[(len(along.Values)-1)/2]; swept.low > 0 && swept.high >= 16*swept.low && middle <= swept.high/4 {
			p.x = logAxis(along.Name, swept, 0.04, 9)
		}
		if along.Labels != nil {
			p.x = labelledAxis(along.Name, along.Labels)
		}
		if logY {
			p.y = logAxis(title, values, 0.06, 9)
		}
		for _, own := range curves {
			slices.SortFunc(own.marks, func(a, b mark) int { return cmp.Compare(a.x, b.x) })
		}
		p.curves(curves)
		c.sheet.panels = append(c.sheet.panels, p)
	}
	if c.sheet.panels == nil {
		return nil
	}
	return c
}
