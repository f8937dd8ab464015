package adaptive

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/mixture"
	"github.com/mcrun/mcrun/internal/maths/matrix"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file fits one part to weighted draws. It works in the part's own coordinates and units, in which a part that is
// right already would see the mean 0 and the covariance I.
//
// The plain weighted moments would not do. In d dimensions, m draws miss the mean by about √(d/m), and an error δ
// multiplies the second moment of the weights by e^(δ²). So every change is shrunk by the share of it that noise
// explains.

const (
	// leastRefitDraws must count, or the part stays as it is.
	leastRefitDraws = 4
	// A part learns its whole covariance in up to maxDenseDimensions, from over denseDrawsPerDimension draws for each.
	maxDenseDimensions     = 32
	denseDrawsPerDimension = 3

	// A shift of all the scores together is clear if its square, in standard errors, is at least clearCommonShift.
	clearCommonShift = 4
	// That of a single coordinate, which is one of many, must be at least clearShift.
	clearShift = 12
	// leastVariance, and more if the draws are few, stands for a variance that is lower only by chance.
	leastVariance = 0.1
	// covarianceShrinkage is the multiple of its noise by which a covariance is shrunk.
	covarianceShrinkage = 1.5
	// tiny keeps a divisor from being 0.
	tiny = 1e-300
)

// moments are those of some weighted draws, in a part's own coordinates and units.
type moments struct {
	// effective is the number of draws that count.
	effective float64
	mean      []float64
	variances []float64
	// covariance has the entries off the diagonal. It is nil if the draws are too few to show them.
	covariance matrix.Symmetric
}

// refit takes each draw's share of the part's mass. Those add up to 1.
func (p *part) refit(r *round, shares []float64, isTail bool) {
	effective := effectiveSize(shares)
	if effective < leastRefitDraws {
		return
	}
	if p.finds > 0 && effective < float64(len(p.centre))/2 { // a climb knows better than a few draws
		return
	}

	m := p.measure(r, shares, effective)
	p.moveCentre(m, isTail)
	if m.covariance == nil {
		p.rescale(m, isTail)
		return
	}
	m.shrinkCovariance(len(p.scales))
	p.toScores(m.covariance)
	p.reshape(m.covariance, isTail)
}

func (p *part) measure(r *round, shares []float64, effective float64) moments {
	size := len(p.centre)
	m := moments{effective: effective, mean: make([]float64, size), variances: make([]float64, size)}
	if size <= maxDenseDimensions && effective > float64(denseDrawsPerDimension*size) {
		m.covariance = matrix.NewSymmetric(size)
	}

	coordinates := mixture.Component{Centre: p.centre, Frame: p.frame}
	coordinates.Localize(r.scores, r.workspace)
	local := r.workspace.Local
	weighted := make([]float64, len(shares))
	for j, column := range local {
		vec.Affine(column, column, 0, 1/p.scale(j))
		m.mean[j] = vec.Dot(column, shares)
		vec.Affine(column, column, -m.mean[j], 1)
		vec.Mul(weighted, column, shares)
		m.variances[j] = vec.Dot(weighted, column) * effective / (effective - 1)
		if m.covariance == nil {
			continue
		}
		for k := range j {
			m.covariance.Set(j, k, vec.Dot(weighted, local[k]))
		}
	}
	return m
}

// moveCentre moves it by as much of the mean as is not noise.
func (p *part) moveCentre(m moments, isTail bool) {
	// Variables that are alike often move together in a tail, so their common shift is judged as a whole.
	size := len(p.centre)
	common := slices.Repeat([]float64{1 / math.Sqrt(float64(size))}, size)
	p.frame.Enter(common)
	commonShift := vec.Dot(common, m.mean)
	if commonShift*commonShift*m.effective < clearCommonShift || !isTail {
		commonShift = 0
	}

	shift := make([]float64, size)
	vec.AddScaled(shift, m.mean, common, -commonShift)
	m.shrinkShift(shift, len(p.scales) > 0)
	vec.AddScaled(shift, shift, common, commonShift)

	for j := range shift {
		shift[j] *= p.scale(j)
	}
	p.frame.Leave(shift)
	centre := make([]float64, size)
	vec.Add(centre, shift, p.centre)
	p.centre = centre
}

// shrinkShift leaves the coordinates that clearly differ from 0, and shrinks the others together (James and Stein
// 1961). With keepFirst, it leaves the first in any case.
func (m moments) shrinkShift(shift []float64, keepFirst bool) {
	var unclear []int
	noise := 0.0
	squares := 0.0
	for j, x := range shift {
		squaredError := max(m.variances[j], leastVariance+priorDraws/m.effective) / m.effective
		if x*x < clearShift*squaredError && (j > 0 || !keepFirst) {
			unclear = append(unclear, j)
			noise += squaredError
			squares += float64(x * x)
		}
	}

	// The sum of k squares varies by √(2/k) of itself. That margin keeps a centre that is right from being moved by
	// chance.
	noise *= 1 + math.Sqrt(2/float64(max(1, len(unclear))))
	kept := max(0, 1-noise/max(squares, tiny))
	for _, j := range unclear {
		shift[j] *= kept
	}
}

// shrinkCovariance completes the covariance, for a part with so many axes. It draws that towards a diagonal one, which
// has the variances along the axes, and their mean in the other directions (after Ledoit and Wolf 2004).
func (m moments) shrinkCovariance(axes int) {
	targets := slices.Clone(m.variances)
	others := m.variances[axes:]
	vec.Fill(targets[axes:], vec.Sum(others)/float64(max(1, len(others))))

	// For a while the matrix holds its departure from the target. Each entry of that has the relative variance
	// 1/effective.
	noise := 0.0
	squares := tiny
	for j, row := range m.covariance {
		row[j] = m.variances[j] - targets[j]
		for k, x := range row {
			if j != k || j >= axes {
				noise += 1 / m.effective
				squares += x * x / max(targets[j]*targets[k], tiny)
			}
		}
	}

	kept := max(0, 1-covarianceShrinkage*noise/squares)
	for j, row := range m.covariance {
		vec.Affine(row, row, 0, kept)
		// The old variance, 1, counts as one more draw.
		row[j] += (float64(targets[j]*m.effective) + 1) / (m.effective + 1)
	}
}

// rescale fits the scales without learning any new axis.
func (p *part) rescale(m moments, isTail bool) {
	scales := slices.Clone(p.scales)
	for j := range scales {
		scales[j] *= trustedScale(m.variances[j], m.effective)
	}
	p.scales = scales

	if others := m.variances[len(scales):]; len(others) > 0 {
		count := float64(len(others))
		p.rest *= trustedScale(vec.Sum(others)/count, float64(m.effective*count))
	}

	if isTail && len(scales) <= 1 { // its axis follows its centre
		p.frame = mixture.NewFrame(p.centre)
		p.scales = []float64{p.scale(0)}
	}
}

// trustedScale pools the variance of so many draws with the old one, 1, and returns the standard deviation.
func trustedScale(variance, draws float64) float64 {
	return math.Sqrt((float64(variance*draws) + priorDraws) / (draws + priorDraws))
}
