package hamiltonian

import (
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/chain"
	"github.com/mcrun/mcrun/internal/trial"
)

// mover is the chain.Mover of both NUTS and HMC. It holds what all the chains of a method share.
type mover struct {
	// leapfrogs is the number of steps in a path of HMC. It is 0 for NUTS.
	leapfrogs int
	// step is the step size that the user has given. It is 0 if the burn-in is to find one.
	step float64

	target *chain.FreeDensity
}

func (m *mover) isNUTS() bool {
	return m.leapfrogs == 0
}

// adapts reports whether the burn-in tunes anything. A step size that is given turns all tuning off.
func (m *mover) adapts() bool {
	return m.step == 0
}

// jittersSteps reports whether the step size varies at random from path to path.
func (m *mover) jittersSteps() bool {
	return !m.isNUTS() && m.adapts()
}

// Needs implements chain.Mover. The variables of the integrands and of the factors are enough.
func (*mover) Needs(*chain.Chain) []compiler.Quantity {
	return nil
}

// Uniforms implements chain.Mover. It asks for none, since each chain takes its own as its paths need them.
func (*mover) Uniforms() int {
	return 0
}

// Compile implements chain.Mover.
func (m *mover) Compile(c *chain.Chain) {
	target, err := compileSmoothTarget(c)
	c.Setup.Log.Add(err)
	m.target = target
	c.Diagnostics = append(c.Diagnostics, shownDiagnostics...)
}

// Describe implements chain.Mover.
func (m *mover) Describe(a *typeset.Account) string {
	a.Weighted = true
	if m.adapts() {
		a.Say("The burn-in adapts the step size and the metric.")
	}
	a.Say("Bounded variables and hierarchies are moved in free coordinates.")
	a.Define("v", "is a fresh, normal momentum")

	const energy = `H = \frac{\lVert v \rVert^2}{2} - \log p(x)`
	if m.isNUTS() {
		return `\mathrm{P}(X_{t + 1} = x) \propto e^{-H}, \quad ` + energy
	}
	return `\mathrm{P}(\text{move}) = \min\left(1, e^{-\Delta H}\right), \quad ` + energy
}

// Begin implements chain.Mover.
func (m *mover) Begin(e *chain.Ensemble) chain.Kernel {
	k := &kernel{ensemble: e, evaluator: m.target.NewGradientEvaluator(e.Lanes())}
	for lane := range e.Lanes() {
		k.chains = append(k.chains, m.newChainState(e, k.evaluator, lane))
	}
	return k
}

// kernel moves the chains of one ensemble.
type kernel struct {
	ensemble  *chain.Ensemble
	evaluator *chain.GradientEvaluator
	chains    []*chainState
}

// Move implements chain.Kernel. It computes one gradient for every chain, wherever in its path that chain is.
func (k *kernel) Move(evaluation int64) {
	k.evaluator.Run()
	clear(k.ensemble.Fresh)
	for _, c := range k.chains {
		c.advance(evaluation)
	}
}

// Statistics implements chain.Kernel.
func (k *kernel) Statistics(lane int) trial.Statistics {
	return k.chains[lane].statistics()
}
