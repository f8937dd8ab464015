// Package doc is a report as typed data: what it says, but not how any format spells that.
//
// A [Document] is a list of elements, such as headings, paragraphs and tables. The words within an element are a
// [Text], and the numbers of a table are [Cell] values. Package render builds documents from results, and package
// printer writes them for a terminal and as Markdown, HTML and LaTeX. No format is made from another one.
//
//	doc.Paragraph{Text: doc.Format("The estimate is %s, by %s.", doc.Bold(doc.Number("1.5e-9")), method)}
//
// Every string in a document is plain text, whoever wrote it. The printers escape it, so a method called <b> or *
// stays that in every format.
package doc

// Document is a whole report.
type Document struct {
	// Title is for a browser's tab. The reader's title is the first element of the Header.
	Title string
	// Generator names the layout. It is hidden in the file, where mcrun verify looks for it.
	Generator string
	// Language is English unless it is set.
	Language Language

	// Header stands above the table of contents, and Body below it.
	Header []Element
	Body   []Element

	// Pictures are the files that a page embeds, by the paths that an [Image] gives.
	Pictures map[string]Picture
}

// Picture is the content of an image's file.
type Picture struct {
	MediaType string
	Content   []byte
	// ByAuthor says that it came with a lab. It keeps its own size, where a figure of mcrun's fills the line.
	ByAuthor bool
}

// Element is a part of a document that has lines of its own. It is one of the types of this file, a [List], a
// [Table] or a [Note]. A new one needs a case in the Markdown and the HTML of package printer.
type Element interface {
	isElement()
}

// Heading starts a section. The title has the level 1.
type Heading struct {
	Level int
	Text  Text
}

// Paragraph is running text.
type Paragraph struct {
	Text Text
}

// Equation is a formula on a line of its own. [Display] makes one.
type Equation struct {
	TeX string
	// IDs are those by which links reach it. Each of its lines may have one.
	IDs []string
}

// Listing is source code or a command, shown as it was typed. Its language may be empty.
type Listing struct {
	Language string
	Code     string
}

// Figure is a numbered image with a caption below it.
type Figure struct {
	Number int
	// Noun stands before the number, in place of the English "Figure".
	Noun string
	// ID is that by which links reach it, or empty.
	ID string
	// Content has the image, and whatever an author has put beside it.
	Content Text
	Caption Text
	// IsMinor says that paper does without it, unless the reader has opened the appendix that holds it.
	IsMinor bool
}

// Warning is a box that tells the reader to doubt something.
type Warning struct {
	Text Text
}

// Callout is a box of an author's, such as a tip. It must not look like a [Warning].
type Callout struct {
	Title Text
	Body  []Element
}

// Quotation is an author's indented passage.
type Quotation struct {
	Body []Element
}

// Footnote is the text to which a [FootnoteMark] with the same label points. A page gathers them all at its end.
type Footnote struct {
	Label string
	Body  []Element
}

// Appendix is a section that most readers can pass over. A page shows only its title until the reader opens it, and
// paper has it in less room. Its title has the level 2, so its own headings start at 3.
type Appendix struct {
	Title Text
	Body  []Element
}

// Navigation is a line of links to other pages. Only a page on a screen shows it: paper has no use for it, and
// report.md is often passed on without the folders beside it.
type Navigation struct {
	Text Text
}

// Rule is a horizontal line.
type Rule struct{}

// PageBreak ends a printed page.
type PageBreak struct{}

func (Heading) isElement()    {}
func (Paragraph) isElement()  {}
func (Equation) isElement()   {}
func (Listing) isElement()    {}
func (List) isElement()       {}
func (Table) isElement()      {}
func (Note) isElement()       {}
func (Figure) isElement()     {}
func (Warning) isElement()    {}
func (Callout) isElement()    {}
func (Quotation) isElement()  {}
func (Footnote) isElement()   {}
func (Appendix) isElement()   {}
func (Navigation) isElement() {}
func (Rule) isElement()       {}
func (PageBreak) isElement()  {}

// Paragraphs makes one of each text that is not empty.
func Paragraphs(texts ...Text) []Element {
	var paragraphs []Element
	for _, text := range texts {
		if len(text) > 0 {
			paragraphs = append(paragraphs, Paragraph{Text: text})
		}
	}
	return paragraphs
}

// Walk visits the elements in the order of reading, each before those within it.
func Walk(elements []Element, visit func(Element)) {
	for _, element := range elements {
		visit(element)
		switch element := element.(type) {
		case List:
			for _, item := range element.Items {
				Walk(item.Body, visit)
			}
		case Callout:
			Walk(element.Body, visit)
		case Quotation:
			Walk(element.Body, visit)
		case Appendix:
			Walk(element.Body, visit)
		case Footnote:
			Walk(element.Body, visit)
		}
	}
}
