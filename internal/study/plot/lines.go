package plot

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws the layers that are not random: estimates with their bands, constants and functions.
// One formula may give several lines, since it differs over the points of a sweep and, if it is an estimate, by method.

// Each point of an estimate is marked if there are at most so many. More would crowd the line.
const (
	mostMarksOfSweep = 30
	mostMarksOfCurve = 12
)

// family is the points of a sweep that make one line: those that differ only in the name along x.
type family struct {
	// name has the values of the other swept names.
	name string
	// points are their numbers, by ascending x.
	points []int
}

// families groups some points of the sweep. It keeps no more than a panel can show.
func (d *drawing) families(points []int) []family {
	var all []family
	for _, number := range points {
		point := d.experiment.Points[number]
		others := maps.Clone(point.Params)
		delete(others, d.sweptName())
		name := label.Point(others, point.Labels)

		i := slices.IndexFunc(all, func(f family) bool { return f.name == name })
		if i < 0 {
			i = len(all)
			all = append(all, family{name: name})
		}
		all[i].points = append(all[i].points, number)
	}

	for _, f := range all {
		slices.SortFunc(f.points, func(a, b int) int { return cmp.Compare(d.sweptValue(a), d.sweptValue(b)) })
	}
	if len(all) > maxLines {
		d.addToCaption("The lines are %d of the %d of the sweep.", maxLines, len(all))
	}
	return evenSelection(all, maxLines)
}

// sweptValue is that of the name along x, at one point of the sweep.
func (d *drawing) sweptValue(point int) float64 {
	return d.experiment.Points[point].Params[d.sweptName()]
}

// lineLayers returns those of formula number k: one for each family and method.
// grid has the values of x for a level or a function.
func (d *drawing) lineLayers(k int, points []int, grid []float64) []results.Layer {
	series := d.Layers[k]
	families := d.families(points)
	methods := []int{0} // any will do for what is not estimated
	if series.Kind == model.Estimated || d.X != nil && d.X.Kind == model.Estimated {
		methods = d.chooseMethods(series, families)
	}

	var layers []results.Layer
	for _, f := range families {
		for _, method := range methods {
			// A name has only what tells its line from the others.
			var parts []string
			if len(d.Layers) > 1 || len(families)*len(methods) == 1 {
				parts = append(parts, series.Name)
			}
			if len(families) > 1 {
				parts = append(parts, f.name)
			}
			if len(methods) > 1 {
				parts = append(parts, d.experiment.Description.Methods[method].Name)
			}

			layer := d.lineLayer(k, f, method, grid)
			layer.Name = strings.Join(parts, ", ")
			layers = append(layers, layer)
		}
	}

	if series.Kind != model.Estimated && allAlike(layers) {
		layers = layers[:1]
		layers[0].Name = series.Name
	}
	if d.isReference(k) {
		return []results.Layer{asReference(layers, series.Name)}
	}
	return layers
}

// allAlike reports whether some layers have the same lines, so that one can stand for all.
func allAlike(layers []results.Layer) bool {
	for _, layer := range layers {
		if !slices.EqualFunc(layer.Lines, layers[0].Lines, slices.Equal) {
			return false
		}
	}
	return true
}

// isReference reports whether formula number k is the first line of theory, beside draws, estimates or data.
// That one is drawn in black.
func (d *drawing) isReference(k int) bool {
	isObserved := func(s model.Series) bool { return s.Kind == model.Random || s.Kind == model.Estimated || s.Points }
	firstTheory := slices.IndexFunc(d.Layers, func(s model.Series) bool { return !isObserved(s) })
	return firstTheory == k && slices.ContainsFunc(d.Layers, isObserved)
}

// asReference joins the lines of some layers into one, which has one entry in the legend.
func asReference(layers []results.Layer, name string) results.Layer {
	joined := layers[0]
	for _, layer := range layers[1:] {
		joined.Lines = append(joined.Lines, layer.Lines...)
	}
	joined.Name = name
	joined.Style = results.StyleReference
	return joined
}

// chooseMethods returns the numbers of those whose estimates are drawn: the one that the plot names, or else all.
// If their lines would be too many, it is only the most precise.
func (d *drawing) chooseMethods(series model.Series, families []family) []int {
	all := d.experiment.Description.Methods
	var chosen []int
	for m, method := range all {
		if d.Method == "" || d.Method == method.Name {
			chosen = append(chosen, m)
		}
	}

	// Lines that differ in two ways at once are harder to tell apart.
	mostLines := maxLines
	if len(families) > 1 {
		mostLines /= 2
	}
	if len(chosen) == 1 || len(chosen)*len(families) <= mostLines {
		return chosen
	}

	best := slices.MinFunc(chosen, func(a, b int) int {
		doubtsOfA, errorsOfA := d.imprecision(series, families, a)
		doubtsOfB, errorsOfB := d.imprecision(series, families, b)
		return cmp.Or(cmp.Compare(doubtsOfA, doubtsOfB), cmp.Compare(errorsOfA, errorsOfB))
	})
	d.addToCaption("%s is by %s, the most precise method.", series.Name, all[best].Name)
	return []int{best}
}

// imprecision counts a method's rows of a series that are in doubt, and adds up the standard errors of the others.
func (d *drawing) imprecision(series model.Series, families []family, method int) (doubts int, stdErrors float64) {
	for _, f := range families {
		for _, point := range f.points {
			row := d.row(series.Row, point, method)
			if row.Sound() {
				stdErrors += row.StdError.Float64()
			} else {
				doubts++
			}
		}
	}
	return doubts, stdErrors
}

// row returns the one of the largest budget. Rows go by integrand, point, method and budget.
func (d *drawing) row(integrand, point, method int) *results.Row {
	points := len(d.experiment.Points)
	methods := len(d.experiment.Description.Methods)
	budgets := len(d.experiment.Description.N)

	first := ((integrand*points+point)*methods + method) * budgets
	return &d.rows[first+budgets-1]
}

// numbersOf returns those of a series at one point, and their rows if it is estimated.
func (d *drawing) numbersOf(series model.Series, point, method int) (values []float64, rows []*results.Row) {
	if series.Kind != model.Estimated {
		return series.Numbers, nil
	}
	for i := range max(1, series.Length) {
		row := d.row(series.Row+i, point, method)
		rows = append(rows, row)
		values = append(values, row.Estimate.Float64())
	}
	return values, rows
}

// line is the numbers of one.
type line struct {
	// x is nil if it just counts the elements.
	x []float64
	y []float64
	// rows has the row of each y, for an estimate.
	rows []*results.Row
}

// lineOf gathers that of formula number k over the points of a family.
func (d *drawing) lineOf(k int, f family, method int, grid []float64) line {
	var l line
	for _, point := range f.points {
		p := d.atPoint(point)
		series := p.Layers[k]
		values, rows := d.numbersOf(series, point, method)
		l.y = append(l.y, values...)
		l.rows = append(l.rows, rows...)

		switch {
		case series.Kind == model.Function:
			l.x = grid
			l.y = series.Function(grid)
		case d.isAlongSweep():
			l.x = append(l.x, d.sweptValue(point))
		case series.Length == 0:
			// A level has its one value at both ends of the panel.
			l.x = []float64{grid[0], grid[len(grid)-1]}
			l.y = slices.Repeat(l.y, 2)
			l.rows = slices.Repeat(l.rows, 2)
		case p.X != nil:
			l.x, _ = d.numbersOf(*p.X, point, method)
		}
	}
	return l
}

func (d *drawing) lineLayer(k int, f family, method int, grid []float64) results.Layer {
	l := d.lineOf(k, f, method, grid)
	layer := results.Layer{Style: d.styleOf(d.Layers[k], l), Lines: d.polylines(l.x, l.y)}
	for i, row := range l.rows {
		if at, visible := d.pointAt(l.x, l.y, i); visible {
			d.addUncertainty(&layer, at, row)
		}
	}
	return layer
}

func (d *drawing) styleOf(series model.Series, l line) results.Style {
	shortSweep := d.isAlongSweep() && len(l.y) <= mostMarksOfSweep
	shortCurve := series.Length > 0 && len(l.y) <= mostMarksOfCurve

	switch {
	case series.Points:
		return results.StylePoints
	case l.rows != nil && (shortSweep || shortCurve):
		return results.StyleMarks
	}
	return results.StyleLines
}

// addUncertainty adds a row's interval to the layer's band, and marks its point if it is in doubt.
func (d *drawing) addUncertainty(layer *results.Layer, at results.Point, row *results.Row) {
	if interval := row.Interval; interval != nil && interval.Low.Known() && interval.High.Known() {
		span := results.Span{X: at.X, Low: interval.Low.Float64(), High: interval.High.Float64()}
		layer.Band = append(layer.Band, span)
		d.addToCaption("A band holds the %s interval of each estimate alone, and may be too thin to see.",
			digits.Percent(d.experiment.Description.Level, 6))
	}
	if len(row.Warnings) > 0 && !row.Sound() {
		layer.Doubted = append(layer.Doubted, at)
		d.addToCaption("Hollow points have a warning.")
	}
}
