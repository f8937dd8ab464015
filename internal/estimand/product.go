package estimand

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file multiplies a block's values by its weights, without overflow or underflow.
//
// A weight may be e⁻¹⁵⁰⁰, which no float64 holds. So a stats.Column is some moderate numbers times one power of two
// for the whole block. Nearly every block is moderate as it stands, and costs one pass of a vector kernel.

// Exponentiate turns log-weights into a column whose largest value is neither tiny nor huge, in dst.
// It also returns the sum of that column's squares, and the lane of a weight that is NaN or infinite, or −1.
func Exponentiate(dst, logWeights []float64) (weights stats.Column, squares float64, faultyLane int) {
	heaviest := vec.Greatest(logWeights)
	if !(heaviest <= stats.MaxLog) {
		for lane, log := range logWeights {
			if !(log <= stats.MaxLog) {
				return stats.Column{}, 0, lane
			}
		}
	}

	// The greatest is taken off before the rest is put back, so that large logarithms cancel exactly.
	rest, exponent := stats.SplitLog(heaviest)
	if exponent != 0 {
		vec.Affine(dst, logWeights, -heaviest, 1)
		vec.Affine(dst, dst, rest, 1)
		logWeights = dst
	}

	vec.Exp(dst, logWeights)
	sum, squares, nonZero := vec.SumAndSquares(dst)
	size := sum / float64(len(dst))
	return stats.Column{Values: dst, Exponent: exponent, Size: size, Sum: sum, NonZero: int(nonZero)}, squares, none
}

// blockWeights are those of one block. If there are none, logs and the column's Values are nil.
type blockWeights struct {
	logs   []float64
	column stats.Column
	// negligible is a log-weight so small that a draw which has it may have any value, even NaN.
	negligible float64
}

// unweightedColumn returns the values themselves as a column, scaled into dst if need be.
// It also returns the lane of one that is not finite, or none.
func unweightedColumn(dst, values []float64) (column stats.Column, faultyLane int) {
	unweighted := blockWeights{negligible: math.Inf(-1)}
	return unweighted.times(dst, values, 0)
}

const (
	// moderateSize and its reciprocal bound the columns whose squares and products stats.Moments can take.
	moderateSize = 0x1p200
	// rescalableSize and its reciprocal bound those that have lost nothing yet, and so only need another exponent.
	rescalableSize = 0x1p800
)

// times returns the column weight × (value − centre), which may be in dst.
// It also returns the lane of a value that is not finite and has some weight, or none.
func (w *blockWeights) times(dst, values []float64, centre float64) (column stats.Column, faultyLane int) {
	switch {
	case w.column.Values != nil:
		sum, absoluteSum, nonZero := vec.WeighedSumsAndCount(dst, w.column.Values, values, centre)
		size := absoluteSum / float64(len(dst))
		column = stats.Column{Values: dst, Exponent: w.column.Exponent, Size: size, Sum: sum, NonZero: int(nonZero)}
	case centre != 0:
		vec.Affine(dst, values, -centre, 1)
		column = stats.NewColumn(dst, 0)
	default:
		column = stats.NewColumn(values, 0)
	}

	switch {
	case column.Size > 1/moderateSize && column.Size < moderateSize:
		return column, none
	case column.NonZero == 0 && (w.column.Size == 0 || vec.CountNonZero(values) == 0):
		return column, none // these are true zeros, and no underflow
	case column.Size > 1/rescalableSize && column.Size < rescalableSize:
		_, exponent := math.Frexp(column.Size)
		vec.Affine(dst, column.Values, 0, math.Ldexp(1, -exponent))
		return stats.NewColumn(dst, column.Exponent+exponent), none
	}
	return w.timesLaneByLane(dst, values, centre)
}

// timesLaneByLane is the slow way, for a block with a NaN, an infinity or an underflow.
func (w *blockWeights) timesLaneByLane(dst, values []float64, centre float64) (column stats.Column, faultyLane int) {
	var largest stats.Wide
	for lane, value := range values {
		product, sound := w.productAt(lane, value, centre)
		if !sound {
			return stats.Column{}, lane
		}
		if largest.Less(product.Abs()) {
			largest = product.Abs()
		}
	}

	for lane := range dst {
		product, _ := w.productAt(lane, values[lane], centre)
		dst[lane] = product.Shift(-largest.Exponent()).Float()
	}
	return stats.NewColumn(dst, largest.Exponent()), none
}

// productAt is that of one lane. A value that is not finite is sound, and counts as 0, if it has next to no weight.
func (w *blockWeights) productAt(lane int, value, centre float64) (product stats.Wide, sound bool) {
	logWeight := 0.0
	if w.logs != nil {
		logWeight = w.logs[lane]
	}

	if !special.IsFinite(value) || logWeight < -stats.MaxLog {
		return stats.Wide{}, logWeight <= max(w.negligible, -stats.MaxLog)
	}
	return stats.FromLog(logWeight).Times(value - centre), true
}
