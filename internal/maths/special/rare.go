package special

import (
	"math"
	"math/big"
	"sync"
)

// A kernel is quick because it leaves out its rare arguments, such as a sine's beyond 2³⁶. This file has the ordinary
// code that the generated functions call for those.

// extremePow takes a base of 0 and arguments that are not finite, whose results are all exact.
func extremePow(x, y float64) float64 { return math.Pow(x, y) } //nolint:forbidigo // nothing is rounded

// anglePrecision, in bits, leaves 128 after the point of the largest float64, and 64 more for what cancels.
const anglePrecision = 1024 + 128 + 64

// quarterTurn is π/2, by Machin's formula π/4 = 4 atan 1/5 − atan 1/239.
var quarterTurn = sync.OnceValue(func() *big.Float {
	const guardBits = 32
	sum := new(big.Float).SetPrec(anglePrecision + guardBits)
	addArctangent(sum, 8, 5)
	addArctangent(sum, -2, 239)
	return sum
})

// addArctangent adds factor·atan(1/n) = factor·(1/n − 1/(3n³) + 1/(5n⁵) − …) to sum.
func addArctangent(sum *big.Float, factor, n float64) {
	power := new(big.Float).SetPrec(sum.Prec())
	power.Quo(big.NewFloat(factor), big.NewFloat(n))
	for odd := 1.0; power.MantExp(nil) > -anglePrecision; odd += 2 {
		term := new(big.Float).Quo(power, big.NewFloat(odd))
		sum.Add(sum, term)
		power.Quo(power, big.NewFloat(-n*n))
	}
}

// reduceHuge writes x as high + low + quarters·π/2, modulo a whole turn.
func reduceHuge(x float64) (high, low float64, quarters uint64) {
	if !IsFinite(x) {
		return math.NaN(), 0, 0
	}
	inQuarters := new(big.Float).Quo(big.NewFloat(x), quarterTurn())
	nearest, _ := new(big.Float).Add(inQuarters, big.NewFloat(math.Copysign(0.5, x))).Int(nil)

	rest := new(big.Float).SetPrec(inQuarters.Prec())
	rest.Sub(inQuarters, new(big.Float).SetInt(nearest))
	rest.Mul(rest, quarterTurn())
	high, _ = rest.Float64()
	rest.Sub(rest, big.NewFloat(high))
	low, _ = rest.Float64()

	nearest.And(nearest, big.NewInt(3)) // modulo 4
	return high, low, nearest.Uint64()
}

func hugeSin(x float64) float64 { return reducedSin(reduceHuge(x)) }
func hugeTan(x float64) float64 { return reducedTan(reduceHuge(x)) }

func hugeCos(x float64) float64 {
	high, low, quarters := reduceHuge(x)
	return reducedSin(high, low, quarters+1)
}

// extremeAtan2 finds a point of ordinary size in the same direction.
func extremeAtan2(y, x float64) float64 {
	unit := func(v float64) float64 { return math.Copysign(Pick(math.IsInf(v, 0), 1, 0), v) }
	size := max(math.Abs(x), math.Abs(y))
	switch {
	case math.IsNaN(size):
		return size
	case size == 0:
		return Atan2(y, math.Copysign(1, x))
	case math.IsInf(size, 0):
		return Atan2(unit(y), unit(x))
	case size > 1:
		return Atan2(y*0x1p-200, x*0x1p-200)
	}
	return Atan2(y*0x1p200, x*0x1p200)
}

// farCauchyQuantile serves a tail so small that the quantile is ±1/(π·tail).
func farCauchyQuantile(p, q float64) float64 {
	if !(p >= 0 && q >= 0) {
		return math.NaN()
	}
	return math.Copysign(1/math.Pi/min(p, q), p-q)
}

// farNormalQuantile takes one of three fitted polynomials in s = √(−log 4pq).
func farNormalQuantile(p, q float64) float64 {
	tail := min(p, q)
	switch {
	case !(tail >= 0):
		return math.NaN()
	case tail == 0:
		return math.Copysign(math.Inf(1), p-q)
	}

	// The ranges of s are those for which vec/gen/fit.py has made the fits.
	s := math.Sqrt(-Log(math.FMA(-4*tail, tail, 4*tail)))
	piece := quantileFar
	switch {
	case s > 10:
		piece = quantileFarthest
	case s > 4:
		piece = quantileFarther
	}
	return math.Copysign(math.FMA(-2*tail, s, s)*piece(s), p-q)
}

func farNormalScore(p, shift, scale float64) float64 {
	return float64(farNormalQuantile(p, 1-p)*scale) + shift
}

func farLogComplement(p, shift, scale float64) float64 {
	return float64(LogProbability(1-p, p)*scale) + shift
}

func farLogit(p, q float64) float64 { return Log(p) - Log(q) }

// twiceLog is log(1 + x²) where x² overflows.
func twiceLog(x float64) float64 { return 2 * Log(math.Abs(x)) }

func negativeExp(x float64) float64 { return -Exp(x) }
