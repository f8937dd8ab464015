package coords

// Smooth returns the same coordinates, with everything built so that it has a gradient in them.
func Smooth(c Coordinates) Coordinates { return smooth{c} }

type smooth struct{ Coordinates }

func (c smooth) Needs() Needs {
	needs := c.Coordinates.Needs()
	if !needs.Arithmetic.HasGradients() {
		needs.Arithmetic = SmoothArithmetic
	}
	return needs
}
