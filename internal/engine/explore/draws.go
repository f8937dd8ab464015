package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file integrates by importance sampling from a mixture with a component at each part of the mass. Unlike a
// descent, that gives a precise figure with a standard error.

const (
	// defensiveShare of the draws follow the normal law itself, which bounds the weights (Hesterberg 1995).
	defensiveShare = 1.0 / 8
	// twinShare of a part's draws come from a broader twin, which reaches where the mass bends away.
	twinShare = 1.0 / 4

	// A part's own component is ownWidening times as broad as its mass, along each axis.
	ownWidening = 1.1
	// The other widenings are by 1 + c/√k, for these values of c, where k counts the directions that they act in. The
	// weights then vary by as much however many those are.
	twinAlongAxes = 2.5
	ownElsewhere  = 0.15
	twinElsewhere = 0.8
)

// Draws are weighted points from around some parts.
type Draws struct {
	// LogRatios has, for each point, the log of the normal density over the mixture's.
	LogRatios []float64
	// Responsibilities has, for each part, how far each point belongs to it. Those of a point add up to 1.
	Responsibilities [][]float64

	cloud     cloud
	workspace mixture.Workspace
}

// Draw makes count of them, and evaluates them. All parts get equally many, for the one that matters may be small.
func Draw(s Space, parts []Part, count int, key rng.Key) Draws {
	proposal := proposalAround(parts, s.Dimensions)
	var stream rng.Stream
	stream.Seed(key)

	// The cloud keeps its variants. Its scores give way to the uniforms of which the mixture makes its own.
	d := Draws{cloud: s.drawCloud(s.Dimensions, count, &stream), LogRatios: make([]float64, count)}
	for _, column := range d.cloud.Scores {
		stream.Fill(column)
	}
	// The uniforms that choose the components are evenly spaced, so that each gets its due.
	choosers := make([]float64, count)
	for i := range choosers {
		choosers[i] = (float64(i) + 0.5) / float64(count)
	}
	spare := proposal.Move(append([][]float64{choosers}, d.cloud.Scores...), points.Span{}, nil)
	d.workspace, _ = mixture.NewWorkspace(s.Dimensions, count, spare)
	s.evaluate(d.cloud)

	componentLogs := slices.Collect(slices.Chunk(make([]float64, len(proposal)*count), count))
	proposal.LogWeights(d.LogRatios, d.cloud.Scores, componentLogs, d.workspace)
	d.Responsibilities = responsibilities(componentLogs[1:], count)
	return d
}

// proposalAround returns the normal law, and then two components for each part: its own, and its twin.
func proposalAround(parts []Part, dimensions int) mixture.Mixture {
	proposal := mixture.Mixture{{Share: defensiveShare, Centre: make([]float64, dimensions), Rest: 1}}
	for _, part := range parts {
		share := (1 - defensiveShare) / float64(len(parts))
		rootOfAxes := math.Sqrt(float64(len(part.Scales) + 1))
		rootOfOthers := math.Sqrt(float64(dimensions - len(part.Scales) + 1))

		own := broadened(part, share*(1-twinShare), ownWidening, 1+ownElsewhere/rootOfOthers)
		twin := broadened(part, share*twinShare, 1+twinAlongAxes/rootOfAxes, 1+twinElsewhere/rootOfOthers)
		proposal = append(proposal, own, twin)
	}
	return proposal
}

// broadened returns a part as a component with that share, wider by one factor along its axes and by another elsewhere.
func broadened(part Part, share, alongAxes, elsewhere float64) mixture.Component {
	part.Share = share
	part.Rest *= elsewhere
	part.Scales = slices.Clone(part.Scales)
	vec.Affine(part.Scales, part.Scales, 0, alongAxes)
	return part
}

// responsibilities returns each part's share of the density of all the parts, at count points. It takes the log of
// share × density of each part's two components, and overwrites those.
func responsibilities(componentLogs [][]float64, count int) [][]float64 {
	var byPart [][]float64
	total := slices.Repeat([]float64{math.Inf(-1)}, count)
	for pair := range slices.Chunk(componentLogs, 2) {
		vec.LogAddExp(pair[0], pair[0], pair[1])
		vec.LogAddExp(total, total, pair[0])
		byPart = append(byPart, pair[0])
	}
	for _, column := range byPart {
		vec.Sub(column, column, total)
		vec.Exp(column, column)
	}
	return byPart
}

// Integrals returns those of the functions.
func (d Draws) Integrals() Integrals {
	var found Integrals
	logCount := special.Log(float64(d.cloud.Len()))
	for i, logRatio := range d.LogRatios {
		found.add(d.cloud, i, logRatio-logCount)
	}
	return found
}
