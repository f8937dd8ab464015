// Package stats holds the accumulators, intervals and tests behind every reported figure.
package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Wide is a float64 with an exponent that does not run out: the variance of an
// estimate of 1e-200 is one, and so is a likelihood of e⁻¹⁵⁰⁰. The zero Wide is 0.
type Wide struct {
	fraction float64 // 0, not finite, or of size [½, 1)
	exponent int
}

// Scaled returns x·2^exponent.
func Scaled(x float64, exponent int) Wide {
	const field, half = 0x7ff, 0x3fe
	bits := math.Float64bits(x)
	switch own := bits >> 52 & field; {
	case x == 0 || own == field:
		return Wide{fraction: x}
	case own > 0: // math.Frexp, without its calls
		return Wide{math.Float64frombits(bits ^ (own^half)<<52), int(own) - half + exponent}
	}
	return Scaled(x*0x1p64, exponent-64)
}

// Widen returns x.
func Widen(x float64) Wide { return Scaled(x, 0) }

// MaxLog bounds the logarithms that mean anything: past it, one has no digit before the point left.
const MaxLog = 1e15

// SplitLog writes log as rest + exponent·ln 2, with exponent 0 unless log is far from 0.
func SplitLog(log float64) (rest float64, exponent int) {
	if !(math.Abs(log) > 64 && math.Abs(log) <= MaxLog) {
		return log, 0
	}
	doublings := math.Round(log / math.Ln2)
	return math.FMA(-doublings, math.Ln2, log), int(doublings)
}

// FromLog returns e^log.
func FromLog(log float64) Wide {
	rest, exponent := SplitLog(log)
	return Scaled(special.Exp(rest), exponent)
}

// Float returns the nearest float64, which may be 0 or infinite.
func (w Wide) Float() float64 { return math.Ldexp(w.fraction, w.exponent) }

// Parts returns what Scaled makes w of.
func (w Wide) Parts() (fraction float64, exponent int) { return w.fraction, w.exponent }

// Exponent returns e such that 2^(e−1) ≤ |w| < 2^e.
func (w Wide) Exponent() int { return w.exponent }

// Shift returns w·2^by.
func (w Wide) Shift(by int) Wide { return Scaled(w.fraction, w.exponent+by) }

// Log returns the natural logarithm.
func (w Wide) Log() float64 { return special.Log(w.fraction) + float64(float64(w.exponent)*math.Ln2) }

// IsZero reports whether w is exactly 0.
func (w Wide) IsZero() bool { return w.fraction == 0 }

// Add returns w + v.
func (w Wide) Add(v Wide) Wide {
	switch {
	case w.IsZero():
		return v
	case v.IsZero():
		return w
	case w.exponent < v.exponent:
		w, v = v, w
	}
	// So far down, v is lost in the rounding anyway.
	factor := math.Float64frombits(uint64(0x3ff+max(v.exponent-w.exponent, -100)) << 52)
	return Scaled(math.FMA(v.fraction, factor, w.fraction), w.exponent)
}

// Sub returns w − v.
func (w Wide) Sub(v Wide) Wide { return w.Add(v.Neg()) }

// Neg returns −w.
func (w Wide) Neg() Wide { return Wide{-w.fraction, w.exponent} }

// Abs returns |w|.
func (w Wide) Abs() Wide { return Wide{math.Abs(w.fraction), w.exponent} }

// Mul returns w·v.
func (w Wide) Mul(v Wide) Wide { return Scaled(w.fraction*v.fraction, w.exponent+v.exponent) }

// Times returns w·x.
func (w Wide) Times(x float64) Wide { return w.Mul(Widen(x)) }

// Div returns w/v.
func (w Wide) Div(v Wide) Wide { return Scaled(w.fraction/v.fraction, w.exponent-v.exponent) }

// Sqrt returns √w.
func (w Wide) Sqrt() Wide {
	odd := w.exponent & 1
	return Scaled(math.Sqrt(math.Ldexp(w.fraction, odd)), (w.exponent-odd)/2)
}

// Less reports whether w < v.
func (w Wide) Less(v Wide) bool { return w.Sub(v).fraction < 0 }
