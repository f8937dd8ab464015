// Package methods lists the kinds of Monte Carlo method. A method is a
// combination of kinds, each of which replaces one part of the same pipeline:
//
//	points in (0,1)^d → laws (values, log-weight) → integrand → estimate
//
// The other kinds, such as Markov chains, are whole methods and stand alone.
//
// Programs use Kinds to learn what exists, and package run to run it.
package methods

import (
	"slices"

	"github.com/mcrun/mcrun/internal/method/config"
)

// Kind describes a value of a method's kind key.
type Kind struct {
	Name string
	// Slot is the part of the pipeline that the kind replaces. A method takes at most one kind
	// from each, except that antithetic also combines with stratified. A kind
	// whose slot is "alone" combines with no other.
	Slot string
	// Options are the keys that the kind adds to a method's table.
	Options []string
	// Summary says how the kind works, in a few plain sentences.
	Summary string
}

// Kinds lists every kind.
func Kinds() []Kind {
	var listed []Kind
	for _, k := range config.Kinds() {
		listed = append(listed, Kind{Name: k.Name, Slot: k.Slot, Options: slices.Clone(k.Options), Summary: k.Summary})
	}
	return listed
}
