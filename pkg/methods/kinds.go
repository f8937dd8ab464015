// Package methods computes one trial of a Monte Carlo method. A method is a
// combination of kinds, each of which replaces one stage of the same pipeline:
//
//	points in (0,1)^d → laws (values, log-weight) → integrand → estimate
//
// The other kinds, such as Markov chains, are whole methods and stand alone.
//
// Programs use Kinds to learn what exists, and package run to run it.
package methods

import (
	"slices"
)

// Kind describes a value of a method's kind key.
type Kind struct {
	Name string
	// Slot is the stage that the kind replaces. A method takes at most one kind
	// from each, except that antithetic also combines with stratified. A kind
	// whose slot is "alone" combines with no other.
	Slot string
	// Options are the keys that the kind adds to a method's table.
	Options []string
	// Summary says how the kind works, in a few plain sentences.
	Summary string
}

var kinds = []*kind{
	&plain, &antithetic, &stratified, &lhs, &sobol, &halton, &faure, &niederreiter, &lattice,
	&importance, &selfNormalized, &vegas, &conditional, &control,
	&rejection, &sir, &metropolis, &gibbs, &rectangle, &trapezoid, &simpson, &gauss,
}

// Kinds lists every kind.
func Kinds() []Kind {
	listed := make([]Kind, len(kinds))
	for i, k := range kinds {
		listed[i] = Kind{Name: k.Name, Slot: k.Slot, Options: slices.Clone(k.Options), Summary: k.Summary}
	}
	return listed
}

func kindNames(some []*kind) []string {
	names := make([]string, len(some))
	for i, k := range some {
		names[i] = k.Name
	}
	return names
}

// clash says why one method may not have both kinds, and is "" if it may.
func clash(k, other *kind) string {
	switch {
	case k.Slot == aloneSlot:
		return k.Name + " is a whole method, which stands alone"
	case other.Slot == aloneSlot:
		return clash(other, k)
	case k.Slot != other.Slot || k.Joins == other.Name || other.Joins == k.Name:
		return ""
	}
	return "both choose the " + k.Slot
}
