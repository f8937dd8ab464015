package resolve_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
)

// These tests hold the one rule against every built-in name: a name that a file or a Go program defines wins over a
// built-in one; in a call, only if it is a function.

// callableNames lists every function, summary and law.
func callableNames() []string {
	names := slices.Concat(builtin.Library{}.FunctionNames(), builtin.SummaryNames(), []string{"filtered"})
	for _, family := range law.Families {
		names = append(names, family.Name)
	}
	return names
}

func allNames() []string { return append(callableNames(), "pi", "e", "inf", "true", "false") }

// definitions reads lines such as "g = t -> t + 1".
func definitions(t *testing.T, lines ...string) (all []compiler.Definition) {
	t.Helper()
	for _, line := range lines {
		name, text, _ := strings.Cut(line, " = ")
		all = append(all, formulatest.Define(t, name, text))
	}
	return all
}

// withProcess gives a model a process, without which path and filtered have no meaning of their own.
func withProcess(t *testing.T, model compiler.Model, lets ...string) compiler.Model {
	t.Helper()
	model.Processes = []*compiler.Process{{
		Name:     "process 1",
		Start:    definitions(t, "state = 0"),
		Let:      definitions(t, lets...),
		Next:     definitions(t, "state = state + 1"),
		Steps:    definitions(t, "steps = 1")[0],
		MaxSteps: 10,
	}}
	return model.WithProcesses()
}

// outcome returns the numbers of a constant formula, or its fault, both as a plain formula and as an estimate.
func outcome(t *testing.T, model compiler.Model, text string) string {
	t.Helper()
	model.Estimates = definitions(t, "answer = "+text)
	values, err := compiler.NewScope(model, compiler.Sampling{}).Constants(model.Estimates[0].Formula, "it")
	plain := fmt.Sprint(values)
	if err != nil {
		plain = err.Error()
	}

	all, err := compiler.NewScope(model, compiler.Sampling{}).Estimates()
	if err != nil {
		return plain + " " + err.Error()
	}
	values, _ = program.Values(all[0].Elements...)
	return plain + " " + fmt.Sprint(values)
}

func TestADefinedValueWins(t *testing.T) {
	for _, name := range allNames() {
		model := withProcess(t, compiler.Model{Params: definitions(t, name+" = 7")})
		got := outcome(t, model, name+" + 1")
		if got != "[8] [8]" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestADefinedFunctionWins(t *testing.T) {
	helpers := []string{"own = u -> u + 100", "adder = k -> u -> u + k", "same = h -> h"}
	for _, name := range allNames() {
		for _, text := range []string{"u -> u + 100", "own", "adder(100)", "same(h = same(own))"} {
			model := withProcess(t, compiler.Model{Lets: definitions(t, append(helpers, name+" = "+text)...)})
			got := outcome(t, model, name+"(2)")
			if got != "[102] [102]" {
				t.Errorf("%s = %s: got %s", name, text, got)
			}
		}
		model := withProcess(t, compiler.Model{Lets: definitions(t, helpers[0], "apply = "+name+" -> "+name+"(2)")})
		got := outcome(t, model, "apply(own)")
		if got != "[102] [102]" {
			t.Errorf("%s as a parameter: got %s", name, got)
		}
	}
}

func TestAGoFunctionWins(t *testing.T) {
	addHundred := func(dst []float64, args [][]float64) {
		for i, x := range args[0] {
			dst[i] = x + 100
		}
	}
	for _, name := range allNames() {
		model := compiler.Model{
			Lets:      definitions(t, "apply = h -> h(3)"),
			Functions: []*builtin.GoFunction{builtin.NewGoFunction(name, 1, addHundred)},
		}
		got := outcome(t, withProcess(t, model), "["+name+"(2), apply("+name+")]")
		if got != "[102 103] [102 103]" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestASignKeepsItsMeaning(t *testing.T) {
	for _, c := range []struct {
		lets []string
		text string
	}{
		{[]string{"sqrt = u -> u + 100"}, "√9"},
		{[]string{"sqrt = exp"}, "√9"},
		{[]string{"sqrt = u -> √abs(u)"}, "sqrt(-9)"},
		{[]string{"apply = sqrt -> √9"}, "apply(exp)"},
		// Were the sign a call of this sqrt, abs would be a function, and would hide the built-in.
		{[]string{"sqrt = k -> u -> u + k", "abs = √4"}, "abs(-1) + abs"},
		{[]string{"pow = (a, b) -> 0", "inf = 0"}, "1² + 2^1 + 1/∞"},
	} {
		got := outcome(t, compiler.Model{Lets: definitions(t, c.lets...)}, c.text)
		if got != "[3] [3]" {
			t.Errorf("beside %q, %s gives %s", c.lets, c.text, got)
		}
	}
}

// The definition has a fault, so it must not even be evaluated.
func TestADefinedValueLeavesTheCallAlone(t *testing.T) {
	for _, name := range callableNames() {
		if name == "f" || name == "E" || name == "P" { // their faults are worded for a user who has defined them
			continue
		}
		for _, spelling := range []string{name, cmp.Or(formula.OtherSpelling(name), name)} {
			defined := withProcess(t, compiler.Model{Params: definitions(t, spelling+" = 2 * nothing")})
			for _, text := range []string{name + "(0.5)", name + "([1, 3], 0.5)", name + "(state)"} {
				got := outcome(t, defined, text)
				want := outcome(t, withProcess(t, compiler.Model{}), text)
				if got != want {
					t.Errorf("beside %s, %s gives %s, want %s", spelling, text, got, want)
				}
			}
		}
	}
}

func TestANameOfAStepLeavesTheCallAlone(t *testing.T) {
	for _, lets := range [][]string{
		{"added = sqrt", "sqrt = sqrt(16)"},
		{"added = sqrt(16)", "sqrt = 2 * added"},
	} {
		model := withProcess(t, compiler.Model{}, lets...)
		model.Processes[0].Next = definitions(t, "state = state + added")
		got := outcome(t, model, "state")
		if got != "[4] [4]" {
			t.Errorf("%q: got %s", lets, got)
		}
	}
}

func TestAFunctionWithTheNameOfALawIsNoLawToQuantile(t *testing.T) {
	model := compiler.Model{
		Lets:      definitions(t, "f = u -> u^2"),
		Variables: definitions(t, "x = normal(0, 1)"),
		Estimates: definitions(t, "answer = quantile(f(x), 0.9)"),
	}
	summary, err := compiler.NewScope(model, compiler.Sampling{}).Summary(0)
	if err != nil || summary.P != 0.9 {
		t.Errorf("got %+v, %v", summary, err)
	}
}

func TestAFunctionCalledIfHasNoDeadBranch(t *testing.T) {
	model := compiler.Model{Lets: definitions(t, "if = (a, b, c) -> b")}
	got := outcome(t, model, "if(0, [5, 6][3], 0)")
	if !strings.Contains(got, "there is no element 3") {
		t.Errorf("got %s", got)
	}
}
