package printer

import (
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// HeadingIDs gives the headings of one document the names by which links reach them: "the-model" for "The model", and
// "the-model-1" for a second such heading.
type HeadingIDs struct {
	taken parser.IDs
}

// NewHeadingIDs returns those of a document with no heading yet.
func NewHeadingIDs() HeadingIDs {
	return HeadingIDs{taken: parser.NewContext().IDs()}
}

// Next returns the ID of the next heading. A viewer of report.md makes it from the heading's Markdown. So does
// this, so that one link serves there and on the page.
func (a HeadingIDs) Next(heading doc.Text) string {
	return string(a.taken.Generate([]byte(markdownText(heading)), ast.KindHeading))
}
