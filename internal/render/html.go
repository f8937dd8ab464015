package render

import (
	"bytes"
	_ "embed" // for the page's parts
	"encoding/base64"
	"fmt"
	"html"
	"html/template"
	"maps"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	tables "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/renderer"
	standard "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	authors "github.com/mcrun/mcrun/internal/lang/markdown"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/tex"
)

var (
	//go:embed page.html.tmpl
	htmlSource string
	//go:embed page.css
	styleSheet string
	// Browsers stretch brackets and roots only with a font made for maths, which phones and many Linux systems lack.
	//go:embed font/math.woff2
	mathFont []byte

	htmlTemplate = template.Must(template.New("page").Parse(htmlSource))
)

// htmlPage is one file that needs no other, and no network.
type htmlPage struct {
	Title, Generator string
	Style            template.CSS
	// Header stands above the Contents, and Body after them.
	Header, Body template.HTML
	Contents     []contentsEntry
}

type contentsEntry struct {
	ID    string
	Text  template.HTML
	Level int
}

// html converts Markdown that starts with its title. The parser admits no raw HTML, and goldmark drops dangerous links.
func (d *document) html(generator string) ([]byte, error) {
	p, markdown := htmlPage{Title: plaintext.Line(d.title), Generator: generator}, d.markdown
	document := newParser().Parse(text.NewReader(markdown))
	d.arrange(document)
	converter := renderer.NewRenderer(renderer.WithNodeRenderers(
		util.Prioritized(standard.NewRenderer(), 1000), util.Prioritized(extension.NewTableHTMLRenderer(), 500), util.Prioritized(markupRenderer{}, 100),
		util.Prioritized(extension.NewStrikethroughHTMLRenderer(), 500), util.Prioritized(extension.NewFootnoteHTMLRenderer(), 500)))
	var header, body, page bytes.Buffer
	for node, into, count := document.FirstChild(), &header, 0; node != nil; node, count = node.NextSibling(), count+1 {
		if count == d.heading {
			into = &body
		}
		if heading, ok := node.(*ast.Heading); ok && (heading.Level == 2 || heading.Level == 3) {
			id, _ := heading.AttributeString("id")
			name, _ := id.([]byte)
			p.Contents = append(p.Contents, contentsEntry{string(name), headingText(heading, markdown), heading.Level})
		}
		if err := converter.Render(into, markdown, node); err != nil {
			return nil, err
		}
	}
	p.Header, p.Body, p.Style = template.HTML(header.String()), template.HTML(refineCells(body.String())), template.CSS(styleSheet+tex.Classes)
	if strings.Contains(string(p.Header+p.Body), "<math") {
		p.Style += template.CSS("\n@font-face { font-family: report-math; src: url(data:font/woff2;base64," + base64.StdEncoding.EncodeToString(mathFont) + "); }")
	}
	err := htmlTemplate.Execute(&page, p)
	return page.Bytes(), err
}

var (
	cellMarks    = regexp.MustCompile(`( \[(?:\d+|[a-z])(?:, (?:\d+|[a-z]))*\])</td>`)
	cellEstimate = regexp.MustCompile(`(<tr>\n(?:<td.*\n){1,3}?<td style="text-align:right)(">[^<]* ± )`)
	cellInterval = regexp.MustCompile(`(right">[^<]* to )`)
)

// refineCells raises the marks of footnotes, and lets an interval take two lines where a table is short of room, but not a row's first estimate.
func refineCells(page string) string {
	page = cellEstimate.ReplaceAllString(page, "$1;white-space:nowrap$2")
	return cellInterval.ReplaceAllString(cellMarks.ReplaceAllString(page, "<sup>$1</sup></td>"), "$1<wbr>")
}

// headingText keeps a heading's maths, but not its links.
func headingText(heading ast.Node, markdown []byte) (text template.HTML) {
	walk(heading, func(node ast.Node) {
		if formula, ok := node.(*markup); ok {
			text += template.HTML(formula.before + formula.after)
		} else if node.Kind() == ast.KindText {
			text += template.HTML(template.HTMLEscapeString(plainText(node, markdown)))
		}
	})
	return text
}

func plainText(root ast.Node, markdown []byte) string {
	var written []byte
	walk(root, func(node ast.Node) {
		if text, ok := node.(*ast.Text); ok {
			written = append(written, text.Segment.Value(markdown)...)
		}
	})
	return authors.Literal(string(written))
}

// arrange typesets displayed maths, puts the figures into the page, and joins figures and tables with their captions.
func (d *document) arrange(document ast.Node) {
	markdown := d.markdown
	var nodes []ast.Node
	walk(document, func(node ast.Node) { nodes = append(nodes, node) })
	sizes := maps.Clone(d.imageSizes)
	for _, node := range nodes {
		switch node := node.(type) {
		case *ast.FencedCodeBlock:
			if string(node.Language(markdown)) == "math" {
				node.Parent().ReplaceChild(node.Parent(), node, maths(string(node.Lines().Value(markdown)), true))
			}
		case *ast.Image:
			path, size := string(node.Destination), ""
			if len(sizes[path]) > 0 {
				size, sizes[path] = sizes[path][0], sizes[path][1:]
			}
			d.embed(node, size)
		case *ast.Paragraph, *ast.TextBlock:
			displayAlone(node)
		case *ast.List:
			if !node.IsOrdered() && letteredItem.MatchString(plainText(node.FirstChild(), markdown)) {
				node.SetAttributeString("class", []byte("lettered"))
			}
		case *ast.LinkReferenceDefinition:
			followHint(node)
		case *tables.Table:
			scroller := wrap(`<div class="scroll" tabindex="0">`, "</div>\n", node)
			if caption := scroller.PreviousSibling(); caption != nil && caption.Kind() == ast.KindParagraph && strings.HasPrefix(plainText(caption, markdown), "Table ") {
				wrap(`<figure class="table">`, "</figure>\n", wrap("<figcaption>", "</figcaption>", caption), scroller)
			}
		}
	}
}

func followHint(hint *ast.LinkReferenceDefinition) {
	switch string(hint.Title) {
	case pageBreakHint:
		hint.Parent().ReplaceChild(hint.Parent(), hint, &tag{html: `<div class="page-break"></div>` + "\n"})
	case calloutHint: // so that it does not look like a warning
		hint.Parent().SetAttributeString("class", []byte("callout"))
	}
}

var letteredItem = regexp.MustCompile(`^\(?([A-Za-z]|[ivxIVX]+|\d+)[.)]( |$)`)

// displayAlone centres a formula that has a paragraph to itself, and is in the style of a display.
func displayAlone(paragraph ast.Node) {
	formula, isMarkup := paragraph.FirstChild().(*markup)
	if !isMarkup || formula.after != "" || !strings.HasPrefix(formula.source, `\displaystyle`) {
		return
	}
	rest, isText := formula.NextSibling().(*ast.Text)
	if paragraph.ChildCount() == 1 || paragraph.ChildCount() == 2 && isText && rest.Segment.IsEmpty() {
		paragraph.Parent().ReplaceChild(paragraph.Parent(), paragraph, maths(formula.source, true))
	}
}

// embed replaces an image that is not among the document's files by a link, since the page fetches nothing.
func (d *document) embed(image *ast.Image, size string) {
	parent, alt := image.Parent(), plainText(image, d.markdown)
	file, own := d.images[string(image.Destination)]
	if figure, drawn := d.figures[string(image.Destination)]; drawn {
		file = Image{MediaType: "image/png", Content: figure.PNG}
	} else if !own {
		link := ast.NewLink()
		link.Destination = image.Destination
		link.AppendChild(link, ast.NewString([]byte("[image] "+alt)))
		parent.ReplaceChild(parent, image, link)
		return
	}
	attributes := ""
	if own {
		attributes = ` class="own"`
	}
	if size != "" {
		attributes += ` style="` + html.EscapeString(size) + `"`
	}
	parent.ReplaceChild(parent, image, &markup{before: fmt.Sprintf(`<img src="data:%s;base64,%s" alt="%s"%s>`, file.MediaType, base64.StdEncoding.EncodeToString(file.Content), html.EscapeString(alt), attributes)})
	if caption := parent.NextSibling(); parent.Kind() == ast.KindParagraph && caption != nil && caption.Kind() == ast.KindParagraph &&
		strings.HasPrefix(alt, "Figure ") && strings.HasPrefix(plainText(caption, d.markdown), "Figure ") {
		wrap("<figure>", "</figure>\n", parent, wrap("<figcaption>", "</figcaption>", caption))
	}
}
