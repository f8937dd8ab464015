package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Epsilon is the spacing of float64 values at 1.
const Epsilon = 0x1p-52

// NormalKurtosis is that of the normal law.
const NormalKurtosis = 3

// Sample summarizes independent values. What they are too few for is NaN.
type Sample struct {
	Count float64
	Mean  float64
	// SD has the divisor Count − 1.
	SD float64
	// Skewness and Kurtosis are the third and the fourth central moment, in units of the root of the second.
	Skewness float64
	Kurtosis float64
}

// Describe summarizes values of any size. It takes two passes, so that it squares only deviations from the mean.
func Describe(values []float64) Sample {
	s := Sample{Count: float64(len(values)), Mean: math.NaN(), SD: math.NaN(), Kurtosis: math.NaN()}
	if len(values) == 0 {
		return s
	}

	scaled, exponent := moderated(values)
	mean := floats.SumCompensated(scaled) / s.Count
	s.Mean = math.Ldexp(mean, exponent)
	if len(values) == 1 {
		return s
	}

	// These are the sums of the powers of the deviations. The first would be 0 but for the rounding of the mean.
	var first, second, third, fourth float64
	for _, x := range scaled {
		deviation := x - mean
		square := deviation * deviation
		first += deviation
		second += float64(square)
		third += float64(square * deviation)
		fourth += float64(square * square)
	}

	variance := max(0, second-first*first/s.Count) / (s.Count - 1)
	s.SD = math.Ldexp(math.Sqrt(variance), exponent)
	s.Skewness = third / second * math.Sqrt(s.Count/second)
	s.Kurtosis = s.Count * fourth / (second * second)
	return s
}

// moderateExponent bounds the binary exponents at which the fourth power of a difference neither overflows nor is lost.
const moderateExponent = 100

// moderated writes values as scaled·2^exponent, with scaled values of a moderate size. It copies them only if it must.
func moderated(values []float64) (scaled []float64, exponent int) {
	greatest := 0.0
	for _, x := range values {
		greatest = max(greatest, math.Abs(x))
	}
	_, exponent = math.Frexp(greatest)
	if exponent > -moderateExponent && exponent < moderateExponent {
		return values, 0
	}

	// It takes two steps, for 2¹⁰⁷³ is no float64.
	scaled = make([]float64, len(values))
	vec.Affine(scaled, values, 0, math.Ldexp(1, -exponent/2))
	vec.Affine(scaled, scaled, 0, math.Ldexp(1, exponent/2-exponent))
	return scaled, exponent
}

// StdError is the standard error of the mean.
func (s Sample) StdError() float64 { return s.SD / math.Sqrt(s.Count) }

// highKurtosis is the kurtosis from which a sample is taken to understate it.
const highKurtosis = 4

// VarianceError is the relative standard error of the sample variance. For R values with the kurtosis κ it is
//
//	√( (κ − (R − 3)/(R − 1)) / R )
//
// κ is taken to be at least 3: a small sample understates it, and an average of many draws seldom has less. A large κ
// is understated most where the variance is too, so its excess over 4 counts twice.
func (s Sample) VarianceError() float64 {
	kurtosis := max(s.Kurtosis, NormalKurtosis) + max(0, s.Kurtosis-highKurtosis)
	return math.Sqrt((kurtosis - (s.Count-3)/(s.Count-1)) / s.Count)
}

// RootMeanSquare returns √(Σx²/n), without overflow or underflow.
func RootMeanSquare(values []float64) float64 { return Describe(values).RootMeanSquare() }

// RootMeanSquare is that of the values which s describes.
func (s Sample) RootMeanSquare() float64 {
	if s.Count < 2 {
		return math.Abs(s.Mean)
	}
	return special.Hypot(s.Mean, s.SD*math.Sqrt((s.Count-1)/s.Count))
}
