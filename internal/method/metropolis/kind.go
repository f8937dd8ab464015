package metropolis

import (
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/chain"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "metropolis", Slot: method.AloneSlot, Options: []string{"step", "move", "update", "proposal", "start", "burn_in"},
	Summary: "Runs a Markov chain that proposes a point, by a random step, a move or a proposal, and moves there with the probability that leaves the target unchanged. " +
		"The estimate is the mean over its states after a burn-in, and the means of long batches give the standard error.",
	Build: func(setup *method.Setup, _ method.Method) method.Method {
		proposal, step := setup.Options.Get("proposal"), setup.Options.Get("step")
		if proposal == nil {
			return chain.New(setup, newWalker(chain.ReadUpdates(setup)), chain.BurnIn)
		}
		if setup.ReadProposal(); step != nil {
			setup.Log.Add(source.Errorf(step.At, "step is for a random walk, but with a proposal the chain draws each point afresh").Fix("keep one of the two"))
		} else if len(setup.Sampling.Proposal) == 0 {
			setup.MissingProposal()
		}
		for _, key := range []string{"move", "update"} {
			if v := setup.Options.Get(key); v != nil {
				setup.Log.Add(source.Errorf(v.At, "%s is for a chain that moves from where it is, but with a proposal it draws each point afresh", key).Fix("write the proposal as a move, or remove %s", key))
			}
		}
		return chain.New(setup, newIndependenceSampler(), chain.BurnIn)
	},
}
