// Package numeric holds the approximations behind the laws that have no closed
// form: roots, tabulated inverses, and the integrals of a user's density.
package numeric

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// basis interpolates at the Chebyshev–Lobatto nodes of [−1, 1]. They include
// both ends, so a jump or a kink anywhere shows in the last coefficients.
type basis struct {
	nodes   []float64   // ascending
	rows    [][]float64 // row k, times the values at the nodes, is the coefficient of Tₖ
	weights []float64   // of Clenshaw–Curtis quadrature; they sum to 1
}

func newBasis(size int) *basis {
	b, last := &basis{weights: make([]float64, size)}, size-1
	halvedAtEnds := func(i int) float64 {
		if i == 0 || i == last {
			return 0.5
		}
		return 1
	}
	for k := range size {
		b.nodes = append(b.nodes, -special.Cos(math.Pi*float64(k)/float64(last)))
		row := make([]float64, size)
		for j := range row {
			row[j] = 2 / float64(last) * halvedAtEnds(k) * halvedAtEnds(j) * special.Cos(math.Pi*float64(k*(last-j)%(2*last))/float64(last))
			if k%2 == 0 {
				b.weights[j] += row[j] / float64(1-k*k) // the mean of Tₖ
			}
		}
		b.rows = append(b.rows, row)
	}
	return b
}

// clenshaw sums a Chebyshev series at x.
func clenshaw(coefficients []float64, x float64) float64 {
	var next, after float64
	for k := len(coefficients) - 1; k > 0; k-- {
		next, after = float64(2*x*next)+(coefficients[k]-after), next
	}
	return float64(x*next) + (coefficients[0] - after)
}

// toPowers writes a Chebyshev series as the coefficients of 1, x, x², ….
func toPowers(powers, series []float64) {
	copy(powers, series)
	// Each pass takes x out of the terms from first on, by Tₖ = 2x·Tₖ₋₁ − Tₖ₋₂ and T₁ = x·T₀.
	for first := range powers {
		for k := len(powers) - 1; k >= first+2; k-- {
			powers[k-2], powers[k] = powers[k-2]-powers[k], 2*powers[k]
		}
	}
}
