package labtext

import (
	"bytes"
	"strconv"

	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// Image is one that the author shows, as in ![A sketch](sketch.png){width=50%}.
type Image struct {
	Span
	Path Word
	// Width and Height are lengths as CSS writes them. Each may be missing.
	Width  string
	Height string
}

func (r *reader) readImage(node *ast.Image) {
	start := node.Pos()

	// goldmark keeps no place for the path, which an error about the file should point at.
	pathOffset := start
	if node.Reference == nil { // else its path is defined elsewhere
		bracket := bytes.Index(r.Body.Source[start:], append([]byte("("), node.Destination...))
		if bracket >= 0 {
			pathOffset = start + bracket + 1
		}
	}

	values := markdown.AttributesOf(node).Values
	r.addMark(node, &Image{
		Span:   Span{Start: start, End: pathOffset},
		Path:   r.word(markdown.UnmaskSpaces(string(node.Destination)), pathOffset),
		Width:  r.length(values, "width", start),
		Height: r.length(values, "height", start),
	})
}

var (
	// cssLength captures a number and its unit, which is pixels if there is none.
	cssLength = lazy.Regexp(`^(\d{0,5}\.?\d{1,5}) ?(%|px|in|cm|mm|pt|em|)$`)
	// shareOfLine is LaTeX's way to write a percentage, as in 0.5\textwidth.
	shareOfLine = lazy.Regexp(`^(\d?\.?\d{1,5})\\(?:text|line|column)width$`)
)

// length returns "" for a size that is not given, or cannot be read.
func (r *reader) length(values map[string]string, key string, offset int) string {
	typed := values[key]
	if typed == "" || typed == "auto" {
		return ""
	}

	match := cssLength().FindStringSubmatch(typed)
	if match != nil {
		number := match[1]
		unit := match[2]
		if unit == "" {
			unit = "px"
		}
		return number + unit
	}
	if match := shareOfLine().FindStringSubmatch(typed); match != nil {
		share, _ := strconv.ParseFloat(match[1], 64) // the pattern admits only numbers
		return strconv.FormatFloat(100*share, 'g', 6, 64) + "%"
	}

	r.warn(source.Warningf(r.File.At(offset), "%s=%s has no effect on this image", key, typed).
		Fix("write it as in 50%%, 3in, 8cm or 300px"))
	return ""
}
