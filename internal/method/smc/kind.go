package smc

import (
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name:    "smc",
	Slot:    method.AloneSlot,
	Options: []string{"proposal"},
	Summary: "Moves weighted particles on together, and resamples them whenever few carry most of the weight, " +
		"so that its draws stay where the factors are large. " +
		"For a process that is a particle filter, and for any other target it is tempering.",
	Parse: parse,
}

type options struct {
	proposal *setting.Definitions
}

func parse(p method.Parser) method.Builder {
	return options{proposal: p.Proposal()}
}

// Build implements method.Builder.
func (o options) Build(setup *method.Setup, _ method.Method) method.Method {
	setup.UseProposal(o.proposal)
	for _, process := range setup.Model.Processes {
		if process.Random && len(process.Factors) > 0 {
			return newParticleFilter(setup, process)
		}
	}

	if len(setup.Model.Factors) == 0 {
		setup.Log.Add(source.Errorf(setup.At, "%s needs a target with a factor", setup.Name).
			Fix(`add likelihood or log_likelihood to [target] or to a [[process]]; for a rare event, use kind = "subset"`),
		)
	}
	return newTempering(setup)
}
