package render

import (
	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
)

// surroundings are the document that an author's text is written into. A lab has results for its marks, and numbers things.
type surroundings interface {
	// replace returns the Markdown for a node that is one of a lab's marks, or the TeX for one in a formula.
	replace(node ast.Node) (written string, isMark bool)
	// notices returns the warnings on the values that were written since it was last called.
	notices() string
	imagePath(image *ast.Image) string
	// destination returns that of a link, which may be to the ID of a section.
	destination(typed string) string

	// number gives the next one to an equation or a theorem, by the prefix of its kind. It may return "".
	number(prefix, id string) string
	// name lets references find something that has its number already.
	name(id string, t target)
	// section returns the words of a heading, after any number. The highest headings have the depth 0.
	section(attributes markdown.Attributes, depth int, words string) string
	// beginFloat returns the name for a caption, such as "Figure 2.", or "". done is to be called after the content is written.
	beginFloat(float *markdown.Float) (name string, done func())
}

// plainSurroundings are those of an experiment's description, in which nothing is numbered or computed.
type plainSurroundings struct{}

func (plainSurroundings) replace(ast.Node) (string, bool)   { return "", false }
func (plainSurroundings) notices() string                   { return "" }
func (plainSurroundings) imagePath(image *ast.Image) string { return string(image.Destination) }
func (plainSurroundings) destination(typed string) string   { return typed }
func (plainSurroundings) number(_, _ string) string         { return "" }
func (plainSurroundings) name(string, target)               {}

func (plainSurroundings) section(_ markdown.Attributes, _ int, words string) string { return words }
func (plainSurroundings) beginFloat(*markdown.Float) (string, func())               { return "", func() {} }
