package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file says why the series of a plot cannot be drawn together. Each function that returns an error returns nil if
// they can.

// drawsPerLag is the least number of draws for each lag of an autocorrelation, which is a common rule of thumb.
const drawsPerLag = 4

func (l *loader) checkPlot(p model.Plot, fields setting.Fields) {
	hasRange := slices.ContainsFunc(p.Layers, func(s model.Series) bool { return s.X != nil || s.IsMatrix() })
	for _, layer := range p.Layers {
		if layer.Kind == model.Function && !hasRange {
			l.log.Add(source.Errorf(layer.At, "a function needs a range to be drawn over").
				Fix(`add one, as in x = "seq(0, 5, 0.1)"`))
		}
		l.log.Add(misfit(layer))
	}
	l.log.Add(companyMisfit(p.Layers))
	l.log.Add(colourMisfit(p))
	l.log.Add(l.sweepMisfit(p))

	hasMatrix := slices.ContainsFunc(p.Layers, func(s model.Series) bool { return s.IsMatrix() })
	if hasMatrix && (p.LogX || p.LogY) {
		l.log.Add(source.Errorf(fields.Get("log").At, "the axes of a heat map count its rows and columns").
			Fix("remove log; for logarithmic colours, draw log(m)"))
	}
}

func tooManyLayers(layers []model.Series, at source.Pos) error {
	problem := source.Errorf(at, "a plot has at most %d layers", maxLayers)
	if slices.ContainsFunc(layers, func(s model.Series) bool { return s.Kind == model.Field }) {
		return problem.Fix("a field is a layer for each quantity: name fewer under the key of")
	}
	return problem.Fix("split it in two")
}

// misfit says why a layer cannot be drawn against its x.
func misfit(y model.Series) error {
	x := y.X
	switch {
	case x == nil:
		return nil
	case y.IsMatrix():
		return source.Errorf(y.At, "a matrix is drawn against its rows and columns, and takes no x").
			Fix("leave x out; another layer may be a table with an x of its own")
	case x.IsMatrix() || x.Kind == model.Autocorrelation:
		return source.Errorf(x.At, "this can be a layer, but not an x").Fix("give it as y")
	case x.Kind == model.Function:
		return mustVary(x)
	case y.Kind == model.Function:
		return nil
	case x.Length == 0 && (x.Kind == model.Constant || x.Kind == model.Estimated):
		return mustVary(x)
	case y.Kind == model.PValue && x.Kind == model.Budget:
		return source.Errorf(y.At, "a histogram has draws of its own, so its p-value does not change with n").
			Fix("sweep the histogram's draws, and give that name as x")
	}

	isLevel := y.Length == 0 && y.Kind != model.Random
	hasOwnRandomX := y.HasOwnX && x.Kind == model.Random
	if isLevel && !hasOwnRandomX {
		return nil
	}
	return seriesMisfit(x, y)
}

func mustVary(x *model.Series) error {
	problem := source.Errorf(x.At, "x must vary")
	if x.Text == budgetName {
		return problem.Fix("here n is the file's own name; call that otherwise, and n means the budgets")
	}
	return problem.Fix("give a vector, a random number, n or a swept name, or leave x out")
}

// seriesMisfit is misfit for a layer that has a number for each of x.
func seriesMisfit(x *model.Series, y model.Series) error {
	switch {
	case x.SpansRows():
		return source.Errorf(y.At, "against %s, a layer must be one number at each point", x.Name).
			Fix("give the name of an estimate or an integrand, a field such as std_error, or a formula of %s", x.Name)
	case y.Kind == model.Autocorrelation && x.Kind != model.Constant:
		return source.Errorf(y.At, "an autocorrelation is drawn against its lags").Fix("leave x out")
	case x.Kind == model.Random && y.Kind != model.Random:
		return source.Errorf(y.At, "against a random x, a layer must be random too").
			Fix(`for a line over the draws write a function, as in "t -> 2 * t"; ` +
				"for fixed points, a table such as { x = [0, 1], y = [2, 3] }")
	case x.Kind == model.Estimated && y.Kind == model.Random:
		return source.Errorf(y.At, "draws cannot be set against an estimate").Fix("give x as a constant vector")
	case x.Open != y.Open:
		return source.Errorf(y.At, "a path of unknown length can be set only against another").
			Fix(`leave x out, or carry the time in the state, and write x = "path(t)"`)
	case x.Length != y.Length:
		numbers := plural.Count(max(1, y.Length), "number")
		return source.Errorf(y.At, "this layer has %s, but x has %s", numbers, digits.Count(int64(max(1, x.Length)))).
			Fix("give them one length; [0, s] puts a start before the vector s")
	}
	return nil
}

// companyMisfit says why some layers cannot share a plot.
func companyMisfit(layers []model.Series) error {
	spansRows := slices.ContainsFunc(layers, func(s model.Series) bool { return s.X.SpansRows() })
	matrices := 0
	for _, layer := range layers {
		if layer.IsMatrix() {
			matrices++
		}
		if matrices > 1 {
			return source.Errorf(layer.At, "one heat map would hide the other").Fix("give each a plot of its own")
		}
		if spansRows && !layer.X.SpansRows() && (layer.IsDrawn() || layer.IsMatrix()) {
			return source.Errorf(layer.At, "this layer cannot share a plot with one against n or a swept name").
				Fix("give it a plot of its own")
		}
	}
	return nil
}

// colourMisfit says why a plot cannot have its colour.
func colourMisfit(p model.Plot) error {
	colour := p.Colour
	if colour == nil {
		return nil
	}
	if slices.ContainsFunc(p.Layers, func(s model.Series) bool { return s.IsMatrix() }) {
		return source.Errorf(colour.At, "a heat map takes its colours from its matrix").Fix("remove color")
	}
	hasDraws := slices.ContainsFunc(p.Layers, func(s model.Series) bool { return s.Kind == model.Random })
	if hasDraws && colour.Kind == model.Random && colour.Length == 0 {
		return nil
	}
	return source.Errorf(colour.At, "color shows one random number for each draw of a random layer").
		Fix(`write one such as color = "x > 0", or remove it`)
}

// countMisfit says why a layer cannot be made from so many draws.
func countMisfit(layer model.Series, draws int64, at source.Pos) error {
	leastForLags := int64(drawsPerLag * (layer.Length - 1))
	switch {
	case layer.Kind == model.Random && layer.IsMatrix() && draws > 1:
		return source.Errorf(at, "a heat map shows one draw").Fix("remove draws")
	case layer.Kind == model.Autocorrelation && draws < leastForLags:
		return source.Errorf(at, "these lags need at least %d draws", leastForLags).Fix("raise draws, or remove it")
	}
	return nil
}

// sweepMisfit says that a layer is of another sort than at the first point of the sweep.
func (l *loader) sweepMisfit(p model.Plot) error {
	firstPlots := l.experiment.Points[0].Plots
	index := len(l.point.Plots)
	if l.atFirstPoint() || index >= len(firstPlots) || l.log.Errors() > 0 {
		return nil
	}
	for k, first := range firstPlots[index].Layers {
		layer := p.Layers[k]
		if layer.IsMatrix() != first.IsMatrix() || layer.X.SpansRows() != first.X.SpansRows() {
			return source.Errorf(layer.At, "this layer or its x has another shape than at the sweep's first point").
				Fix("keep each a number, a vector or a matrix throughout the sweep")
		}
	}
	return nil
}
