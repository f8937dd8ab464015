package compiler_test

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/formulatest"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/findings"
)

func define(t *testing.T, name, text string) []compiler.Definition {
	t.Helper()
	return []compiler.Definition{formulatest.Define(t, name, text)}
}

func compile(t *testing.T, scope *compiler.Scope, text string) error {
	t.Helper()
	_, err := scope.Quantity(formulatest.Define(t, "g", text).Formula, "g")
	return err
}

func evaluatedNames(found findings.Findings) string {
	return strings.Join(slices.Sorted(maps.Keys(found.Evaluated)), " ")
}

func TestACompilationAddsUpItsScopesUntilItIsClosed(t *testing.T) {
	model := compiler.Model{
		Params:    slices.Concat(define(t, "a", "1"), define(t, "b", "2"), define(t, "c", "3"), define(t, "d", "4")),
		Variables: define(t, "x", "poisson(3)"),
	}
	file := &compiler.Compilation{}
	part := file.Part()
	kept := part.NewScope(model, compiler.Sampling{})
	for _, err := range []error{
		compile(t, file.NewScope(model, compiler.Sampling{}), "a"),
		compile(t, kept, "b"),
		compile(t, part.NewScopeAside(model, compiler.Sampling{}), "c * x"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}

	found := part.Close()
	got := evaluatedNames(found)
	if got != "b c x" || found.Atoms.Present {
		t.Errorf("the part has evaluated %q, and its atoms are %+v", got, found.Atoms)
	}
	err := compile(t, kept, "d")
	if err != nil {
		t.Fatal(err)
	}
	if got := evaluatedNames(file.Findings()); got != "a b c x" {
		t.Errorf("the file has evaluated %q", got)
	}
	if got := evaluatedNames(kept.Findings()); got != "b d" {
		t.Errorf("the scope has evaluated %q", got)
	}
}

func TestALimitStopsEveryScopeOfItsCompilation(t *testing.T) {
	file := &compiler.Compilation{}
	earlier := file.NewScope(compiler.Model{}, compiler.Sampling{})
	// The steps of a matrix product are counted before any is taken, so this is refused at once.
	const tooLarge = "sum(matpow(diag(316), 255))"
	passed := compile(t, file.Part().NewScope(compiler.Model{}, compiler.Sampling{}), tooLarge)
	if passed == nil || !strings.Contains(passed.Error(), "past the limit") {
		t.Fatalf("got %v", passed)
	}

	for name, scope := range map[string]*compiler.Scope{
		"an earlier scope": earlier,
		"a later scope":    file.NewScope(compiler.Model{}, compiler.Sampling{}),
	} {
		err := compile(t, scope, "1")
		if !errors.Is(err, passed) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	err := compile(t, file.NewScopeAside(compiler.Model{}, compiler.Sampling{}), "1")
	if err != nil {
		t.Errorf("a scope aside gives %v", err)
	}
}
