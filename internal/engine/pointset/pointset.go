// Package pointset builds evenly spread points in the unit cube, classical or
// randomized, and measures their discrepancy. A coordinate is a function of its
// axis, its point's index and a key, so workers can share a set in any way.
//
// Most of the sets are digital sequences. Write a point's index in some base, multiply its digits by a matrix for each
// axis, and read the result as the digits of a fraction. With the identity matrix in base 2, the indices 0, 1, 2, 3, 4
// give 0, ½, ¼, ¾, ⅛: each point falls into the widest gap. A scramble then permutes each digit at random, in a way
// that depends on the digits before it. That keeps the points evenly spread, and makes each of them uniform.
//
//	sobol.go, niederreiter.go              sequences in base 2, on binary.go and binaryscramble.go
//	halton.go, faure.go                    sequences in other prime bases, on primebase.go and primescramble.go
//	lattice.go, latin.go                   the sets that are not digital
//	star.go, l2star.go                     discrepancies
package pointset

import "github.com/mcrun/mcrun/internal/engine/rng"

// Set is n points in the unit cube, addressed by index. It is immutable and safe for concurrent use.
// Every coordinate lies in [2⁻⁵³, 1−2⁻⁵³].
type Set interface {
	// Fill writes one coordinate (axis, from 0) of the points first, first+1, … to dst.
	// key names the randomization, one for each trial. A classical set ignores it.
	Fill(dst []float64, axis int, first int64, key rng.Key)
}

// Family is a construction of sets. All but LatinHypercube are sequences: their
// points do not depend on n, and go on past it to index 2⁴²−1.
type Family struct {
	// MaxAxes is the most dimensions that it has.
	MaxAxes int
	// PowerOfTwo says that a set is balanced only if n is a power of two.
	PowerOfTwo bool
	// New takes 1 ≤ axes ≤ MaxAxes and 1 ≤ n ≤ 10¹². Each point of a randomized set is uniform on the cube.
	New func(axes int, n int64, randomize bool) Set
}

// indexBits is the length of a sequence's largest index.
const indexBits = 42

// batch is the number of words that pass, on the stack, from one loop of a Fill to the next.
const batch = 128

// leastCoordinate is how near to a face of the cube a point may come.
const leastCoordinate = 0x1p-53

// inside keeps u off the faces of the cube.
func inside(u float64) float64 {
	switch {
	case u < leastCoordinate:
		return leastCoordinate
	case u > 1-leastCoordinate:
		return 1 - leastCoordinate
	}
	return u
}

// The top 52 bits k of a word name one of 2⁵² equal cells of the unit interval. The two functions below convert through
// int64, which the processor does in one instruction.

// corner returns the cell's lower end k/2⁵², but 2⁻⁵³ for the first cell.
func corner(word uint64) float64 {
	twiceK := word >> 12 << 1
	return float64(int64(max(twiceK, 1))) * 0x1p-53
}

// middle returns the cell's middle (k + ½)/2⁵², as rng does.
func middle(word uint64) float64 {
	twiceKPlusOne := word>>11 | 1
	return float64(int64(twiceKPlusOne)) * 0x1p-53
}
