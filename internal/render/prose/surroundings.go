package prose

import (
	"github.com/yuin/goldmark/ast"

	"github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/render/doc"
)

// Surroundings are the report that a text becomes a part of. A lab's has results to fill in, and numbers things.
// The methods are called in the order of the text.
type Surroundings interface {
	// Experiment returns what a code block shows, if it is one of mcrun's.
	Experiment(node ast.Node) (shown []doc.Element, isExperiment bool)
	// Inline returns the text for an inline value or a reference, if the node is one.
	Inline(node ast.Node) (text doc.Text, isFilledIn bool)
	// TeX returns that for an inline value within a formula, if the code is one.
	TeX(code *markdown.Code) (source string, isFilledIn bool)
	// TakeWarnings returns those on the values that were filled in since it was last called.
	TakeWarnings() []doc.Element

	// Image says where an image is, and how large it is to be.
	Image(node *ast.Image) ImageFile
	// Destination returns that of a link, which may be to the ID of a section.
	Destination(typed string) string

	// Number gives the next one to an equation or a theorem, by the prefix of its kind. It may return "".
	Number(prefix, id string) string
	// NameEquation lets references find one to which the author has given a number.
	NameEquation(id, number string)
	// Anchor returns the ID that links use for the numbered thing with an ID of the author's. It returns "" if there
	// is no such thing, or an earlier one has that ID.
	Anchor(id string) string
	// Section returns the words of a heading, after any number. The highest headings have the depth 0.
	Section(attributes markdown.Attributes, depth int, words doc.Text) doc.Text
	// BeginFloat numbers a figure or a table of the author's, before its content is converted.
	BeginFloat(float *markdown.Float) FloatLabel
	// EndFloat is called after that content. It returns the name of a table's file for LaTeX, or "".
	EndFloat(float *markdown.Float, label FloatLabel) (tableName string)
}

// ImageFile is that of an author's image.
type ImageFile struct {
	// Path is within the report's folder if the file IsAtHand, and else as it was typed.
	Path     string
	IsAtHand bool
	// Size is some CSS, or empty.
	Size string
}

// FloatLabel is how a figure or a table is counted: by a noun and a number, by a letter, or not at all.
type FloatLabel struct {
	Noun   string
	Number int
	// Letter is that of a panel within a larger one, such as "(a)".
	Letter string
}

// Standalone are the surroundings of a text in which nothing is numbered or computed.
type Standalone struct{}

// Experiment implements Surroundings.
func (Standalone) Experiment(ast.Node) ([]doc.Element, bool) { return nil, false }

// Inline implements Surroundings.
func (Standalone) Inline(ast.Node) (doc.Text, bool) { return nil, false }

// TeX implements Surroundings.
func (Standalone) TeX(*markdown.Code) (string, bool) { return "", false }

// TakeWarnings implements Surroundings.
func (Standalone) TakeWarnings() []doc.Element { return nil }

// Image implements Surroundings.
func (Standalone) Image(node *ast.Image) ImageFile { return ImageFile{Path: string(node.Destination)} }

// Destination implements Surroundings.
func (Standalone) Destination(typed string) string { return typed }

// Number implements Surroundings.
func (Standalone) Number(_, _ string) string { return "" }

// NameEquation implements Surroundings.
func (Standalone) NameEquation(_, _ string) {}

// Anchor implements Surroundings.
func (Standalone) Anchor(string) string { return "" }

// Section implements Surroundings.
func (Standalone) Section(_ markdown.Attributes, _ int, words doc.Text) doc.Text { return words }

// BeginFloat implements Surroundings.
func (Standalone) BeginFloat(*markdown.Float) FloatLabel { return FloatLabel{} }

// EndFloat implements Surroundings.
func (Standalone) EndFloat(*markdown.Float, FloatLabel) string { return "" }
