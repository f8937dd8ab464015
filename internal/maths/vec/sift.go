package vec

import (
	"encoding/binary"
	"math/bits"
)

// Interval is the numbers from Low to High, both included.
type Interval struct{ Low, High float64 }

// Windows are intervals that ascend and lie apart. They leave zones: one below each window, and one above the last.
type Windows []Interval

// MaxSifted is the most values that Sift takes at once. A count of so many must fit in zoneBits.
const MaxSifted = 1 << (zoneBits - 1)

// SiftScratch is the memory in which Sift works.
type SiftScratch struct {
	// flags has a bit for each value, which is set if that is kept.
	flags [MaxSifted / 8]byte
	kept  [MaxSifted]float64
}

// Sift returns the values that lie in a window or are NaN, in the memory of scratch and in no special order.
// It adds the others to the counts of their zones, which mean nothing if there is a NaN.
func (windows Windows) Sift(values, counts []float64, scratch *SiftScratch) []float64 {
	kept := scratch.kept[:0]
	below := 0 // the values in the zones that have been counted
	for first := 0; first < len(windows); first += windowsAPass {
		taken := windows[first:min(first+windowsAPass, len(windows))]
		// A window that is missing is a copy of the last, which leaves an empty zone.
		one := taken[0]
		two := taken[min(1, len(taken)-1)]
		three := taken[len(taken)-1]
		sum := flagWindows(values, one.Low, one.High, two.Low, two.High, three.Low, three.High, scratch.flags[:])
		packedCounts := uint64(sum)

		for zone := range taken {
			count := int(packedCounts >> (zone * zoneBits) % (1 << zoneBits))
			if zone == 0 { // the kernel has taken all that came before for a part of its first zone
				count -= below + len(kept)
			}
			counts[first+zone] += float64(count)
			below += count
		}
		kept = appendFlagged(kept, values, &scratch.flags)
	}
	counts[len(windows)] += float64(len(values) - below - len(kept))
	return kept
}

// appendFlagged appends the values whose bits are set. It reads the bits a word at a time.
func appendFlagged(kept, values []float64, flags *[MaxSifted / 8]byte) []float64 {
	const wordBits = 64
	for start := 0; start < len(values); start += wordBits {
		word := binary.LittleEndian.Uint64(flags[start/8:])
		if rest := len(values) - start; rest < wordBits {
			word &= 1<<rest - 1
		}
		for ; word != 0; word &= word - 1 {
			kept = append(kept, values[start+bits.TrailingZeros64(word)])
		}
	}
	return kept
}
