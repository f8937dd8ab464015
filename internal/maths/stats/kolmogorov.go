package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// This file has the Kolmogorov–Smirnov statistic and its law.

// KolmogorovSmirnov returns the statistic D of a sample against a continuous law: the greatest distance between its
// empirical distribution function and the law's CDF. u holds that CDF at the values, in ascending order.
func KolmogorovSmirnov(u []float64) float64 {
	n := float64(len(u))
	distance := 0.0
	for i := range u {
		// At this value the empirical function jumps from i/n to (i + 1)/n.
		distance = max(distance, u[i]-float64(i)/n, float64(i+1)/n-u[i])
	}
	return distance
}

const (
	// farKolmogorov is the n·d² from which a sample hardly ever strays by d on both sides. The chance of that is about
	// exp(−6·n·d²) of the tail, so under 2×10⁻⁸ of it.
	farKolmogorov = 3
	// mostExactKolmogorov is the largest sample whose law is computed exactly. Beyond it the error is under 10⁻⁴.
	mostExactKolmogorov = 1000
)

// KolmogorovSmirnovTail returns P(D ≥ d) for a sample of n values.
func KolmogorovSmirnovTail(d float64, n int) float64 {
	size := float64(n)
	switch {
	case d <= 0.5/size: // the least that D can be
		return 1
	case d >= 1:
		return 0
	case d >= 0.5 || size*d*d >= farKolmogorov:
		return min(1, 2*oneSidedTail(d, n))
	case n <= mostExactKolmogorov:
		return max(0, 1-staysWithin(d, n))
	}

	// Vrbik's (2018) shift of √n·D takes the limit law's error from the order 1/√n to 1/n.
	root := math.Sqrt(size)
	x := float64(root * d)
	return kolmogorovLimitTail(x + 1/(6*root) + (x-1)/(4*size))
}

// oneSidedTail is the chance that the empirical function rises d above the CDF (Birnbaum and Tingey 1951):
//
//	d · Σ C(n, j)·(1 − d − j/n)ⁿ⁻ʲ·(d + j/n)ʲ⁻¹, over the j from 0 for which 1 − d − j/n is positive
func oneSidedTail(d float64, n int) float64 {
	size := float64(n)
	sum := 0.0
	logChoose := 0.0
	for j := 0.0; d+j/size < 1; j++ {
		reached := d + j/size
		logTerm := logChoose + float64((size-j)*special.Log(1-reached)) + float64((j-1)*special.Log(reached))
		sum += special.Exp(logTerm)
		logChoose += special.Log((size - j) / (j + 1))
	}
	return d * sum
}

// staysWithin is P(D < d), by Durbin's matrix in the form of Marsaglia, Tsang and Wang (2003, "Evaluating Kolmogorov's
// Distribution"). With n·d = k − h, for a whole k and h in (0, 1], it is n!/nⁿ times the middle element of Hⁿ.
func staysWithin(d float64, n int) float64 {
	scaled := float64(float64(n) * d)
	k := int(scaled) + 1
	matrix := durbinMatrix(2*k-1, float64(k)-scaled)

	// The middle column of Hⁿ comes from n products. Each takes one factor of n!/nⁿ, so that nothing overflows.
	column := make([]float64, len(matrix))
	next := make([]float64, len(matrix))
	column[k-1] = 1
	for step := 1; step <= n; step++ {
		for i, row := range matrix {
			sum := 0.0
			for j, element := range row {
				sum += float64(element * column[j])
			}
			next[i] = sum * float64(step) / float64(n)
		}
		copy(column, next)
	}
	return column[k-1]
}

// durbinMatrix returns the rows of H, without the zeros at their ends. Element (i, j) is 1/(i − j + 1)!, but for the
// first column and the last row, which lose the powers of h that the edges of the band cut off.
func durbinMatrix(size int, h float64) [][]float64 {
	matrix := make([][]float64, size)
	for i := range matrix {
		matrix[i] = make([]float64, min(size, i+2))
		for j := range matrix[i] {
			power := float64(i - j + 1)
			isFirstColumn := j == 0
			isLastRow := i == size-1

			element := 1.0
			if isFirstColumn {
				element -= special.Pow(h, power)
			}
			if isLastRow {
				element -= special.Pow(h, power)
			}
			if isFirstColumn && isLastRow && h > 0.5 {
				element += special.Pow(h+h-1, power)
			}
			for factor := 2.0; factor <= power; factor++ {
				element /= factor
			}
			matrix[i][j] = element
		}
	}
	return matrix
}

// kolmogorovLimitTail is P(√n·D > x) for a large n, which is 2·Σ (−1)ᵏ⁻¹·exp(−2·k²·x²).
func kolmogorovLimitTail(x float64) float64 {
	const (
		certain = 0.15 // under this the tail is 1 to sixteen digits
		terms   = 40   // and above it, later terms are under 10⁻³⁰
	)
	if x < certain {
		return 1
	}
	sum := 0.0
	for k := float64(terms); k >= 1; k-- {
		sum = special.Exp(-2*k*k*x*x) - sum
	}
	return min(1, 2*sum)
}
