package pointset

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/rng"
)

// permutations has a random permutation of 0 … n−1 for each key, and stores none.
type permutations struct {
	n uint64
	// The Feistel network permutes a table of rows × 2^columnBits ≥ n places, which is nearly square.
	rows       uint64
	columnBits int
}

const (
	// largestShuffle is the largest n that is shuffled outright: a network on so few places mixes slowly.
	largestShuffle = 256
	doubleRounds   = 3
)

func newPermutations(n uint64) permutations {
	columnBits := bits.Len64(n) / 2
	return permutations{n, (n-1)>>columnBits + 1, columnBits}
}

// fill writes the images of first, first+1, … to dst.
func (p *permutations) fill(dst []float64, first uint64, key rng.Key) {
	if p.n <= largestShuffle {
		p.shuffle(dst, first, key[0])
		return
	}
	// The rotation makes each image exactly uniform, whatever the network's bias.
	rotation := below(key[1], p.n)
	for i := range dst {
		// Walking along the cycle skips the places past n (Black and Rogaway 2002).
		image := p.feistel(first+uint64(i), key[0])
		for image >= p.n {
			image = p.feistel(image, key[0])
		}
		dst[i] = float64(int64(addModulo(image, rotation, p.n)))
	}
}

// shuffle runs Fisher and Yates's shuffle as far as dst needs.
func (p *permutations) shuffle(dst []float64, first, seed uint64) {
	var images [largestShuffle]uint8
	for i := range p.n {
		images[i] = uint8(i)
	}
	for i := range first + uint64(len(dst)) {
		j := i + below(hash(seed, i), p.n-i)
		images[i], images[j] = images[j], images[i]
	}
	for i := range dst {
		dst[i] = float64(images[first+uint64(i)])
	}
}

// feistel moves a place within its column and then within its row, several times over.
func (p *permutations) feistel(place, seed uint64) uint64 {
	mask := uint64(1)<<p.columnBits - 1
	row, column := place>>p.columnBits, place&mask
	for round := range uint64(doubleRounds) {
		row = addModulo(row, below(hash(seed, 2*round<<32|column), p.rows), p.rows)
		column ^= hash(seed, (2*round+1)<<32|row) & mask
	}
	return row<<p.columnBits | column
}

// addModulo adds two numbers below n. If the sum is below n too, the subtraction wraps round.
func addModulo(a, b, n uint64) uint64 { return min(a+b, a+b-n) }
