package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// ChiSquareTail returns P(χ² > x) for df degrees of freedom.
func ChiSquareTail(x, df float64) float64 {
	return math.Exp(special.GammaTails(df/2, x/2, special.Log(x/2)).Upper)
}

// AndersonDarling returns the statistic A² of a sample against a continuous law.
// lower holds the law's CDF at each point in ascending order, and upper 1 − CDF in the same order.
func AndersonDarling(lower, upper []float64) float64 {
	n, sum := float64(len(lower)), 0.0
	for i := range lower {
		// Taking 1 from each term, and not n from the total, keeps the running sum small.
		sum -= 1 + (float64(2*i+1)*special.Log(lower[i])+(2*n-float64(2*i+1))*special.Log(upper[i]))/n
	}
	return sum
}

// AndersonDarlingTail returns the large-sample P(A² > z). A² tends to Σ χ²ⱼ/λⱼ
// with λⱼ = j(j+1), for which Smirnov's formula gives an alternating series of
// integrals of e^(−zλ/2) / (λ·√−D(λ)), where D(λ) = −cos(π/2·√(1+4λ)) / (πλ).
func AndersonDarlingTail(z float64) float64 {
	if z < 0.03 { // the tail is 1 to sixteen digits
		return 1
	}
	const nodes = 256
	tail, sign := 0.0, 1.0
	for j := 1.0; z*j*(j+1) < 2*z+80 && !math.IsInf(z, 1); j += 2 {
		from, to, integral := j*(j+1), (j+1)*(j+2), 0.0
		for i := range nodes {
			// λ runs as a cosine, whose slope cancels the roots at both ends.
			angle := math.Pi * (float64(i) + 0.5) / nodes
			lambda := (from+to)/2 - (to-from)/2*math.Cos(angle)
			integral += math.Exp(-z*lambda/2) * math.Sin(angle) / math.Sqrt(lambda*math.Cos(math.Pi/2*math.Sqrt(1+4*lambda))/math.Pi)
		}
		tail, sign = tail+sign*integral*(to-from)/2/nodes, -sign
	}
	return min(1, tail)
}
