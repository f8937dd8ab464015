package hamiltonian

import (
	"cmp"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

const (
	burnIn           = 0.25
	defaultLeapfrogs = 10
	usualLeapfrogs   = 16 // of NUTS
	maxLeapfrogs     = 100_000
	common           = "One gradient is one evaluation. The estimate is the mean over its states after a burn-in, and the means of long batches give the standard error."
)

// NUTS and HMC are the entries for the table of kinds.
var (
	NUTS = method.Kind{
		Name: "nuts", Slot: method.AloneSlot, Options: []string{"start", "burn_in"},
		Summary:   "Runs a Markov chain that follows the gradient of the log-density along a frictionless path, until that turns back, and moves to one of its points. " + common,
		Corrected: 3,
		Build:     func(setup *method.Setup, _ method.Method) method.Method { return newChain(setup, &mover{}) },
	}
	HMC = method.Kind{
		Name: "hmc", Slot: method.AloneSlot, Options: []string{"leapfrogs", "step", "start", "burn_in"},
		Summary:   "Runs a Markov chain that follows the gradient of the log-density for a fixed number of leapfrog steps, and moves to their end unless the energy has risen. " + common,
		Corrected: 3,
		Build: func(setup *method.Setup, _ method.Method) method.Method {
			m := &mover{leapfrogs: int(setup.Read.Count(setup.Options.Get("leapfrogs"), "leapfrogs", defaultLeapfrogs, maxLeapfrogs))}
			if step, given := setup.Read.Number(setup.Options.Get("step"), "step"); given && step <= 0 {
				setup.Log.Add(source.Errorf(setup.Options.Get("step").At, "a step must be positive").Fix("give the length of a leapfrog step, such as 0.1, or remove step to have it adapted"))
			} else {
				m.step = step
			}
			return newChain(setup, m)
		},
	}
)

func newChain(setup *method.Setup, m *mover) *chain.Chain {
	c := chain.New(setup, m, burnIn)
	c.Uneven = cmp.Or(m.leapfrogs, usualLeapfrogs)
	return c
}
