package labtext

import (
	"bytes"
	"regexp"
	"strconv"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Image is one of the lab's own.
type Image struct {
	Span
	Path Word
	// Width and Height are lengths as CSS writes them. Both may be missing.
	Width, Height string
}

func (r *reader) readImage(node *ast.Image) {
	start := node.Pos()
	pathOffset := start
	if node.Reference == nil { // else its path is defined elsewhere
		pathOffset += max(0, bytes.Index(r.Body.Source[start:], append([]byte("("), node.Destination...))+1)
	}
	values := markdown.AttributesOf(node).Values
	r.add(node, &Image{
		Span:   Span{Start: start, End: pathOffset},
		Path:   r.word(markdown.UnmaskSpaces(string(node.Destination)), pathOffset),
		Width:  r.length(values, "width", start),
		Height: r.length(values, "height", start),
	})
}

var (
	// cssLength captures a number and its unit, which is pixels if there is none.
	cssLength = regexp.MustCompile(`^(\d{0,5}\.?\d{1,5}) ?(%|px|in|cm|mm|pt|em|)$`)
	// shareOfLine is LaTeX's way to write a percentage.
	shareOfLine = regexp.MustCompile(`^(\d?\.?\d{1,5})\\(?:text|line|column)width$`)
)

// length returns "" for a size that is not given, or cannot be read.
func (r *reader) length(values map[string]string, key string, offset int) string {
	typed := values[key]
	length, share := cssLength.FindStringSubmatch(typed), shareOfLine.FindStringSubmatch(typed)
	switch {
	case typed == "" || typed == "auto":
	case length != nil && length[2] == "":
		return length[1] + "px"
	case length != nil:
		return length[1] + length[2]
	case share != nil:
		fraction, _ := strconv.ParseFloat(share[1], 64) // the pattern admits only numbers
		return strconv.FormatFloat(100*fraction, 'g', 6, 64) + "%"
	default:
		r.warn(source.Warningf(r.File.At(offset), "%s=%s has no effect on this image", key, typed).Fix("write it as in 50%%, 3in, 8cm or 300px"))
	}
	return ""
}
