package methods

import (
	"github.com/mcrun/mcrun/internal/lang/source"
)

var importance = kind{
	Name: "importance", Slot: measureSlot, Options: proposalOptions,
	Summary: "Draws from a proposal q in place of the target p, and weights each value by w = p/q so that the average stays right. " +
		"A proposal that spends its draws where the integrand matters wastes few of them.",
	Build: part(func(d *recipe) {
		if d.readProposal(); len(d.sampling.Proposal) == 0 {
			d.missingProposal()
		}
		readTuning(d)
	}),
}

var proposalOptions = []string{"proposal", "tune", "tuner", "pilot"}

// readProposal takes the method's own proposal, or else what the default one says of its variables.
func (d *setup) readProposal() {
	own := d.options.Get("proposal")
	if own == nil {
		for _, p := range d.fileProposal {
			if d.Model.IsVariable(p.Name) {
				d.sampling.Proposal, d.Model.Findings.Used[p.At] = append(d.sampling.Proposal, p), true
			}
		}
		return
	}
	for _, p := range d.read.Definitions(own, "proposal", `x = "normal(3, 1)"`) {
		if !d.Log.Add(d.Model.RequireVariable(p.Name, p.At)) {
			d.sampling.Proposal = append(d.sampling.Proposal, p)
		}
	}
}

func (d *setup) missingProposal() {
	if d.failed() || len(d.Model.Variables) == 0 {
		return
	}
	d.Log.Add(source.Errorf(d.at, "%s needs a proposal", d.name).
		Fix(`add proposal = { %s = "normal(3, 1)" } to the method, or a [proposal] table to the file`, d.Model.Variables[0].Name))
}

// proposed returns the first variable that an estimand needs and that has a proposal, or "".
func (d *problem) proposed(e *averager) string {
	for _, proposal := range d.sampling.Proposal {
		if e.needs(proposal.Name) {
			return proposal.Name
		}
	}
	return ""
}

// warnOfIdleProposals points out a proposal that cannot change any estimate.
func (d *setup) warnOfIdleProposals(needed func(variable string) bool) {
	for _, proposal := range d.sampling.Proposal {
		if !needed(proposal.Name) {
			d.Log.Add(source.Warningf(proposal.At, "the proposal for %s has no effect on %s, whose integrand does not use it", proposal.Name, d.name).
				Fix("remove it, or propose a variable that the integrand uses"))
		}
	}
}
