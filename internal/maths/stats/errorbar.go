package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// This file is for figures that are shown with an error bar but no interval, as in 4.1 ± 0.3. A reader takes twice the
// bar to hold the truth, and so the bar must allow for all that Student's t or a χ² law would.

// NormalCritical is the number of standard errors within which a normal estimate falls 95 times in 100.
const NormalCritical = 1.959963984540054

const (
	// barLevel is the confidence that a reader gives two bars.
	barLevel = 0.95
	// ceilingChance is how often a variance may pass its VarianceCeiling.
	ceilingChance = 0.05
	// smallBar is the relative error under which that ceiling is well within two bars, and need not be computed.
	smallBar = 0.05
)

// ErrorBar widens a standard error that rests on df degrees of freedom, by Student's t over the normal law's 1.96.
// From ten values, that is by 15%.
func ErrorBar(stdError, df float64) float64 {
	// The critical values of whole degrees of freedom are remembered, and rounding down is on the safe side.
	if df > 1 {
		df = math.Floor(df)
	}
	return stdError * StudentCritical(barLevel, df) / NormalCritical
}

// VarianceCeiling is the factor by which a variance may exceed its estimate, once in twenty.
// The estimate, with that relative standard error, is taken as a scaled χ²; see RatioFactors.
func VarianceCeiling(relativeError float64) float64 {
	df := varianceDF(relativeError)
	if !(df > 0) {
		return math.NaN()
	}

	// A χ² variable is twice a gamma variable of half its degrees of freedom.
	lowChiSquare := 2 * mathext.GammaIncRegInv(df/2, ceilingChance)
	return df / lowChiSquare
}

// ScaleBar is the relative error bar of a power of an estimated variance, such as ½ for a standard deviation.
//
// It is the delta method's, power × relativeError, unless twice that would not reach the VarianceCeiling. A rough
// variance is far likelier to be too low than too high: from ten values it is under half of the truth one time in 8.
func ScaleBar(relativeError, power float64) float64 {
	byDeltaMethod := power * relativeError
	if byDeltaMethod < smallBar {
		return byDeltaMethod
	}
	ceiling := math.Pow(VarianceCeiling(relativeError), power)
	return max(byDeltaMethod, (ceiling-1)/NormalCritical)
}
