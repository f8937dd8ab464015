package methods

var selfNormalized = kind{
	Name: "self-normalized", Slot: measureSlot, Options: proposalOptions,
	Summary: "Draws from a proposal and divides the weighted sum of the values by the sum of the weights, " +
		"so the target need only be known up to a constant. It has a small bias, which fades as 1/n.",
	Build: part(func(d *recipe) {
		d.selfNormalize()
		readTuning(d)
	}),
}

// selfNormalize divides by the sum of the weights, which must come from a proposal or a factor.
func (d *setup) selfNormalize() {
	d.normalize = true
	if d.readProposal(); len(d.sampling.Proposal) == 0 && len(d.Model.Factors) == 0 {
		d.missingProposal()
	}
}
