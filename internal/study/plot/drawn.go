package plot

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/measure"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws the random layers: paths, scatters and traces.
//
// All the random formulas of a plot are computed from the same draws, so that x, y and the colour belong together.
// A draw is then one list, with the numbers of each formula in turn.

// These are the numbers of draws unless the file says otherwise. More would only fill the panel with ink.
const (
	usualPaths   = 10
	usualScatter = 2000
	usualTrace   = 1000
)

// hasPaths reports whether any layer is a random vector.
func (d *drawing) hasPaths() bool {
	return slices.ContainsFunc(d.Layers, func(layer model.Series) bool {
		return layer.Kind == model.Random && layer.Length > 0
	})
}

func (d *drawing) numberOfDraws(p model.Plot) int64 {
	switch {
	case p.Count != 0:
		return p.Count
	case d.hasPaths():
		return usualPaths
	case p.X != nil:
		return usualScatter
	}
	return usualTrace
}

// drawLayout says what a draw holds.
type drawLayout struct {
	probes []compiler.Definition
	// width counts their numbers.
	width int
	// steps are those at which the open paths are shown. An open path runs until its process stops.
	steps []int64
}

// field is where one formula's numbers are in a draw.
type field struct {
	first  int
	length int
	open   bool
}

// add makes room for a series. It returns nil if there is none, or it is not random.
func (l *drawLayout) add(s *model.Series) *field {
	if s == nil || s.Kind != model.Random {
		return nil
	}

	f := &field{first: l.width, length: max(1, s.Length), open: s.Open}
	probe := s.Definition
	if s.Open {
		f.length = len(l.steps)
		probe = compiler.AtSteps(probe, l.steps)
	}
	l.probes = append(l.probes, probe)
	l.width += f.length
	return f
}

// in returns the field's numbers in a draw. An open path has NaN once its run has ended, and those are left off.
func (f *field) in(draw []float64) []float64 {
	numbers := draw[f.first:][:f.length]
	for f.open && len(numbers) > 0 && math.IsNaN(numbers[len(numbers)-1]) {
		numbers = numbers[:len(numbers)-1]
	}
	return numbers
}

// drawnX is what the random layers are plotted against.
type drawnX struct {
	// series is nil if the plot has no x.
	series *model.Series
	// field is nil unless that is random.
	field *field
	// steps are those of the open paths.
	steps []float64
}

// randomLayers returns one for each random formula of a plot and each colour.
func (d *drawing) randomLayers(ctx context.Context, p model.Plot) ([]results.Layer, error) {
	// The key leaves out the plot's number, so that two plots show the same draws.
	key := rng.NewKey(d.experiment.Description.Seed, d.Method).Child(rng.FigureStreams)
	count := d.numberOfDraws(p)
	steps, err := d.chooseSteps(ctx, p, key, count)
	if err != nil {
		return nil, err
	}

	layout := drawLayout{steps: steps}
	x := drawnX{series: p.X, field: layout.add(p.X), steps: asNumbers(steps)}
	colour := layout.add(p.Colour)
	fields := make([]*field, len(p.Layers))
	for k := range p.Layers {
		fields[k] = layout.add(&p.Layers[k])
	}

	sample, err := takeDraws(ctx, p.Draws, key, count, d.hasPaths(), layout.probes)
	if err != nil {
		return nil, err
	}
	d.describeDraws(sample)
	groups, err := d.groupByColour(sample.draws, colour)
	if err != nil {
		return nil, err
	}

	var layers []results.Layer
	for k, y := range p.Layers {
		if fields[k] == nil {
			continue
		}
		for _, group := range groups {
			layer := d.randomLayer(x, y, fields[k], group)
			switch {
			case colour == nil:
				layer.Name = y.Name
			case len(p.Layers) > 1:
				layer.Name = y.Name + ", " + group.name
			default:
				layer.Name = group.name
			}
			layers = append(layers, layer)
		}
	}
	return layers, nil
}

func asNumbers(steps []int64) []float64 {
	numbers := make([]float64, len(steps))
	for i, step := range steps {
		numbers[i] = float64(step)
	}
	return numbers
}

// chooseSteps returns those at which the open paths are shown, or nil if there are none.
// It runs the draws once just for their lengths, and spreads the steps over the longest.
func (d *drawing) chooseSteps(ctx context.Context, p model.Plot, key rng.Key, count int64) ([]int64, error) {
	var lengths []compiler.Definition
	for _, layer := range p.Layers {
		if layer.Open {
			lengths = append(lengths, compiler.AtSteps(layer.Definition, nil))
		}
	}
	if lengths == nil {
		return nil, nil
	}

	sample, err := takeDraws(ctx, p.Draws, key, count, true, lengths)
	if err != nil {
		return nil, err
	}
	longest := int64(1)
	for _, length := range slices.Concat(sample.draws...) {
		if math.IsNaN(length) {
			length = trial.FigurePatience
			d.addToCaption("A run is cut off after %s steps.", digits.Count(trial.FigurePatience))
		}
		longest = max(longest, int64(length))
	}

	stride := (longest-1)/measure.MaxPlottedPath + 1
	if stride > 1 {
		d.addToCaption("One step in %s is shown.", digits.Count(stride))
	}
	var steps []int64
	for step := int64(1); step <= longest; step += stride {
		steps = append(steps, step)
	}
	return steps, nil
}

// describeDraws says in the caption what the draws are, and warns if they are copies of a few.
func (d *drawing) describeDraws(sample shown) {
	count := digits.Count(int64(len(sample.draws)))
	by := ""
	if d.Method != "" {
		by = " by " + d.Method
	}
	if math.IsNaN(sample.ess) {
		d.addToCaption("It shows %s draws%s.", count, by)
		return
	}

	d.addToCaption("It shows %s draws, resampled from %s weighted ones%s.", count, digits.Count(sample.pool), by)
	w := warning.OfResample(sample.ess, float64(sample.pool), float64(len(sample.draws)))
	if w != nil && d.warnings == nil {
		d.warnings = []results.Warning{*w}
		d.addToCaption("They count for only %s, and cannot be trusted.", digits.Significant(sample.ess, 2))
	}
}

// colourGroup is the draws that have one colour.
type colourGroup struct {
	// name is the colour's value, for the legend.
	name  string
	draws [][]float64
	// numbers has the place of each among all the draws, from 1.
	numbers []float64
}

// groupByColour returns a group for each value of the colour, in ascending order. If that is nil, there is one group.
func (d *drawing) groupByColour(draws [][]float64, colour *field) ([]colourGroup, error) {
	colours := make([]float64, len(draws))
	values := []float64{0}
	if colour != nil {
		for i, draw := range draws {
			colours[i] = colour.in(draw)[0]
		}

		// Any NaN is sorted to the front.
		values = slices.Compact(slices.Sorted(slices.Values(colours)))
		if len(values) > maxLines || math.IsNaN(values[0]) {
			message := fmt.Sprintf("color must take at most %d values, and %s takes more, or is not a number",
				maxLines, d.Colour.Name)
			return nil, &trial.Failure{Message: message, Remedy: "use a condition, or round it"}
		}
		d.addToCaption("The colour is that of %s.", d.Colour.Name)
	}

	groups := make([]colourGroup, len(values))
	for g, value := range values {
		groups[g].name = label.Value(value)
		if d.Colour != nil && d.Colour.Condition {
			groups[g].name = fmt.Sprint(value != 0)
		}
	}
	for i, draw := range draws {
		group := &groups[slices.Index(values, colours[i])]
		group.draws = append(group.draws, draw)
		group.numbers = append(group.numbers, float64(i+1))
	}
	return groups, nil
}

// randomLayer draws one series, whose numbers are in that field, for one group of the draws.
func (d *drawing) randomLayer(x drawnX, y model.Series, field *field, group colourGroup) results.Layer {
	layer := results.Layer{Style: results.StylePaths}
	isNumber := y.Length == 0
	if isNumber {
		layer.Lines = d.pointForEachDraw(x, field, group)
	} else {
		for _, draw := range group.draws {
			layer.Lines = append(layer.Lines, d.pathOfDraw(x, field, draw)...)
		}
	}

	// Only a trace of all the draws, in their order, is worth joining up.
	isScatter := isNumber && (x.series != nil || d.Colour != nil)
	if y.Points || isScatter {
		layer.Style = results.StylePoints
	}
	return layer
}

// pointForEachDraw plots a random number against x, or else against the draw's own number.
func (d *drawing) pointForEachDraw(x drawnX, y *field, group colourGroup) [][]results.Point {
	xs := slices.Clone(group.numbers)
	ys := make([]float64, len(group.draws))
	for i, draw := range group.draws {
		ys[i] = y.in(draw)[0]
		if x.series != nil {
			xs[i] = x.field.in(draw)[0]
		}
	}
	return d.polylines(xs, ys)
}

// pathOfDraw plots a random vector against x, or else against its steps or its elements' numbers.
func (d *drawing) pathOfDraw(x drawnX, y *field, draw []float64) [][]results.Point {
	ys := y.in(draw)
	switch {
	case x.field != nil:
		xs := x.field.in(draw)
		return d.polylines(xs, ys[:min(len(xs), len(ys))])
	case x.series != nil:
		return d.polylines(x.series.Numbers, ys)
	case y.open:
		return d.polylines(x.steps, ys)
	}
	return d.polylines(nil, ys)
}
