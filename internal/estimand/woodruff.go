package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
)

// This file turns the error of a tail's mass into that of the quantile (Woodruff 1952).
//
// Suppose that the draws' mass up to the true quantile is within t standard errors of its level. Then the true
// quantile lies between the values at which the draws' distribution function reaches
//
//	level − t·error     and     level + t·error
//
// For the median of 100 independent draws the error is 0.05, so it lies between about the 40th draw and the 60th.
//
// That holds for any law. Where the law is smooth, the two ends are equally far away, and a slope sums them up. Where
// the quantile function jumps, at an atom or over a gap, they are not. All values here are of quantile.go's y.

const (
	// normalCritical is a little under the normal law's 1.96, so that estimate ± 1.96 standard errors is sure to hold
	// the end of a jump.
	normalCritical = 1.958

	// slopeErrors is the number of standard errors, on each side, over which the slope and the draws' mass are taken.
	slopeErrors = 2
	// slopeDraws on each side measure a slope to about a tenth.
	slopeDraws = 50
	// leastWindow is the share of the level that holds some draws even if the mass has no error.
	leastWindow = 1e-3
)

// These tell a gap from the chance spacings of a smooth law. A spacing is the usual distance between two draws.
const (
	// One side of a quantile has a gap if it is gapRatio times as long as the other side's slope explains,
	gapRatio = 4
	// and gapSpacings longer still, which is beyond chance.
	gapSpacings = 10

	// It has one too if it is at least leastGapRatio times as long,
	leastGapRatio = 1.25
	// and a stretch without any draws takes up a third of it, and is over emptySpacings long.
	emptySpacings = 30

	// threeTrialsCritical is Student's t for three trials. That for two is far above it, and reaches to where any long
	// tail bends as a gap would. So beyond it gapRatio grows with t.
	threeTrialsCritical = 4.31
)

// neighbourhood is the draws around a quantile.
type neighbourhood struct {
	cells stats.Cells
	// focus inverts those cells quickly.
	focus stats.Focus
	// value is the quantile, at which the mass reaches level.
	value float64
	level float64
	// massError is the standard error of that mass.
	massError float64
	// drawMass is the mean mass of one draw there.
	drawMass float64
	// maxMassOffset is a distance from the level that the mass up to the true quantile surely stays within.
	maxMassOffset float64
}

// window returns the values at which the mass is an offset under the level and over it.
// Where the draws do not go so far, it has the first or the last of them.
func (n *neighbourhood) window(offset float64) (low, high float64) {
	low, _ = n.focus.Invert(max(n.level-float64(offset), math.SmallestNonzeroFloat64))
	high, _ = n.focus.Invert(n.level + float64(offset))
	return low, high
}

// meanDrawMass is that of the draws near the level.
func (n *neighbourhood) meanDrawMass() float64 {
	low, high := n.window(max(slopeErrors*n.massError, leastWindow*n.level))
	var mass, count float64
	for _, c := range n.cells {
		if c.High >= low && c.Low <= high {
			mass += c.Mass
			count += c.Count
		}
	}
	return mass / count
}

// widened returns an offset, or a wider one if a very precise design would leave too few draws within it to measure
// a slope. It goes no further than a quarter of the tail for that.
func (n *neighbourhood) widened(offset float64) float64 {
	return max(offset, min(slopeDraws*n.drawMass, n.level/4))
}

// smoothSlope is that of the quantile function, which is 1 over the density.
func (n *neighbourhood) smoothSlope() float64 {
	offset := float64(n.widened(slopeErrors * n.massError))
	low, high := n.window(offset)

	// Where the draws end within the window, its mass is that of the part which they cover.
	below, _ := n.cells.Below(low)
	upTo, _ := n.cells.UpTo(high)
	mass := min(n.level+offset, upTo) - max(n.level-offset, below)
	return (high - low) / mass
}

// isAtAtom reports whether the quantile is a value whose own mass is not small beside the error.
func (n *neighbourhood) isAtAtom() bool { return n.cells.Atom(n.value) > n.massError/2 }

// interval returns Woodruff's, for a critical value t.
// It reaches over any jump that chance may well have passed, and says whether there is one.
func (n *neighbourhood) interval(critical float64) (low, high float64, jumps bool) {
	low, high = n.window(min(critical*n.massError, n.maxMassOffset))

	// Jumps are looked for in a wider window.
	atAtom := n.isAtAtom()
	farOffset := min((max(critical, normalCritical)+stats.JumpMargin)*n.massError, n.maxMassOffset)
	if !atAtom {
		// Towards the last draws of a long tail, every spacing looks like a gap.
		farOffset = min(farOffset, n.level/2)
	}
	far := n.lookForGaps(farOffset, critical)

	if far.gapBelow || atAtom && low == n.value {
		low = min(low, far.low)
	}
	if far.gapAbove || atAtom && high == n.value {
		high = max(high, far.high)
	}
	return low, high, atAtom || far.gapBelow || far.gapAbove
}

// farWindow is a window around the quantile, with what lies on each side of that.
type farWindow struct {
	low      float64
	high     float64
	gapBelow bool
	gapAbove bool
}

// lookForGaps examines the window of that offset, for an interval with that critical value.
func (n *neighbourhood) lookForGaps(offset, critical float64) farWindow {
	// The side without a gap shows how far the quantile would move if the law were smooth.
	wide := n.widened(offset)
	low, high := n.window(wide)
	slope := min(n.value-low, high-n.value) / wide
	if offset < wide {
		low, high = n.window(offset)
	}

	spacing := float64(slope * n.drawMass)
	ratio := gapRatio * max(1, critical/threeTrialsCritical)
	longestSmooth := float64(ratio*slope*offset) + float64(gapSpacings*spacing)
	hasGap := func(from, to float64) bool {
		length := to - from
		if length > longestSmooth {
			return true
		}
		leastEmpty := max(length/3, emptySpacings*spacing)
		return length > leastGapRatio*slope*offset && length >= leastEmpty && n.cells.LongestGap(from, to) > leastEmpty
	}
	return farWindow{low: low, high: high, gapBelow: hasGap(low, n.value), gapAbove: hasGap(n.value, high)}
}

// errorToReach is the standard error with which the usual interval around a value holds both ends.
func errorToReach(value, low, high float64) float64 {
	return max(value-low, high-value) / normalCritical
}
