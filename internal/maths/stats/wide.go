package stats

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// Wide is a float64 with an exponent that does not run out. A float64 ends at about 10^±308, but the variance of an
// estimate of 10⁻²⁰⁰ is 10⁻⁴⁰⁰, and the likelihood of a long data set may be e⁻¹⁵⁰⁰. A logarithm would hold those too,
// but not a sign, and it would lose digits in a sum.
//
// Its value is fraction·2^exponent, and it has a float64's 53 bits. The zero Wide is 0.
type Wide struct {
	// fraction is 0, not finite, or from ½ to under 1 in size.
	fraction float64
	exponent int
}

// These are the fields of a float64's bits.
const (
	signShift     = 63
	exponentShift = 52
	// exponentMask is also the exponent field of an infinity or a NaN. That of a subnormal number is 0.
	exponentMask = 0x7ff
	// fieldOfOne is the exponent field of 1, and fieldOfHalf that of the numbers from ½ to under 1.
	fieldOfOne  = 0x3ff
	fieldOfHalf = 0x3fe
)

// Scaled returns x·2^exponent. It does what math.Frexp does, without that function's calls.
func Scaled(x float64, exponent int) Wide {
	bits := math.Float64bits(x)
	field := bits >> exponentShift & exponentMask
	switch {
	case x == 0 || field == exponentMask:
		return Wide{fraction: x}
	case field == 0:
		return Scaled(x*0x1p64, exponent-64) // a subnormal number is made a normal one first
	}

	// The exclusive or takes out x's own exponent field, and puts in that of ½.
	fraction := math.Float64frombits(bits ^ (field^fieldOfHalf)<<exponentShift)
	return Wide{fraction: fraction, exponent: int(field) - fieldOfHalf + exponent}
}

// Widen returns x.
func Widen(x float64) Wide { return Scaled(x, 0) }

// MaxLog bounds the logarithms that mean anything: past it, one has hardly a digit after the point left.
const MaxLog = 1e15

// moderateLog bounds those whose exponentials can be squared and summed as they are.
const moderateLog = 64

// SplitLog writes log as rest + exponent·ln 2. The exponent is 0 unless log is far from 0.
func SplitLog(log float64) (rest float64, exponent int) {
	if !(math.Abs(log) > moderateLog && math.Abs(log) <= MaxLog) {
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

// Parts returns the two numbers of which Scaled makes w.
func (w Wide) Parts() (fraction float64, exponent int) { return w.fraction, w.exponent }

// Exponent returns the e for which 2^(e−1) ≤ |w| < 2^e.
func (w Wide) Exponent() int { return w.exponent }

// Shift returns w·2^by.
func (w Wide) Shift(by int) Wide { return Scaled(w.fraction, w.exponent+by) }

// Log returns the natural logarithm.
func (w Wide) Log() float64 {
	return special.Log(w.fraction) + float64(float64(w.exponent)*math.Ln2)
}

// IsZero reports whether w is exactly 0.
func (w Wide) IsZero() bool { return w.fraction == 0 }

// lostExponents is how far below another's exponent a number is surely lost in the rounding of their sum.
const lostExponents = 100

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

	// v is brought to w's exponent by a power of two, which is made from its bits.
	power := max(v.exponent-w.exponent, -lostExponents)
	factor := math.Float64frombits(uint64(fieldOfOne+power) << exponentShift)
	return Scaled(math.FMA(v.fraction, factor, w.fraction), w.exponent)
}

// Sub returns w − v.
func (w Wide) Sub(v Wide) Wide { return w.Add(v.Neg()) }

// Neg returns −w.
func (w Wide) Neg() Wide { return Wide{fraction: -w.fraction, exponent: w.exponent} }

// Abs returns |w|.
func (w Wide) Abs() Wide { return Wide{fraction: math.Abs(w.fraction), exponent: w.exponent} }

// Mul returns w·v.
func (w Wide) Mul(v Wide) Wide { return Scaled(w.fraction*v.fraction, w.exponent+v.exponent) }

// Times returns w·x.
func (w Wide) Times(x float64) Wide { return w.Mul(Widen(x)) }

// Div returns w/v.
func (w Wide) Div(v Wide) Wide { return Scaled(w.fraction/v.fraction, w.exponent-v.exponent) }

// Sqrt returns √w.
func (w Wide) Sqrt() Wide {
	// An odd exponent gives a factor of 2 to the fraction, so that the rest can be halved.
	odd := w.exponent & 1
	return Scaled(math.Sqrt(math.Ldexp(w.fraction, odd)), (w.exponent-odd)/2)
}

// Less reports whether w < v.
func (w Wide) Less(v Wide) bool { return w.Sub(v).fraction < 0 }
