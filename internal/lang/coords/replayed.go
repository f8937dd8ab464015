package coords

// Replayed returns the same coordinates, but with two sets of the tuned settings. A process is drawn by the second,
// and its run also sums, under RunLogProposal, the log-density of those draws by the first.
//
// A tuner keeps a run as the uniforms that decided it. With the old settings as the second set those give the same
// run again, and the tuner can ask how likely new settings would have made it.
func Replayed(c Coordinates) Coordinates { return replayed{c} }

type replayed struct{ Coordinates }

func (c replayed) Step(draw StepDraw) {
	c.Coordinates.Step(draw)
	draw.Add(RunLogProposal, draw.LogProposalDensity())
}

func (c replayed) Needs() Needs {
	needs := c.Coordinates.Needs()
	needs.SecondSettings = true
	return needs
}
