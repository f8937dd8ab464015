package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the summaries that are functions of moments: var, sd, skewness, kurtosis, cov, cor, and a mean under
// a condition.
//
// Their columns are the powers of x − a, where the anchor a is near the mean of x. With mₖ for the mean of (x − a)ᵏ,
//
//	mean = a + m₁     variance = m₂ − m₁²
//
// whatever a is. But only with a near the mean is m₁ small, so that the subtraction loses no digits. A summary of two
// values has a second anchor, b, for y.

// power is the column (x − a)ⁱ · (y − b)ʲ, by its two exponents.
type power struct {
	x int
	y int
}

// These are the columns of one value and of two. Lower powers come first. In both, value number i has its first
// power at 1 + 2i, and its square next.
var (
	powersOfOne = []power{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}}
	powersOfTwo = []power{{0, 0}, {1, 0}, {2, 0}, {0, 1}, {0, 2}, {1, 1}}
)

// firstAndSecond picks the means of the first power and of the square of value number i.
func firstAndSecond[T any](means []T, i int) (first, second T) {
	return means[1+2*i], means[2+2*i]
}

// momentKind is one such summary.
type momentKind struct {
	powers []power
	// of computes it from the means of those columns, under any condition.
	of func(m []dual) dual
	// addsAnchor says that the anchor must be added to that, as for a mean.
	addsAnchor bool
	// standardizes says that it divides by the standard deviation of each of its values.
	standardizes bool
}

// momentKinds has them by name. A mean needs its square only to place its anchor.
var momentKinds = map[string]momentKind{
	"mean":     {powers: powersOfOne[:3], of: meanOffset, addsAnchor: true},
	"var":      {powers: powersOfOne[:3], of: varianceOfX},
	"sd":       {powers: powersOfOne[:3], of: sdOfX},
	"skewness": {powers: powersOfOne[:4], of: skewness, standardizes: true},
	"kurtosis": {powers: powersOfOne, of: kurtosis, standardizes: true},
	"cov":      {powers: powersOfTwo, of: covariance},
	"cor":      {powers: powersOfTwo, of: correlation, standardizes: true},
}

func meanOffset(m []dual) dual { return m[1] }

// varianceRounding is the share of m₂ by which rounding may take a variance of 0 below that.
const varianceRounding = 1e-14

// variance is m₂ − m₁².
func variance(m1, m2 dual) dual {
	v := m2.minus(m1.times(m1))
	if v.value < 0 && v.value > -varianceRounding*m2.value {
		v.value = 0
	}
	return v
}

func varianceOfX(m []dual) dual { return variance(m[1], m[2]) }

func sdOfX(m []dual) dual { return varianceOfX(m).sqrt() }

// skewness is the third central moment over v^(3/2). That moment is m₃ − m₁·(3v + m₁²).
func skewness(m []dual) dual {
	v := varianceOfX(m)
	bracket := v.scaled(3).plus(m[1].times(m[1]))
	central := m[3].minus(m[1].times(bracket))
	return central.over(v).over(v.sqrt())
}

// kurtosis is the fourth central moment over v². That moment is m₄ − m₁·(4m₃ − 3m₁·(m₂ + v)).
func kurtosis(m []dual) dual {
	v := varianceOfX(m)
	inner := m[1].times(m[2].plus(v))
	bracket := m[3].scaled(4).minus(inner.scaled(3))
	central := m[4].minus(m[1].times(bracket))
	return central.over(v).over(v)
}

// covariance is the mean of the product less the product of the means.
func covariance(m []dual) dual { return m[5].minus(m[1].times(m[3])) }

func correlation(m []dual) dual {
	sdOfY := variance(m[3], m[4]).sqrt()
	return covariance(m).over(sdOfX(m)).over(sdOfY)
}

// moment is the term of such a summary.
type moment struct {
	momentKind
	// given says that it has a condition.
	given bool
}

// highestPower is its last column.
func (m moment) highestPower() power { return m.powers[len(m.powers)-1] }

func (m moment) shape() termShape {
	anchors := 1
	if m.highestPower().y > 0 {
		anchors = 2
	}
	return termShape{columnCount: len(m.powers), anchorCount: anchors, hitColumn: len(m.powers) - 1}
}

func (m moment) columns(summary compiler.Summary, anchors []float64) []*program.Node {
	var columns []*program.Node
	for _, p := range m.powers {
		column := summary.X.Const(1)
		for range p.x {
			column = column.Mul(summary.X.Plus(-orZero(anchors[0])))
		}
		for range p.y {
			column = column.Mul(summary.Y.Plus(-orZero(anchors[1])))
		}
		columns = append(columns, underCondition(summary, column))
	}
	return columns
}

func (m moment) evaluate(data termData, _ termPrecision) termEstimate {
	means := make([]dual, len(data.means))
	for j, mean := range data.means {
		means[j] = variableOfDual(mean, j)
	}

	hitsDid := hitsWereNotZero
	if m.given {
		// E[g | condition] = E[g × condition] / P(condition).
		for j := 1; j < len(means); j++ {
			means[j] = means[j].over(means[0])
		}
		hitsDid = "met the condition and differed from the rest"
	}

	result := m.of(means)
	if m.standardizes && anyIsConstant(means, data.anchors) {
		result.value = math.NaN()
		hitsDid = "differed from the rest (a constant has no skewness, kurtosis or correlation)"
	}
	if m.addsAnchor {
		result.value += orZero(data.anchors[0])
	}
	return termEstimate{value: result.value, gradient: result.slopes[:len(means)], hits: data.hits, hitsDid: hitsDid}
}

// lostVariance is the share of m₂ under which m₂ − m₁² is only rounding error, as it is if the anchor is far off.
const lostVariance = 1e-13

// anyIsConstant reports whether all the spread of x, or of y, is rounding error.
func anyIsConstant(means []dual, anchors []float64) bool {
	for i, anchor := range anchors {
		m1, m2 := firstAndSecond(means, i)
		variance := m2.value - float64(m1.value*m1.value)
		leastSD := builtin.LeastRelativeSD * (orZero(anchor) + m1.value)
		if variance <= max(leastSD*leastSD, lostVariance*m2.value) {
			return true
		}
	}
	return false
}

// reanchor is exact. With d = old anchor − new anchor, the binomial theorem gives
//
//	(x − new)ᵏ = (x − old + d)ᵏ = Σᵢ C(k, i) · dᵏ⁻ⁱ · (x − old)ⁱ
//
// and so each new mean from the old means of the same and lower powers.
func (m moment) reanchor(data termData, anchors []float64) {
	var d [2]float64
	for i := range anchors {
		d[i] = orZero(data.anchors[i]) - orZero(anchors[i])
	}
	if d == [2]float64{} {
		return
	}

	// The highest power goes first, so that the lower ones are still as they were.
	for j, p := range slices.Backward(m.powers) {
		for k, lower := range m.powers[:j] {
			if lower.x <= p.x && lower.y <= p.y {
				coefficient := binomialTerm(p.x, lower.x, d[0]) * binomialTerm(p.y, lower.y, d[1])
				data.means[j] += float64(coefficient * data.means[k])
			}
		}
	}
}

// binomialTerm is C(k, i) · dᵏ⁻ⁱ.
func binomialTerm(k, i int, d float64) float64 {
	product := 1.0
	for step := 1; step <= k-i; step++ {
		product *= d * float64(i+step) / float64(step)
	}
	return product
}

const (
	// farVariances is the squared distance, in standard deviations, from which an anchor is too far from the mean.
	// At 100 of them a kurtosis has lost half of its digits.
	farVariances = 1e4
	// leastHitsToMove must stand behind a mean, for it to overrule an anchor that is known.
	leastHitsToMove = 30
	// measurableVariance is the share of m₂ from which a variance has enough right digits to round an anchor by.
	measurableVariance = 1e-10
	// anchorBits is the number of binary places by which the grid of anchors is finer than the standard deviation.
	// For a mean, which loses little to a far anchor, it is coarser by as many.
	anchorBits = 3
)

// suggestAnchors puts each near the mean of its value.
func (m moment) suggestAnchors(data termData) (anchors []float64, good bool) {
	good = true
	for i, old := range data.anchors {
		m1, m2 := firstAndSecond(data.means, i)
		m1 /= data.means[0]
		m2 /= data.means[0]
		anchor := orZero(old) + m1
		if !special.IsFinite(anchor) {
			anchors = append(anchors, old) // as when no draw has met the condition
			continue
		}

		variance := m2 - float64(m1*m1)
		if variance > measurableVariance*m2 {
			anchor = m.rounded(anchor, math.Sqrt(variance))
		}
		anchors = append(anchors, anchor)

		isFar := m1*m1 > farVariances*variance
		mayMove := data.hits >= leastHitsToMove || math.IsNaN(old)
		if isFar && mayMove && anchor != old {
			good = false
		}
	}
	return anchors, good
}

// rounded returns a round number near the mean of a value with that standard deviation.
// So a rare event's indicator keeps the anchor 0, and its hits can be counted.
func (m moment) rounded(mean, sd float64) float64 {
	_, exponent := math.Frexp(sd)
	if m.addsAnchor {
		exponent += anchorBits
	} else {
		exponent -= anchorBits
	}
	return math.Ldexp(math.Round(math.Ldexp(mean, -exponent)), exponent)
}
