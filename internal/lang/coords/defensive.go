package coords

import (
	"math"

	"github.com/mcrun/mcrun/internal/engine/program"
)

// Defensive returns the same coordinates, but a step of a process now and then draws from its own law p in place of
// its proposal q. It so draws from the mixture (1 − ε)·q + ε·p, which reaches the places that q leaves out.
// The run counts such draws under RunOutsideProposal.
func Defensive(c Coordinates) Coordinates { return defensive{c} }

// ownLawShare is that ε. It is small, so that a run of many steps still goes where the proposal leads it.
const ownLawShare = 1.0 / 32

type defensive struct{ Coordinates }

func (defensive) Step(draw StepDraw) {
	components := draw.FromProposal()
	coin := draw.Coin()
	takesOwn := coin.Less(coin.Const(ownLawShare))
	for i, own := range draw.FromOwnLaw() {
		components[i] = takesOwn.Select(own, components[i])
	}

	logRatio := draw.Settle(components)
	draw.Add(RunOutsideProposal, logRatio.Equal(logRatio.Const(math.Inf(1))))

	// The weight is p over the mixture, which is 1 / ((1 − ε)·q/p + ε).
	proposalPart := logRatio.Neg().Plus(logOf(coin, 1-ownLawShare))
	ownPart := coin.Const(logOf(coin, ownLawShare))
	draw.Add(RunLogWeight, proposalPart.LogAddExp(ownPart).Neg())
}

// logOf returns log x as the graph of that node computes it, which gives the same bits on every machine.
func logOf(anyNode *program.Node, x float64) float64 {
	log, _ := anyNode.Const(x).Log().Value()
	return log
}
