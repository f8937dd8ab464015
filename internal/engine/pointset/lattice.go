package pointset

import (
	_ "embed"
	"encoding/binary"
	"math/bits"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// Lattice is a rank-1 lattice sequence: point i is φ(i)·z modulo 1, where φ is the
// radical inverse in base 2, so the first 2ᵏ points are a lattice for every k.
// It is randomized by a uniform shift modulo 1 (Cranley and Patterson 1976).
var Lattice = Family{MaxAxes: 4096, PowerOfTwo: true, New: newLattice}

// latticeTable holds z modulo 2²⁰, from the search in tables/lattice.py.
//
//go:embed tables/lattice.bin
var latticeTable []byte

// searchedBits of each component of z are in the table.
const searchedBits = 20

type lattice struct {
	// generator is z. A word stands for a fraction with 64 binary digits, so products wrap round modulo 1.
	generator []uint64
	randomize bool
}

// newLattice gives z fixed pseudo-random bits above those searched, which only
// points past the first 2²⁰ feel. Each further doubling then removes any given
// vector of the dual lattice with probability ½. With zeros there, some vectors
// would stay for ever, and the error would stop falling.
func newLattice(axes int, _ int64, randomize bool) Set {
	generator := make([]uint64, axes)
	for axis := range generator {
		searched := binary.LittleEndian.Uint32(latticeTable[4*axis:])
		generator[axis] = hash(0, uint64(axis))<<searchedBits | uint64(searched)
	}
	return &lattice{generator: generator, randomize: randomize}
}

func (l *lattice) Fill(dst []float64, axis int, first int64, key rng.Key) {
	z := l.generator[axis]
	if !l.randomize {
		for i := range dst {
			dst[i] = corner(radicalInverse(first+int64(i)) * z)
		}
		return
	}
	shift := axisKey(key, axis)[0]
	for i := range dst {
		dst[i] = middle(radicalInverse(first+int64(i))*z + shift)
	}
}

// radicalInverse mirrors an index's binary digits at the point: 6, which is 110, gives 0.011.
func radicalInverse(index int64) uint64 { return bits.Reverse64(uint64(index)) }
