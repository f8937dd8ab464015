package histogram

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
)

// This file makes a law of a distribution function that the user has written, such as t -> t^2.
//
// Such a formula is often right only where the draws lie, as t² is on (0, 1), and 1 − 0.5ᵗ at whole numbers. So it is
// read only within their range, and at whole numbers if all of them are. Its quantiles are looked for among them.

// cdfRounding is how far rounding may take a CDF outside 0 to 1, or make it fall.
const cdfRounding = 1e-9

// FromCDF returns the law of a distribution function for those draws, or else a sentence that says why it is none.
func FromCDF(f compiler.FixedFunction, draws []float64) (reference *compiler.FixedLaw, fault string) {
	values := distinct(draws)
	fault = whyNoCDF(values, f(values))
	if fault != "" {
		return nil, fault
	}

	// Whole numbers that seldom repeat may be a continuous law's, rounded.
	oftenRepeat := 2*len(values) <= len(draws)
	l := userLaw{formula: f, values: values, discrete: oftenRepeat && allWhole(values)}

	reference = &compiler.FixedLaw{
		Measure:  law.Mixed,
		CDF:      l.cdf,
		SF:       l.sf,
		Quantile: l.quantile,
		Snap:     func(x []float64, _ float64) []float64 { return x },
	}
	if l.discrete {
		reference.Measure = law.Discrete
		reference.LogPDF = l.logMass
	}
	return reference, ""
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
	values   []float64
	discrete bool
}

func (l userLaw) cdf(x []float64) []float64 {
	low := l.values[0]
	high := l.values[len(l.values)-1]
	within := make([]float64, len(x))
	for i := range x {
		within[i] = max(low, min(x[i], high))
		if l.discrete {
			within[i] = math.Floor(within[i])
		}
	}

	probabilities := slices.Clone(l.formula(within))
	for i, p := range probabilities {
		switch {
		case math.IsInf(x[i], 1) || l.discrete && x[i] > high+1:
			probabilities[i] = 1
		case l.discrete && x[i] < low:
			probabilities[i] = 0
		default:
			probabilities[i] = max(0, min(p, 1))
		}
	}
	return probabilities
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
	previous := slices.Clone(x)
	floats.AddConst(-1, previous)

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
