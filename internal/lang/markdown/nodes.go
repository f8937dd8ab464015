package markdown

import "github.com/yuin/goldmark/ast"

// This file has the nodes that goldmark lacks. They are told apart by their types.

var (
	inlineKind = ast.NewNodeKind("PandocInline")
	blockKind  = ast.NewNodeKind("PandocBlock")
)

// inline is the base of the nodes within a paragraph.
type inline struct{ ast.BaseInline }

func (*inline) Kind() ast.NodeKind { return inlineKind }

func (n *inline) Dump(source []byte, level int) { ast.DumpHelper(n, source, level, nil, nil) }

// block is the base of the nodes that stand beside paragraphs, which CommonMark calls blocks.
type block struct{ ast.BaseBlock }

func (*block) Kind() ast.NodeKind { return blockKind }

func (n *block) Dump(source []byte, level int) { ast.DumpHelper(n, source, level, nil, nil) }

// nothing stands for markup that leaves no trace, such as a comment.
type nothing struct{ inline }

// commentLine stands for a line that has only comments.
type commentLine struct{ block }

// Code stands between backticks, which its span includes.
type Code struct {
	inline
	Span
	// Content starts at ContentStart, and has a space in place of each byte that only breaks its line.
	Content      string
	ContentStart int
}

// Formula is TeX, with the author's macros expanded. Its children are the inline values in it, as Code.
type Formula struct {
	inline
	Span
	Display bool
	// source has a placeholder for each child.
	source string
}

// RawTeX is an environment of LaTeX that is no formula, and so can only be shown as typed.
type RawTeX struct {
	inline
	Span
	Source string
}

// LineBreak ends a line within a paragraph.
type LineBreak struct{ inline }

// PageBreak ends a printed page.
type PageBreak struct{ inline }

// Style is what a Styled does to its children.
type Style int

// The styles. A Note is a footnote, written where its mark is to stand.
const (
	Plain Style = iota
	Italic
	Bold
	Struck
	Subscript
	Superscript
	Note
	Hidden
)

// Styled is a stretch of a paragraph in one style.
type Styled struct {
	inline
	Style Style
}

// Form is how a reference reads.
type Form int

// The forms, as in "Equation 2", "2" and "(2)".
const (
	Named Form = iota
	NumberOnly
	Parenthesized
)

// Reference stands for the number of a figure, a table, an equation, a section or a theorem.
type Reference struct {
	inline
	Span
	// Typed is its text.
	Typed string
	// ID is what it points to, as [NormalID] spells that.
	ID   string
	Form Form
}

// Citation is the key of a work in a bibliography, as in @ross2013. Its text stays as typed.
type Citation struct {
	inline
	Typed string
	// Bracketed says that it stands as in [@ross2013], where it cannot be anything else.
	Bracketed bool
}

// LetteredItem is an item of a list that CommonMark lacks, such as (a) or ii.
// Items that follow one another make the list.
type LetteredItem struct {
	block
	// Marker is what the reader sees.
	Marker string
	// typed is what the author wrote.
	typed string
	// indent is how far its further lines must be indented to belong to it.
	indent int
}

// Division is a group of paragraphs: mostly what stands between two lines of colons, and else the content of a raw
// fence.
type Division struct {
	block
	// Name says which kind of callout or statement it is, such as Note or Theorem.
	// A division that only lays out its content has none.
	Name string
	// Callout says that it is set off from the text, as a box.
	Callout bool
	// Hidden says that the author keeps it from the reader.
	Hidden bool
	// Heading, if there is one, is its first child and gives its title.
	Heading *ast.Heading

	// awaitsColons says that a line of colons has opened it, and none has closed it yet.
	awaitsColons bool
}

// Float is a figure or a table that gets a number. Its children are its content, and then its caption.
type Float struct {
	block
	// Prefix is "fig" or "tbl".
	Prefix string
	// Caption is a paragraph, which may be empty.
	Caption ast.Node
}

// IsHidden reports whether the author has kept a node from the reader.
func IsHidden(node ast.Node) bool {
	switch node := node.(type) {
	case *Division:
		return node.Hidden
	case *Styled:
		return node.Style == Hidden
	}
	return false
}

// IsTitle reports whether a heading is that of a callout or a theorem, and not of a section.
func IsTitle(heading *ast.Heading) bool {
	d, inDivision := heading.Parent().(*Division)
	return inDivision && d.Heading == heading
}
