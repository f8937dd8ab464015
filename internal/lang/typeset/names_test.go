package typeset

import (
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/measure"
)

func TestNamesMeanWhatTheyDoToTheCompiler(t *testing.T) {
	if !slices.Equal(factorKeys, measure.FactorKeys) {
		t.Errorf("factorKeys must be %v", measure.FactorKeys)
	}

	var names []string
	for _, f := range builtin.Functions() {
		names = append(names, f.Name)
	}
	for _, family := range law.Families {
		names = append(names, family.Name)
	}
	for _, name := range names {
		if makesLaw(name) != builtin.MakesLaw(name) {
			t.Errorf("makesLaw(%q) must be %v", name, builtin.MakesLaw(name))
		}
	}
}
