package pointset

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// LogL2StarDiscrepancy returns the natural logarithm of the root mean square of the
// difference that StarDiscrepancy maximizes. columns[j][i] is coordinate j of
// point i. It takes time n²d, by Warnock's (1972) formula:
//
//	D² = 3⁻ᵈ − (2/n) Σᵢ Πⱼ (1 − xᵢⱼ²)/2 + (1/n²) Σᵢ Σₖ Πⱼ (1 − max(xᵢⱼ, xₖⱼ))
func LogL2StarDiscrepancy(columns [][]float64) float64 {
	n := len(columns[0])
	square := scaled{fraction: 1}
	for range columns {
		square = square.times(1.0 / 3)
	}
	for i := range n {
		// Point i's terms nearly cancel, so they are summed apart from the others'.
		terms := scaled{fraction: -2 * float64(n)}
		for _, column := range columns {
			terms = terms.times((1 - column[i]) * (1 + column[i]) / 2)
		}
		for k := range i {
			terms = terms.plus(volumeBeyond(columns, i, k).times(2))
		}
		terms = terms.plus(volumeBeyond(columns, i, i))
		square = square.plus(terms.times(1 / (float64(n) * float64(n))))
	}
	return (special.Log(square.fraction) + float64(float64(square.exponent)*math.Ln2)) / 2
}

// volumeBeyond is the volume of the far corners whose boxes hold both points i and k.
func volumeBeyond(columns [][]float64, i, k int) scaled {
	volume := scaled{fraction: 1}
	for _, column := range columns {
		volume = volume.times(1 - max(column[i], column[k]))
	}
	return volume
}

// scaled is fraction·2^exponent. A product of thousands of factors under 1 does not underflow in that form.
type scaled struct {
	fraction float64
	exponent int
}

// A fraction under 2^−rescaleBits is moved up by so many bits.
const rescaleBits = 500

// times takes a factor that is 0 or above 2^−rescaleBits.
func (s scaled) times(factor float64) scaled {
	const unit = 1 << rescaleBits
	s.fraction = float64(s.fraction * factor)
	if math.Abs(s.fraction) < 1.0/unit {
		return scaled{fraction: s.fraction * unit, exponent: s.exponent - rescaleBits}
	}
	return s
}

// plus keeps the exponent of the greater.
func (s scaled) plus(t scaled) scaled {
	if s.exponent < t.exponent && t.fraction != 0 || s.fraction == 0 {
		s, t = t, s
	}
	s.fraction += math.Ldexp(t.fraction, t.exponent-s.exponent)
	return s
}
