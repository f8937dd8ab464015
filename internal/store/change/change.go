// Package change is the one test of whether an input is still what it was.
//
// A file's bytes may change although nobody has edited it: git turns \n into \r\n on Windows, and Notepad saves in
// another encoding. Whether that matters depends on the question, so the answer is an Extent, and each caller says how
// much it allows. A shard must have the very bytes of its siblings, whereas a report is still good if
//
//	change.OfFile(path, stored) <= change.Encoding
package change

import (
	"bytes"
	"os"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// Extent is how far a file has changed. Each includes those before it.
type Extent int

// The extents.
const (
	// None says that the bytes are the same.
	None Extent = iota
	// LineEnds says that they differ only in \r\n for \n.
	LineEnds
	// Encoding says that they stand for the same text.
	Encoding
	// Content says that the text is another.
	Content
	// Missing says that there is no ordinary file at the path.
	Missing
)

// Between returns how far two versions of a file differ.
func Between(before, now []byte) Extent {
	switch {
	case bytes.Equal(before, now):
		return None
	case bytes.Equal(WithUnixLineEnds(before), WithUnixLineEnds(now)):
		return LineEnds
	case source.NewFile("", before).Text == source.NewFile("", now).Text:
		return Encoding
	}
	return Content
}

// widestLetter is the most bytes that any encoding takes for a letter. It bounds how far the same text can grow.
const widestLetter = 4

// OfFile returns how far the file at a path differs from an earlier content.
// It opens no pipe or device, which might never answer.
func OfFile(path string, before []byte) Extent {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return Missing
	}

	letters := len(before) + 1 // at most, with a byte-order mark
	now, err := source.Read(path, widestLetter*int64(letters))
	if err != nil {
		return Content
	}
	return Between(before, now)
}

// Undo is for an earlier content of which only the digest is known. It returns that content if no more than the line
// ends have changed. Otherwise it returns the present one, and false.
func Undo(digest string, now []byte) (before []byte, found bool) {
	unix := WithUnixLineEnds(now)
	windows := bytes.ReplaceAll(unix, []byte("\n"), []byte("\r\n"))
	for _, candidate := range [][]byte{now, unix, windows} {
		if source.Digest(candidate) == digest {
			return candidate, true
		}
	}
	return now, false
}

// HasDigest reports whether a content has a digest, but for its line ends.
func HasDigest(content []byte, digest string) bool {
	_, found := Undo(digest, content)
	return found
}

// WithUnixLineEnds returns a copy in which each \r\n is \n.
func WithUnixLineEnds(content []byte) []byte {
	return bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
}
