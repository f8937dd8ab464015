package source

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// NewFile decodes raw: as UTF-16 or UTF-32 if it has their byte-order mark or their zero bytes, as UTF-8 if it is
// valid as such, and otherwise as Windows-1252, the "ANSI" of Notepad and Excel.
func NewFile(name string, raw []byte) *File {
	// The decoders replace what they cannot read, and return no error.
	if wide := wideEncoding(raw); wide != nil {
		raw, _ = wide.NewDecoder().Bytes(raw)
	}
	raw = bytes.TrimPrefix(raw, []byte("\ufeff"))
	file := &File{Name: name, guessed: !utf8.Valid(raw)}
	if file.guessed {
		raw, _ = charmap.Windows1252.NewDecoder().Bytes(raw)
	}
	file.Text = strings.ReplaceAll(strings.ReplaceAll(string(raw), "\r\n", "\n"), "\r", "\n")
	return file
}

func wideEncoding(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case starts("\xff\xfe") || starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	}
	// Without a mark, most characters are still ASCII, and have a zero on one side.
	var zeros [2]int
	head := raw[:min(len(raw), 400)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for side, order := range []unicode.Endianness{unicode.BigEndian, unicode.LittleEndian} {
		if 4*zeros[side] > len(head) && 10*zeros[1-side] < zeros[side] {
			return unicode.UTF16(order, unicode.IgnoreBOM)
		}
	}
	return nil
}

// foreign is what other code pages look like in Windows-1252: Western words have at most two accented letters in a row.
var foreign = regexp.MustCompile(`[^\x00-\x7f\x{a0}]{3}|\x{fffd}|[\x{80}-\x{9f}]`)

// CheckEncoding returns a warning if the file is probably in a code page that mcrun does not read.
func (f *File) CheckEncoding() error {
	if !f.guessed {
		return nil
	}
	if at := foreign.FindStringIndex(f.Text); at != nil {
		return Warningf(f.At(at[0]), "the file is not Unicode, and this does not look like Windows-1252, as which it was read").Fix("save it as UTF-8")
	}
	return nil
}

// ErrTooLarge is in the error for a file that is over its limit.
var ErrTooLarge = errors.New("it is larger than the limit")

// TooLarge returns that error.
func TooLarge(limit int64) error { return fmt.Errorf("%w of %d MB", ErrTooLarge, limit>>20) }

// Read returns the bytes of a file of at most limit bytes. Its errors leave
// out the path, which the caller places.
func Read(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, withoutPath(err)
	}
	if int64(len(raw)) > limit {
		return nil, TooLarge(limit)
	}
	return raw, nil
}

// Digest is the SHA-256 by which results and shards name a file of their input.
func Digest(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// SimilarPath returns the file that a missing one was probably meant to be, or "": Windows hides extensions, and ignores letter case.
func SimilarPath(path string) string {
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return ""
	}
	entries, _ := os.ReadDir(filepath.Dir(path)) // what cannot be read holds none
	var names, stems []string
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && strings.HasPrefix(name, filepath.Base(path)+".") {
			return filepath.Join(filepath.Dir(path), name)
		} else if strings.EqualFold(filepath.Ext(name), filepath.Ext(path)) {
			names, stems = append(names, name), append(stems, strings.TrimSuffix(name, filepath.Ext(name)))
		}
	}
	if nearest, ok := Nearest(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), stems); ok {
		return filepath.Join(filepath.Dir(path), names[slices.Index(stems, nearest)])
	}
	return ""
}

// PathFrom resolves a path that a file writes, with either kind of slash.
func PathFrom(file, written string) string {
	path := filepath.FromSlash(strings.ReplaceAll(written, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}
