package methods

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// fingerprint covers all that the method's trials rest on, n aside. Of [params] and [let] that is only what compiling
// has evaluated, so a new method may bring names of its own and leave the others' stored trials valid.
func fingerprint(setup *method.Setup, written results.Method, evaluated map[string]bool) trial.Fingerprint {
	f := trial.Fingerprint{}.With(strconv.FormatInt(setup.Seed, 10), written.Name, strconv.FormatBool(setup.MeasuresPlain())).With(written.Kinds...)
	for _, option := range written.Options {
		f = f.With(option.Name, option.Formula)
	}
	if setup.Tolerance != nil {
		f = f.WithNumbers(setup.Tolerance.Abs, setup.Tolerance.Rel, setup.Level)
	}
	named := slices.DeleteFunc(slices.Concat(setup.Model.Params, setup.Model.Lets), func(n compiler.Definition) bool { return !evaluated[n.Name] })
	for _, p := range setup.Model.Processes {
		named = append(named, p.Definition())
	}
	slices.SortFunc(named, func(a, b compiler.Definition) int { return strings.Compare(a.Name, b.Name) })
	for _, definitions := range [][]compiler.Definition{named, setup.Model.Variables, setup.Model.Factors, setup.Integrands(), setup.Sampling.Proposal} {
		f = f.With(strconv.Itoa(len(definitions)))
		for _, definition := range definitions {
			if data, isData := definition.Root.(*formula.Data); isData {
				f = f.With(definition.Name, strconv.Itoa(data.Columns)).WithNumbers(data.Values...)
			} else {
				f = f.With(definition.Name, definition.Text)
			}
		}
	}
	for _, definition := range setup.Model.Estimates {
		f = f.With(definition.Name, definition.Text)
	}
	for _, function := range setup.Model.Functions {
		if evaluated[function.Name] {
			f = f.With("Go function", function.Name)
		}
	}
	return f
}
