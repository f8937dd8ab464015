package spec

import (
	"iter"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// maxPoints bounds a sweep's grid. Each point compiles every method, and keeps it.
const maxPoints = 1000

// readSweep evaluates the lists of values. A faulty one is left out, and what uses its name meets the same fault.
func (l *loader) readSweep() {
	points, d := 1, &l.experiment.Description
	scope := l.withoutSweep("the values of a sweep")
	l.choices = map[string][]formula.Formula{}
	for k, swept := range l.swept {
		values, err := scope.Constants(swept.Formula, "a swept name's list")
		var labels []string
		if err != nil && l.listsFormulas(swept) {
			values, labels, err = l.readChoices(swept)
		}
		switch sorted := slices.Sorted(slices.Values(values)); {
		case err != nil:
		case len(values) == 0 || slices.ContainsFunc(values, func(x float64) bool { return !results.NumberOf(x).Known() }):
			err = source.Errorf(swept.Root.Pos(), "%s must be swept over finite numbers", swept.Name).Fix(`list them, as in [1, 2, 4], or write "seq(0, 3, 0.5)"`)
		case len(slices.CompactFunc(sorted, func(a, b float64) bool { return label.Value(a) == label.Value(b) })) < len(values):
			err = source.Errorf(swept.Root.Pos(), "a value of %s is listed twice", swept.Name).Fix("list each once")
		case points*len(values) > maxPoints:
			err = source.Errorf(swept.At, "the sweep has more points than the limit of %d", maxPoints).Fix("list fewer values, or split the file")
		}
		if l.log.Add(err) {
			l.swept[k].Root = &formula.Bad{Place: formula.Place{At: swept.At}, Err: err}
			continue
		}
		points *= len(values)
		// 0.1 + 0.2 is meant as 0.3, which is how an expectation or a script will ask for it.
		for i, x := range values {
			values[i] = label.Tidy(x)
		}
		d.Sweep = append(d.Sweep, results.Axis{Name: swept.Name, Values: values, Labels: labels})
	}
}

// listsFormulas reports whether a list that is not constant is meant so: it holds a law, a function or a name of something random.
func (l *loader) listsFormulas(swept compiler.Definition) (meant bool) {
	model := l.model
	model.Params = l.params
	formula.Walk(swept.Root, func(e formula.Expr) {
		_, isFunction := e.(*formula.Lambda)
		meant = meant || isFunction
	})
	formula.EachName(swept.Root, func(name string) {
		named := func(d compiler.Definition) bool { return d.Name == name }
		target := l.fields.Get("target")
		meant = meant || target != nil && target.Get(name) != nil || slices.ContainsFunc(l.lets, named) ||
			slices.ContainsFunc(l.model.Processes, func(p *compiler.Process) bool { return slices.ContainsFunc(p.Results(), named) })
	})
	return meant || model.MayBeLaw(swept)
}

// readChoices numbers the formulas of a list from 1. Each is labelled as it is written.
func (l *loader) readChoices(swept compiler.Definition) (positions []float64, labels []string, err error) {
	items := []formula.Formula{swept.Formula}
	if list, ok := swept.Root.(*formula.List); ok {
		items = nil
		written := l.fields.Get("sweep").Get(swept.Name).Items
		for i, item := range list.Items {
			if items = append(items, formula.Formula{Root: item, Text: formula.Print(item)}); swept.Root.Pos().File == l.file && len(written) == len(list.Items) {
				items[i].Text = written[i].String()
			}
		}
	}
	for i, item := range items {
		text := strings.Join(strings.Fields(item.Text), " ")
		if slices.Contains(labels, text) {
			return nil, nil, source.Errorf(item.Root.Pos(), "a value of %s is listed twice", swept.Name).Fix("list each once")
		}
		positions, labels = append(positions, float64(i+1)), append(labels, text)
	}
	l.choices[swept.Name] = items
	return positions, labels, nil
}

func (l *loader) labelsAt(point map[string]float64) (labels map[string]string) {
	for _, axis := range l.experiment.Description.Sweep {
		if axis.Labels == nil {
			continue
		} else if labels == nil {
			labels = map[string]string{}
		}
		labels[axis.Name] = axis.Labels[int(point[axis.Name])-1]
	}
	return labels
}

// withoutSweep returns a scope for what must be the same at every point.
func (l *loader) withoutSweep(what string) *compiler.Scope {
	model := l.model
	model.Params, model.Lets = slices.Clone(l.params), l.lets
	for _, swept := range l.swept {
		fault := source.Errorf(swept.At, "%s cannot depend on %s, which is swept", what, swept.Name).Fix("use a constant or a name under [params] there; n may be a list of its own")
		swept.Root = &formula.Bad{Place: formula.Place{At: swept.At}, Err: fault}
		model.Params = append(model.Params, swept)
	}
	return l.compilation.NewScope(model, compiler.Sampling{})
}

// grid yields the points of a sweep, the last name fastest. Without one there is a single, empty point.
func grid(axes []results.Axis) iter.Seq[map[string]float64] {
	return func(yield func(map[string]float64) bool) {
		count := 1
		for _, axis := range axes {
			count *= len(axis.Values)
		}
		for index := range count {
			point := map[string]float64{}
			for _, axis := range slices.Backward(axes) {
				point[axis.Name], index = axis.Values[index%len(axis.Values)], index/len(axis.Values)
			}
			if !yield(point) {
				return
			}
		}
	}
}

// definitionsAt returns them with each swept name at its value. One that is swept over formulas may be random, and so is a let.
func (l *loader) definitionsAt(point map[string]float64) (params, lets []compiler.Definition) {
	params, lets = slices.Clone(l.params), slices.Clone(l.lets)
	for _, swept := range l.swept {
		if value, sound := point[swept.Name]; sound && l.choices[swept.Name] != nil {
			swept.Formula = l.choices[swept.Name][int(value)-1]
			lets = append(lets, swept)
			continue
		} else if sound {
			swept.Formula = formula.Formula{Text: formula.FormatNumber(value), Root: &formula.Number{Place: formula.Place{At: swept.Root.Pos()}, Value: value}}
		}
		params = append(params, swept)
	}
	return params, lets
}
