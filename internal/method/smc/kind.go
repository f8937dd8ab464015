package smc

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "smc", Slot: method.AloneSlot, Options: []string{"proposal"},
	Summary: "Moves weighted particles on together, and resamples them whenever few carry most of the weight, so that its draws stay where the factors are large. " +
		"For a process that is a particle filter, and for any other target it is tempering.",
	Build: func(setup *method.Setup, _ method.Method) method.Method {
		setup.ReadProposal()
		i := slices.IndexFunc(setup.Model.Processes, func(p *compiler.Process) bool { return p.Random && len(p.Factors) > 0 })
		if i < 0 {
			if !setup.Normalize {
				setup.Log.Add(source.Errorf(setup.At, "%s needs a target with a factor", setup.Name).Fix(`add likelihood or log_likelihood to [target] or to a [[process]]; for a rare event, use kind = "subset"`))
			}
			return newTempering(setup)
		}
		return newParticleFilter(setup, setup.Model.Processes[i])
	},
}
