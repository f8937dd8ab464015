// Package pdf keeps the clock out of the PDF files that other code has written.
package pdf

import (
	"bytes"
	"regexp"
)

var date = regexp.MustCompile(`/(CreationDate|ModDate) \(D:[^()]*\)`)

// Undated blanks a file's dates, so that the same content gives the same bytes. Its length stays, for a PDF finds its
// parts by their offsets.
func Undated(file []byte) []byte {
	return date.ReplaceAllFunc(file, func(entry []byte) []byte {
		return bytes.Repeat([]byte(" "), len(entry))
	})
}
