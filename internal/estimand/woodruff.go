package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file turns the error of a tail's mass into that of the quantile (Woodruff 1952).
//
// If the mass up to the true quantile is within t standard errors of its level, the true quantile lies between the values at which
// the draws' distribution function reaches level − t·error and level + t·error. That holds for any law. Where the law is smooth,
// the two ends are equally far away, and a slope sums them up. Where the quantile function jumps, at an atom or over a gap, they are not.

const (
	// normalCritical is a little under the normal law's 1.96, so that estimate ± 1.96 standard errors is sure to hold the end of a jump.
	normalCritical = 1.958
	// jumpMargin is how many further standard errors away a jump still counts. A law often meets its level exactly at a jump, as
	// a die does at its median. An interval that stopped just short of the jump would then miss by thousands of its own widths.
	jumpMargin = 1.5
	// slopeDraws on each side measure a slope to about a tenth.
	slopeDraws = 50
	// One side has a gap if it is gapRatio times as long as the other side's slope explains, and gapDraws spacings more, which is beyond chance.
	gapRatio, gapDraws = 4, 10
	// It has one too if a stretch without any draws is a third of its length, and over emptyDraws spacings.
	emptyDraws = 30
	// With two trials, Student's t is far above that of three, and reaches to where any long tail bends as a gap would. gapRatio then grows with it.
	threeTrialsCritical = 4.31
	// The number of independent draws in a tail is within mostBinomialErrors, and skewDraws more, in all but one run of a million.
	mostBinomialErrors, skewDraws = 5, 10
)

// neighbourhood is the draws around a quantile.
type neighbourhood struct {
	cells stats.Cells
	focus stats.Focus // of those cells
	// value is the quantile, at which the mass reaches level.
	value, level float64
	// massError is the standard error of that mass, and drawMass the mean mass of a draw there.
	massError, drawMass float64
	// mostReach is a distance from the level that the mass up to the true quantile surely stays within.
	mostReach float64
}

// window returns the values at which the mass is a reach under the level and over it, or else the first and the last draw.
func (n *neighbourhood) window(reach float64) (low, high float64) {
	low, _ = n.focus.Invert(max(n.level-float64(reach), math.SmallestNonzeroFloat64))
	high, _ = n.focus.Invert(n.level + float64(reach))
	return low, high
}

// meanDrawMass is that of the draws within two standard errors of the level.
func (n *neighbourhood) meanDrawMass() float64 {
	low, high := n.window(max(2*n.massError, 1e-3*n.level))
	var mass, count float64
	for _, c := range n.cells {
		if c.High >= low && c.Low <= high {
			mass += c.Mass
			count += c.Count
		}
	}
	return mass / count
}

// widened returns a reach, or a wider one if a very precise design would leave too few draws within it to measure a slope.
func (n *neighbourhood) widened(reach float64) float64 {
	return max(reach, min(slopeDraws*n.drawMass, n.level/4))
}

// smoothSlope is that of the quantile function, 1 over the density.
func (n *neighbourhood) smoothSlope() float64 {
	reach := float64(n.widened(2 * n.massError))
	low, high := n.window(reach)
	below, _ := n.cells.Below(low)
	upTo, _ := n.cells.UpTo(high)
	// Where the draws end within the reach, the width is that of the part which they cover.
	return (high - low) / (min(n.level+reach, upTo) - max(n.level-reach, below))
}

// atAtom reports whether the quantile is a value whose own mass is not small beside the error.
func (n *neighbourhood) atAtom() bool { return n.cells.Atom(n.value) > n.massError/2 }

// interval returns Woodruff's, for a critical value t. It reaches over any jump that chance may well have passed, and says if it does.
func (n *neighbourhood) interval(critical float64) (low, high float64, jumps bool) {
	low, high = n.window(min(critical*n.massError, n.mostReach))
	far := min((max(critical, normalCritical)+jumpMargin)*n.massError, n.mostReach)
	atom := n.atAtom()
	if !atom {
		far = min(far, n.level/2) // towards the last draws of a long tail, every spacing looks like a gap
	}

	// The side without a gap shows how far the quantile would move if the law were smooth.
	wide := n.widened(far)
	wideLow, wideHigh := n.window(wide)
	slope := min(n.value-wideLow, wideHigh-n.value) / wide
	spacing := float64(slope * n.drawMass)
	ratio := gapRatio * max(1, critical/threeTrialsCritical)
	hasGap := func(from, to float64) bool {
		length := to - from
		if length > float64(ratio*slope*far)+float64(gapDraws*spacing) {
			return true
		}
		empty := max(length/3, emptyDraws*spacing)
		return length > 1.25*slope*far && length >= empty && n.cells.LongestGap(from, to) > empty
	}

	farLow, farHigh := wideLow, wideHigh
	if far < wide {
		farLow, farHigh = n.window(far)
	}
	gapBelow, gapAbove := hasGap(farLow, n.value), hasGap(n.value, farHigh)
	if gapBelow || atom && low == n.value {
		low = min(low, farLow)
	}
	if gapAbove || atom && high == n.value {
		high = max(high, farHigh)
	}
	return low, high, atom || gapBelow || gapAbove
}

// errorToReach is the standard error with which the usual interval around a value holds both ends.
func errorToReach(value, low, high float64) float64 {
	return max(value-low, high-value) / normalCritical
}

// mayJump reports whether chance could move a term by a jump, which no slope describes.
func (r reading) mayJump() bool { return r.stepped && r.low < r.high }

// boundJumps gives the interval of a formula in which some terms may jump.
//
// The formula is computed with those terms at the ends of their own intervals: each alone, and all together, as quantiles of one
// law jump together. The other terms move it smoothly. The answer may lie at the very end of a jump, so their reach is added in full.
func (f *Function) boundJumps(whole *reading, readings []reading, slopes []float64, critical float64, stdError errorOfColumns) {
	values := make([]float64, len(readings))
	for i, r := range readings {
		values[i] = r.value
	}
	allLow, allHigh := slices.Clone(values), slices.Clone(values)
	corners := [][]float64{allLow, allHigh}
	smoothGradient, smoothFloor := slices.Clone(whole.gradient), 0.0
	for i, r := range readings {
		if !r.mayJump() {
			smoothFloor = special.Hypot(smoothFloor, slopes[i]*r.floor)
			continue
		}
		allLow[i], allHigh[i] = r.low, r.high
		for _, end := range [...]float64{r.low, r.high} {
			corner := slices.Clone(values)
			corner[i] = end
			corners = append(corners, corner)
		}
		clear(smoothGradient[f.parts[i].column:][:f.parts[i].columnCount])
	}

	byTerm := make([][]float64, len(values))
	for _, corner := range corners {
		for i, value := range corner {
			byTerm[i] = append(byTerm[i], value)
		}
	}
	var down, up float64
	for _, result := range f.formulaAt(byTerm) {
		if special.IsFinite(result) {
			down = max(down, whole.value-result)
			up = max(up, result-whole.value)
		}
	}
	smoothError := max(known(stdError(0, smoothGradient)), smoothFloor)
	smoothReach := float64(critical * smoothError)
	whole.low = whole.value - down - smoothReach
	whole.high = whole.value + up + smoothReach
	whole.floor = max(whole.floor, max(down, up)/normalCritical+smoothError)
}
