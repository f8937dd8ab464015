package metropolis

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "metropolis",
	Slot:    method.AloneSlot,
	Options: []string{"step", "move", "update", "proposal", "start", "burn_in"},
	Summary: "Runs a Markov chain that proposes a point, by a random step, a move or a proposal, " +
		"and moves there with the probability that leaves the target unchanged. " +
		"The estimate is the mean over its states after a burn-in, " +
		"and the means of long batches give the standard error.",
	Parse: parse,
}

// parse chooses the independence sampler if the method has a proposal of its own.
func parse(p method.Parser) method.Builder {
	if !p.Has("proposal") {
		return walkOptions{chain: chain.ParseOptions(p), updates: chain.ParseUpdates(p)}
	}

	for _, key := range []string{"move", "update"} {
		if p.Has(key) {
			const message = "%s is for a chain that moves from where it is, but with a proposal it draws each point afresh"
			p.Log.Add(source.Errorf(p.Get(key).At, message, key).Fix("write the proposal as a move, or remove %s", key))
		}
	}
	return independenceOptions{chain: chain.ParseOptions(p), proposal: p.Proposal(), stepAt: p.Place("step")}
}

// walkOptions are those of a chain that moves from where it is.
type walkOptions struct {
	chain   chain.Options
	updates chain.UpdateOptions
}

// Build implements method.Builder.
func (o walkOptions) Build(setup *method.Setup, _ method.Method) method.Method {
	return o.chain.NewChain(setup, newWalker(o.updates.NewUpdates(setup)), chain.BurnIn)
}

// independenceOptions are those of a chain that draws each point afresh.
type independenceOptions struct {
	chain    chain.Options
	proposal *setting.Definitions
	// stepAt is the place of a step, which such a chain must not have, or nil.
	stepAt *source.Pos
}

// Build implements method.Builder.
func (o independenceOptions) Build(setup *method.Setup, _ method.Method) method.Method {
	setup.UseProposal(o.proposal)
	if o.stepAt != nil {
		const message = "step is for a random walk, but with a proposal the chain draws each point afresh"
		setup.Log.Add(source.Errorf(*o.stepAt, message).Fix("keep one of the two"))
	}
	setup.RequireProposal()
	return o.chain.NewChain(setup, newIndependenceSampler(), chain.BurnIn)
}
