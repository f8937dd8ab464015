package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file integrates by importance sampling from a mixture with a component at each part of the mass: at each mode of a
// density, or on each branch of an event. Unlike a descent, that gives a precise figure with a standard error.

const (
	// defensiveShare of the draws follow the normal law itself, which bounds the weights (Hesterberg 1995).
	defensiveShare = 1.0 / 8
	// twinShare of a part's draws come from a broader twin, which reaches where the mass bends away.
	twinShare = 1.0 / 4
	// A part's own component is widening times as broad as its mass, along each axis.
	widening = 1.1
	// Up to maxDenseDimensions, a cloud of a hundred points shows its whole covariance.
	maxDenseDimensions = 6
	// What a part was before counts as much as priorDraws draws.
	priorDraws = 8
)

// Part is the mean and the standard deviations of one lump of mass. Its Share is that of the mass, if it is known.
type Part = mixture.Component

// FitPart returns the part of some points. Their columns stand for those places among all dimensions, and the others are standard normal.
func FitPart(scores [][]float64, places []int, dimensions int) Part {
	embed := func(short []float64) []float64 {
		long := make([]float64, dimensions)
		for j, place := range places {
			long[place] = short[j]
		}
		return long
	}
	count := float64(len(scores[0]))
	mean := make([]float64, len(scores))
	for j, column := range scores {
		mean[j] = vec.Sum(column) / count
	}
	part := Part{Centre: embed(mean), Rest: 1}
	offsets := make([][]float64, len(scores))
	for j, column := range scores {
		offsets[j] = make([]float64, len(column))
		vec.Affine(offsets[j], column, -mean[j], 1)
	}
	axes := [][]float64{mean} // the depth of a tail is measured along the way out from the origin
	if len(scores) <= maxDenseDimensions {
		covariance := matrix.NewSymmetric(len(scores))
		for j := range offsets {
			for k := range j + 1 {
				covariance.Set(j, k, vec.Dot(offsets[j], offsets[k])/count)
			}
		}
		axes = covariance.Eigen().Vectors
	} else if !usuallySpread(offsets) {
		axes = matrix.NewSymmetric(len(scores))
		for j, axis := range axes {
			axis[j] = 1
		}
	}
	var embedded [][]float64
	for _, axis := range axes {
		along := make([]float64, len(scores[0]))
		for j, column := range offsets {
			vec.AddScaled(along, along, column, axis[j])
		}
		variance := vec.Dot(along, along) / (count * vec.Dot(axis, axis))
		part.Scales = append(part.Scales, math.Sqrt(max(variance, 1e-24)))
		embedded = append(embedded, embed(axis))
	}
	if len(axes) > maxDenseDimensions { // the points are too few to tell so many spreads apart
		vec.Fill(part.Scales, math.Sqrt(vec.Dot(part.Scales, part.Scales)/float64(len(axes))))
	}
	part.Frame = mixture.NewFrame(embedded...)
	return part
}

// usuallySpread reports whether offsets have about the variance 1, as they have beyond a plane but not outside a sphere.
func usuallySpread(offsets [][]float64) bool {
	variance := 0.0
	for _, column := range offsets {
		variance += vec.Dot(column, column) / float64(len(column)*len(offsets))
	}
	return variance > 0.4 && variance < 1.25
}

// Draws are weighted points from around some parts.
type Draws struct {
	// Probes has the functions at each point, and LogRatios the log of the normal density over the mixture's.
	Probes    []Probe
	LogRatios []float64
	// Claims has, for each part, how far each point belongs to it. Those of a point add up to 1.
	Claims [][]float64

	cloud *cloud
	space mixture.Space
}

// Draw makes count of them. All parts get equally many, for the one that matters may be small.
func Draw(s Space, parts []Part, count int, key rng.Key) Draws {
	proposal := mixture.Mixture{{Share: defensiveShare, Centre: make([]float64, s.Dimensions), Rest: 1}}
	for _, part := range parts {
		share := (1 - defensiveShare) / float64(len(parts))
		axes := math.Sqrt(float64(len(part.Scales) + 1))
		others := math.Sqrt(float64(s.Dimensions - len(part.Scales) + 1))
		proposal = append(proposal,
			broadened(part, share*(1-twinShare), widening, 1+0.15/others),
			broadened(part, share*twinShare, 1+2.5/axes, 1+0.8/others))
	}

	var stream rng.Stream
	stream.Seed(key)
	d := Draws{cloud: newCloud(s.Dimensions, count), LogRatios: make([]float64, count)}
	d.cloud.draw(s, &stream)
	for _, column := range d.cloud.scores {
		stream.Fill(column)
	}
	for i := range d.LogRatios { // the uniform that chooses the component
		d.LogRatios[i] = (float64(i) + 0.5) / float64(count)
	}
	spare := proposal.Move(append([][]float64{d.LogRatios}, d.cloud.scores...), points.Span{}, nil)
	d.space, _ = mixture.NewSpace(s.Dimensions, count, spare)
	s.Evaluate(d.cloud.scores, d.cloud.variants, d.cloud.probes)
	d.Probes = d.cloud.probes

	logs := slices.Collect(slices.Chunk(make([]float64, len(proposal)*count), count))
	proposal.LogWeights(d.LogRatios, d.cloud.scores, logs, d.space)
	total := slices.Repeat([]float64{math.Inf(-1)}, count)
	for k := range parts {
		claim := logs[1+2*k]
		vec.LogAddExp(claim, claim, logs[2+2*k])
		vec.LogAddExp(total, total, claim)
		d.Claims = append(d.Claims, claim)
	}
	for _, claim := range d.Claims {
		vec.Sub(claim, claim, total)
		vec.Exp(claim, claim)
	}
	return d
}

// broadened returns a part as a component with that share, wider by one factor along its axes and by another elsewhere.
func broadened(part Part, share, alongAxes, elsewhere float64) mixture.Component {
	part.Share = share
	part.Rest *= elsewhere
	part.Scales = slices.Clone(part.Scales)
	vec.Affine(part.Scales, part.Scales, 0, alongAxes)
	return part
}

// Integrals returns those of the functions.
func (d Draws) Integrals() (found Integrals) {
	logCount := special.Log(float64(len(d.Probes)))
	for i, logRatio := range d.LogRatios {
		found.add(d.cloud, i, logRatio-logCount)
	}
	return found
}

// Refit moves the parts towards the mass of the first function, by one step of the EM algorithm, and sets their shares.
// settled says that the weights were even enough for a whole step.
func (d Draws) Refit(parts []Part) (refitted []Part, settled bool) {
	logs := make([]float64, len(d.Probes))
	for i, probe := range d.Probes {
		logs[i] = probe.Log + d.LogRatios[i] + special.Log(probe.Values[0])
		if !special.IsFinite(logs[i]) {
			logs[i] = math.Inf(-1)
		}
	}
	greatest := vec.Greatest(logs)
	if math.IsInf(greatest, -1) {
		return parts, true
	}
	vec.Affine(logs, logs, -greatest, 1)
	weights := make([]float64, len(logs))
	vec.Exp(weights, logs)
	total := vec.Sum(weights)

	settled = true
	enough := float64(len(logs)) / float64(16*len(parts))
	for k, part := range parts {
		part.Share = vec.Dot(weights, d.Claims[k]) / total
		// Where a few draws hold all the weight, its logarithm is scaled down until enough count. That shortens the step.
		for power := 1.0; power > 0.01; power *= 0.7 {
			shares := claimedShares(logs, d.Claims[k], power)
			if 1/vec.Dot(shares, shares) >= enough {
				part = d.refitted(part, shares)
				settled = settled && power > 0.5
				break
			}
		}
		refitted = append(refitted, part)
	}
	return refitted, settled
}

// claimedShares returns shares in proportion to claim × e^(power·log). A draw that a part hardly claims has none.
func claimedShares(logs, claims []float64, power float64) []float64 {
	shares := make([]float64, len(logs))
	for i, claim := range claims {
		shares[i] = math.Inf(-1)
		if claim > 1e-3 {
			shares[i] = logs[i]
		}
	}
	vec.Affine(shares, shares, -vec.Greatest(shares), 1)
	vec.Affine(shares, shares, 0, power)
	vec.Exp(shares, shares)
	vec.Mul(shares, shares, claims)
	vec.Affine(shares, shares, 0, 1/vec.Sum(shares))
	return shares
}

// refitted gives a part the mean and the spreads of the draws with those shares, along the axes that it has.
func (d Draws) refitted(part Part, shares []float64) Part {
	effective := 1 / vec.Dot(shares, shares)
	part.Localize(d.cloud.scores, d.space)
	mean := make([]float64, len(part.Centre))
	variances := make([]float64, len(mean))
	weighted := make([]float64, len(shares))
	signal := 0.0 // the square of the shift, in its own standard errors
	for j, column := range d.space.Local {
		mean[j] = vec.Dot(column, shares)
		vec.Affine(column, column, -mean[j], 1)
		vec.Mul(weighted, column, shares)
		variances[j] = vec.Dot(weighted, column)
		signal += effective * mean[j] * mean[j] / variances[j]
	}
	if !special.IsFinite(signal) {
		return part
	}
	// The shift is shrunk by the share of it that noise explains (James and Stein 1961).
	vec.Affine(mean, mean, 0, max(0, 1-float64(len(mean))/signal))
	part.Leave(mean)
	vec.Add(mean, mean, part.Centre)
	part.Centre = mean

	blend := func(old, variance float64) float64 {
		return math.Sqrt((float64(effective*variance) + float64(priorDraws*old*old)) / (effective + priorDraws))
	}
	part.Scales = slices.Clone(part.Scales)
	for j, scale := range part.Scales {
		part.Scales[j] = blend(scale, variances[j])
	}
	others := variances[len(part.Scales):]
	if len(others) > 0 {
		part.Rest = blend(part.Rest, vec.Sum(others)/float64(len(others)))
	}
	return part
}
