// Package vec holds the kernels that work on blocks of samples. Every
// element-wise kernel takes its length from dst, which may be one of its inputs.
//
// The kernels are written in the module gen, which emits each as Go and as AVX2,
// AVX-512 and NEON assembly. All four give the same bits, the sign and payload of a NaN aside.
package vec

//go:generate go -C gen run .

import (
	"math"
	"runtime"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/mcrun/mcrun/internal/maths/special"
)

type instructionSet int

const (
	portable instructionSet = iota
	neon
	avx2
	avx512
)

// levels are the sets that the processor has, from the narrowest up. GODEBUG=cpu.avx512f=off or cpu.avx2=off takes some away.
var levels = func() []instructionSet {
	switch x := cpu.X86; {
	case runtime.GOARCH == "arm64":
		return []instructionSet{portable, neon}
	case !x.HasAVX2 || !x.HasFMA:
		return []instructionSet{portable}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL:
		return []instructionSet{portable, avx2, avx512}
	}
	return []instructionSet{portable, avx2}
}()

// level is the one in use.
var level = levels[len(levels)-1]

// pick chooses on integers, which compiles to a conditional move: the
// conditions here are random, and a branch would be mispredicted.
func pick(condition bool, yes, no float64) float64 {
	chosen, other := math.Float64bits(no), math.Float64bits(yes)
	if condition {
		chosen = other
	}
	return math.Float64frombits(chosen)
}

// Line is the number of float64 values in a line of the cache, and in the widest register.
const Line = 8

// Aligned returns zeros that start on a line, so that no load of a register spans two.
func Aligned(length int) []float64 {
	memory := make([]float64, length+Line-1)
	return memory[-uintptr(unsafe.Pointer(&memory[0]))/8%Line:][:length:length]
}

// Stride is how far apart to lay columns of that length. For long ones it is an odd number of lines,
// lest one lane of many columns crowd into one set of the cache.
func Stride(length int) int {
	if length < 4*Line {
		return length
	}
	return ((length+Line-1)/Line | 1) * Line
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
	var lower, upper [128]float64
	for count := 0; len(dst) > 0; dst, x = dst[count:], x[count:] {
		count = min(len(dst), len(lower))
		tail, rest := lower[:count], upper[:count]
		Abs(tail, x)
		Neg(tail, tail)
		NormalCDF(tail, tail)
		Neg(rest, tail)
		Log1p(rest, rest)
		Log(tail, tail)
		for i, at := range x[:count] {
			if dst[i] = pick(at > 0, rest[i], tail[i]); at < special.FarNormalTail {
				dst[i] = special.LogNormalCDF(at)
			}
		}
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
