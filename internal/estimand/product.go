package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// Exponentiate turns log-weights into a column whose largest value is neither tiny nor huge.
func Exponentiate(dst, logWeights []float64) (weights stats.Column, squares float64, faultyLane int) {
	heaviest := vec.Greatest(logWeights)
	if !(heaviest <= stats.MaxLog) {
		for lane, log := range logWeights {
			if !(log <= stats.MaxLog) {
				return weights, 0, lane
			}
		}
	}
	rest, exponent := stats.SplitLog(heaviest)
	if exponent != 0 {
		vec.Affine(dst, logWeights, -heaviest, 1)
		vec.Affine(dst, dst, rest, 1)
		logWeights = dst
	}
	vec.Exp(dst, logWeights)
	sum, squares, nonZero := vec.SumAndSquares(dst)
	return stats.Column{Values: dst, Exponent: exponent, Size: sum / float64(len(dst)), Sum: sum, NonZero: int(nonZero)}, squares, none
}

// product returns the column weight × (value − centre), scaled into the range
// that stats.Moments needs. Without weights it is the values themselves.
func product(dst, values []float64, centre float64, weights stats.Column, logWeights []float64, negligible float64) (column stats.Column, faultyLane int) {
	switch {
	case weights.Values != nil:
		sum, size, nonZero := vec.WeighAndSurvey(dst, weights.Values, values, centre)
		column = stats.Column{Values: dst, Exponent: weights.Exponent, Size: size / float64(len(dst)), Sum: sum, NonZero: int(nonZero)}
	case centre != 0:
		vec.Affine(dst, values, -centre, 1)
		column = stats.NewColumn(dst, 0)
	default:
		column = stats.NewColumn(values, 0)
	}
	switch {
	case column.Size > 0x1p-200 && column.Size < 0x1p200:
		return column, none
	case column.NonZero == 0 && (weights.Size == 0 || vec.CountNonZero(values) == 0): // true zeros, not underflow
		return column, none
	case column.Size > 0x1p-800 && column.Size < 0x1p800:
		_, exponent := math.Frexp(column.Size)
		vec.Affine(dst, column.Values, 0, math.Ldexp(1, -exponent))
		return stats.NewColumn(dst, column.Exponent+exponent), none
	}
	return carefulProduct(dst, values, centre, logWeights, negligible)
}

// carefulProduct is product for blocks with a NaN, an infinity or an underflow. It looks at each point alone.
func carefulProduct(dst, values []float64, centre float64, logWeights []float64, negligible float64) (column stats.Column, faultyLane int) {
	term := func(lane int) (product stats.Wide, sound bool) {
		log := 0.0
		if logWeights != nil {
			log = logWeights[lane]
		}
		if !special.IsFinite(values[lane]) || log < -stats.MaxLog {
			return stats.Wide{}, log <= max(negligible, -stats.MaxLog)
		}
		return stats.FromLog(log).Times(values[lane] - centre), true
	}
	var largest stats.Wide
	for lane := range values {
		product, sound := term(lane)
		if !sound {
			return column, lane
		}
		if largest.Less(product.Abs()) {
			largest = product.Abs()
		}
	}
	for lane := range dst {
		product, _ := term(lane)
		dst[lane] = product.Shift(-largest.Exponent()).Float()
	}
	return stats.NewColumn(dst, largest.Exponent()), none
}
