package pointset

import (
	"math/bits"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

// axisKey returns the key of one axis's randomization. It hangs from a child of
// the trial's key that no chunk of independent draws can have.
func axisKey(trial rng.Key, axis int) rng.Key {
	const beyondAnyChunk = 1 << 63
	return trial.Child(beyondAnyChunk).Child(uint64(axis))
}

// golden is 2⁶⁴ over the golden ratio, the increment of SplitMix64.
const golden = 0x9e3779b97f4a7c15

// hash returns a random word for each id: the output function of SplitMix64 at seed + id·golden.
func hash(seed, id uint64) uint64 {
	z := seed + id*golden
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// below scales a random word to 0 … n−1.
func below(word, n uint64) uint64 {
	high, _ := bits.Mul64(word, n)
	return high
}
