package setting

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/results"
)

// LoneIntegrand is the name of an integrand that is not in a table.
const LoneIntegrand = "value"

// Definitions reads a table of names with their formulas.
func (r Reader) Definitions(table *document.Value, what, example string) []compiler.Definition {
	if !r.Expect(table, document.Table, what, what+" = { "+example+" }") {
		return nil
	}
	var definitions []compiler.Definition
	for _, entry := range table.Entries {
		if !formula.IsName(entry.Key) {
			problem := source.Errorf(entry.At, "%q cannot be a name in formulas", entry.Key).
				Fix("use letters, digits and _, starting with a letter; and, or and not are taken")
			if name, params, isCall := strings.Cut(entry.Key, "("); isCall {
				problem = problem.Fix(`define a function as %s = "(%s -> %s"`, name, params, entry.Value)
			}
			r.Log.Add(problem)
			continue
		}
		definitions = append(definitions, r.definition(entry))
	}
	return definitions
}

func (r Reader) definition(entry document.Entry) compiler.Definition {
	return compiler.Definition{Name: entry.Key, At: entry.At, Formula: r.Formula(entry.Value)}
}

// Describe returns a setting as results hold it.
func Describe(name string, v *document.Value) results.Definition {
	d := results.Definition{Name: name, Formula: v.String()}
	for _, entry := range v.Entries {
		d.Parts = append(d.Parts, Describe(entry.Key, entry.Value))
	}
	for _, item := range v.Items {
		if item.Kind == document.Table {
			d.Parts = append(d.Parts, Describe("", item))
		}
	}
	return d
}

// Integrands reads a formula, or a table of named ones.
func (r Reader) Integrands(v *document.Value) []compiler.Definition {
	if v.Kind != document.Table {
		return []compiler.Definition{r.definition(document.Entry{Key: LoneIntegrand, At: v.At, Value: v})}
	}
	if len(v.Entries) == 0 {
		r.Log.Add(source.Errorf(v.At, "the table of integrands is empty").Fix(`add one, as in mean = "x"`))
	}
	var integrands []compiler.Definition
	for _, entry := range v.Entries {
		integrands = append(integrands, r.definition(entry))
	}
	return integrands
}

// ByIntegrand reads a setting that has a value for some of the integrands: a
// table by their names, or a lone value if there is one integrand. The result
// is in the integrands' order, with nil for those not mentioned.
func (r Reader) ByIntegrand(v *document.Value, what string, integrands []compiler.Definition) []*document.Value {
	values, names := make([]*document.Value, len(integrands)), make([]string, len(integrands))
	for i, integrand := range integrands {
		names[i] = integrand.Name
	}
	switch {
	case v == nil || len(integrands) == 0:
	case v.Kind == document.Table:
		for _, entry := range v.Entries {
			if i := slices.Index(names, entry.Key); i >= 0 {
				values[i] = entry.Value
				continue
			}
			if r.Log.Full() {
				break
			}
			r.Log.Add(source.Errorf(entry.At, "no integrand is called %s", entry.Key).
				Fix("choose among %s", source.Join(names, "and")).Suggest(entry.Key, names))
		}
	case len(integrands) == 1:
		values[0] = v
	default:
		r.Log.Add(source.Errorf(v.At, "there are %d integrands, so %s must say which it is for", len(integrands), what).
			Fix("write a table: %s = { %s = … }", what, names[0]))
	}
	return values
}

// Target returns the model with the variables and factors of a target table and of its processes, and logs their faults. Beside a process the table may be nil.
func (r Reader) Target(model compiler.Model, table *document.Value) compiler.Model {
	model.Variables, model.Factors = nil, nil
	before := r.Log.Errors()
	if table == nil {
		table = &document.Value{Kind: document.Table}
	}
	variables := *table
	variables.Entries = nil
	for _, entry := range table.Entries {
		if key := Keyword(entry.Key); keys.Factors.Has(key) {
			entry.Key = key
			model.Factors = append(model.Factors, r.definition(entry))
		} else {
			variables.Entries = append(variables.Entries, entry)
		}
	}
	model.Variables = r.Definitions(&variables, "target", `x = "normal(0, 1)"`)
	r.refuseRepeats(slices.Concat(model.Params, model.Lets, model.Variables), "[params], [sweep], [target] and [let] share their names")
	if len(model.Processes) > 0 && r.Log.Errors() == before {
		model = r.withProcesses(model)
	}
	if len(model.Variables) == 0 && r.Log.Errors() == before && table.At.File != nil {
		r.Log.Add(source.Errorf(table.At, "the target has no random variable").Fix(`declare one, as in x = "normal(0, 1)"`))
	}

	scope := r.Compilation.NewScope(model, compiler.Sampling{})
	for _, d := range model.Variables {
		if !r.Log.Full() {
			r.Log.Add(scope.Verify(d.Name))
		}
	}
	for _, p := range model.Processes {
		r.Log.Add(scope.Verify(p.Name))
	}
	return model
}

// withProcesses adds their variables and factors. Two of them may share the names that belong to a step.
func (r Reader) withProcesses(model compiler.Model) compiler.Model {
	const rule = "the names of a process must differ from one another, and from those of the rest of the file"
	shared, before := slices.Concat(model.Params, model.Lets, model.Variables), r.Log.Errors()
	for _, p := range model.Processes {
		shared = slices.Concat(shared, p.Results())
	}
	r.refuseRepeats(shared, rule)
	for i := 0; i < len(model.Processes) && r.Log.Errors() == before; i++ {
		r.refuseRepeats(slices.Concat(shared, model.Processes[i].Draw, model.Processes[i].Let), rule)
	}
	if r.Log.Errors() > before {
		return compiler.Model{Findings: model.Findings}
	}
	return model.WithProcesses()
}

func (r Reader) refuseRepeats(definitions []compiler.Definition, rule string) {
	places := map[string]source.Pos{}
	for _, d := range definitions {
		if other, repeated := places[d.Name]; repeated {
			first, second := other, d.At
			if second.Offset < first.Offset {
				first, second = second, first
			}
			r.Log.Add(source.Errorf(second, "%s is declared twice; line %d has it too", d.Name, first.Line()).
				Fix("rename one: %s", rule))
		}
		places[d.Name] = d.At
	}
}
