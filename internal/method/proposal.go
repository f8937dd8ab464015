package method

import (
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// UseProposal draws by the method's own proposal. If that is nil, it takes what the file's [proposal] says of the
// method's variables.
func (setup *Setup) UseProposal(own *setting.Definitions) {
	if own == nil {
		setup.useFileProposal()
		return
	}
	for _, proposal := range own.Use(setup.Log) {
		err := setup.Model.RequireProposable(proposal.Name, proposal.At)
		if !setup.Log.Add(err) {
			setup.Sampling.Proposal = append(setup.Sampling.Proposal, proposal)
		}
	}
}

func (setup *Setup) useFileProposal() {
	for _, proposal := range setup.fileProposal {
		if slices.Contains(setup.Model.Proposable(), proposal.Name) {
			setup.Sampling.Proposal = append(setup.Sampling.Proposal, proposal)
			setup.compilation.MarkUsed(proposal.At)
		}
	}
}

// RequireProposal logs an error if the method has none. It is silent after another error, which may be the cause.
func (setup *Setup) RequireProposal() {
	proposable := setup.Model.Proposable()
	if len(setup.Sampling.Proposal) > 0 || setup.Failed() || len(proposable) == 0 {
		return
	}
	setup.Log.Add(source.Errorf(setup.At, "%s needs a proposal", setup.Name).
		Fix(`add proposal = { %s = "normal(3, 1)" } to the method, or a [proposal] table to the file`, proposable[0]))
}

// SelfNormalize divides by the sum of the weights, which must come from a proposal or a factor.
// own is the method's own proposal, or nil.
func (setup *Setup) SelfNormalize(own *setting.Definitions) {
	setup.Normalize = true
	setup.UseProposal(own)
	if len(setup.Model.Factors) == 0 {
		setup.RequireProposal()
	}
}

// Proposed returns the first variable that an estimand needs and that has a proposal, or "".
// A draw within a process has no one value, and does not count.
func (problem *Problem) Proposed(e *estimand.Averager) string {
	for _, proposal := range problem.Sampling.Proposal {
		if e.Needs(proposal.Name) && problem.Model.IsVariable(proposal.Name) {
			return proposal.Name
		}
	}
	return ""
}

// WarnOfIdleProposals points out each proposal for a variable that none of the averagers needs.
func (setup *Setup) WarnOfIdleProposals(averagers []*estimand.Averager) {
	for _, proposal := range setup.Sampling.Proposal {
		needed := slices.ContainsFunc(averagers, func(e *estimand.Averager) bool { return e.Needs(proposal.Name) })
		if needed {
			continue
		}
		const message = "the proposal for %s has no effect on %s, whose integrand does not use it"
		setup.Log.Add(source.Warningf(proposal.At, message, proposal.Name, setup.Name).
			Fix("remove it, or propose a variable that the integrand uses"))
	}
}
