package pointset

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// permutation is a random order of 0 … n−1, whose size does not depend on n.
// It is cheap enough to make afresh for each block.
type permutation struct {
	n    uint64
	seed uint64
	// shuffled is the order itself, if n is small.
	shuffled [largestShuffle]uint8

	// Otherwise a Feistel network permutes a table of rows × 2^columnBits ≥ n places, which is nearly square.
	rows       uint64
	columnBits int
	// rotation is added to each image, which makes that uniform whatever the network's bias.
	rotation uint64
}

const (
	// largestShuffle is the largest n that is shuffled outright: a network on so few places mixes slowly.
	largestShuffle = 256
	// doubleRounds of the network each move a place once within its column and once within its row.
	doubleRounds = 3
)

// newPermutation uses the first two words of key.
func newPermutation(n uint64, key rng.Key) permutation {
	columnBits := bits.Len64(n) / 2
	p := permutation{
		n:          n,
		seed:       key[0],
		rows:       (n-1)>>columnBits + 1,
		columnBits: columnBits,
		rotation:   below(key[1], n),
	}
	if n <= largestShuffle {
		for i := range n { // Fisher and Yates's shuffle
			j := below(hash(p.seed, i), i+1)
			p.shuffled[i] = p.shuffled[j]
			p.shuffled[j] = uint8(i)
		}
	}
	return p
}

// at returns the image of one place.
func (p *permutation) at(i uint64) uint64 {
	image := [1]uint64{i}
	p.apply(image[:])
	return image[0]
}

// apply replaces each place by its image.
func (p *permutation) apply(places []uint64) {
	if p.n <= largestShuffle {
		for i, place := range places {
			places[i] = uint64(p.shuffled[place])
		}
		return
	}
	p.feistel(places)
	for i := range places {
		// Follow the network's cycle to the next place below n (Black and Rogaway 2002).
		for places[i] >= p.n {
			p.feistel(places[i : i+1])
		}
		places[i] = addModulo(places[i], p.rotation, p.n)
	}
}

// feistel moves each place within its column and then within its row, several times over.
// The rounds are the outer loop so that the processor overlaps the places' hashes.
func (p *permutation) feistel(places []uint64) {
	rows := p.rows
	columnBits := p.columnBits & 63 // tells the compiler that no shift is too long
	columnMask := uint64(1)<<columnBits - 1
	for round := range uint64(doubleRounds) {
		rowSeed := hash(p.seed, 2*round)
		columnSeed := hash(p.seed, 2*round+1)
		for i, place := range places {
			row := place >> columnBits
			column := place & columnMask
			row = addModulo(row, below(hash(rowSeed, column), rows), rows)
			column = (column ^ hash(columnSeed, row)) & columnMask
			places[i] = row<<columnBits | column
		}
	}
}

// addModulo adds two numbers below n. If the sum is below n too, the subtraction wraps round.
func addModulo(a, b, n uint64) uint64 { return min(a+b, a+b-n) }
