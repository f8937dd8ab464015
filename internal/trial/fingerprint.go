package trial

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
)

// Fingerprint is a hash of everything that decides the outcome of some trials.
// Stored trials are used again only if their fingerprint is unchanged.
type Fingerprint [16]byte

// With returns a new fingerprint, which covers the texts as well as all that f covers.
// Each text is hashed after its length, so that ("ab", "c") and ("a", "bc") differ.
func (f Fingerprint) With(texts ...string) Fingerprint {
	content := f[:]
	for _, text := range texts {
		content = binary.AppendUvarint(content, uint64(len(text)))
		content = append(content, text...)
	}
	digest := sha256.Sum256(content)
	return Fingerprint(digest[:len(f)])
}

// WithNumbers returns a new fingerprint, which covers the exact bits of the numbers as well as all that f covers.
func (f Fingerprint) WithNumbers(numbers ...float64) Fingerprint {
	var bits []byte
	for _, x := range numbers {
		bits = binary.LittleEndian.AppendUint64(bits, math.Float64bits(x))
	}
	return f.With(string(bits))
}

// MarshalText implements encoding.TextMarshaler.
func (f Fingerprint) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, f[:]), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (f *Fingerprint) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(f)) {
		return errors.New("a fingerprint has 32 digits")
	}
	_, err := hex.Decode(f[:], text)
	return err
}
