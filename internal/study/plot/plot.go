// Package plot turns a [[plot]] table into a chart, from the finished rows and from draws of its own.
//
// The file gives only formulas, and what each has turned out to be decides how it is drawn:
//
//	a random number       a trace against the draw's number, or with x a scatter    drawn.go
//	a random vector       one path for each of a few draws                          drawn.go
//	an estimate           a line with the band of its intervals                     lines.go
//	a constant            a line, or for one number a level across the panel        lines.go
//	a function of x       a curve across the panel                                  lines.go
//
// So y = ["s", "mean_s"], for a random walk s and its estimated mean, gives ten paths and one line with a band.
// The result is data. Package plotout draws it.
package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

const (
	// maxLines is the most named lines that a panel's colours and legend can tell apart.
	maxLines = 12
	// maxPanels is the most points of a sweep that are shown, if each needs a panel of its own.
	maxPanels = 6
	// curveSteps is the number of straight pieces in the curve of a function.
	curveSteps = 200
)

// drawing is one plot in the making.
type drawing struct {
	// Plot is its table at the first point of any sweep. The kinds of its layers are the same at all.
	model.Plot
	// index is its place among the file's plots.
	index      int
	experiment *model.Experiment
	rows       []results.Row

	// caption has its sentences so far.
	caption  []string
	warnings []results.Warning
	// hidden counts the points that no axis has a place for.
	hidden int
}

// Draw makes the plot of that index. A fault of the experiment goes into its Error, and does not end the run.
func Draw(ctx context.Context, e *model.Experiment, rows []results.Row, index int) (results.Plot, error) {
	d := &drawing{Plot: e.Points[0].Plots[index], index: index, experiment: e, rows: rows}
	panels, err := d.panels(ctx)

	plot := results.Plot{Number: index + 1, Warnings: d.warnings, Error: FaultOf(err)}
	if plot.Error != nil {
		return plot, nil
	}
	if err != nil {
		return plot, err
	}

	if d.hidden > 0 {
		d.addToCaption("%s of the points are left out: they are not finite, or not positive on a logarithmic axis.",
			digits.Count(int64(d.hidden)))
	}
	plot.Chart = results.Chart{
		Name:    fmt.Sprint("plot-", index+1),
		Title:   cmp.Or(d.Title, panels[0].Y+" against "+panels[0].X),
		Caption: strings.Join(d.caption, " "),
		Panels:  panels,
	}
	return plot, nil
}

// addToCaption adds a sentence, unless it is there already.
func (d *drawing) addToCaption(format string, args ...any) {
	sentence := fmt.Sprintf(format, args...)
	if !slices.Contains(d.caption, sentence) {
		d.caption = append(d.caption, sentence)
	}
}

// atPoint returns the plot's table at the point of the sweep with that number.
func (d *drawing) atPoint(point int) model.Plot { return d.experiment.Points[point].Plots[d.index] }

func (d *drawing) hasRandomLayer() bool {
	return slices.ContainsFunc(d.Layers, func(layer model.Series) bool { return layer.Kind == model.Random })
}

// isAlongSweep reports whether x is a swept name.
func (d *drawing) isAlongSweep() bool { return d.X != nil && d.X.Kind == model.Swept }

// sweptName is that name, or "".
func (d *drawing) sweptName() string {
	if !d.isAlongSweep() {
		return ""
	}
	return strings.TrimSpace(d.X.Text)
}

func (d *drawing) panels(ctx context.Context) ([]results.Panel, error) {
	var panels []results.Panel
	for _, points := range d.pointsByPanel() {
		panel, err := d.panel(ctx, points)
		if err != nil {
			return nil, err
		}
		panels = append(panels, panel)
	}
	return panels, nil
}

// pointsByPanel groups the numbers of a sweep's points. They share one panel, unless it has draws.
func (d *drawing) pointsByPanel() [][]int {
	all := make([]int, len(d.experiment.Points))
	for i := range all {
		all[i] = i
	}
	if !d.hasRandomLayer() {
		return [][]int{all}
	}

	if len(all) > maxPanels {
		d.addToCaption("The panels are %d of the %d points of the sweep.", maxPanels, len(all))
	}
	var byPanel [][]int
	for _, point := range evenSelection(all, maxPanels) {
		byPanel = append(byPanel, []int{point})
	}
	return byPanel
}

// evenSelection returns at most so many items, evenly spaced from the first to the last.
func evenSelection[T any](items []T, limit int) []T {
	if len(items) <= limit {
		return items
	}
	kept := make([]T, limit)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/max(1, limit-1)]
	}
	return kept
}

// panel makes the one for those points of the sweep.
func (d *drawing) panel(ctx context.Context, points []int) (results.Panel, error) {
	panel := results.Panel{X: d.labelOfX(), Y: d.labelOfY(), LogX: d.LogX, LogY: d.LogY}
	if d.hasRandomLayer() {
		point := d.experiment.Points[points[0]]
		panel.Title = label.Point(point.Params, point.Labels)

		layers, err := d.randomLayers(ctx, d.atPoint(points[0]))
		if err != nil {
			return results.Panel{}, err
		}
		panel.Layers = layers
	}
	d.explainSweptPositions()

	// Levels and functions reach across whatever the other layers cover, and so come last.
	for _, across := range []bool{false, true} {
		grid := d.gridAcross(panel.Layers, points[0])
		for k, layer := range d.Layers {
			if layer.Kind != model.Random && d.reachesAcross(layer) == across {
				panel.Layers = append(panel.Layers, d.lineLayers(k, points, grid)...)
			}
		}
	}

	if len(panel.Layers) == 1 {
		panel.Layers[0].Name = "" // it needs no legend
	}
	return panel, nil
}

func (d *drawing) labelOfX() string {
	followsProcess := func(layer model.Series) bool { return layer.Open || strings.Contains(layer.Text, "path(") }

	switch {
	case d.XLabel != "":
		return d.XLabel
	case d.X != nil:
		return d.X.Name
	case d.hasRandomLayer() && !d.hasPaths():
		return "draw"
	case d.hasRandomLayer() && slices.ContainsFunc(d.Layers, followsProcess):
		return "step"
	}
	return "element"
}

func (d *drawing) labelOfY() string {
	var names []string
	for _, layer := range d.Layers {
		names = append(names, layer.Name)
	}
	return cmp.Or(d.YLabel, source.Join(names, "and"))
}

// explainSweptPositions is for a sweep of laws along x, whose axis can show only their positions.
func (d *drawing) explainSweptPositions() {
	for _, axis := range d.experiment.Description.Sweep {
		if axis.Name != d.sweptName() {
			continue
		}
		for i, text := range axis.Labels {
			d.addToCaption("%d is %s.", i+1, text)
		}
	}
}

// reachesAcross reports whether a layer that is not random has no x of its own: it is a function, or a level.
func (d *drawing) reachesAcross(layer model.Series) bool {
	return layer.Kind == model.Function || layer.Length == 0 && !d.isAlongSweep()
}

// gridAcross returns evenly spaced values of x across a panel with those layers, at that point of the sweep.
func (d *drawing) gridAcross(layers []results.Layer, point int) []float64 {
	low, high := d.rangeOfX(layers, point)
	grid := make([]float64, curveSteps+1)
	for i := range grid {
		share := float64(i) / curveSteps
		if d.LogX {
			grid[i] = special.Exp(math.FMA(share, special.Log(high), (1-share)*special.Log(low)))
		} else {
			grid[i] = math.FMA(share, high, (1-share)*low)
		}
	}
	return grid
}

// rangeOfX holds those layers, and all the values of the plot's own x. If there are none, it is from 1 to 2.
func (d *drawing) rangeOfX(layers []results.Layer, point int) (low, high float64) {
	low = math.Inf(1)
	high = math.Inf(-1)
	include := func(x float64) {
		if fitsAxis(x, d.LogX) {
			low = min(low, x)
			high = max(high, x)
		}
	}

	for _, layer := range layers {
		for _, at := range slices.Concat(layer.Lines...) {
			include(at.X)
		}
	}
	if d.isAlongSweep() {
		for _, p := range d.experiment.Points {
			include(p.Params[d.sweptName()])
		}
	} else {
		ownX := d.atPoint(point).X
		if ownX != nil {
			for _, x := range ownX.Numbers {
				include(x)
			}
		}
	}

	if low > high {
		return 1, 2
	}
	return low, high
}

// fitsAxis reports whether an axis has a place for a value.
func fitsAxis(value float64, logarithmic bool) bool {
	return special.IsFinite(value) && (value > 0 || !logarithmic)
}

// pointAt returns point number i of a line, and whether it can be shown. If x is nil, it counts from 1.
func (d *drawing) pointAt(x, y []float64, i int) (at results.Point, visible bool) {
	at = results.Point{X: float64(i + 1), Y: y[i]}
	if x != nil {
		at.X = x[i]
	}
	return at, fitsAxis(at.X, d.LogX) && fitsAxis(at.Y, d.LogY)
}

// polylines pairs x with y. It breaks the line at each point that cannot be shown, and counts those as hidden.
func (d *drawing) polylines(x, y []float64) [][]results.Point {
	var lines [][]results.Point
	broken := true
	for i := range y {
		at, visible := d.pointAt(x, y, i)
		if !visible {
			d.hidden++
			broken = true
			continue
		}

		if broken {
			lines = append(lines, nil)
			broken = false
		}
		last := len(lines) - 1
		lines[last] = append(lines[last], at)
	}
	return lines
}
