package method

import (
	"slices"

	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// ReadProposal takes the method's own proposal, or else what the default one says of its variables.
func (setup *Setup) ReadProposal() {
	own := setup.Options.Get("proposal")
	if own == nil {
		for _, p := range setup.fileProposal {
			if slices.Contains(setup.Model.Proposable(), p.Name) {
				if setup.Sampling.Proposal = append(setup.Sampling.Proposal, p); setup.Model.Findings != nil {
					setup.Model.Findings.Used[p.At] = true
				}
			}
		}
		return
	}
	for _, p := range setup.Read.Definitions(own, "proposal", `x = "normal(3, 1)"`) {
		if !setup.Log.Add(setup.Model.RequireProposable(p.Name, p.At)) {
			setup.Sampling.Proposal = append(setup.Sampling.Proposal, p)
		}
	}
}

// MissingProposal logs that the method needs one.
func (setup *Setup) MissingProposal() {
	if setup.Failed() || len(setup.Model.Proposable()) == 0 {
		return
	}
	setup.Log.Add(source.Errorf(setup.At, "%s needs a proposal", setup.Name).
		Fix(`add proposal = { %s = "normal(3, 1)" } to the method, or a [proposal] table to the file`, setup.Model.Proposable()[0]))
}

// Proposed returns the first variable that an estimand needs and that has a proposal, or "". A draw of a process has no one value, and is none.
func (problem *Problem) Proposed(e *estimand.Averager) string {
	for _, proposal := range problem.Sampling.Proposal {
		if e.Needs(proposal.Name) && problem.Model.IsVariable(proposal.Name) {
			return proposal.Name
		}
	}
	return ""
}

// WarnOfIdleProposals points out a proposal that cannot change any estimate.
func (setup *Setup) WarnOfIdleProposals(needed func(variable string) bool) {
	for _, proposal := range setup.Sampling.Proposal {
		if !needed(proposal.Name) {
			setup.Log.Add(source.Warningf(proposal.At, "the proposal for %s has no effect on %s, whose integrand does not use it", proposal.Name, setup.Name).
				Fix("remove it, or propose a variable that the integrand uses"))
		}
	}
}

// SelfNormalize divides by the sum of the weights, which must come from a proposal or a factor.
func (setup *Setup) SelfNormalize() {
	setup.Normalize = true
	if setup.ReadProposal(); len(setup.Sampling.Proposal) == 0 && len(setup.Model.Factors) == 0 {
		setup.MissingProposal()
	}
}
