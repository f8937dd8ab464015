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
		first := node.Lines().At(0)
		if strings.HasPrefix(strings.TrimSpace(r.Written(first)), commentOpening) {
			r.slip(first.Start, "this comment is indented so far that Markdown takes it for code, and prints it",
				"move it to the start of the line")
		}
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

// dropEmptyParagraph removes one that had only a command such as \small,
// so that it does not part a table from its caption.
func (r *reading) dropEmptyParagraph(node ast.Node) bool {
	if !isParagraph(node) {
		return true
	}
	hasContent := func(child ast.Node) bool { return !r.isBlankText(child) }
	if !slices.ContainsFunc(Children(node), hasContent) {
		remove(node)
	}
	return false
}

// applyLabel gives its ID to the image or the block that it stands in.
// One in a paragraph of its own is for what stands above it.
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

// endOf returns that of a fence's content.
func endOf(fence *ast.FencedCodeBlock) int {
	if fence.Lines().Len() == 0 {
		return fence.Pos()
	}
	return fence.Lines().At(fence.Lines().Len() - 1).Stop
}

var footnoteMark = lazy.Regexp(`^\[\^[\w-]+\]`)

// checkFootnoteMark looks at text that starts with a bracket, which goldmark leaves where a footnote is missing.
func (r *reading) checkFootnoteMark(words *ast.Text) {
	for offset := words.Segment.Start; offset < words.Segment.Stop; offset++ {
		if r.Source[offset] != '[' || offset > 0 && r.Source[offset-1] == '\\' {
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

// newFloat takes the place of its content.
func newFloat(prefix string, content, caption ast.Node, attributes Attributes) *Float {
	float := &Float{Prefix: prefix, Caption: caption}
	setAttributes(float, attributes)
	setAttributes(caption, Attributes{})
	replace(content, float)
	float.AppendChild(float, content)
	float.AppendChild(float, caption)
	return float
}

// captionTable takes the caption above it, or else the one below, as Pandoc does.
func (r *reading) captionTable(table *tables.Table) {
	for _, caption := range []ast.Node{table.PreviousSibling(), table.NextSibling()} {
		start := r.captionStart(caption)
		if start > 0 {
			dropTextBefore(caption, start)
			caption.Lines().Clear() // it has no sign any more
			newFloat("tbl", table, caption, AttributesOf(caption))
			return
		}
	}
}

func dropTextBefore(paragraph ast.Node, offset int) {
	for _, child := range Children(paragraph) {
		words, isText := child.(*ast.Text)
		if isText && words.Segment.Start < offset {
			words.Segment.Start = min(offset, words.Segment.Stop)
		}
	}
}

// imagesOf returns those of a paragraph that has nothing else.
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
	hasID := func(image *ast.Image) bool { return AttributesOf(image).ID != "" }
	if images == nil || len(images) > 1 && !slices.ContainsFunc(images, hasID) {
		return
	}
	for _, image := range images {
		own := ast.NewParagraph()
		own.AppendChild(own, image)
		paragraph.Parent().InsertBefore(paragraph.Parent(), paragraph, own)

		caption := ast.NewParagraph()
		for _, child := range Children(image) {
			caption.AppendChild(caption, child)
		}
		attributes := AttributesOf(image)
		if !caption.HasChildren() && attributes.Values["fig-cap"] != "" {
			caption.AppendChild(caption, ast.NewString([]byte(attributes.Values["fig-cap"])))
		}
		if caption.HasChildren() || hasID(image) {
			newFloat("fig", own, caption, attributes).SetPos(image.Pos())
			setID(image, "", 0)
		}
	}
	remove(paragraph)
}

// arrangeDivision finds its title.
// One with the ID of a figure or a table is that, with its last paragraph for a caption.
func (r *reading) arrangeDivision(d *Division) {
	attributes := AttributesOf(d)
	prefix := Prefix(attributes.ID)
	isFloat := prefix == "fig" || prefix == "tbl"
	var caption ast.Node = ast.NewParagraph()
	if isFloat && d.ChildCount() > 1 && isParagraph(d.LastChild()) && r.imagesOf(d.LastChild()) == nil {
		caption = d.LastChild()
		dropTextBefore(caption, r.captionStart(caption))
		caption.Lines().Clear()
		remove(caption)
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
