// Package pointset builds evenly spread points in the unit cube, classical or
// randomized, and measures their discrepancy. A coordinate is a function of its
// axis, its point's index and a key, so workers can share a set in any way.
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
	MaxAxes    int  // the most dimensions
	PowerOfTwo bool // it is balanced only if n is a power of two
	// New takes 1 ≤ axes ≤ MaxAxes and 1 ≤ n ≤ 10¹². Each point of a randomized set is uniform on the cube.
	New func(axes int, n int64, randomize bool) Set
}

// indexBits is the length of a sequence's largest index.
const indexBits = 42

// batch is the number of words that pass, on the stack, from one loop of a Fill to the next.
const batch = 128

// inside keeps u off the faces of the cube.
func inside(u float64) float64 {
	switch {
	case u < 0x1p-53:
		return 0x1p-53
	case u > 1-0x1p-53:
		return 1 - 0x1p-53
	}
	return u
}

// corner maps a word's top 52 bits k to k/2⁵², but 0 to 2⁻⁵³.
func corner(word uint64) float64 { return float64(int64(max(word>>12<<1, 1))) * 0x1p-53 }

// middle maps a word's top 52 bits k to (k + ½)/2⁵², as rng does.
func middle(word uint64) float64 { return float64(int64(word>>11|1)) * 0x1p-53 }
