package typeset

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has the little that typesetting must know of what names mean. It does not ask the compiler, so that a
// report can be made without that. A test holds both against the compiler's own tables.

// factorKeys are the keys of a target that multiply its variables' laws.
var factorKeys = []string{"density", "log_density", "likelihood", "log_likelihood", "given"}

func isFactor(d results.Definition) bool {
	return slices.Contains(factorKeys, keyword.Key(d.Name))
}

// makesLaw reports whether a built-in of that name gives a law.
func makesLaw(name string) bool {
	name = strings.ToLower(name)
	switch name {
	case "iid":
		return true
	case "logistic": // it is a function first
		return false
	}
	return law.Find(name) != nil
}
