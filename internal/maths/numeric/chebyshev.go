package numeric

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// A smooth function on [−1, 1] is well approximated by a short Chebyshev series, Σ cₖ·Tₖ(x), where Tₖ(cos θ) = cos kθ.
// The coefficients fall quickly, so the size of the last ones estimates the error.

// basis finds the series that passes through a function's values at the Chebyshev–Lobatto nodes, −cos(πk/n). Those
// include both ends, so a jump or a kink anywhere shows in the last coefficients.
type basis struct {
	// nodes ascend.
	nodes []float64
	// rows[k], times the values at the nodes, is the coefficient of Tₖ.
	rows [][]float64
	// weights, times those values, are the mean of the series: Clenshaw–Curtis quadrature. They sum to 1.
	weights []float64
}

// newBasis returns the one with so many nodes.
func newBasis(size int) *basis {
	n := size - 1
	halvedAtEnds := func(i int) float64 {
		if i == 0 || i == n {
			return 0.5
		}
		return 1
	}

	b := &basis{weights: make([]float64, size)}
	for k := range size {
		b.nodes = append(b.nodes, -special.Cos(math.Pi*float64(k)/float64(n)))
		row := make([]float64, size)
		for j := range row {
			// Tₖ at node j, with the angle reduced exactly.
			value := special.Cos(math.Pi * float64(k*(n-j)%(2*n)) / float64(n))
			row[j] = 2 / float64(n) * halvedAtEnds(k) * halvedAtEnds(j) * value
			if k%2 == 0 { // the mean of Tₖ is then 1/(1 − k²), and otherwise 0
				b.weights[j] += row[j] / float64(1-k*k)
			}
		}
		b.rows = append(b.rows, row)
	}
	return b
}

// clenshaw sums a Chebyshev series at x, by Clenshaw's recurrence bₖ = 2x·bₖ₊₁ + cₖ − bₖ₊₂.
func clenshaw(coefficients []float64, x float64) float64 {
	var next, afterNext float64
	for k := len(coefficients) - 1; k > 0; k-- {
		current := float64(2*x*next) + (coefficients[k] - afterNext)
		afterNext = next
		next = current
	}
	return float64(x*next) + (coefficients[0] - afterNext)
}

// toPowers writes a Chebyshev series as the coefficients of 1, x, x², ….
func toPowers(powers, series []float64) {
	copy(powers, series)
	// Each pass takes x out of the terms from first on, by Tₖ = 2x·Tₖ₋₁ − Tₖ₋₂ and T₁ = x·T₀.
	for first := range powers {
		for k := len(powers) - 1; k >= first+2; k-- {
			powers[k-2] -= powers[k]
			powers[k] = 2 * powers[k]
		}
	}
}
