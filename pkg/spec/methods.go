package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/methods"
)

// plainName is the method that is added unless the file has one of that name, and the default baseline.
const plainName = "plain"

// readMethods reports false if the experiment is over a limit.
func (l *loader) readMethods() bool {
	entries, d, first := l.fields.Get("method").AsList(), &l.experiment.Description, len(l.experiment.Points) == 1
	if l.oversized = first && !l.checkSize(max(1, len(entries))); l.oversized {
		return false
	}
	prepare := func(entry *document.Value) *model.Method {
		return methods.Prepare(model.Task{
			Log: &l.log, Entry: entry, Model: l.model, Integrands: l.integrands, Proposal: l.proposal,
			Sizes: model.Sizes{Budgets: d.N, Seed: d.Seed, Replicates: d.Replicates, Level: d.Level, Tolerance: l.tolerance, Others: len(entries) - 1},
		})
	}
	var names []string
	for _, entry := range entries {
		method := prepare(entry)
		if l.oversized = first && !l.checkExpansion(len(names)+1, len(entries)); l.oversized {
			return false
		}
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
	if !first {
		return true
	}
	notation := typeset.NewNotation(d)
	for _, method := range l.point.Methods {
		if l.log.Errors() == 0 {
			method.Account = method.Describe(notation)
		}
		d.Methods = append(d.Methods, method.Method)
	}
	l.readBaseline(names)
	l.oversized = !l.checkSize(len(names)) || !l.checkExpansion(1, 1)
	return !l.oversized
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
	if i < 0 && l.hasNamelessMethod() {
		return
	} else if i < 0 {
		l.log.Add(source.Errorf(v.At, "the baseline %q is not one of the methods", v.Text).
			Fix("choose %s", source.Join(names, "or")).Suggest(v.Text, names))
		return
	}
	l.experiment.Description.Baseline = names[i]
}
