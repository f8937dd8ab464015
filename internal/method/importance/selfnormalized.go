package importance

import (
	"github.com/mcrun/mcrun/internal/method"
)

// SelfNormalized is the kind that divides the weighted sum by the sum of the weights.
var SelfNormalized = method.Kind{
	Name:    "self-normalized",
	Slot:    method.MeasureSlot,
	Options: proposalOptions,
	Summary: "Draws from a proposal and divides the weighted sum of the values by the sum of the weights, " +
		"so the target need only be known up to a constant. It has a small bias, which fades as 1/n.",
	Parse: parseSelfNormalized,
}

func parseSelfNormalized(p method.Parser) method.Builder {
	return options{proposal: p.Proposal(), tune: parseTune(p), selfNormalized: true}
}
