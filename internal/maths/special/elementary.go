// Package special holds the scalar functions. Go's own give different bits on different
// processors, so these are built of operations that IEEE 754 defines to the last bit.
// Those in generated.go are the kernels of package vec, for one number.
package special

import "math"

// SmallestNormal is the least float64 with full precision.
const SmallestNormal = 0x1p-1022

// Pick returns yes or no. It chooses on integers, which compiles to a conditional move: a branch on a random condition
// would be mispredicted. Hot loops call it, so it must stay small enough to be inlined.
func Pick(condition bool, yes, no float64) float64 {
	chosen := math.Float64bits(no)
	yesBits := math.Float64bits(yes)
	if condition {
		chosen = yesBits
	}
	return math.Float64frombits(chosen)
}

// Scale returns x·2ᵏ, rounded once, for a whole k within ±1100 and an x near 1.
func Scale(x, k float64) float64 {
	// 2ᵏ itself may be out of range, so it is applied in two halves. The first product is exact.
	whole := int64(k)
	half := whole >> 1
	return float64(x * powerOfTwo(half) * powerOfTwo(whole-half))
}

// powerOfTwo returns 2ᵏ for a k from −1022 to 1023.
func powerOfTwo(k int64) float64 {
	const (
		exponentBias = 1023
		mantissaBits = 52
	)
	return math.Float64frombits(uint64(exponentBias+k) << mantissaBits)
}

// Hypot returns √(x² + y²) without overflow.
func Hypot(x, y float64) float64 {
	large := max(math.Abs(x), math.Abs(y))
	small := min(math.Abs(x), math.Abs(y))
	switch {
	case math.IsInf(x, 0) || math.IsInf(y, 0):
		return math.Inf(1)
	case small == 0:
		return large
	}
	ratio := small / large
	return float64(large * math.Sqrt(math.FMA(ratio, ratio, 1)))
}

// Mod is the remainder with the sign of y, as in R and Python.
func Mod(x, y float64) float64 {
	r := math.Mod(x, y)
	if r != 0 && (r < 0) != (y < 0) {
		r += y
	}
	return r
}

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
