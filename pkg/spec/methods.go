package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/document"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/setting"
	"github.com/mcrun/mcrun/internal/source"
	"github.com/mcrun/mcrun/pkg/methods"
)

// plainName is the method that is added unless the file has one of that name, and the default baseline.
const plainName = "plain"

// Limits on a whole experiment: every trial is kept in memory, and evaluations are counted in an int64.
const (
	maxTrials      = 20_000_000
	maxEvaluations = 1e18
)

func (l *loader) readMethods() {
	entries, d := l.fields.Get("method").AsList(), &l.experiment.Description
	prepare := func(entry *document.Value) *model.Method {
		return methods.Prepare(model.Task{
			Log: &l.log, Entry: entry, Model: l.model, Integrands: l.integrands, Proposal: l.proposal,
			Budgets: d.N, Seed: d.Seed, Replicates: d.Replicates, Level: d.Level, Tolerance: l.tolerance, Others: len(entries) - 1,
		})
	}
	var names []string
	for _, entry := range entries {
		method := prepare(entry)
		if method.Name != "" && slices.Contains(names, method.Name) {
			l.log.Add(source.Errorf(method.At, "two methods are called %s", method.Name).
				Fix(`tell them apart with a name, as in name = "%s 2"`, method.Name))
		}
		l.point.Methods, names = append(l.point.Methods, method), append(names, method.Name)
	}
	if !slices.Contains(names, plainName) {
		plain := prepare(l.plainEntry())
		l.point.Methods, names = slices.Insert(l.point.Methods, 0, plain), slices.Insert(names, 0, plainName)
	}
	if len(l.experiment.Points) > 1 {
		return
	}
	for _, method := range l.point.Methods {
		d.Methods = append(d.Methods, method.Method)
	}
	l.readBaseline(names)
	l.checkSize()
}

func (l *loader) plainEntry() *document.Value {
	return &document.Value{Kind: document.Text, Text: plainName, At: l.file.At(0)}
}

func (l *loader) readBaseline(names []string) {
	l.experiment.Description.Baseline = plainName
	v := l.fields.Get("baseline")
	if !l.read.Expect(v, document.Text, "baseline", `baseline = "antithetic"`) {
		return
	}
	i := slices.Index(names, v.Text)
	if i < 0 {
		i = slices.Index(names, setting.Canonical(v.Text))
	}
	if i < 0 {
		l.log.Add(source.Errorf(v.At, "the baseline %q is not one of the methods", v.Text).
			Fix("choose %s", source.Join(names, "or")).Suggest(v.Text, names))
		return
	}
	l.experiment.Description.Baseline = names[i]
}

func (l *loader) checkSize() {
	d, at := &l.experiment.Description, l.file.At(0)
	if v := l.fields.Get("replicates"); v != nil {
		at = v.At
	}
	trials := float64(d.Replicates) * float64(len(d.Methods)) * float64(len(d.N))
	for _, axis := range d.Sweep {
		trials *= float64(len(axis.Values))
	}
	switch {
	case trials*float64(len(d.Integrands)) > maxTrials:
		l.log.Add(source.Errorf(at, "replicates × methods × integrands × budgets × swept points is over the limit of %g trials", float64(maxTrials)).
			Fix("use fewer replicates"))
	case trials*float64(slices.Max(d.N)) > maxEvaluations:
		l.log.Add(source.Errorf(at, "the experiment is over the limit of %g evaluations in all", maxEvaluations).Fix("lower n or replicates"))
	}
}
