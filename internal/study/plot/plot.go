// Package plot turns a [[plot]] table into a chart, from the finished rows and from draws of its own. What a layer is decides how it is drawn.
package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// A panel has at most maxLines named lines. A sweep whose points each need a panel shows maxPanels of them.
const maxLines, maxPanels = 12, 6

// drawing is one plot in the making.
type drawing struct {
	model.Plot
	experiment *model.Experiment
	rows       []results.Row
	index      int
	plot       results.Plot
	// caption has its sentences so far, and hidden counts the points that no axis has a place for.
	caption []string
	hidden  int
	// steps are those at which its open paths are shown.
	steps []int64
}

// Draw makes the plot of that index.
func Draw(ctx context.Context, e *model.Experiment, rows []results.Row, index int) (results.Plot, error) {
	d := &drawing{Plot: e.Points[0].Plots[index], experiment: e, rows: rows, index: index, plot: results.Plot{Number: index + 1}}
	var panels []results.Panel
	for _, points := range d.panelPoints() {
		panel, err := d.panel(ctx, points)
		if d.plot.Error = FaultOf(err); d.plot.Error != nil {
			return d.plot, nil
		} else if err != nil {
			return d.plot, err
		}
		panels = append(panels, panel)
	}
	if d.hidden > 0 {
		d.say("%s of the points are left out: they are not finite, or not positive on a logarithmic axis.", digits.Count(int64(d.hidden)))
	}
	title := cmp.Or(d.Title, panels[0].Y+" against "+panels[0].X)
	d.plot.Chart = results.Chart{Name: fmt.Sprint("plot-", index+1), Title: title, Caption: strings.Join(d.caption, " "), Panels: panels}
	return d.plot, nil
}

func (d *drawing) say(format string, args ...any) {
	if sentence := fmt.Sprintf(format, args...); !slices.Contains(d.caption, sentence) {
		d.caption = append(d.caption, sentence)
	}
}

func (d *drawing) has(kind model.SeriesKind) bool {
	return slices.ContainsFunc(d.Layers, func(layer model.Series) bool { return layer.Kind == kind })
}

func (d *drawing) swept() bool { return d.X != nil && d.X.Kind == model.Swept }

// panelPoints groups the numbers of a sweep's points. They share a panel, unless it has draws.
func (d *drawing) panelPoints() (groups [][]int) {
	count := len(d.experiment.Points)
	var all []int
	for i := range count {
		all = append(all, i)
	}
	if !d.has(model.Random) {
		return [][]int{all}
	}
	if count > maxPanels {
		d.say("The panels are %d of the %d points of the sweep.", maxPanels, count)
	}
	return slices.Collect(slices.Chunk(spread(all, maxPanels), 1))
}

// spread returns at most so many items, evenly spaced from the first to the last.
func spread[T any](items []T, limit int) (kept []T) {
	if len(items) <= limit {
		return items
	}
	for i := range limit {
		kept = append(kept, items[i*(len(items)-1)/max(1, limit-1)])
	}
	return kept
}

func (d *drawing) at(point int) model.Plot { return d.experiment.Points[point].Plots[d.index] }

func (d *drawing) panel(ctx context.Context, points []int) (p results.Panel, err error) {
	var names []string
	for _, layer := range d.Layers {
		names = append(names, layer.Name)
	}
	p = results.Panel{X: "element", Y: cmp.Or(d.YLabel, source.Join(names, "and")), LogX: d.LogX, LogY: d.LogY}
	if d.has(model.Random) {
		key := rng.NewKey(d.experiment.Description.Seed, d.Method).Child(rng.FigureStreams) // so that two plots show the same draws
		if p.Title = label.Point(d.experiment.Points[points[0]].Params, d.experiment.Points[points[0]].Labels); d.X == nil && d.longestRandom() == 0 {
			p.X = "draw"
		} else if slices.ContainsFunc(d.Layers, func(layer model.Series) bool { return layer.Open || strings.Contains(layer.Text, "path(") }) {
			p.X = "step"
		}
		if p.Layers, err = d.drawnLayers(ctx, d.at(points[0]), key); err != nil {
			return p, err
		}
	}
	if d.X != nil {
		p.X = d.X.Name
	}
	for _, axis := range d.experiment.Description.Sweep {
		for i := 0; d.swept() && axis.Name == strings.TrimSpace(d.X.Text) && i < len(axis.Labels); i++ {
			d.say("%d is %s.", i+1, axis.Labels[i])
		}
	}
	p.X = cmp.Or(d.XLabel, p.X)
	// Levels and functions reach across whatever the other layers cover, and so come last.
	for _, across := range []bool{false, true} {
		reach := d.reach(p.Layers, points[0])
		for k, layer := range d.Layers {
			if layer.Kind != model.Random && across == (layer.Kind == model.Function || layer.Length == 0 && !d.swept()) {
				p.Layers = append(p.Layers, d.lineLayers(k, points, reach)...)
			}
		}
	}
	if len(p.Layers) == 1 {
		p.Layers[0].Name = ""
	}
	return p, nil
}

// reach returns values of x across the panel.
func (d *drawing) reach(layers []results.Layer, point int) (x []float64) {
	const steps = 200
	low, high := math.Inf(1), math.Inf(-1)
	include := func(x float64) {
		if d.placed(x, d.LogX) {
			low, high = min(low, x), max(high, x)
		}
	}
	for _, layer := range layers {
		for _, at := range slices.Concat(layer.Lines...) {
			include(at.X)
		}
	}
	if own := d.at(point).X; d.swept() {
		for _, p := range d.experiment.Points {
			include(p.Params[strings.TrimSpace(own.Text)])
		}
	} else if own != nil {
		for _, x := range own.Numbers {
			include(x)
		}
	}
	if low > high {
		low, high = 1, 2
	}
	for i := range steps + 1 {
		share := float64(i) / steps
		if x = append(x, math.FMA(share, high, (1-share)*low)); d.LogX {
			x[i] = special.Exp(math.FMA(share, special.Log(high), (1-share)*special.Log(low)))
		}
	}
	return x
}

func (*drawing) placed(x float64, log bool) bool { return special.IsFinite(x) && (x > 0 || !log) }

// pieces pairs x with y, and breaks the line at each point that has no place.
func (d *drawing) pieces(x, y []float64) (lines [][]results.Point) {
	open := false
	for i := range y {
		at := results.Point{X: float64(i + 1), Y: y[i]}
		if x != nil {
			at.X = x[i]
		}
		if !d.placed(at.X, d.LogX) || !d.placed(at.Y, d.LogY) {
			d.hidden, open = d.hidden+1, false
			continue
		}
		if !open {
			lines, open = append(lines, nil), true
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], at)
	}
	return lines
}
