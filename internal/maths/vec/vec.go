// Package vec holds the kernels that work on blocks of samples. Every
// element-wise kernel takes its length from dst, which may be one of its inputs.
//
// The kernels are written in the module gen, which emits each as Go and as AVX2,
// AVX-512 and NEON assembly. All four give the same bits, the sign and payload of a NaN aside.
//
// The files that are written by hand put kernels together:
//
//	reduce.go, product.go   sums and extremes; products with a matrix
//	sort.go, sift.go        ordering the numbers of each lane; finding the numbers near some quantiles
//	table.go, normal.go     the tables that kernels look up; the far tails of the normal quantile
//	stages.go               running a function that takes several kernels
//	incomplete.go           two such functions: the tails and quantiles of the gamma and beta laws,
//	counts.go               and the quantiles of the binomial, Poisson and negative binomial laws
package vec

//go:generate go -C gen run .

import (
	"math"
	"runtime"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/mcrun/mcrun/internal/maths/special"
)

// instructionSet is a kind of assembly. A register of each holds twice the numbers of the one before: 1, 2, 4 and 8.
type instructionSet int

const (
	portable instructionSet = iota
	neon
	avx2
	avx512
)

// levels are the sets that the processor has, from the narrowest up.
// GODEBUG=cpu.avx512f=off or cpu.avx2=off takes some away.
var levels = availableLevels()

func availableLevels() []instructionSet {
	x := cpu.X86
	switch {
	case runtime.GOARCH == "arm64":
		return []instructionSet{portable, neon}
	case !x.HasAVX2 || !x.HasFMA:
		return []instructionSet{portable}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL:
		return []instructionSet{portable, avx2, avx512}
	}
	return []instructionSet{portable, avx2}
}

// level is the one in use.
var level = levels[len(levels)-1]

// Line is the number of float64 values in a line of the cache, and in the widest register.
const Line = 8

// Aligned returns zeros that start on a line, so that no load of a register spans two.
func Aligned(length int) []float64 {
	memory := make([]float64, length+Line-1)
	address := uintptr(unsafe.Pointer(&memory[0]))
	toNextLine := -address / unsafe.Sizeof(memory[0]) % Line
	return memory[toNextLine:][:length:length]
}

// Padded rounds up to whole registers, since a lane left over would take longer than a register.
func Padded(lanes int) int {
	width := 1 << level
	return (lanes + width - 1) &^ (width - 1)
}

// Stride is how far apart to lay columns of that length. For long ones it is an odd number of lines,
// lest one lane of many columns crowd into one set of the cache.
func Stride(length int) int {
	const long = 4 * Line
	if length < long {
		return length
	}
	lines := (length + Line - 1) / Line
	return (lines | 1) * Line
}

// Not negates truth values.
func Not(dst, a []float64) { Affine(dst, a, 1, -1) }

// LogNormalCDF computes log Φ(x), with the bits of special.LogNormalCDF.
func LogNormalCDF(dst, x []float64) {
	if level == portable { // taking both logarithms pays only in vectors
		for i := range dst {
			dst[i] = special.LogNormalCDF(x[i])
		}
		return
	}

	var smallerMemory, largerMemory [tile]float64
	for len(dst) > 0 {
		count := min(len(dst), tile)
		logSmaller := smallerMemory[:count]
		logLarger := largerMemory[:count]

		Abs(logSmaller, x)
		Neg(logSmaller, logSmaller)
		NormalCDF(logSmaller, logSmaller) // so far it is Φ(−|x|) itself
		Neg(logLarger, logSmaller)
		Log1p(logLarger, logLarger)
		Log(logSmaller, logSmaller)

		for i, at := range x[:count] {
			dst[i] = special.Pick(at > 0, logLarger[i], logSmaller[i])
			if at < special.FarNormalTail {
				dst[i] = special.LogNormalCDF(at)
			}
		}
		dst = dst[count:]
		x = x[count:]
	}
}

// Span fills dst with two or more equally spaced numbers, the ends included, and returns it.
func Span(dst []float64, first, last float64) []float64 {
	for i := range dst {
		dst[i] = math.FMA(float64(i)/float64(len(dst)-1), last-first, first)
	}
	dst[len(dst)-1] = last
	return dst
}
