package plotout

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/logscale"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// maxSweepPanels of a grid are drawn: one for each value of the names that are not along the axis.
const maxSweepPanels = 6

// sweptFigure is a figure of the rows that a chart can follow along a sweep.
type sweptFigure struct {
	name      string
	title     string
	axisTitle string
	caption   string
	// alwaysLog says that its axis is logarithmic even if its values are alike in size.
	alwaysLog bool
	markOf    func(row *results.Row, x float64) mark
}

var sweptCost = sweptFigure{
	name:      "cost",
	title:     "The cost of the tolerance",
	axisTitle: "evaluations of a trial",
	caption:   "Lower is better. Trials double their size, so the curves move in steps.",
	alwaysLog: true,
	markOf:    costMark,
}

var sweptVariance = sweptFigure{
	name:      "variance",
	title:     "The variance",
	axisTitle: "variance of a trial",
	caption: "Lower is better, and bars are two standard errors. " +
		"All points use the same random numbers, so the curves are smoother than their bars.",
	alwaysLog: true,
	markOf:    varianceMark,
}

// sweptFigures returns those that say something here.
func (s subject) sweptFigures() []sweptFigure {
	var figures []sweptFigure
	if !s.integrand.Exact.Known() { // otherwise the answer is the same everywhere
		figures = append(figures, sweptFigure{
			name:      "estimate",
			title:     "The estimate",
			axisTitle: "estimate",
			caption:   "Bars are " + percent(s.experiment.Level) + " intervals, and may be too short to see.",
			markOf:    estimateMark,
		})
	}
	if s.experiment.Tolerance != nil { // every method stops at about the same error
		return append(figures, sweptCost)
	}

	figures = append(figures, sweptVariance)
	if s.rows[0].Exact.Known() {
		figures = append(figures, sweptFigure{
			name:      "error",
			title:     "The error",
			axisTitle: errorTitle(s.rows[0]),
			caption:   "The error counts bias as well as variance. Bars are two standard errors.",
			alwaysLog: true,
			markOf:    errorMark,
		})
	}
	return figures
}

func estimateMark(row *results.Row, x float64) mark {
	m := bareMark(x, row.Estimate.Float64())
	m.hollow = verdict.IsDoubted(row)
	if row.Interval != nil && row.StdError.Known() {
		m.low = row.Interval.Low.Float64()
		m.high = row.Interval.High.Float64()
	}
	return m
}

func costMark(row *results.Row, x float64) mark {
	return measuredMark(row, x, row.Evaluations, row.MCSE.Evaluations)
}

func varianceMark(row *results.Row, x float64) mark {
	variance := row.Variance
	if row.Warns(results.ZeroVariance) { // it is only rounding
		variance = results.Number{}
	}
	return measuredMark(row, x, variance, row.MCSE.Variance)
}

// sweepCharts show the estimate, the variance and the error against the swept name with the most values.
func sweepCharts(s subject) []*chart {
	if len(s.experiment.Sweep) == 0 {
		return nil
	}
	along := slices.MaxFunc(s.experiment.Sweep, func(a, b results.Axis) int { return len(a.Values) - len(b.Values) })
	if len(along.Values) < 2 {
		return nil
	}

	var charts []*chart
	for _, figure := range s.sweptFigures() {
		c := s.sweepChart(along, figure)
		if c != nil {
			charts = append(charts, c)
		}
	}
	return charts
}

func (s subject) sweepChart(along results.Axis, figure sweptFigure) *chart {
	c := newChart("sweep-"+figure.name, figure.title+" as "+along.Name+" varies", sheet{columns: 1, panelHeight: 290})
	c.Caption = fmt.Sprintf("%s At n = %s.", figure.caption, digits.Count(s.rows[0].N))

	titles, curvesOf := s.sweepCurves(along, figure)
	if len(titles) > maxSweepPanels {
		c.Caption += fmt.Sprintf(" The panels are the first %d of %d.", maxSweepPanels, len(titles))
		titles = titles[:maxSweepPanels]
	}
	var drawn []curve
	for _, title := range titles {
		p := sweepPanel(along, figure, curvesOf[title])
		if p != nil {
			p.title = title
			c.sheet.add(p)
			drawn = append(drawn, curvesOf[title]...)
		}
	}
	c.Caption += explainMarks(drawn)
	if c.sheet.panels == nil {
		return nil
	}
	return c
}

// explainMarks returns the sentences for the special marks that some curves have.
func explainMarks(curves []curve) string {
	isHollow := func(m mark) bool { return m.hollow }
	sentences := ""
	if slices.ContainsFunc(curves, func(c curve) bool { return slices.ContainsFunc(c.marks, isHollow) }) {
		sentences += " Hollow points have a warning."
	}
	if slices.ContainsFunc(curves, func(c curve) bool { return c.zeros != nil }) {
		sentences += " A point on the lower edge stands for 0."
	}
	return sentences
}

// sweepCurves returns the titles of the panels, which give the other swept values, and each panel's curves by method.
func (s subject) sweepCurves(along results.Axis, figure sweptFigure) (titles []string, curvesOf map[string][]curve) {
	curvesOf = map[string][]curve{}
	for _, row := range s.all {
		method := slices.IndexFunc(s.rows, func(last *results.Row) bool { return last.Method == row.Method })
		if row.N != s.rows[0].N || method < 0 {
			continue
		}

		others := maps.Clone(row.Params)
		delete(others, along.Name)
		title := label.Point(others, row.Labels)
		if curvesOf[title] == nil {
			titles = append(titles, title)
			for i := range s.rows {
				curvesOf[title] = append(curvesOf[title], curve{name: s.name(i, 24), colour: methodColour(i)})
			}
		}

		own := &curvesOf[title][method]
		own.marks = append(own.marks, figure.markOf(row, row.Params[along.Name]))
	}
	return titles, curvesOf
}

// sweepPanel is nil if the curves have nothing to show.
func sweepPanel(along results.Axis, figure sweptFigure, curves []curve) *panel {
	isLog := figure.alwaysLog || needsLogAxis(curves)
	if isLog {
		fitToLogAxis(curves)
	}
	swept, values := extentsOfCurves(curves)
	if !values.seen {
		return nil
	}

	p := &panel{titleColour: ink, x: sweptAxis(along, swept), noteRoom: 130}
	if isLog {
		p.y = logAxis(figure.axisTitle, values, 0.06, 9)
	} else {
		p.y = linearAxis(figure.axisTitle, values, 0.06)
	}
	for _, c := range curves {
		slices.SortFunc(c.marks, func(a, b mark) int { return cmp.Compare(a.x, b.x) })
	}
	p.curves(curves)
	return p
}

// needsLogAxis reports whether the values other than 0 are positive, and either differ by over a factor of 1,000 or
// would lie flat on a linear axis.
func needsLogAxis(curves []curve) bool {
	var values []float64
	for _, c := range curves {
		for _, m := range c.marks {
			if m.y != 0 && special.IsFinite(m.y) {
				values = append(values, m.y)
			}
		}
	}
	var all extent
	all.include(values...)
	return all.low > 0 && all.high > 1000*all.low || logscale.IsFlat(values, logscale.ForLines)
}

// sweptAxis is logarithmic for values such as 1, 2, 4, 8, 16.
func sweptAxis(along results.Axis, swept extent) axis {
	switch {
	case along.Labels != nil:
		return labelledAxis(along.Name, along.Labels)
	case logscale.IsGeometric(along.Values):
		return logAxis(along.Name, swept, 0.04, 9)
	}
	return linearAxis(along.Name, swept, 0.04)
}
