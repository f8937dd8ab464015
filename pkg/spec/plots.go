package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

const maxPlots, maxLayers, maxPlotDraws, maxPlotPoints = 50, 12, 100_000, 1_000_000

func (l *loader) readPlots() {
	for i, entry := range l.fields.Get("plot").AsList() {
		if i == maxPlots {
			l.log.Add(source.Errorf(entry.At, "there are more plots than the limit of %d", maxPlots).Fix("split the file"))
			return
		}
		if !l.read.Expect(entry, document.Table, "a plot", `plot = [{ x = "x", y = "y" }]`) {
			continue
		}
		fields := l.read.Fields(entry)
		for k, entry := range fields.Entries {
			if name := keys.Plot.Resolve(entry.Key); fields.Get(name) == nil {
				fields.Entries[k].Key = name
			}
		}
		fields.Allow(keys.Plot, "a plot", func(key string) string { return setting.Slipped(key, "[[plot]]") })
		if y := fields.Get("y"); y == nil || y.Kind != document.Text && y.Kind != document.Number && len(y.Items)+len(y.Entries) == 0 {
			l.log.Add(source.Errorf(entry.At, "a plot needs something to draw").Fix(`add y = "x"`))
			continue
		}
		l.readPlot(fields)
	}
}

func (l *loader) readPlot(fields setting.Fields) {
	text, before := func(key string) string { return l.read.Text(fields.Get(key), key) }, l.log.Errors()
	p := model.Plot{Title: text("title"), XLabel: text("xlabel"), YLabel: text("ylabel")}
	if v := fields.Get("log"); v != nil {
		log := l.read.Choice(v, keys.Log)
		p.LogX, p.LogY = strings.Contains(log, "x"), strings.Contains(log, "y")
	}
	if v := fields.Get("x"); v != nil {
		p.X = new(l.readAbscissa(v))
	}
	if v := fields.Get("color"); v != nil {
		p.Colour = new(l.readSeries("", v))
	}
	if l.readLayers(&p, fields.Get("y"), fields.Get("points")); l.log.Errors() > before {
		return
	}
	longest := 0
	for _, layer := range p.Layers {
		if l.log.Add(misfit(p.X, layer)); layer.Kind == model.Random {
			longest = max(longest, layer.Length, 1)
		}
	}
	l.log.Add(colourMisfit(p.Colour, longest > 0))
	if longest > 0 {
		l.requireDistribution(fields.Get("y").At, "draw from")
		p.Draws = l.readDraws(fields, min(maxPlotDraws, max(1, maxPlotPoints/int64(longest))), l.everyVariable())
	} else if chosen := l.readMethodName(fields.Get("method")); chosen != nil {
		p.Method = chosen.Name
	}
	l.point.Plots = append(l.point.Plots, p)
}

func (l *loader) readAbscissa(v *document.Value) model.Series {
	name := strings.TrimSpace(v.Text)
	if !slices.ContainsFunc(l.experiment.Description.Sweep, func(axis results.Axis) bool { return axis.Name == name }) {
		return l.readSeries("", v)
	}
	s := model.Series{Definition: compiler.Reference(name)}
	if l.choices[name] == nil {
		s = l.readSeries("", v)
	}
	s.Kind, s.At = model.Swept, v.At
	return s
}

// readLayers reads a formula, a list of them, or a table of named ones. A list of numbers is one vector.
func (l *loader) readLayers(p *model.Plot, y, points *document.Value) {
	switch {
	case y.Kind == document.Table:
		for _, entry := range y.Entries {
			p.Layers = append(p.Layers, l.readSeries(entry.Key, entry.Value))
		}
	case slices.ContainsFunc(y.Items, func(item *document.Value) bool { return item.Kind != document.Number }):
		for _, item := range y.Items {
			p.Layers = append(p.Layers, l.readSeries("", item))
		}
	default:
		p.Layers = append(p.Layers, l.readSeries("", y))
	}
	if len(p.Layers) > maxLayers {
		l.log.Add(source.Errorf(y.At, "a plot has at most %d layers", maxLayers).Fix("split it in two"))
	}
	var names []string
	for _, layer := range p.Layers {
		names = append(names, layer.Name)
	}
	if points == nil || points.Kind == document.Boolean && !l.read.Switch(points, "points", false) {
		return
	} else if points.Kind == document.Boolean {
		points = nil // all of them
	}
	for _, i := range l.choose(points, "layer", names) {
		p.Layers[i].Points = true
	}
}

// readSeries finds out what a formula is. The name of an estimate wins over any other.
func (l *loader) readSeries(name string, v *document.Value) model.Series {
	f := l.read.Formula(v)
	text := strings.Join(strings.Fields(f.Text), " ")
	s := model.Series{Definition: compiler.Definition{Name: cmp.Or(name, text), At: v.At, Formula: f}}
	rows := l.experiment.Description.Integrands
	if i := slices.IndexFunc(rows, func(row results.Integrand) bool { return row.Curve == text || row.Name == text }); i >= 0 && !l.meansDraws(rows[i]) {
		if s.Kind, s.Row = model.Estimated, i; rows[i].Curve == text {
			s.Length = rows[i].Length
		}
		return s
	}
	if l.read.Scope.FollowsOpenPath(f) {
		s.Kind, s.Open, s.Length = model.Random, true, compiler.MaxPlottedPath
		if columns, err := l.read.Scope.Columns(compiler.AtSteps(s.Definition, []int64{1, 2, 3})); !l.log.Add(err) && len(columns) != 3 {
			l.log.Add(source.Errorf(v.At, "a path of unknown length gives one number for each step").Fix("plot path(x), or a formula that goes element by element; or give the process constant steps"))
		}
		return s
	}
	var err error
	if i := slices.IndexFunc(l.point.Values, func(value results.Value) bool { return value.Name == text }); i >= 0 {
		s.Numbers = l.point.Values[i].Numbers
	} else if s.Function, err = l.read.Scope.FixedFunction(f, "a layer"); err == nil {
		s.Kind = model.Function
	} else if s.Numbers, err = l.read.Scope.Constants(f, "a layer"); err != nil {
		s.Kind, s.Numbers = model.Random, nil
		if s.Length = l.read.Scope.Length(f); s.Length > 0 {
			_, err = l.read.Scope.Columns(s.Definition)
		} else if _, isFunction := f.Root.(*formula.Lambda); isFunction {
			_, err = l.read.Scope.FixedFunction(f, "a function in a plot")
		} else {
			var q compiler.Quantity
			q, err = l.read.Scope.Quantity(f, "a formula in a plot")
			s.Condition = err == nil && q.Node.IsCondition()
		}
		l.log.Add(err)
	}
	if len(s.Numbers) > 1 {
		s.Length = len(s.Numbers)
	}
	return s
}

// meansDraws is for mu = "mean(mu)". Unless a sweep gives that one number a line, a plot of mu is of its draws.
func (l *loader) meansDraws(row results.Integrand) bool {
	declared := func(d compiler.Definition) bool { return d.Name == row.Name }
	return row.Element == 0 && len(l.experiment.Description.Sweep) == 0 && (slices.ContainsFunc(l.model.Shown(), declared) || slices.ContainsFunc(l.model.Lets, declared))
}

// misfit says why a layer cannot be drawn against x, or is nil.
func misfit(x *model.Series, y model.Series) error {
	switch {
	case x == nil && y.Kind == model.Function:
		return source.Errorf(y.At, "a function needs a range to be drawn over").Fix(`add one, as in x = "seq(0, 5, 0.1)"`)
	case x == nil || y.Kind == model.Function && x.Kind != model.Function:
		return nil
	case x.Kind == model.Function || x.Length == 0 && (x.Kind == model.Constant || x.Kind == model.Estimated):
		return source.Errorf(x.At, "x must vary").Fix("give a vector, a random number or a swept name, or leave x out")
	case x.Kind == model.Swept && (y.Kind == model.Random || y.Length > 0):
		return source.Errorf(y.At, "against a swept name, a layer must be one number at each point").Fix("give the name of an estimate or an integrand, or a formula of the swept names")
	case y.Length == 0 && y.Kind != model.Random: // a level
		return nil
	case x.Kind == model.Random && y.Kind != model.Random:
		return source.Errorf(y.At, "against a random x, a layer must be random too").Fix(`for a line over the draws write a function, as in "t -> 2 * t"`)
	case x.Kind == model.Estimated && y.Kind == model.Random:
		return source.Errorf(y.At, "draws cannot be set against an estimate").Fix("give x as a constant vector")
	case x.Open != y.Open:
		return source.Errorf(y.At, "a path of unknown length can be set only against another").Fix("leave x out, or carry the time in the state, and write x = \"path(t)\"")
	case x.Length != y.Length:
		return source.Errorf(y.At, "this layer has %d numbers, but x has %d", max(1, y.Length), max(1, x.Length)).Fix("give them one length; [0, s] puts a start before the vector s")
	}
	return nil
}

func colourMisfit(colour *model.Series, draws bool) error {
	if colour != nil && (!draws || colour.Kind != model.Random || colour.Length > 0) {
		return source.Errorf(colour.At, "color sorts the draws of a random layer, by a condition or a small whole number").Fix(`write one such as color = "x > 0", or remove it`)
	}
	return nil
}
