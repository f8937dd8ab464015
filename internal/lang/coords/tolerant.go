package coords

// Tolerant returns the same coordinates, but comparisons, and functions with steps such as floor, take numbers for
// equal that differ by rounding alone: 0.1 + 0.2 == 0.3 holds. Running the same points with and without it shows how
// much rounding has changed an estimate.
func Tolerant(c Coordinates) Coordinates { return tolerant{c} }

type tolerant struct{ Coordinates }

func (c tolerant) Needs() Needs {
	needs := c.Coordinates.Needs()
	needs.Arithmetic = TolerantArithmetic
	return needs
}
