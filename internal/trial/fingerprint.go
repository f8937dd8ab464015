package trial

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
)

// Fingerprint stands for all that decides some trials. Stored trials are used again only under the same one.
type Fingerprint [16]byte

// With returns the fingerprint of f and then the texts.
func (f Fingerprint) With(texts ...string) Fingerprint {
	content := f[:]
	for _, text := range texts {
		content = append(binary.AppendUvarint(content, uint64(len(text))), text...)
	}
	digest := sha256.Sum256(content)
	return Fingerprint(digest[:len(f)])
}

// WithNumbers returns the fingerprint of f and then the numbers.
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
