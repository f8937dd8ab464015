package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Epsilon is the spacing of float64 values at 1.
const Epsilon = 0x1p-52

// Sample summarizes independent values. What they are too few for is NaN.
type Sample struct {
	Count    float64
	Mean     float64
	SD       float64 // with the divisor Count−1
	Skewness float64
	Kurtosis float64 // 3 for a normal law
}

// Describe summarizes values of any size: it squares only deviations that it has scaled to a moderate one.
func Describe(values []float64) Sample {
	s := Sample{Count: float64(len(values)), Mean: math.NaN(), SD: math.NaN(), Kurtosis: math.NaN()}
	if len(values) == 0 {
		return s
	}
	scaled, exponent := moderate(values)
	mean := floats.SumCompensated(scaled) / s.Count
	s.Mean = math.Ldexp(mean, exponent)
	if len(values) == 1 {
		return s
	}
	var first, second, third, fourth float64
	for _, x := range scaled {
		square := (x - mean) * (x - mean)
		first, second, third, fourth = first+(x-mean), second+float64(square), third+float64(square*(x-mean)), fourth+float64(square*square)
	}
	s.SD = math.Ldexp(math.Sqrt(max(0, second-first*first/s.Count)/(s.Count-1)), exponent)
	s.Skewness, s.Kurtosis = third/second*math.Sqrt(s.Count/second), s.Count*fourth/(second*second)
	return s
}

// moderate writes values as scaled·2^exponent, where the fourth power of a difference neither overflows nor is lost. It copies them only if it must.
func moderate(values []float64) (scaled []float64, exponent int) {
	greatest := 0.0
	for _, x := range values {
		greatest = max(greatest, math.Abs(x))
	}
	if _, exponent = math.Frexp(greatest); exponent > -100 && exponent < 100 {
		return values, 0
	}
	scaled = make([]float64, len(values))
	vec.Affine(scaled, values, 0, math.Ldexp(1, -exponent/2)) // in two steps, for 2¹⁰⁷³ is no float64
	vec.Affine(scaled, scaled, 0, math.Ldexp(1, exponent/2-exponent))
	return scaled, exponent
}

// StdError is the standard error of the mean.
func (s Sample) StdError() float64 { return s.SD / math.Sqrt(s.Count) }

// VarianceError is the relative standard error of the sample variance,
// √((κ − (R−3)/(R−1))/R). The kurtosis κ is taken to be at least 3: a small
// sample understates it, and an average of many draws seldom has less. A large
// one is understated most where the variance is too, so its excess over 4 counts twice.
func (s Sample) VarianceError() float64 {
	return math.Sqrt((max(s.Kurtosis, 3) + max(0, s.Kurtosis-4) - (s.Count-3)/(s.Count-1)) / s.Count)
}

// RootMeanSquare returns √(Σx²/n) without overflow or underflow.
func RootMeanSquare(values []float64) float64 { return Describe(values).RootMeanSquare() }

// RootMeanSquare is that of the values which s describes.
func (s Sample) RootMeanSquare() float64 {
	if s.Count < 2 {
		return math.Abs(s.Mean)
	}
	return special.Hypot(s.Mean, s.SD*math.Sqrt((s.Count-1)/s.Count))
}
