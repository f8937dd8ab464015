package setting

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Target is a parsed [target] table: the random variables with their laws, and the factors of their density.
type Target = Parsed[targetTable]

type targetTable struct {
	variables []compiler.Definition
	factors   []compiler.Definition
}

// ParseTarget returns nil for a nil table.
func ParseTarget(table *document.Value) *Target {
	return Parse(table, func(r Reader) targetTable {
		var target targetTable
		withoutFactors := *table
		withoutFactors.Entries = nil
		for _, entry := range table.Entries {
			key := keyword.Key(entry.Key)
			if keys.Factors.Has(key) {
				entry.Key = key
				target.factors = append(target.factors, r.definition(entry))
			} else {
				withoutFactors.Entries = append(withoutFactors.Entries, entry)
			}
		}
		target.variables = r.Definitions(&withoutFactors, "target", `x = "normal(0, 1)"`)
		return target
	})
}

// Target returns the model with the variables and factors of a target and of the model's processes, and logs their
// faults. Beside a process the target may be nil.
func (e Evaluator) Target(model compiler.Model, target *Target) compiler.Model {
	errorsBefore := e.Log.Errors()
	table := target.Use(e.Log)
	// Clipped, so that adding a process's definitions never writes into the parsed table.
	model.Variables = slices.Clip(table.variables)
	model.Factors = slices.Clip(table.factors)

	const rule = "[params], [sweep], [target] and [let] share their names"
	e.refuseRepeats(slices.Concat(model.Params, model.Lets, model.Variables), rule)
	if len(model.Processes) > 0 && e.Log.Errors() == errorsBefore {
		model = e.withProcesses(model)
	}
	if len(model.Variables) == 0 && e.Log.Errors() == errorsBefore && target != nil {
		e.Log.Add(source.Errorf(target.At, "the target has no random variable").
			Fix(`declare one, as in x = "normal(0, 1)"`))
	}

	scope := e.Compilation.NewScope(model, compiler.Sampling{})
	for _, variable := range model.Variables {
		if !e.Log.Full() {
			e.Log.Add(scope.Verify(variable.Name))
		}
	}
	for _, process := range model.Processes {
		e.Log.Add(scope.Verify(process.Name))
	}
	return model
}

// withProcesses adds their variables and factors, or returns an empty model if a name is taken twice.
// Two processes may share the names that belong to a step.
func (e Evaluator) withProcesses(model compiler.Model) compiler.Model {
	const rule = "the names of a process must differ from one another, and from those of the rest of the file"
	errorsBefore := e.Log.Errors()

	shared := slices.Concat(model.Params, model.Lets, model.Variables)
	for _, process := range model.Processes {
		shared = slices.Concat(shared, process.Results())
	}
	e.refuseRepeats(shared, rule)

	for _, process := range model.Processes {
		if e.Log.Errors() == errorsBefore {
			e.refuseRepeats(slices.Concat(shared, process.Draw, process.Let), rule)
		}
	}
	if e.Log.Errors() > errorsBefore {
		return compiler.Model{}
	}
	return model.WithProcesses()
}

// refuseRepeats logs each name that is declared twice, at the later of its places.
func (e Evaluator) refuseRepeats(definitions []compiler.Definition, rule string) {
	places := map[string]source.Pos{}
	for _, d := range definitions {
		if other, repeated := places[d.Name]; repeated {
			first, second := other, d.At
			if second.Offset < first.Offset {
				first, second = second, first
			}
			e.Log.Add(source.Errorf(second, "%s is declared twice; line %d has it too", d.Name, first.Line()).
				Fix("rename one: %s", rule))
		}
		places[d.Name] = d.At
	}
}
