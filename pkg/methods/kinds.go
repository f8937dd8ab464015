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

	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/adaptive"
	"github.com/mcrun/mcrun/internal/method/auto"
	"github.com/mcrun/mcrun/internal/method/conditional"
	"github.com/mcrun/mcrun/internal/method/control"
	"github.com/mcrun/mcrun/internal/method/gibbs"
	"github.com/mcrun/mcrun/internal/method/hamiltonian"
	"github.com/mcrun/mcrun/internal/method/importance"
	"github.com/mcrun/mcrun/internal/method/independent"
	"github.com/mcrun/mcrun/internal/method/metropolis"
	"github.com/mcrun/mcrun/internal/method/qmc"
	"github.com/mcrun/mcrun/internal/method/quadrature"
	"github.com/mcrun/mcrun/internal/method/rejection"
	"github.com/mcrun/mcrun/internal/method/sir"
	"github.com/mcrun/mcrun/internal/method/smc"
	"github.com/mcrun/mcrun/internal/method/stratified"
	"github.com/mcrun/mcrun/internal/method/subset"
	"github.com/mcrun/mcrun/internal/method/vegas"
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

var kinds = []*method.Kind{
	&independent.Plain, &independent.Antithetic, &stratified.Kind, &qmc.LHS, &qmc.Sobol, &qmc.Halton, &qmc.Faure, &qmc.Niederreiter, &qmc.Lattice,
	&importance.Importance, &importance.SelfNormalized, &vegas.Kind, &adaptive.Kind, &conditional.Kind, &control.Kind,
	&rejection.Kind, &sir.Kind, &smc.Kind, &subset.Kind, &metropolis.Kind, &gibbs.Kind, &hamiltonian.NUTS, &hamiltonian.HMC,
	&quadrature.Rectangle, &quadrature.Trapezoid, &quadrature.Simpson, &quadrature.Gauss, &auto.Kind,
}

// Kinds lists every kind.
func Kinds() []Kind {
	listed := make([]Kind, len(kinds))
	for i, k := range kinds {
		listed[i] = Kind{Name: k.Name, Slot: k.Slot, Options: slices.Clone(k.Options), Summary: k.Summary}
	}
	return listed
}

func kindNames(some []*method.Kind) []string {
	names := make([]string, len(some))
	for i, k := range some {
		names[i] = k.Name
	}
	return names
}

// clash says why one method may not have both kinds, and is "" if it may.
func clash(k, other *method.Kind) string {
	switch {
	case k.Slot == method.AloneSlot:
		return k.Name + " is a whole method, which stands alone"
	case other.Slot == method.AloneSlot:
		return clash(other, k)
	case k.Slot != other.Slot || k.Joins == other.Name || other.Joins == k.Name:
		return ""
	}
	return "both choose the " + k.Slot
}
