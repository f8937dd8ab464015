package spec

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
)

// This file reads the [[plot]] tables. A plot has one or more layers, y, each of which it draws against an x. Each of
// those is a series. plot_series.go finds out what a series is, and plot_checks.go whether the series fit together.

const (
	maxPlots     = 50
	maxLayers    = 12
	maxPlotDraws = 100_000
	// maxPlotPoints bounds the draws times the length of a layer.
	maxPlotPoints = 1_000_000
)

func (l *loader) readPlots() {
	for i, entry := range l.fields.Get("plot").AsList() {
		if i == maxPlots {
			l.log.Add(source.Errorf(entry.At, "there are more plots than the limit of %d", maxPlots).
				Fix("split the file"))
			return
		}
		if !l.read.Expect(entry, document.Table, "a plot", `plot = [{ x = "x", y = "y" }]`) {
			continue
		}
		fields := l.read.Fields(entry)
		resolveAliases(fields, keys.Plot)
		fields.Allow(keys.Plot, "a plot", slippedUnder("[[plot]]"))
		if !hasLayers(fields.Get("y")) {
			l.log.Add(source.Errorf(entry.At, "a plot needs something to draw").Fix(`add y = "x"`))
			continue
		}
		l.readPlot(fields)
	}
}

// resolveAliases gives each key that is another spelling, such as colour, its usual one, unless that is there too.
func resolveAliases(fields setting.Fields, table keys.Table) {
	for i, entry := range fields.Entries {
		name := table.Resolve(entry.Key)
		if fields.Get(name) == nil {
			fields.Entries[i].Key = name
		}
	}
}

func hasLayers(y *document.Value) bool {
	if y == nil {
		return false
	}
	return y.Kind == document.Text || y.Kind == document.Number || len(y.Items) > 0 || len(y.Entries) > 0
}

func (l *loader) readPlot(fields setting.Fields) {
	errorsBefore := l.log.Errors()
	p := model.Plot{Title: l.text(fields, "title"), XLabel: l.text(fields, "xlabel"), YLabel: l.text(fields, "ylabel")}
	l.readScales(&p, fields)
	x := l.readAbscissa(fields.Get("x"))
	if v := fields.Get("color"); v != nil {
		p.Colour = new(l.readSeries("", v, nil))
	}
	p.Layers = l.readLayers(fields.Get("y"), x)
	l.markPoints(p.Layers, fields.Get("points"))
	p.Layers = l.withEachSubject(p.Layers, fields.Get("of"))
	if len(p.Layers) > maxLayers {
		l.log.Add(tooManyLayers(p.Layers, fields.Get("y").At))
	}
	if l.log.Errors() > errorsBefore {
		return
	}

	setAgainstLags(p.Layers)
	l.checkPlot(p, fields)
	l.readPlotDraws(&p, fields)
	l.point.Plots = append(l.point.Plots, p)
}

// readScales reads the keys log and aspect.
func (l *loader) readScales(p *model.Plot, fields setting.Fields) {
	if v := fields.Get("log"); v != nil {
		axes := l.read.Choice(v, keys.Log)
		p.HasScales = true
		p.LogX = strings.Contains(axes, "x")
		p.LogY = strings.Contains(axes, "y")
	}

	v := fields.Get("aspect")
	aspect, isGiven := l.read.Number(v, "aspect")
	switch {
	case !isGiven:
		return
	case !(aspect > 0 && special.IsFinite(aspect)):
		l.log.Add(source.Errorf(v.At, "aspect must be a positive number").Fix("aspect = 1 gives both axes one scale"))
	case p.LogX != p.LogY:
		l.log.Add(source.Errorf(v.At, "a linear and a logarithmic axis cannot share a scale").
			Fix(`remove aspect, or write log = "xy"`))
	}
	p.Aspect = aspect
	p.HasScales = true
}

// readLayers reads one layer, a list of them, or a table of named ones. A list of numbers is one vector.
// x is the plot's, or nil.
func (l *loader) readLayers(y *document.Value, x *model.Series) []model.Series {
	var layers []model.Series
	switch {
	case y.Kind == document.Table:
		for _, entry := range y.Entries {
			layers = append(layers, l.readLayer(entry.Key, entry.Value, x))
		}
	case slices.ContainsFunc(y.Items, func(item *document.Value) bool { return item.Kind != document.Number }):
		for _, item := range y.Items {
			layers = append(layers, l.readLayer("", item, x))
		}
	default:
		layers = append(layers, l.readLayer("", y, x))
	}
	return layers
}

// readLayer reads a formula, or a table that has one as its y.
func (l *loader) readLayer(name string, v *document.Value, x *model.Series) model.Series {
	if v.Kind != document.Table {
		layer := l.readSeries(name, v, x)
		layer.X = x
		return layer
	}

	fields := l.read.Fields(v)
	fields.Allow(keys.Layer, "a layer", belongsToPlot)
	if fields.Get("y") == nil {
		l.log.Add(source.Errorf(v.At, "a layer needs something to draw").Fix(`add a y, as in { x = "u", y = "u^2" }`))
		return model.Series{}
	}
	hasOwnX := fields.Get("x") != nil
	if hasOwnX {
		x = l.readAbscissa(fields.Get("x"))
	}
	layer := l.readSeries(name, fields.Get("y"), x)
	layer.X = x
	layer.HasOwnX = hasOwnX
	layer.Points = l.read.Switch(fields.Get("points"), "points", false)
	if hasOwnX {
		matchLengths(&layer)
	}
	return layer
}

// belongsToPlot is the remedy for a key of the whole plot that stands in one of its layers.
func belongsToPlot(key string) string {
	if keys.Plot.Has(keys.Plot.Resolve(key)) {
		return key + " is a key of the whole plot: move it out of the layer"
	}
	return ""
}

// matchLengths lets a layer with an x of its own have one number for x or y, where the other has several or one too.
// So { x = 2, y = [0, 1] } is an upright line, and { x = 2, y = 3 } a point.
func matchLengths(y *model.Series) {
	isFixed := func(s *model.Series) bool {
		return (s.Kind == model.Constant || s.Kind == model.Estimated) && !s.IsMatrix()
	}
	if !isFixed(y.X) || !isFixed(y) {
		return
	}
	length := max(1, y.X.Length, y.Length)
	for _, s := range []*model.Series{y.X, y} {
		switch {
		case s.Length > 0:
		case s.Kind == model.Constant:
			s.Numbers = slices.Repeat(s.Numbers, length)
			s.Length = length
		case length == 1:
			s.Length = 1
		}
	}
}

// markPoints reads the key points, which is true for all the layers, or names those that are drawn as points.
func (l *loader) markPoints(layers []model.Series, points *document.Value) {
	if points == nil {
		return
	}
	if points.Kind == document.Boolean {
		all := l.read.Switch(points, "points", false)
		for i := range layers {
			layers[i].Points = layers[i].Points || all
		}
		return
	}

	var names []string
	for _, layer := range layers {
		names = append(names, layer.Name)
	}
	for _, i := range l.choose(points, "layer", names) {
		layers[i].Points = true
	}
}

// readPlotDraws reads whose draws and estimates a plot shows, and how many draws.
func (l *loader) readPlotDraws(p *model.Plot, fields setting.Fields) {
	longest := 0
	for _, layer := range p.Layers {
		if layer.Kind == model.Random {
			longest = max(longest, layer.Length, 1)
		}
	}
	if !slices.ContainsFunc(p.Layers, func(layer model.Series) bool { return layer.IsDrawn() }) {
		m := l.readMethodName(fields.Get("method"))
		if m != nil {
			p.Method = m.Name
		}
		return
	}

	l.requireDistribution(fields.Get("y").At, "draw from")
	mostDraws := min(maxPlotDraws, max(1, maxPlotPoints/int64(max(1, longest))))
	p.Draws = l.readDraws(fields, mostDraws, l.everyVariable())
	for _, layer := range p.Layers {
		if layer.Kind == model.Autocorrelation {
			p.Chains = l.chainsOf(p.Draws)
		}
		if p.Count > 0 {
			l.log.Add(countMisfit(layer, p.Count, fields.Get("draws").At))
		}
	}
}

// chainsOf returns the draws whose autocorrelations a plot shows: those of the method that it names, or else those of
// each chain of the file, or else those of plain sampling.
func (l *loader) chainsOf(named model.Draws) []model.Draws {
	var chains []model.Draws
	for _, m := range l.methods {
		if m.Traits.Correlated {
			own := model.Draws{Method: m.Name, Sampler: m.Sampler, Traits: m.Traits, Count: named.Count, Of: m}
			chains = append(chains, own)
		}
	}
	if named.Of != nil || chains == nil {
		return []model.Draws{named}
	}
	return chains
}
