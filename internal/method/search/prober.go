package search

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/explore"
	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
)

// This file says of any point how much of it a row has not seen. The row's trials have met summands, weight ×
// integrand, within some range. A summand beyond that range is unseen only by its excess, and the rest of it is as the
// last one seen. If the greatest that was met is 10, say, then 3/4 of a point with the summand 40 is unseen.

// The functions of an explore.Probe, which are integrated over the target.
const (
	// excessFunction is what the unseen share of a point would add to the estimate.
	excessFunction = iota
	// shortfallFunction is what it would take away.
	shortfallFunction
	// sizeFunction is the most that the point could add or take away. If the method lacks the normalizing constant it
	// is 1, and so gives that constant.
	sizeFunction
	// unseenFunction is the unseen share itself.
	unseenFunction
)

// The entries of an explore.Rank. The first three are gates: each is negative until it is passed, and then 0.
const (
	// weightGate is passed by a weight beyond those that the trials have met.
	weightGate = iota
	// thresholdGate is passed where the guide's comparison holds.
	thresholdGate
	// eventGate is passed in the integrand's event.
	eventGate
	// sizeRank then rises with the summand, or with the target's density.
	sizeRank
	// logSizeRank takes over where the summand is too large or too small for a float64.
	logSizeRank
)

// guide says where a descent goes: through its gates in turn, and then on as far as it can.
type guide struct {
	// seeksHeavy makes weights that no trial has met the first gate.
	seeksHeavy bool
	// threshold is the output whose margin is the next gate, or none.
	threshold int
	// side is 1 to go on to the greatest summands, −1 to the least, and 0 to where the target's factors are greatest.
	side float64
	// stopsAtThreshold makes it go no further, and break ties at random.
	stopsAtThreshold bool
}

// prober holds the points of a scoredIntegrand against what one row has seen.
type prober struct {
	*scoredIntegrand
	seen     model.Seen
	formulas *formulas

	// Each trial that has learnt its proposal is a variant of the space. It has a mixture, or else a warp for each
	// uniform.
	mixtures []mixture.Mixture
	warps    [][]points.Warp

	// The summands that were seen lie from low·e^logScale to high·e^logScale.
	low      float64
	high     float64
	logScale float64
	// logHeaviest is the log of the greatest weight that adds to them.
	logHeaviest float64
}

// newProber returns one that runs that transform of the integrand: the quick one, or the careful.
func (g *scoredIntegrand) newProber(seen model.Seen, t method.Transform) *prober {
	p := &prober{scoredIntegrand: g, seen: seen, formulas: newFormulas(t, g.dimensions)}
	for _, numbers := range seen.Learnt {
		p.restoreProposal(numbers)
	}

	summands := seen.Summands
	p.low = summands.Low.Float()
	p.high = summands.High.Float()
	size := summands.High.Abs().Add(summands.Low.Abs())
	if g.weighted && !size.IsZero() {
		p.low = summands.Low.Div(size).Float()
		p.high = summands.High.Div(size).Float()
		p.logScale = size.Log()
	}

	switch {
	case g.selfNormalized:
		p.logHeaviest = seen.Weights.High.Log()
	case g.height != 0:
		p.logHeaviest = p.logScale - special.Log(math.Abs(g.height))
	default:
		p.logHeaviest = p.logScale
	}
	return p
}

// restoreProposal adds what one trial has learnt, from the numbers that it has stored.
func (p *prober) restoreProposal(numbers []float64) {
	if p.hasMap {
		p.mixtures = append(p.mixtures, mixture.Restore(numbers, p.learntSize-1))
		return
	}
	var warps []points.Warp
	for edges := range slices.Chunk(numbers, len(numbers)/p.learntSize) {
		warps = append(warps, points.NewWarp(edges))
	}
	p.warps = append(p.warps, warps)
}

// run returns the outputs at some points, each with the weight that the trial of its variant would give it.
func (p *prober) run(scores [][]float64, variants []int) [][]float64 {
	outputs := p.formulas.atSettings(scores, func(column []float64, input points.Input) {
		for i, variant := range variants {
			column[i] = p.seen.Settings[variant][input.Place]
		}
	})
	if p.hasMap {
		p.addMixtureWeights(outputs[logWeightOutput], scores, variants)
	} else {
		p.addWarpWeights(outputs[logWeightOutput], scores, variants)
	}
	return outputs
}

func (p *prober) addMixtureWeights(logWeights []float64, scores [][]float64, variants []int) {
	point := make([]float64, p.learntSize-1)
	for i, variant := range variants {
		for j := range point {
			point[j] = scores[j][i]
		}
		logWeights[i] += p.mixtures[variant].LogWeightAt(point)
	}
}

func (p *prober) addWarpWeights(logWeights []float64, scores [][]float64, variants []int) {
	for dimension, place := range p.learntPlaces {
		if place == none {
			continue
		}
		for i, variant := range variants {
			logWeights[i] += p.warps[variant][place].LogWeightAt(special.NormalCDF(scores[dimension][i]))
		}
	}
}

// probe fills in the probes of some points. They get ranks only if there is a guide.
func (p *prober) probe(scores [][]float64, variants []int, probes []explore.Probe, g *guide) {
	outputs := p.run(scores, variants)
	for i := range probes {
		point := p.pointAt(outputs, i)
		probes[i] = explore.Probe{Log: point.logDensity}
		if special.IsFinite(point.value) {
			probes[i].Values = p.functions(point)
		}
		if g != nil {
			probes[i].Rank, probes[i].Arrived = p.rank(point, g)
		}
	}
}

// probedPoint is the outputs at one point.
type probedPoint struct {
	logDensity float64
	logWeight  float64
	value      float64
	// summand is what a trial would add for it, in the unit e^logScale.
	summand float64

	outputs [][]float64
	lane    int
}

func (p *prober) pointAt(outputs [][]float64, lane int) probedPoint {
	point := probedPoint{
		logDensity: outputs[logDensityOutput][lane],
		logWeight:  outputs[logWeightOutput][lane],
		value:      outputs[valueOutput][lane],
		outputs:    outputs,
		lane:       lane,
	}
	point.summand = point.value - p.centre
	if p.weighted && point.summand != 0 {
		point.summand *= special.Exp(point.logWeight - p.logScale)
	}
	return point
}

// output returns one of the later ones.
func (point probedPoint) output(index int) float64 {
	return point.outputs[index][point.lane]
}

// functions returns those of the probe, without the target's density.
func (p *prober) functions(point probedPoint) [explore.Functions]float64 {
	mean := stats.Widen(p.seen.Estimate).Div(p.factor).Float()
	nearestSeen := max(p.low, min(point.summand, p.high))

	// missed is what the unseen share would change in the estimate.
	var missed, unseenShare, size float64
	value := point.value
	if p.weighted {
		if p.selfNormalized { // a ratio moves only by what differs from its mean
			value -= mean
		}
		unseenShare = p.unseenShareOfWeighted(point, nearestSeen)
		missed = value * unseenShare
		size = max(math.Abs(value), math.Abs(p.height))
	} else {
		missed = point.summand - nearestSeen
		if missed != 0 {
			unseenShare = 1
		}
		size = math.Abs(value - mean)
	}

	if missed != 0 && p.controls != nil { // they may take it away
		residual := p.afterControls(value, point)
		if !p.weighted {
			residual -= mean
		}
		missed = math.Copysign(min(math.Abs(missed), math.Abs(residual)), missed)
	}
	if p.lacksConstant() {
		size = 1
	}
	return [explore.Functions]float64{
		excessFunction:    max(0, missed),
		shortfallFunction: max(0, -missed),
		sizeFunction:      size,
		unseenFunction:    unseenShare,
	}
}

// unseenShareOfWeighted is that by which a summand exceeds the nearest that was seen. In a ratio, a weight may do so
// too.
func (p *prober) unseenShareOfWeighted(point probedPoint, nearestSeen float64) float64 {
	share := 0.0
	if nearestSeen != point.summand && point.summand != 0 {
		share = max(0, 1-nearestSeen/point.summand)
	}
	if p.selfNormalized {
		share = max(share, -special.Expm1(p.logHeaviest-point.logWeight))
	}
	return share
}

// afterControls takes off a value what the control variates explain of it.
func (p *prober) afterControls(value float64, point probedPoint) float64 {
	for j, output := range p.controls {
		value -= float64(p.seen.Coefficients[j] * (point.output(output) - p.controlMeans[j]))
	}
	return value
}

// rank says how far a point has come along a guide, and whether it has passed all the gates.
func (p *prober) rank(point probedPoint, g *guide) (rank explore.Rank, arrived bool) {
	if g.seeksHeavy {
		rank[weightGate] = min(0, point.logWeight-p.logHeaviest)
	}
	if g.threshold != none {
		rank[thresholdGate] = min(0, point.output(g.threshold))
	}
	if g.stopsAtThreshold && !math.IsNaN(rank[thresholdGate]) {
		return rank, rank[thresholdGate] == 0
	}

	// The bulk of a target with factors need not lie in the event.
	seeksBulk := p.hasFactors && g.side == 0
	if p.margin != none && !seeksBulk {
		rank[eventGate] = min(0, point.output(p.margin))
	}

	if g.side == 0 || g.seeksHeavy && p.height != 0 {
		rank[sizeRank] = point.logDensity
	} else {
		rank[sizeRank] = g.side * point.summand
		if deviation := point.value - p.centre; p.weighted && deviation != 0 {
			logSize := point.logWeight + special.Log(math.Abs(deviation))
			rank[logSizeRank] = math.Copysign(1, g.side*deviation) * logSize
		}
	}

	for j, x := range rank {
		if math.IsNaN(x) {
			rank[j] = math.Inf(-1)
		}
	}
	// An indicator is bounded, so a level's probability bounds all that lies deeper, wherever its points are.
	isBounded := p.height != 0 && !p.hasFactors
	return rank, isBounded || rank[weightGate] == 0 && rank[thresholdGate] == 0 && rank[eventGate] == 0
}
