package reference

import (
	"math"
	"math/rand/v2"
)

// This file keeps track of where two sound evaluations may differ, so that a test need not take that for a fault. It
// changes no result of Evaluate.

const (
	// shaking is the relative error of a shaken operation. It is about that of the least accurate ones, which are the
	// fitted quantiles.
	shaking = 1e-10
	// Two numbers are close if they differ by less than this, relative to the larger or to 1.
	closeness = 1e-8
	// Numbers beyond huge, or within its reciprocal of 0, are near enough to overflow for mcrun to compute them from
	// logarithms.
	huge = 1e150
	// A number counts as exact if it is a multiple of 1/exactDenominator, and less than exactLimit in size.
	exactDenominator = 1 << 20
	exactLimit       = 1 << 30
)

// doubtIf records the first reason why another sound evaluation of this draw may give other numbers.
func (d *draw) doubtIf(happens bool, reason string) {
	if happens && d.doubt == "" {
		d.doubt = reason
	}
}

// result turns the outcome of an operation into a number, with a small error if the draw is shaken. An outcome with
// only a few binary digits is taken to be exact, as a count or an index is.
func (d *draw) result(x float64) number {
	size := math.Abs(x)
	nearOverflow := size > huge && !math.IsInf(x, 0)
	nearUnderflow := size > 0 && size < 1/huge
	d.doubtIf(nearOverflow || nearUnderflow, "a number nearly leaves the range")

	scaled := x * exactDenominator
	isExact := scaled == math.Floor(scaled) && size < exactLimit
	if d.shake == 0 || isExact || math.IsInf(x, 0) {
		return plain(x)
	}
	// Equal numbers get equal errors, and so stay equal.
	bits := rand.NewPCG(d.shake, math.Float64bits(size)).Uint64()
	noise := float64(bits)/(1<<63) - 1 // uniform from −1 to 1
	return plain(x * (1 + shaking*noise))
}

// results is result for each element.
func (d *draw) results(xs []float64) (v vector) {
	for _, x := range xs {
		v = append(v, d.result(x))
	}
	return v
}

// doubtIfClose is for two numbers whose order or equality is about to matter.
func (d *draw) doubtIfClose(a, b float64) {
	gap := math.Abs(a - b)
	d.doubtIf(gap > 0 && gap < closeness*max(1, math.Abs(a), math.Abs(b)), "rounding decides a comparison")
}

// doubtIfOutOfRange is for a function that is never 0 or infinite on paper, unless an argument is.
func (d *draw) doubtIfOutOfRange(result float64, args ...float64) {
	for _, x := range args {
		if x == 0 || math.IsInf(x, 0) {
			return
		}
	}
	d.doubtIf(result == 0 || math.IsInf(result, 0), "a number leaves the range")
}
