package histogram

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
)

// FromCDF makes a law of a user's distribution function, or says why it is none.
//
// Such a formula is often right only where the draws lie, as t² is on (0, 1) and 1 − 0.5ᵗ at whole numbers. So it is cut to lie between 0 and 1,
// its quantiles are looked for only among the draws, and it is read at whole numbers if all of those are.
func FromCDF(f compiler.FixedFunction, draws []float64) (reference *compiler.FixedLaw, fault string) {
	sorted := slices.Compact(slices.Sorted(slices.Values(draws)))
	whole := 2*len(sorted) <= len(draws) && !slices.ContainsFunc(sorted, func(x float64) bool { return x != math.Floor(x) })
	values := f(sorted)
	for i, p := range values {
		if !(p >= -1e-9 && p <= 1+1e-9) {
			return nil, fmt.Sprintf("It is %.6g at the draw %.6g, but a CDF lies between 0 and 1.", p, sorted[i])
		} else if i > 0 && p < values[i-1]-1e-9 {
			return nil, fmt.Sprintf("It falls near %.6g, which a CDF never does. Is it the density?", sorted[i])
		}
	}
	low, high := sorted[0], sorted[len(sorted)-1]
	each := func(x []float64, change func(float64) float64) []float64 {
		changed := make([]float64, len(x))
		for i := range x {
			changed[i] = change(x[i])
		}
		return changed
	}
	cdf := func(x []float64) []float64 {
		within := each(x, func(x float64) float64 {
			if x = max(low, min(x, high)); whole {
				return math.Floor(x)
			}
			return x
		})
		p := each(f(within), func(p float64) float64 { return max(0, min(p, 1)) })
		for i := range x {
			if x[i] > high+1 && whole || math.IsInf(x[i], 1) {
				p[i] = 1
			} else if x[i] < low && whole {
				p[i] = 0
			}
		}
		return p
	}
	reference = &compiler.FixedLaw{
		Measure: law.Mixed, CDF: cdf, Snap: func(x []float64, _ float64) []float64 { return x },
		SF:       func(x []float64) []float64 { return each(cdf(x), func(p float64) float64 { return 1 - p }) },
		Quantile: func(p []float64) []float64 { return firstToReach(cdf, sorted, p) },
	}
	if whole {
		reference.Measure, reference.LogPDF = law.Discrete, func(x []float64) []float64 {
			masses := cdf(x)
			for i, before := range cdf(each(x, func(x float64) float64 { return x - 1 })) {
				masses[i] = math.Log(max(0, masses[i]-before))
			}
			return masses
		}
	}
	return reference, ""
}

// firstToReach returns, for each level, the least of some ascending values at which the CDF reaches it, or else the last.
func firstToReach(cdf compiler.FixedFunction, values, levels []float64) (quantiles []float64) {
	reached := cdf(values)
	for _, level := range levels {
		i, _ := slices.BinarySearch(reached, level)
		quantiles = append(quantiles, values[min(i, len(values)-1)])
	}
	return quantiles
}
