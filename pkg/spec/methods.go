package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/config"
	"github.com/mcrun/mcrun/internal/model"
)

// plainName is the method that is added unless the file has one of that name, and the default baseline.
const plainName = "plain"

// readMethods reports false if the experiment is over a limit.
func (l *loader) readMethods() bool {
	entries, d, first := l.fields.Get("method").AsList(), &l.experiment.Description, len(l.experiment.Points) == 1
	if l.oversized = first && !l.checkSize(max(1, len(entries))); l.oversized {
		return false
	}
	quantities := l.quantities
	if l.samplers = nil; quantities == nil {
		quantities = []model.Quantity{{Definition: l.everyVariable()}}
	}
	problem := model.Problem{
		Model: l.model, Quantities: quantities, Proposal: l.proposal,
		Sizes: model.Sizes{Budgets: d.N, Seed: d.Seed, Replicates: d.Replicates, Level: d.Level, Tolerance: l.tolerance, Others: len(entries) - 1},
	}
	if first {
		for _, entry := range entries {
			l.configs = append(l.configs, config.Parse(entry))
		}
	}
	var names []string
	for _, stated := range l.configs {
		method := stated.Compile(problem, &l.log, &l.compilation)
		if l.oversized = first && !l.checkExpansion(len(names)+1, len(entries)); l.oversized {
			return false
		}
		if method.Name != "" && slices.Contains(names, method.Name) {
			l.log.Add(source.Errorf(method.At, "two methods are called %s", method.Name).
				Fix(`tell them apart with a name, as in name = "%s 2"`, method.Name))
		}
		l.samplers, names = append(l.samplers, method), append(names, method.Name)
	}
	automatic := l.read.Switch(l.fields.Get("plain"), "plain", true)
	if !automatic && len(entries) == 0 {
		l.log.Add(source.Errorf(l.fields.Get("plain").At, "without the plain method there is none").Fix("add a [[method]], or remove plain = false"))
	}
	if (automatic || len(entries) == 0) && !slices.Contains(names, plainName) {
		l.samplers, names = slices.Insert(l.samplers, 0, l.compilePlain(problem)), slices.Insert(names, 0, plainName)
	}
	if l.quantities == nil {
		return true
	}
	if l.point.Methods = l.samplers; !first {
		return true
	}
	notation := typeset.NewNotation(d)
	for _, method := range l.point.Methods {
		if l.log.Errors() == 0 {
			method.Account = method.Describer.Describe(notation)
		}
		d.Methods = append(d.Methods, method.Method)
	}
	if d.Baseline = names[0]; automatic {
		d.Baseline = plainName
	}
	l.readBaseline(names)
	l.oversized = !l.checkSize(len(names)) || !l.checkExpansion(1, 1) || !l.checkRanking()
	return !l.oversized
}

// everyVariable stands in for the integrand of a file that has only figures, so that its methods draw all the variables.
func (l *loader) everyVariable() compiler.Definition {
	variables := l.model.Shown()
	build := func(scope *compiler.Scope) (compiler.Quantity, error) {
		var parts []compiler.Quantity
		for _, v := range variables {
			columns, err := scope.Columns(compiler.Reference(v.Name))
			if err != nil {
				return compiler.Quantity{}, err
			}
			parts = append(parts, columns...)
		}
		sum := parts[0].Node.Const(0)
		for _, part := range parts {
			sum = sum.Add(part.Node)
		}
		return compiler.Joined(sum, parts), nil
	}
	return compiler.Definition{Name: "draws", Formula: formula.Formula{Root: &compiler.Computed{Place: formula.Place{At: l.file.At(0)}, Build: build}}}
}

func (l *loader) compilePlain(problem model.Problem) *model.Method {
	return config.Plain(l.file.At(0)).Compile(problem, &l.log, &l.compilation)
}

func (l *loader) readBaseline(names []string) {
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
