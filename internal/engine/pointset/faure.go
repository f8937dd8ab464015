package pointset

import "github.com/mcrun/mcrun/internal/engine/rng"

// Faure is Faure's (1982) sequence, randomized by nested scrambling. Its base is
// the least prime that is at least the number of axes, and the generating
// matrix of axis j is the jth power of Pascal's.
var Faure = Family{MaxAxes: maxPrimeAxes, New: newFaure}

type faure struct {
	base primeBase
	// steps[axis][k] is the sum of columns 0 … k of the axis's matrix: what its
	// digits gain when digits 0 … k of the index each rise by 1, modulo the base.
	steps     [][][]uint32
	randomize bool
}

func newFaure(axes int, _ int64, randomize bool) Set {
	if axes <= 2 {
		matrices := []binaryMatrix{binaryIdentity().inCountingOrder(), binaryPascal().inCountingOrder()}
		return &binarySequence{matrices: matrices, randomize: randomize}
	}
	f := &faure{
		base:      newPrimeBase(primeFrom(uint64(axes))),
		steps:     make([][][]uint32, axes),
		randomize: randomize,
	}
	for axis := range f.steps {
		f.steps[axis] = pascalSteps(uint64(axis), &f.base)
	}
	return f
}

// binaryPascal is Pascal's matrix modulo 2: column c holds the coefficients of (x+1)ᶜ.
func binaryPascal() (m binaryMatrix) {
	m[0] = 1
	for c := 1; c < len(m); c++ {
		m[c] = m[c-1] ^ m[c-1]<<1
	}
	return m
}

// pascalSteps sums the columns of the jth power of Pascal's matrix. Column c holds
// the coefficients of (x+j)ᶜ, so each sum is 1 + (x+j) times the last.
func pascalSteps(j uint64, base *primeBase) [][]uint32 {
	steps := make([][]uint32, base.expand(1<<indexBits).length)
	var last []uint32
	for k := range steps {
		step := make([]uint32, k+1)
		step[0] = 1
		copy(step[1:], last)
		base.addMultiple(step, j, last)
		steps[k] = step
		last = step
	}
	return steps
}

func (f *faure) Fill(dst []float64, axis int, first int64, key rng.Key) {
	base := &f.base
	steps := f.steps[axis]
	scramble := newPrimeScramble(*base, axisKey(key, axis))
	index := base.expand(uint64(first))

	// Column k is step k less step k−1, so step k counts for digit k of the index less digit k+1.
	var point [maxPrimeDigits]uint32
	for k := range index.length {
		times := base.p + uint64(index.digits[k]) - uint64(index.digits[k+1])
		base.addMultiple(point[:], times, steps[k])
	}

	for i := range dst {
		digits := point[:index.length]
		if f.randomize {
			dst[i] = scramble.fraction(digits)
		} else {
			dst[i] = base.fraction(digits)
		}
		lastChanged := base.increment(&index)
		base.addMultiple(point[:], 1, steps[lastChanged])
	}
}
