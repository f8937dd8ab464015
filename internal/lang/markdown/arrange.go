package markdown

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	tables "github.com/yuin/goldmark/extension/ast"

	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file settles what depends on a node's neighbours, once all are parsed:
// which paragraph is a caption, and which image a figure.

// arrange makes one pass for each step, since each needs the whole result of the one before.
func (r *reading) arrange() {
	Walk(r.Root, r.tidy)
	Walk(r.Root, r.dropEmptyParagraph)
	Walk(r.Root, r.findFloats)
	Walk(r.Root, r.findDefinitions)
}

func remove(node ast.Node) { node.Parent().RemoveChild(node.Parent(), node) }

// replace puts a new node in the place of an old one, both in the tree and in the text.
func replace(node, with ast.Node) {
	with.SetPos(node.Pos())
	node.Parent().ReplaceChild(node.Parent(), node, with)
}

// tidy removes the nodes that have served their purpose, and checks the others.
func (r *reading) tidy(node ast.Node) bool {
	switch node := node.(type) {
	case *nothing, *commentLine, *ast.LinkReferenceDefinition:
		remove(node)
	case *label:
		r.applyLabel(node)
	case *ast.FencedCodeBlock:
		r.readSpecialFence(node)
	case *ast.CodeBlock:
		r.checkIndentedCode(node)
	case *ast.List, *ast.Blockquote, *ast.Heading:
		r.checkInterruption(node)
	case *tables.Footnote:
		if node.Index < 0 {
			r.slip(node.Pos(), "nothing refers to this footnote, so it is left out",
				"put [^"+string(node.Ref)+"] where it belongs, or rename it if an earlier one has that name")
		}
	case *Division:
		if node.awaitsColons {
			r.slip(node.Pos(), "this ::: is never closed, so it takes in all that follows", "end it with a line of :::")
		}
	case *Citation: // it may be the name of an item, as in (@good)
		number := r.exampleNumbers[node.Typed]
		if number != "" {
			replace(node, ast.NewString([]byte(number)))
		}
	case *ast.Text:
		r.checkFootnoteMark(node)
	}
	return true
}

// checkIndentedCode warns of a comment that has become code by being indented.
func (r *reading) checkIndentedCode(code *ast.CodeBlock) {
	first := code.Lines().At(0)
	if strings.HasPrefix(strings.TrimSpace(r.Written(first)), commentOpening) {
		r.slip(first.Start, "this comment is indented so far that Markdown takes it for code, and prints it",
			"move it to the start of the line")
	}
}

// dropEmptyParagraph removes a paragraph that had only a command such as \small,
// so that it does not separate a table from its caption.
func (r *reading) dropEmptyParagraph(node ast.Node) bool {
	if !isParagraph(node) {
		return true
	}
	for _, child := range Children(node) {
		if !r.isBlankText(child) {
			return false
		}
	}
	remove(node)
	return false
}

// applyLabel gives the ID of a \label to the image or the block that it stands in.
// A label that starts the paragraph below a heading is for that heading.
func (r *reading) applyLabel(node *label) {
	owner := node.Parent()
	for owner.Type() == ast.TypeInline && owner.Kind() != ast.KindImage {
		owner = owner.Parent()
	}
	above := owner.PreviousSibling()
	startsParagraph := isParagraph(owner) && owner.FirstChild() == ast.Node(node)
	if startsParagraph && above != nil && above.Kind() == ast.KindHeading {
		owner = above
	}
	setID(owner, node.id, node.Pos())
	remove(node)
}

// readSpecialFence deals with the fences that hold no code.
func (r *reading) readSpecialFence(fence *ast.FencedCodeBlock) {
	language := string(fence.Language(r.Source))
	span := Span{fence.Pos(), endOf(fence)}
	switch {
	case strings.HasPrefix(language, "{="): // Pandoc's, for another format's own text
		format := strings.Trim(language, "{=}")
		r.slip(fence.Info.Segment.Start, "raw "+format+" has no effect, and is shown as code",
			"write it in Markdown, or remove it")

	case strings.TrimRight(language, "},") == "{comment": // knitr's
		r.Comments = append(r.Comments, span)
		remove(fence)

	case language == "math": // GitHub's
		formula := &Formula{Span: span, Display: true}
		r.setTeX(formula, string(fence.Lines().Value(r.Source)))
		paragraph := ast.NewParagraph()
		paragraph.AppendChild(paragraph, formula)
		replace(fence, paragraph)
	}
}

// endOf returns the offset at which the content of a fence ends.
func endOf(fence *ast.FencedCodeBlock) int {
	if fence.Lines().Len() == 0 {
		return fence.Pos()
	}
	return fence.Lines().At(fence.Lines().Len() - 1).Stop
}

var footnoteMark = lazy.Regexp(`^\[\^[\w-]+\]`)

// checkFootnoteMark warns of each mark such as [^a] that is still in a piece of text.
// goldmark leaves a mark as text only if its footnote is missing.
func (r *reading) checkFootnoteMark(words *ast.Text) {
	for offset := words.Segment.Start; offset < words.Segment.Stop; offset++ {
		isEscaped := offset > 0 && r.Source[offset-1] == '\\'
		if r.Source[offset] != '[' || isEscaped {
			continue
		}
		mark := footnoteMark().FindString(r.ahead(offset))
		if mark != "" {
			r.slip(offset, "there is no footnote "+mark, "add a paragraph that starts with "+mark+":")
		}
	}
}

// findFloats finds the figures and tables that get a number.
func (r *reading) findFloats(node ast.Node) bool {
	switch node := node.(type) {
	case *tables.Table:
		r.captionTable(node)
		return false
	case *Division:
		r.arrangeDivision(node)
		return false
	case *ast.Paragraph, *ast.TextBlock:
		r.findFigures(node)
		return false
	}
	return true
}

// newFloat wraps a figure or a table and its caption in a Float, which takes the content's place in the tree.
func newFloat(prefix string, content, caption ast.Node, attributes Attributes) *Float {
	float := &Float{Prefix: prefix, Caption: caption}
	setAttributes(float, attributes)
	setAttributes(caption, Attributes{})
	replace(content, float)
	float.AppendChild(float, content)
	float.AppendChild(float, caption)
	return float
}

// captionTable makes a Float of a table that has a caption.
// It takes the caption above the table, or else the one below, as Pandoc does.
func (r *reading) captionTable(table *tables.Table) {
	for _, caption := range []ast.Node{table.PreviousSibling(), table.NextSibling()} {
		start := r.captionStart(caption)
		if start > 0 {
			dropTextBefore(caption, start)
			caption.Lines().Clear() // so that captionStart does not take it for a caption again
			newFloat("tbl", table, caption, AttributesOf(caption))
			return
		}
	}
}

// dropTextBefore cuts off the start of a paragraph's text, such as the "Table:" of a caption.
func dropTextBefore(paragraph ast.Node, offset int) {
	for _, child := range Children(paragraph) {
		words, isText := child.(*ast.Text)
		if isText && words.Segment.Start < offset {
			words.Segment.Start = min(offset, words.Segment.Stop)
		}
	}
}

// imagesOf returns the images of a paragraph that has nothing else, and nil for any other node.
func (r *reading) imagesOf(paragraph ast.Node) (images []*ast.Image) {
	if !isParagraph(paragraph) {
		return nil
	}
	for _, child := range Children(paragraph) {
		image, isImage := child.(*ast.Image)
		_, isBreak := child.(*LineBreak)
		switch {
		case isImage:
			images = append(images, image)
		case !isBreak && !r.isBlankText(child):
			return nil
		}
	}
	return images
}

// findFigures makes a figure of an image that has a paragraph to itself, and a caption or an ID.
// Several images in one paragraph stand side by side, unless one has an ID.
func (r *reading) findFigures(paragraph ast.Node) {
	images := r.imagesOf(paragraph)
	areSideBySide := len(images) > 1 && !slices.ContainsFunc(images, hasID)
	if images == nil || areSideBySide {
		return
	}

	for _, image := range images {
		ownParagraph := ast.NewParagraph()
		ownParagraph.AppendChild(ownParagraph, image)
		paragraph.Parent().InsertBefore(paragraph.Parent(), paragraph, ownParagraph)

		caption := takeCaption(image)
		if caption.HasChildren() || hasID(image) {
			figure := newFloat("fig", ownParagraph, caption, AttributesOf(image))
			figure.SetPos(image.Pos())
			setID(image, "", 0) // the ID has passed to the figure
		}
	}
	remove(paragraph)
}

func hasID(image *ast.Image) bool { return AttributesOf(image).ID != "" }

// takeCaption moves the words of ![words](file.png) into a new paragraph.
// If there are none, it uses the image's attribute fig-cap. Without that too, the paragraph is empty.
func takeCaption(image *ast.Image) *ast.Paragraph {
	caption := ast.NewParagraph()
	for _, child := range Children(image) {
		caption.AppendChild(caption, child)
	}

	fromAttribute := AttributesOf(image).Values["fig-cap"]
	if !caption.HasChildren() && fromAttribute != "" {
		caption.AppendChild(caption, ast.NewString([]byte(fromAttribute)))
	}
	return caption
}

// arrangeDivision finds the floats within a division, and its title.
// A division with an ID such as #fig-a or #tbl-a becomes a float itself, with its last paragraph as the caption.
func (r *reading) arrangeDivision(d *Division) {
	attributes := AttributesOf(d)
	prefix := Prefix(attributes.ID)
	isFloat := prefix == "fig" || prefix == "tbl"

	// The caption is taken out first, or a table within the division could claim it.
	var caption ast.Node
	if isFloat {
		caption = r.takeDivisionCaption(d)
	}
	for _, child := range Children(d) {
		Walk(child, r.findFloats)
	}
	if isFloat {
		d.Name = ""
		setID(d, "", 0)
		newFloat(prefix, d, caption, attributes)
	}

	heading, isHeading := d.FirstChild().(*ast.Heading)
	if isHeading && d.Name != "" && attributes.Values["title"] == "" {
		d.Heading = heading
	}
}

// takeDivisionCaption removes the last paragraph of a division and returns it.
// If that is all its content, or only images, there is no caption, and it returns an empty paragraph.
func (r *reading) takeDivisionCaption(d *Division) ast.Node {
	last := d.LastChild()
	isCaption := d.ChildCount() > 1 && isParagraph(last) && r.imagesOf(last) == nil
	if !isCaption {
		return ast.NewParagraph()
	}

	dropTextBefore(last, r.captionStart(last))
	last.Lines().Clear()
	remove(last)
	return last
}

// findDefinitions takes a paragraph that starts with a colon, and is no caption, for the meaning of the term above it.
// It becomes an item of a list.
func (r *reading) findDefinitions(node ast.Node) bool {
	start := r.captionStart(node)
	if start == 0 || r.Source[node.Lines().At(0).Start] != ':' {
		return node.Type() != ast.TypeInline
	}
	dropTextBefore(node, start)
	list := ast.NewList('-')
	item := ast.NewListItem(0)
	replace(node, list)
	list.AppendChild(list, item)
	item.AppendChild(item, node)
	return false
}
