package histogram

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file makes a law of a distribution function that the user has written, such as t -> t^2.
//
// Such a formula is often right only where the draws lie, as t² is on (0, 1), and 1 − 0.5ᵗ at whole numbers. So it is
// read only within their range, and at whole numbers if all of them are. Its quantiles are looked for among them.
//
// For the same reason a lowest draw that repeats is an atom with all the probability up to it: pnorm is the CDF of
// max(z, 0) wherever that lies. Any other atom is a step of the formula (steps.go).

// cdfRounding is how far rounding may take a CDF outside 0 to 1, or make it fall.
const cdfRounding = 1e-9

// DescribeAgainstCDF is Describe with a distribution function in place of the law of the options.
func DescribeAgainstCDF(h *results.Histogram, draws Draws, f compiler.FixedFunction, options Options) {
	values := distinct(draws.Values)
	fault := whyNoCDF(values, f(values))
	if fault != "" {
		options.Law = nil
		Describe(h, draws, options)
		h.PValue = results.NumberOf(0)
		h.Note = fault
		return
	}

	l := newUserLaw(f, values, draws.Values)
	options.Law = l.fixed()
	Describe(h, draws, options)

	// The lowest atom would take whatever the formula gives it, so its fit would be no evidence.
	isOneValue := len(l.values) == 1
	if isOneValue && h.PValue.Float64() >= clearMisfit {
		h.Statistic = results.NumberOf(math.NaN())
		h.PValue = results.NumberOf(math.NaN())
		h.Note = "All the values are equal, which leaves nothing of a cdf to test. Give the law with against."
		return
	}
	h.Note = strings.TrimSpace(h.Note + " " + l.noteOnLowestAtom(h.Tested))
}

// whyNoCDF checks a function's results at some ascending values. It returns "" if a CDF could have them.
func whyNoCDF(values, probabilities []float64) string {
	for i, p := range probabilities {
		if !(p >= -cdfRounding && p <= 1+cdfRounding) {
			return fmt.Sprintf("It is %.6g at the draw %.6g, but a CDF lies between 0 and 1.", p, values[i])
		}
		if i > 0 && p < probabilities[i-1]-cdfRounding {
			return fmt.Sprintf("It falls near %.6g, which a CDF never does. Is it the density?", values[i])
		}
	}
	return ""
}

// userLaw is such a law. Each of its functions takes a list, and returns a new one.
type userLaw struct {
	formula compiler.FixedFunction
	// values are the distinct draws, in ascending order.
	values []float64
	// steps are those of the formula at the draws. They are not looked for if it is read at whole numbers.
	steps []step

	// discrete says that every draw is an atom, and whole that the formula is read at whole numbers.
	discrete bool
	whole    bool
	// startsWithAtom says that the lowest draw has all the probability up to it.
	startsWithAtom bool
}

// newUserLaw takes the draws, and their distinct values in ascending order.
func newUserLaw(f compiler.FixedFunction, values, draws []float64) userLaw {
	// Whole numbers that seldom repeat may be a continuous law's, rounded.
	oftenRepeat := 2*len(values) <= len(draws)
	if oftenRepeat && allWhole(values) {
		return userLaw{formula: f, values: values, discrete: true, whole: true, startsWithAtom: true}
	}
	if oftenRepeat {
		atoms := withoutNearCopies(values)
		steps := stepsAt(f, atoms)
		if len(steps) == len(atoms) {
			return userLaw{formula: f, values: atoms, steps: steps, discrete: true, startsWithAtom: true}
		}
	}

	first := slices.Index(draws, values[0])
	lowestRepeats := slices.Contains(draws[first+1:], values[0])
	return userLaw{formula: f, values: values, steps: stepsAt(f, values), startsWithAtom: lowestRepeats}
}

func (l userLaw) fixed() *compiler.FixedLaw {
	reference := &compiler.FixedLaw{Measure: law.Mixed, CDF: l.cdf, SF: l.sf, Quantile: l.quantile, Snap: l.snap}
	if l.discrete {
		reference.Measure = law.Discrete
		reference.LogPDF = l.logMass
	}
	return reference
}

// noteOnLowestAtom owns up if the formula itself would put several of so many values below the lowest. Otherwise it
// returns "".
func (l userLaw) noteOnLowestAtom(tested int) string {
	low := l.values[0]
	place := low - usualMargin(l.values)
	if l.whole {
		place = low - 1
	}
	below := l.formula([]float64{place})[0]
	upTo := l.cdf([]float64{low})[0]

	isMissed := below <= upTo && below*float64(tested) >= leastExpected
	if !l.startsWithAtom || !isMissed {
		return ""
	}
	return fmt.Sprintf(
		"The lowest value, %.6g, is taken to have all the probability up to it, %.3g. "+
			"If the law can give lower values, give it with against.", low, upTo)
}

func (l userLaw) cdf(x []float64) []float64 {
	low := l.values[0]
	high := l.values[len(l.values)-1]
	places := make([]float64, len(x))
	for i := range x {
		places[i] = l.placeToRead(x[i])
	}

	probabilities := slices.Clone(l.formula(places))
	for i, p := range probabilities {
		switch {
		case math.IsInf(x[i], 1) || l.whole && x[i] > high+1:
			probabilities[i] = 1
		case l.startsWithAtom && x[i] < low:
			probabilities[i] = 0
		default:
			probabilities[i] = max(0, min(p, 1))
		}
	}
	return probabilities
}

// placeToRead returns where the formula can be trusted to give the CDF at x.
func (l userLaw) placeToRead(x float64) float64 {
	within := max(l.values[0], min(x, l.values[len(l.values)-1]))
	near, isNearStep := stepNear(l.steps, within)
	switch {
	case l.whole:
		return math.Floor(within)
	case !isNearStep:
		return within
	case x < near.x:
		return near.from
	}
	return near.to
}

// snap moves each x onto a step that it misses by rounding alone.
func (l userLaw) snap(x []float64, _ float64) []float64 {
	snapped := slices.Clone(x)
	for i := range x {
		near, found := stepNear(l.steps, x[i])
		if found {
			snapped[i] = near.x
		}
	}
	return snapped
}

// sf is the survival function.
func (l userLaw) sf(x []float64) []float64 {
	probabilities := l.cdf(x)
	for i, p := range probabilities {
		probabilities[i] = 1 - p
	}
	return probabilities
}

// logMass is that of a discrete law, whose mass at x is the step of its CDF there.
func (l userLaw) logMass(x []float64) []float64 {
	previous := make([]float64, len(x))
	for i := range x {
		previous[i] = justBelow(x[i])
	}

	logs := l.cdf(x)
	for i, before := range l.cdf(previous) {
		logs[i] = math.Log(max(0, logs[i]-before))
	}
	return logs
}

// quantile returns, for each level, the least draw at which the CDF reaches it, or else the last.
func (l userLaw) quantile(levels []float64) []float64 {
	reached := l.cdf(l.values)
	var quantiles []float64
	for _, level := range levels {
		i, _ := slices.BinarySearch(reached, level)
		quantiles = append(quantiles, l.values[min(i, len(l.values)-1)])
	}
	return quantiles
}
