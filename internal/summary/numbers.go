package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has small pieces of arithmetic that the rest share.

// TypedPrecision is the relative error of an exact value that is typed to about ten digits. A gap within it is none.
const TypedPrecision = 1e-10

// Square returns x².
func Square(x float64) float64 { return x * x }

// IntervalBetween returns the interval with those two ends, in either order.
func IntervalBetween(a, b float64) *results.Interval {
	return &results.Interval{Low: results.NumberOf(min(a, b)), High: results.NumberOf(max(a, b))}
}

func newInterval(low, high float64) results.Interval {
	return results.Interval{Low: results.NumberOf(low), High: results.NumberOf(high)}
}

func widthOf(interval *results.Interval) float64 {
	return interval.High.Float64() - interval.Low.Float64()
}

// positiveNumber stores a figure that is known to be above 0. It is undefined if it has underflowed.
func positiveNumber(x float64) results.Number {
	if x < special.SmallestNormal {
		return results.Number{}
	}
	return results.NumberOf(x)
}

// sortedWithoutNaN returns a copy of the values that are defined, in ascending order.
func sortedWithoutNaN(values []float64) []float64 {
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(known)
	return known
}

// median passes over NaN, such as the time of a trial that was stored without one.
func median(values []float64) float64 {
	sorted := sortedWithoutNaN(values)
	if len(sorted) == 0 {
		return math.NaN()
	}
	return stat.Quantile(0.5, stat.Empirical, sorted, nil)
}

// meanSquareError is the relative standard error of the mean of some values' squares.
func meanSquareError(values []float64) float64 {
	return stats.Describe(relativeSquares(values)).StdError()
}

// relativeSquares returns the squares of some values, over their mean. None can underflow.
func relativeSquares(values []float64) []float64 {
	root := stats.RootMeanSquare(values)
	squares := make([]float64, len(values))
	for i, x := range values {
		squares[i] = Square(x / root)
	}
	return squares
}

// scaled returns a copy of a vector, times a factor.
func scaled(values []float64, factor float64) []float64 {
	return floats.ScaleTo(make([]float64, len(values)), factor, values)
}
