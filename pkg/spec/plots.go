package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/measure"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file reads the [[plot]] tables. A plot has one or more layers, y, which it draws against x. Each of those is a
// series: a formula that may turn out to be constant, random, an estimate, a function or a swept name.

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
	v := fields.Get("log")
	if v != nil {
		axes := l.read.Choice(v, keys.Log)
		p.LogX = strings.Contains(axes, "x")
		p.LogY = strings.Contains(axes, "y")
	}
	if v := fields.Get("x"); v != nil {
		p.X = new(l.readAbscissa(v))
	}
	if v := fields.Get("color"); v != nil {
		p.Colour = new(l.readSeries("", v))
	}
	p.Layers = l.readLayers(fields.Get("y"))
	l.markPoints(p.Layers, fields.Get("points"))
	if l.log.Errors() > errorsBefore {
		return
	}

	longestRandom := 0
	for _, layer := range p.Layers {
		l.log.Add(misfit(p.X, layer))
		if layer.Kind == model.Random {
			longestRandom = max(longestRandom, layer.Length, 1)
		}
	}
	hasDraws := longestRandom > 0
	l.log.Add(colourMisfit(p.Colour, hasDraws))

	if hasDraws {
		l.requireDistribution(fields.Get("y").At, "draw from")
		mostDraws := min(maxPlotDraws, max(1, maxPlotPoints/int64(longestRandom)))
		p.Draws = l.readDraws(fields, mostDraws, l.everyVariable())
	} else {
		m := l.readMethodName(fields.Get("method"))
		if m != nil {
			p.Method = m.Name
		}
	}
	l.point.Plots = append(l.point.Plots, p)
}

// readAbscissa reads x, which unlike a layer may be a swept name.
func (l *loader) readAbscissa(v *document.Value) model.Series {
	name := strings.TrimSpace(v.Text)
	if l.axisOf(name) == nil {
		return l.readSeries("", v)
	}
	s := model.Series{Definition: compiler.Reference(name)}
	if l.choices[name] == nil { // it is swept over numbers
		s = l.readSeries("", v)
	}
	s.Kind = model.Swept
	s.At = v.At
	return s
}

// axisOf returns that of a swept name, or nil.
func (l *loader) axisOf(name string) *results.Axis {
	for i, axis := range l.experiment.Description.Sweep {
		if axis.Name == name {
			return &l.experiment.Description.Sweep[i]
		}
	}
	return nil
}

// readLayers reads a formula, a list of them, or a table of named ones. A list of numbers is one vector.
func (l *loader) readLayers(y *document.Value) []model.Series {
	var layers []model.Series
	switch {
	case y.Kind == document.Table:
		for _, entry := range y.Entries {
			layers = append(layers, l.readSeries(entry.Key, entry.Value))
		}
	case slices.ContainsFunc(y.Items, func(item *document.Value) bool { return item.Kind != document.Number }):
		for _, item := range y.Items {
			layers = append(layers, l.readSeries("", item))
		}
	default:
		layers = append(layers, l.readSeries("", y))
	}
	if len(layers) > maxLayers {
		l.log.Add(source.Errorf(y.At, "a plot has at most %d layers", maxLayers).Fix("split it in two"))
	}
	return layers
}

// markPoints reads the key points, which is true for all the layers, or names those that are drawn as points.
func (l *loader) markPoints(layers []model.Series, points *document.Value) {
	if points == nil {
		return
	}
	if points.Kind == document.Boolean {
		all := l.read.Switch(points, "points", false)
		for i := range layers {
			layers[i].Points = all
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

// readSeries finds out what a formula is. The name of an estimate wins over any other.
// The series is called by its formula, unless it is given a name.
func (l *loader) readSeries(name string, v *document.Value) model.Series {
	f := l.read.Formula(v)
	text := oneLine(f.Text)
	s := model.Series{Definition: compiler.Definition{Name: cmp.Or(name, text), At: v.At, Formula: f}}

	rows := l.experiment.Description.Integrands
	first := slices.IndexFunc(rows, func(row results.Integrand) bool { return row.Curve == text || row.Name == text })
	if first >= 0 && !l.meansDraws(rows[first]) {
		s.Kind = model.Estimated
		s.Row = first
		if rows[first].Curve == text {
			s.Length = rows[first].Length
		}
		return s
	}
	if l.read.Scope.FollowsOpenPath(f) {
		return l.asOpenPath(s)
	}
	value := l.valueCalled(text)
	if value != nil {
		return asConstant(s, value.Numbers)
	}

	function, err := l.read.Scope.FixedFunction(f, "a layer")
	if err == nil {
		s.Kind = model.Function
		s.Function = function
		return s
	}
	numbers, err := l.read.Scope.Constants(f, "a layer")
	if err == nil {
		return asConstant(s, numbers)
	}
	return l.asRandom(s)
}

// valueCalled returns the point's estimate of that name if it has no random part, and otherwise nil.
func (l *loader) valueCalled(name string) *results.Value {
	for i, value := range l.point.Values {
		if value.Name == name {
			return &l.point.Values[i]
		}
	}
	return nil
}

func asConstant(s model.Series, numbers []float64) model.Series {
	s.Kind = model.Constant
	s.Numbers = numbers
	if len(numbers) > 1 {
		s.Length = len(numbers)
	}
	return s
}

// asOpenPath is for a series that follows a path whose length is known only once it is drawn.
func (l *loader) asOpenPath(s model.Series) model.Series {
	s.Kind = model.Random
	s.Open = true
	s.Length = measure.MaxPlottedPath

	someSteps := []int64{1, 2, 3}
	columns, err := l.read.Scope.Columns(compiler.AtSteps(s.Definition, someSteps))
	if !l.log.Add(err) && len(columns) != len(someSteps) {
		l.log.Add(source.Errorf(s.At, "a path of unknown length gives one number for each step").
			Fix("plot path(x), or a formula that goes element by element; or give the process constant steps"))
	}
	return s
}

// asRandom is for a series that is nothing else. Any fault of its formula shows here.
func (l *loader) asRandom(s model.Series) model.Series {
	s.Kind = model.Random
	s.Length = l.read.Scope.Length(s.Formula)
	_, isFunction := s.Root.(*formula.Lambda)

	var err error
	switch {
	case s.Length > 0:
		_, err = l.read.Scope.Columns(s.Definition)
	case isFunction:
		_, err = l.read.Scope.FixedFunction(s.Formula, "a function in a plot")
	default:
		var q compiler.Quantity
		q, err = l.read.Scope.Quantity(s.Formula, "a formula in a plot")
		s.Condition = err == nil && q.Node.IsCondition()
	}
	l.log.Add(err)
	return s
}

// meansDraws is for an estimate that has the name of a variable, as in mu = "mean(mu)".
// Unless a sweep gives that one number a line, a plot of mu is of its draws.
func (l *loader) meansDraws(row results.Integrand) bool {
	if row.Element != 0 || len(l.experiment.Description.Sweep) > 0 {
		return false
	}
	return defines(l.model.Shown(), row.Name) || defines(l.model.Lets, row.Name)
}

// misfit says why a layer cannot be drawn against x, or is nil. x is nil if the plot has none.
func misfit(x *model.Series, y model.Series) error {
	if x == nil && y.Kind == model.Function {
		return source.Errorf(y.At, "a function needs a range to be drawn over").
			Fix(`add one, as in x = "seq(0, 5, 0.1)"`)
	}
	if x == nil || y.Kind == model.Function && x.Kind != model.Function {
		return nil
	}

	xIsOneNumber := x.Length == 0 && (x.Kind == model.Constant || x.Kind == model.Estimated)
	yIsLevel := y.Length == 0 && y.Kind != model.Random
	switch {
	case x.Kind == model.Function || xIsOneNumber:
		return source.Errorf(x.At, "x must vary").Fix("give a vector, a random number or a swept name, or leave x out")
	case yIsLevel:
		return nil
	case x.Kind == model.Swept:
		return source.Errorf(y.At, "against a swept name, a layer must be one number at each point").
			Fix("give the name of an estimate or an integrand, or a formula of the swept names")
	case x.Kind == model.Random && y.Kind != model.Random:
		return source.Errorf(y.At, "against a random x, a layer must be random too").
			Fix(`for a line over the draws write a function, as in "t -> 2 * t"`)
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

// colourMisfit says why a plot cannot have that colour, or is nil. colour is nil if the plot has none.
func colourMisfit(colour *model.Series, hasDraws bool) error {
	if colour == nil || hasDraws && colour.Kind == model.Random && colour.Length == 0 {
		return nil
	}
	return source.Errorf(colour.At, "color sorts the draws of a random layer, by a condition or a small whole number").
		Fix(`write one such as color = "x > 0", or remove it`)
}
