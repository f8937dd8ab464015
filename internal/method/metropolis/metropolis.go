// Package metropolis is the algorithm of Metropolis and others (1953) and Hastings (1970).
//
// From the state x it proposes y from q(y | x), and moves there with the probability
//
//	min(1, p(y)·q(x | y) ÷ (p(x)·q(y | x))).
//
// That leaves the target p unchanged, and needs p only up to a constant. Under a standard normal p and a symmetric q,
// for example, a step from 0 to 1 is taken with the probability e^−½, and the step back always.
//
// There are two movers: one proposes from where the chain is, and the other afresh.
package metropolis

import "github.com/mcrun/mcrun/internal/method/chain"

// newWalker returns the mover that goes on from where it is, by those updates.
func newWalker(updates *chain.Updates) chain.Mover {
	return walker{updates}
}

// walker moves all the components at once, or each in turn. Package chain has its steps, which Gibbs sampling shares.
type walker struct {
	*chain.Updates
}

// Compile implements chain.Mover.
func (w walker) Compile(c *chain.Chain) {
	allTogether := [][]string{c.Weight.Names()}
	w.Updates.Compile(c, allTogether)
}

// Begin implements chain.Mover.
func (w walker) Begin(e *chain.Ensemble) chain.Kernel {
	groups := int64(w.Count())
	return &walkKernel{Turns: w.Updates.Begin(e, groups), first: e.Searched, groups: groups}
}

// walkKernel gives the groups of components their turns, in order.
type walkKernel struct {
	*chain.Turns
	// first is the evaluation of the first move.
	first  int64
	groups int64
}

// Move implements chain.Kernel.
func (k *walkKernel) Move(evaluation int64) {
	k.Take(int((evaluation-k.first)%k.groups), evaluation)
}
