package explore

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file improves parts by one step of the EM algorithm. Each draw has a mass, weight × function, which it shares
// among the parts by their responsibilities. Each part then takes the mean and the spreads of the mass that it is
// given.
//
// While the parts are far off, a few draws hold all the mass, and a part would collapse onto them. So the masses are
// raised to a power under 1, until enough draws count. That shortens the step.

const (
	// A part is refitted only if one in drawsPerEffective of its even share of the draws count.
	drawsPerEffective = 16
	// The power falls from 1 by the factor powerDecay at a time, as far as leastPower.
	powerDecay = 0.7
	leastPower = 0.01
	// A step with a power above settledPower counts as a whole one.
	settledPower = 0.5

	// A draw for which a part has no more than leastResponsibility is no concern of it, however great its mass.
	leastResponsibility = 1e-3
	// The spreads that a part had before count as much as priorDraws draws.
	priorDraws = 8
)

// Refit moves the parts towards the mass of the first function, and sets their shares. settled says that the weights
// were even enough for a whole step.
func (d Draws) Refit(parts []Part) (refitted []Part, settled bool) {
	logMasses := d.logMasses()
	greatest := vec.Greatest(logMasses)
	if math.IsInf(greatest, -1) {
		return parts, true
	}
	vec.Affine(logMasses, logMasses, -greatest, 1)
	masses := make([]float64, len(logMasses))
	vec.Exp(masses, logMasses)
	total := vec.Sum(masses)

	settled = true
	enough := float64(len(masses)) / float64(drawsPerEffective*len(parts))
	for k, part := range parts {
		part.Share = vec.Dot(masses, d.Responsibilities[k]) / total
		for power := 1.0; power > leastPower; power *= powerDecay {
			shares := temperedShares(logMasses, d.Responsibilities[k], power)
			if effectiveSize(shares) >= enough {
				part = d.fitted(part, shares)
				settled = settled && power > settledPower
				break
			}
		}
		refitted = append(refitted, part)
	}
	return refitted, settled
}

// logMasses returns the log of weight × first function at each draw. What is not finite counts as −∞.
func (d Draws) logMasses() []float64 {
	logs := make([]float64, d.cloud.Len())
	for i, point := range d.cloud.Values {
		logs[i] = point.Log + d.LogRatios[i] + special.Log(point.Values[0])
		if !special.IsFinite(logs[i]) {
			logs[i] = math.Inf(-1)
		}
	}
	return logs
}

// effectiveSize is the number of draws that some shares, which add up to 1, rest on.
func effectiveSize(shares []float64) float64 {
	return 1 / vec.Dot(shares, shares)
}

// temperedShares returns shares in proportion to responsibility × mass^power.
func temperedShares(logMasses, responsibilities []float64, power float64) []float64 {
	shares := make([]float64, len(logMasses))
	for i, responsibility := range responsibilities {
		shares[i] = math.Inf(-1)
		if responsibility > leastResponsibility {
			shares[i] = logMasses[i]
		}
	}
	vec.Affine(shares, shares, -vec.Greatest(shares), 1)
	vec.Affine(shares, shares, 0, power)
	vec.Exp(shares, shares)
	vec.Mul(shares, shares, responsibilities)
	vec.Affine(shares, shares, 0, 1/vec.Sum(shares))
	return shares
}

// fitted gives a part the mean and the spreads of the draws with those shares, along the axes that it has.
func (d Draws) fitted(part Part, shares []float64) Part {
	effective := effectiveSize(shares)
	shift, variances := d.localMoments(part, shares)

	signal := 0.0 // the square of the shift, in its own standard errors
	for j, variance := range variances {
		signal += effective * shift[j] * shift[j] / variance
	}
	if !special.IsFinite(signal) {
		return part
	}
	// The shift is shrunk by the share of it that noise explains (James and Stein 1961).
	vec.Affine(shift, shift, 0, max(0, 1-float64(len(shift))/signal))
	part.Leave(shift)
	centre := make([]float64, len(shift))
	vec.Add(centre, shift, part.Centre)
	part.Centre = centre

	part.Scales = slices.Clone(part.Scales)
	for j, scale := range part.Scales {
		part.Scales[j] = blendedScale(scale, variances[j], effective)
	}
	others := variances[len(part.Scales):]
	if len(others) > 0 {
		part.Rest = blendedScale(part.Rest, vec.Sum(others)/float64(len(others)), effective)
	}
	return part
}

// localMoments returns the weighted means and variances of the draws, in a part's own coordinates.
func (d Draws) localMoments(part Part, shares []float64) (means, variances []float64) {
	part.Localize(d.cloud.Scores, d.workspace)
	weighted := make([]float64, len(shares))
	for _, column := range d.workspace.Local {
		mean := vec.Dot(column, shares)
		vec.Affine(column, column, -mean, 1)
		vec.Mul(weighted, column, shares)
		means = append(means, mean)
		variances = append(variances, vec.Dot(weighted, column))
	}
	return means, variances
}

// blendedScale pools an old standard deviation with the variance of so many draws.
func blendedScale(old, variance, draws float64) float64 {
	return math.Sqrt((float64(draws*variance) + float64(priorDraws*old*old)) / (draws + priorDraws))
}
