// Package hamiltonian is Hamiltonian Monte Carlo (Duane, Kennedy, Pendleton and Roweth 1987; Neal 2011), and its No-U-Turn sampler (Hoffman and Gelman 2014).
//
// The state is a puck on the surface −log p. It gets a random push, and slides along a path that leapfrog steps follow, one gradient each.
// Its energy would stay the same on the true path, so a point far along it is about as likely as the start, and is seldom refused.
//
// Each lane is a chain with its own path. All take one gradient at a time, wherever in their paths they are, so that none ever waits.
package hamiltonian

import (
	"cmp"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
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

// mover is either kind. leapfrogs is 0 for NUTS, and step unless it is given.
type mover struct {
	*surface
	leapfrogs int
	step      float64
}

// The statistics of a trial, beside its divergences.
const stepSize, leapfrogs = "step_size", "leapfrogs"

func (*mover) Needs(*chain.Chain) []compiler.Quantity { return nil }

func (*mover) Uniforms() int { return 0 }

func (m *mover) Compile(c *chain.Chain) {
	var err error
	m.surface, err = newSurface(c)
	c.Setup.Log.Add(err)
	c.Diagnostics = append(c.Diagnostics,
		trial.Diagnostic{Name: trial.Divergences, Label: "divergences in a trial"}, trial.Diagnostic{Name: stepSize, Label: "step size"}, trial.Diagnostic{Name: leapfrogs, Label: "leapfrogs a draw"})
}

func (m *mover) Describe(a *typeset.Account) string {
	if a.Weighted = true; m.step == 0 {
		a.Say("The burn-in adapts the step size and the metric.")
	}
	a.Say("Bounded variables and hierarchies are moved in free coordinates.")
	a.Define("v", "is a fresh, normal momentum")
	if m.leapfrogs > 0 {
		return `\mathrm{P}(\text{move}) = \min\left(1, e^{-\Delta H}\right), \quad H = \frac{\lVert v \rVert^2}{2} - \log p(x)`
	}
	return `\mathrm{P}(X_{t + 1} = x) \propto e^{-H}, \quad H = \frac{\lVert v \rVert^2}{2} - \log p(x)`
}

func (m *mover) Begin(e *chain.Ensemble) func(int64) {
	f, pucks := m.newField(len(e.Walks)), make([]*puck, len(e.Walks))
	for lane := range pucks {
		pucks[lane] = m.newPuck(e, f, lane)
	}
	return func(step int64) {
		f.Machine.Run(len(pucks), f)
		for lane, p := range pucks {
			e.Fresh[lane] = false
			p.advance(step)
		}
	}
}
