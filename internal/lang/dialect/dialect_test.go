package dialect_test

import (
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/pkg/methods"
)

func TestRemediesPointToWhatExists(t *testing.T) {
	calls, kinds := dialect.Advised()
	for _, name := range calls {
		if law.Find(name) == nil && !slices.ContainsFunc(compiler.Functions(), func(f *compiler.Function) bool { return f.Name == name }) {
			t.Errorf("there is no %s", name)
		}
	}
	for _, name := range kinds {
		if !slices.ContainsFunc(methods.Kinds(), func(k methods.Kind) bool { return k.Name == name }) {
			t.Errorf("there is no kind %s", name)
		}
	}
}
