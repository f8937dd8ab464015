package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the statistics of goodness of fit, and their laws.

// ChiSquareTail returns P(χ² > x) for df degrees of freedom.
func ChiSquareTail(x, df float64) float64 {
	return math.Exp(special.GammaTails(df/2, x/2, special.Log(x/2)).Upper)
}

// AndersonDarling returns the statistic A² of a sample against a continuous law (Anderson and Darling 1954). With uᵢ
// for the law's CDF at the i-th smallest of n values,
//
//	A² = −n − Σ ((2i − 1)·log uᵢ + (2n − 2i + 1)·log(1 − uᵢ)) / n
//
// lower holds the uᵢ, and upper the 1 − uᵢ in the same order, so that both tails keep their digits.
func AndersonDarling(lower, upper []float64) float64 {
	n := float64(len(lower))
	sum := 0.0
	for i := range lower {
		weight := float64(2*i + 1)

		// Taking 1 from each term, and not n from the total, keeps the running sum small.
		sum -= 1 + (weight*special.Log(lower[i])+(2*n-weight)*special.Log(upper[i]))/n
	}
	return sum
}

const (
	// tinyAndersonDarling is the statistic under which its tail is 1 to sixteen digits.
	tinyAndersonDarling = 0.03
	// negligibleExponent ends the series where its terms are e⁻⁴⁰ of the first.
	negligibleExponent = 80
	// smirnovNodes are those of the midpoint rule for each of its integrals.
	smirnovNodes = 256
)

// AndersonDarlingTail returns P(A² > z) for a large sample.
//
// A² tends to Σ χ²ⱼ/λⱼ with λⱼ = j·(j + 1). For such a sum, Smirnov's formula gives the tail as an alternating series
// of integrals, from λ₁ to λ₂, from λ₃ to λ₄, and so on.
func AndersonDarlingTail(z float64) float64 {
	switch {
	case z < tinyAndersonDarling:
		return 1
	case math.IsInf(z, 1):
		return 0
	}

	tail := 0.0
	sign := 1.0
	for j := 1.0; z*j*(j+1) < 2*z+negligibleExponent; j += 2 {
		tail += sign * smirnovIntegral(z, j*(j+1), (j+1)*(j+2))
		sign = -sign
	}
	return min(1, tail)
}

// smirnovIntegral is that of e^(−zλ/2) / (π·λ·√−D(λ)) between two roots of D(λ) = −cos(π/2·√(1 + 4λ)) / (πλ).
func smirnovIntegral(z, from, to float64) float64 {
	sum := 0.0
	for i := range smirnovNodes {
		// λ runs as a cosine, whose slope cancels the roots at both ends.
		angle := math.Pi * (float64(i) + 0.5) / smirnovNodes
		lambda := (from+to)/2 - (to-from)/2*math.Cos(angle)
		divisor := math.Sqrt(lambda * math.Cos(math.Pi/2*math.Sqrt(1+4*lambda)) / math.Pi)
		sum += math.Exp(-z*lambda/2) * math.Sin(angle) / divisor
	}
	return sum * (to - from) / 2 / smirnovNodes
}
