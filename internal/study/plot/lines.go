package plot

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws the layers that are not random: estimates with their bands, constants and functions.

// family is the points of a sweep that make one line: those that differ only in the name along x.
type family struct {
	name   string
	points []int
}

func (d *drawing) families(points []int) (all []family) {
	along := ""
	if d.swept() {
		along = strings.TrimSpace(d.X.Text)
	}
	for _, point := range points {
		others := maps.Clone(d.experiment.Points[point].Params)
		delete(others, along)
		name := label.Point(others, d.experiment.Points[point].Labels)
		i := slices.IndexFunc(all, func(f family) bool { return f.name == name })
		if i < 0 {
			i, all = len(all), append(all, family{name: name})
		}
		all[i].points = append(all[i].points, point)
	}
	for _, f := range all {
		slices.SortFunc(f.points, func(a, b int) int {
			return cmp.Compare(d.experiment.Points[a].Params[along], d.experiment.Points[b].Params[along])
		})
	}
	if len(all) > maxLines {
		d.say("The lines are %d of the %d of the sweep.", maxLines, len(all))
	}
	return spread(all, maxLines)
}

// lineLayers returns those of layer number k: one for each family and method. Constants that are all the same are drawn once.
func (d *drawing) lineLayers(k int, points []int, reach []float64) (layers []results.Layer) {
	families, methods := d.families(points), []int{0}
	if d.Layers[k].Kind == model.Estimated || d.X != nil && d.X.Kind == model.Estimated {
		methods = d.methods(k, families)
	}
	for _, f := range families {
		for _, m := range methods {
			layer, parts := d.line(k, f, m, reach), []string{d.Layers[k].Name}
			if len(d.Layers) == 1 && len(families)*len(methods) > 1 {
				parts = nil
			}
			if len(families) > 1 {
				parts = append(parts, f.name)
			}
			if len(methods) > 1 {
				parts = append(parts, d.experiment.Description.Methods[m].Name)
			}
			layer.Name = strings.Join(parts, ", ")
			layers = append(layers, layer)
		}
	}
	same := func(layer results.Layer) bool { return slices.EqualFunc(layer.Lines, layers[0].Lines, slices.Equal) }
	if d.Layers[k].Kind != model.Estimated && !slices.ContainsFunc(layers, func(layer results.Layer) bool { return !same(layer) }) {
		layers = layers[:1]
		layers[0].Name = d.Layers[k].Name
	}
	// The first line of theory beside draws, estimates or data is black.
	theory := func(s model.Series) bool { return s.Kind != model.Random && s.Kind != model.Estimated && !s.Points }
	if slices.IndexFunc(d.Layers, theory) == k && slices.ContainsFunc(d.Layers, func(s model.Series) bool { return !theory(s) }) {
		for _, layer := range layers[1:] {
			layers[0].Lines = append(layers[0].Lines, layer.Lines...)
		}
		layers = layers[:1]
		layers[0].Name, layers[0].Style = d.Layers[k].Name, results.StyleReference
	}
	return layers
}

// methods returns the numbers of those to draw: the one that the plot names, or all, or if they would be too many the most precise.
func (d *drawing) methods(k int, families []family) (chosen []int) {
	all := d.experiment.Description.Methods
	for m, method := range all {
		if d.Method == "" || d.Method == method.Name {
			chosen = append(chosen, m)
		}
	}
	if len(chosen) == 1 || len(chosen)*len(families) <= maxLines && len(families) == 1 || len(chosen)*len(families) <= maxLines/2 {
		return chosen
	}
	score := func(m int) (doubts int, errors float64) {
		for _, f := range families {
			for _, point := range f.points {
				if row := d.row(d.Layers[k].Row, point, m); row.Sound() {
					errors += row.StdError.Float64()
				} else {
					doubts++
				}
			}
		}
		return doubts, errors
	}
	best := slices.MinFunc(chosen, func(a, b int) int {
		doubtsA, errorsA := score(a)
		doubtsB, errorsB := score(b)
		return cmp.Or(doubtsA-doubtsB, cmp.Compare(errorsA, errorsB))
	})
	d.say("%s is by %s, the most precise method.", d.Layers[k].Name, all[best].Name)
	return []int{best}
}

// row returns the one of the largest budget. Rows go by integrand, point, method and budget.
func (d *drawing) row(integrand, point, method int) *results.Row {
	e := &d.experiment.Description
	return &d.rows[((integrand*len(d.experiment.Points)+point)*len(e.Methods)+method+1)*len(e.N)-1]
}

// numbers returns those of a series at one point, and its rows if it is estimated.
func (d *drawing) numbers(s model.Series, point, method int) (values []float64, rows []*results.Row) {
	if s.Kind != model.Estimated {
		return s.Numbers, nil
	}
	for i := range max(1, s.Length) {
		rows = append(rows, d.row(s.Row+i, point, method))
		values = append(values, rows[i].Estimate.Float64())
	}
	return values, rows
}

func (d *drawing) line(k int, f family, method int, reach []float64) results.Layer {
	var x, y []float64
	var rows []*results.Row
	for _, point := range f.points {
		p := d.at(point)
		values, own := d.numbers(p.Layers[k], point, method)
		switch y, rows = append(y, values...), append(rows, own...); {
		case p.Layers[k].Kind == model.Function:
			x, y = reach, p.Layers[k].Function(reach)
		case d.swept():
			x = append(x, d.experiment.Points[point].Params[strings.TrimSpace(p.X.Text)])
		case p.Layers[k].Length == 0: // a level
			x, y, rows = []float64{reach[0], reach[len(reach)-1]}, slices.Repeat(y, 2), slices.Repeat(rows, 2)
		case p.X != nil:
			x, _ = d.numbers(*p.X, point, method)
		}
	}
	layer := results.Layer{Style: results.StyleLines, Lines: d.pieces(x, y)}
	if d.Layers[k].Points {
		layer.Style = results.StylePoints
	} else if rows != nil && (d.swept() && len(y) <= 30 || d.Layers[k].Length > 0 && len(y) <= 12) {
		layer.Style = results.StyleMarks
	}
	for i, row := range rows {
		at := results.Point{X: float64(i + 1), Y: y[i]}
		if x != nil {
			at.X = x[i]
		}
		if !d.placed(at.X, d.LogX) || !d.placed(at.Y, d.LogY) {
			continue
		}
		if row.Interval != nil && !math.IsNaN(row.Interval.Low.Float64()+row.Interval.High.Float64()) {
			layer.Band = append(layer.Band, results.Span{X: at.X, Low: row.Interval.Low.Float64(), High: row.Interval.High.Float64()})
			d.say("A band holds the %s interval of each estimate alone, and may be too thin to see.", digits.Percent(d.experiment.Description.Level, 6))
		}
		if len(row.Warnings) > 0 && !row.Sound() {
			layer.Doubted = append(layer.Doubted, at)
			d.say("Hollow points have a warning.")
		}
	}
	return layer
}
