package special

// LogSqrt2Pi is log √(2π).
const LogSqrt2Pi = 0.918938533204672741780329736406

// FarNormalTail is the x below which LogNormalCDF no longer goes through Φ(x), which underflows at −38.
const FarNormalTail = -30

// LogNormalCDF returns log Φ(x), however far out x lies.
func LogNormalCDF(x float64) float64 {
	switch {
	case x > 0:
		return Log1p(-NormalCDF(-x))
	case !(x < FarNormalTail):
		return Log(NormalCDF(x))
	}

	// Φ(x) = φ(x)/|x| · (1 − 1/x² + 3/x⁴ − …), DLMF 7.12.1. So far out, nine terms give every digit.
	const lastOdd = 17
	series := 1.0
	term := 1.0
	for odd := 1.0; odd <= lastOdd; odd += 2 {
		term = float64(term * (-odd / (x * x)))
		series += term
	}
	return float64(-0.5*x*x) - LogSqrt2Pi - Log(-x) + Log(series)
}
