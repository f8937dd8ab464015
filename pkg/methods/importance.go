package methods

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/source"
)

var importance = kind{
	Kind: Kind{
		Name: "importance", Slot: measureSlot, Options: proposalOptions,
		Summary: "Draws from a proposal q in place of the target p, and weights each value by w = p/q so that the average stays right. " +
			"A proposal that spends its draws where the integrand matters wastes few of them.",
	},
	configure: func(d *design) {
		if d.readProposal(); len(d.sampling.Proposal) == 0 {
			d.missingProposal()
		}
		d.readTuning()
	},
}

var proposalOptions = []string{"proposal", "tune", "tuner", "pilot"}

// readProposal takes the method's own proposal, or else what the default one says of its variables.
func (d *design) readProposal() {
	own := d.options.Get("proposal")
	if own == nil {
		for _, p := range d.Proposal {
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

func (d *design) missingProposal() {
	if d.failed() || len(d.Model.Variables) == 0 {
		return
	}
	d.Log.Add(source.Errorf(d.at, "%s needs a proposal", d.name).
		Fix(`add proposal = { %s = "normal(3, 1)" } to the method, or a [proposal] table to the file`, d.Model.Variables[0].Name))
}

// proposed returns, for each integrand, the first variable that it needs and that has a proposal.
func (d *design) proposed(p *pipeline) []string {
	names := make([]string, len(p.estimands))
	for i, e := range p.estimands {
		for _, proposal := range slices.Backward(d.sampling.Proposal) {
			if e.needs(proposal.Name) {
				names[i] = proposal.Name
			}
		}
	}
	return names
}

// warnOfIdleProposals points out a proposal that cannot change any estimate.
func (d *design) warnOfIdleProposals(needed func(variable string) bool) {
	for _, proposal := range d.sampling.Proposal {
		if !needed(proposal.Name) {
			d.Log.Add(source.Warningf(proposal.At, "the proposal for %s has no effect on %s, whose integrand does not use it", proposal.Name, d.name).
				Fix("remove it, or propose a variable that the integrand uses"))
		}
	}
}
