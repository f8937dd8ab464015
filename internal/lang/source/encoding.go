package source

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// This file turns the bytes of a file into text, however an editor has saved it.

// NewFile decodes raw. A byte-order mark names its encoding, and so do the zero bytes of UTF-16. Otherwise it is UTF-8
// if it is valid as such, and else Windows-1252, the "ANSI" of Notepad and Excel. Any line end becomes \n.
func NewFile(name string, raw []byte) *File {
	// The decoders replace what they cannot read, and return no error.
	decoded, _, _ := transform.Bytes(unicodeDecoder(raw), raw)
	decoded = bytes.TrimPrefix(decoded, []byte("\ufeff")) // a converter may have kept the old mark behind its own

	file := &File{Name: name, isGuessed: !utf8.Valid(decoded)}
	if file.isGuessed {
		decoded, _ = charmap.Windows1252.NewDecoder().Bytes(decoded)
	}

	text := strings.ReplaceAll(string(decoded), "\r\n", "\n")
	file.Text = strings.ReplaceAll(text, "\r", "\n")
	return file
}

// The marks of UTF-32, which unicode.BOMOverride does not know. It would take the first for that of UTF-16.
const (
	utf32LittleMark = "\xff\xfe\x00\x00"
	utf32BigMark    = "\x00\x00\xfe\xff"
)

func unicodeDecoder(raw []byte) transform.Transformer {
	if bytes.HasPrefix(raw, []byte(utf32LittleMark)) || bytes.HasPrefix(raw, []byte(utf32BigMark)) {
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM).NewDecoder()
	}
	return unicode.BOMOverride(unmarkedEncoding(raw).NewDecoder())
}

// unmarkedEncoding knows UTF-16 without a mark. Most characters are still ASCII, so nearly every second byte is zero.
// For any other text it returns the encoding that changes nothing.
func unmarkedEncoding(raw []byte) encoding.Encoding {
	const sampledBytes = 400
	head := raw[:min(len(raw), sampledBytes)]

	var zerosAt [2]int // even and odd offsets
	for i, b := range head {
		if b == 0 {
			zerosAt[i%2]++
		}
	}

	// Over half the characters have a zero on one side, and under a tenth as many have one on the other.
	isOneSided := func(zeros, others int) bool { return 4*zeros > len(head) && 10*others < zeros }
	switch {
	case isOneSided(zerosAt[0], zerosAt[1]):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case isOneSided(zerosAt[1], zerosAt[0]):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return encoding.Nop
}

// otherCodePage is what other code pages look like in Windows-1252.
// Western words have at most two accented letters in a row.
var otherCodePage = regexp.MustCompile(`[^\x00-\x7f\x{a0}]{3}|\x{fffd}|[\x{80}-\x{9f}]`)

// CheckEncoding returns a warning if the file is probably in a code page that mcrun does not read.
func (f *File) CheckEncoding() error {
	if !f.isGuessed {
		return nil
	}
	match := otherCodePage.FindStringIndex(f.Text)
	if match == nil {
		return nil
	}
	const text = "the file is not Unicode, and this does not look like Windows-1252, as which it was read"
	return Warningf(f.At(match[0]), text).Fix("save it as UTF-8")
}
