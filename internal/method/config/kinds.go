package config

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

// kinds is the table of kinds, in the order in which messages and accounts list them. A new kind is one line here.
var kinds = []*method.Kind{
	&independent.Plain,
	&independent.Antithetic,
	&stratified.Kind,
	&qmc.LHS,
	&qmc.Sobol,
	&qmc.Halton,
	&qmc.Faure,
	&qmc.Niederreiter,
	&qmc.Lattice,
	&importance.Importance,
	&importance.SelfNormalized,
	&vegas.Kind,
	&adaptive.Kind,
	&conditional.Kind,
	&control.Kind,
	&rejection.Kind,
	&sir.Kind,
	&smc.Kind,
	&subset.Kind,
	&metropolis.Kind,
	&gibbs.Kind,
	&hamiltonian.NUTS,
	&hamiltonian.HMC,
	&quadrature.Rectangle,
	&quadrature.Trapezoid,
	&quadrature.Simpson,
	&quadrature.Gauss,
	&auto.Kind,
}

// Kinds lists every kind.
func Kinds() []*method.Kind { return slices.Clone(kinds) }

func kindNames(some []*method.Kind) []string {
	names := make([]string, len(some))
	for i, kind := range some {
		names[i] = kind.Name
	}
	return names
}

// clash says why one method may not have both kinds, and is "" if it may.
func clash(kind, other *method.Kind) string {
	switch {
	case kind.Slot == method.AloneSlot:
		return kind.Name + " is a whole method, which stands alone"
	case other.Slot == method.AloneSlot:
		return clash(other, kind)
	case kind.Slot != other.Slot || kind.Joins == other.Name || other.Joins == kind.Name:
		return ""
	}
	return "both choose the " + kind.Slot
}
