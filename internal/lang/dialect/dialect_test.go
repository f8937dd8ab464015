package dialect_test

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/pkg/methods"
)

func TestRemediesPointToWhatExists(t *testing.T) {
	calls, kinds := dialect.Advised()
	for _, name := range slices.Concat(calls, dialect.Explained()) {
		isLaw := law.Find(name) != nil
		isFunction := slices.ContainsFunc(builtin.Functions(), func(f *builtin.Function) bool { return f.Name == name })
		if !isLaw && !isFunction {
			t.Errorf("there is no %s", name)
		}
	}
	for _, name := range kinds {
		if !slices.ContainsFunc(methods.Kinds(), func(k methods.Kind) bool { return k.Name == name }) {
			t.Errorf("there is no kind %s", name)
		}
	}
}

func TestTheManualListsEveryDifference(t *testing.T) {
	page, err := os.ReadFile("../../../docs/reference/r-and-python.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range dialect.Differing() {
		inFirstColumn := regexp.MustCompile("(?m)^\\| [^|]*`" + name + `\(`)
		if !inFirstColumn.Match(page) {
			t.Errorf("the manual has no row for %s", name)
		}
	}
}
