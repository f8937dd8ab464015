package config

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
//
// Stored trials are found by it, so what goes in, and in which order, must never change for an existing file.
func fingerprint(setup *method.Setup, written results.Method, evaluated map[string]bool) trial.Fingerprint {
	seed := strconv.FormatInt(setup.Seed, 10)
	f := trial.Fingerprint{}.With(seed, written.Name, strconv.FormatBool(setup.MeasuresPlain()))
	f = f.With(written.Kinds...)
	for _, option := range written.Options {
		f = f.With(option.Name, option.Formula)
	}
	if setup.Tolerance != nil {
		f = f.WithNumbers(setup.Tolerance.Abs, setup.Tolerance.Rel, setup.Level)
	}

	f = withDefinitions(f, namesInUse(setup.Model, evaluated))
	f = withDefinitions(f, setup.Model.Variables)
	f = withDefinitions(f, setup.Model.Factors)
	f = withDefinitions(f, setup.Integrands())
	f = withDefinitions(f, setup.Sampling.Proposal)
	for _, estimate := range setup.Model.Estimates {
		f = f.With(estimate.Name, estimate.Text)
	}
	for _, function := range setup.Model.Functions {
		if evaluated[function.Name] {
			f = f.With("Go function", function.Name)
		}
	}
	return f
}

// namesInUse returns the params and lets that have been evaluated, and the processes.
// They are sorted by name, for their order in the file changes no trial.
func namesInUse(model compiler.Model, evaluated map[string]bool) []compiler.Definition {
	var named []compiler.Definition
	for _, d := range slices.Concat(model.Params, model.Lets) {
		if evaluated[d.Name] {
			named = append(named, d)
		}
	}
	for _, process := range model.Processes {
		named = append(named, process.Definition())
	}
	slices.SortFunc(named, func(a, b compiler.Definition) int { return strings.Compare(a.Name, b.Name) })
	return named
}

// withDefinitions adds some to a fingerprint. Data count by their values, and not by the file that held them.
func withDefinitions(f trial.Fingerprint, definitions []compiler.Definition) trial.Fingerprint {
	f = f.With(strconv.Itoa(len(definitions)))
	for _, d := range definitions {
		if data, isData := d.Root.(*formula.Data); isData {
			f = f.With(d.Name, strconv.Itoa(data.Columns)).WithNumbers(data.Values...)
		} else {
			f = f.With(d.Name, d.Text)
		}
	}
	return f
}
