package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws the random layers: paths, scatters and traces.

// The draws of each unless the file says otherwise.
const usualPaths, usualScatter, usualTrace = 10, 2000, 1000

func (d *drawing) longestRandom() (length int) {
	for _, layer := range d.Layers {
		if layer.Kind == model.Random {
			length = max(length, layer.Length)
		}
	}
	return length
}

func (d *drawing) drawnLayers(ctx context.Context, p model.Plot, key rng.Key) (layers []results.Layer, err error) {
	count := int64(usualTrace)
	if d.longestRandom() > 0 {
		count = usualPaths
	} else if p.X != nil {
		count = usualScatter
	}
	count = cmp.Or(p.Count, count)
	if d.steps, err = d.chooseSteps(ctx, p, key, count); err != nil {
		return nil, err
	}
	var probes []compiler.Definition
	width := 0
	// probe returns what picks a formula's numbers out of a draw.
	probe := func(s *model.Series) func(draw []float64) []float64 {
		if s == nil || s.Kind != model.Random {
			return nil
		}
		from, length, formula := width, max(1, s.Length), s.Definition
		if s.Open {
			length, formula = len(d.steps), compiler.AtSteps(formula, d.steps)
		}
		probes, width = append(probes, formula), width+length
		return func(draw []float64) []float64 {
			own := draw[from:][:length]
			for s.Open && len(own) > 0 && math.IsNaN(own[len(own)-1]) { // its run has ended
				own = own[:len(own)-1]
			}
			return own
		}
	}
	xOf, colourOf := probe(p.X), probe(p.Colour)
	yOf := make([]func([]float64) []float64, len(p.Layers))
	for k := range p.Layers {
		yOf[k] = probe(&p.Layers[k])
	}
	s, err := takeDraws(ctx, p.Draws, key, count, d.longestRandom() > 0, probes)
	if err != nil {
		return nil, err
	}
	d.describeDraws(s)
	groups, names, err := d.groups(s.draws, colourOf)
	for k := 0; k < len(p.Layers) && err == nil; k++ {
		for g := 0; g < len(groups) && yOf[k] != nil; g++ {
			layer := d.drawnLayer(p.X, p.Layers[k], s.draws, groups[g], xOf, yOf[k])
			if layer.Name = p.Layers[k].Name; colourOf != nil && len(p.Layers) > 1 {
				layer.Name += ", " + names[g]
			} else if colourOf != nil {
				layer.Name = names[g]
			}
			layers = append(layers, layer)
		}
	}
	return layers, err
}

// chooseSteps runs the draws once for their lengths, if any path is open, and spreads the steps that are shown over the longest.
func (d *drawing) chooseSteps(ctx context.Context, p model.Plot, key rng.Key, count int64) (steps []int64, err error) {
	var probes []compiler.Definition
	for _, layer := range p.Layers {
		if layer.Open {
			probes = append(probes, compiler.AtSteps(layer.Definition, nil))
		}
	}
	if probes == nil {
		return nil, nil
	}
	s, err := takeDraws(ctx, p.Draws, key, count, true, probes)
	longest := int64(1)
	for _, length := range slices.Concat(s.draws...) {
		if math.IsNaN(length) {
			length = trial.FigurePatience
			d.say("A run is cut off after %s steps.", digits.Count(trial.FigurePatience))
		}
		longest = max(longest, int64(length))
	}
	stride := (longest-1)/compiler.MaxPlottedPath + 1
	if stride > 1 {
		d.say("One step in %s is shown.", digits.Count(stride))
	}
	for step := int64(1); step <= longest; step += stride {
		steps = append(steps, step)
	}
	return steps, err
}

func (d *drawing) describeDraws(s shown) {
	by := ""
	if d.Method != "" {
		by = " by " + d.Method
	}
	if math.IsNaN(s.ess) {
		d.say("It shows %s draws%s.", digits.Count(int64(len(s.draws))), by)
		return
	}
	d.say("It shows %s draws, resampled from %s weighted ones%s.", digits.Count(int64(len(s.draws))), digits.Count(s.pool), by)
	if w := warning.OfResample(s.ess, float64(s.pool), float64(len(s.draws))); w != nil && d.plot.Warnings == nil {
		d.plot.Warnings = []results.Warning{*w}
		d.say("They count for only %s, and cannot be trusted.", digits.Significant(s.ess, 2))
	}
}

// groups sorts the numbers of the draws by their colour.
func (d *drawing) groups(draws [][]float64, colourOf func([]float64) []float64) (groups [][]int, names []string, err error) {
	values, colours := []float64{0}, make([]float64, len(draws))
	if colourOf != nil {
		for i, draw := range draws {
			colours[i] = colourOf(draw)[0]
		}
		if values = slices.Compact(slices.Sorted(slices.Values(colours))); len(values) > maxLines || math.IsNaN(values[0]) {
			return nil, nil, &trial.Failure{
				Message: fmt.Sprintf("color must take at most %d values, and %s takes more, or is not a number", maxLines, d.Colour.Name), Remedy: "use a condition, or round it",
			}
		}
		d.say("The colour is that of %s.", d.Colour.Name)
	}
	groups = make([][]int, len(values))
	for i, colour := range colours {
		g := slices.Index(values, colour)
		groups[g] = append(groups[g], i)
	}
	for _, value := range values {
		if names = append(names, label.Value(value)); d.Colour != nil && d.Colour.Condition {
			names[len(names)-1] = fmt.Sprint(value != 0)
		}
	}
	return groups, names, nil
}

func (d *drawing) drawnLayer(x *model.Series, y model.Series, draws [][]float64, group []int, xOf, yOf func([]float64) []float64) (layer results.Layer) {
	var xs, ys []float64
	for _, i := range group {
		switch {
		case y.Length == 0 && x == nil:
			xs, ys = append(xs, float64(i+1)), append(ys, yOf(draws[i])[0])
		case y.Length == 0:
			xs, ys = append(xs, xOf(draws[i])[0]), append(ys, yOf(draws[i])[0])
		case x == nil && y.Open:
			numbers := make([]float64, len(d.steps))
			for k, step := range d.steps {
				numbers[k] = float64(step)
			}
			layer.Lines = append(layer.Lines, d.pieces(numbers, yOf(draws[i]))...)
		case x == nil:
			layer.Lines = append(layer.Lines, d.pieces(nil, yOf(draws[i]))...)
		case xOf == nil:
			layer.Lines = append(layer.Lines, d.pieces(x.Numbers, yOf(draws[i]))...)
		default:
			layer.Lines = append(layer.Lines, d.pieces(xOf(draws[i]), yOf(draws[i])[:min(len(xOf(draws[i])), len(yOf(draws[i])))])...)
		}
	}
	if layer.Style = results.StylePaths; y.Length == 0 {
		layer.Lines = d.pieces(xs, ys)
	}
	if y.Points || y.Length == 0 && (x != nil || d.Colour != nil) {
		layer.Style = results.StylePoints
	}
	return layer
}
