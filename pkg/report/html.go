package report

import (
	"bytes"
	_ "embed" // for the template
	"encoding/base64"
	"html/template"
	"slices"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/mcrun/mcrun/pkg/plotout"
)

//go:embed report.html.tmpl
var htmlSource string

var htmlTemplate = template.Must(template.New("report.html").Parse(htmlSource))

// renderHTML turns the Markdown report into one file that needs no other, and no network.
func renderHTML(title string, markdown []byte, figures []plotout.Figure) ([]byte, error) {
	converter := goldmark.New(goldmark.WithParser(newParser(figures)), goldmark.WithExtensions(extension.Table))
	var body, page bytes.Buffer
	if err := converter.Convert(markdown, &body); err != nil {
		return nil, err
	}
	err := htmlTemplate.Execute(&page, struct {
		Title, Layout string
		Body          template.HTML
	}{title, layout, template.HTML(body.String())}) // the parser admits no raw HTML, and goldmark drops dangerous links
	return page.Bytes(), err
}

// newParser returns a CommonMark parser that knows no raw HTML, so that a user's <script> is just text.
func newParser(figures []plotout.Figure) parser.Parser {
	isHTML := func(p util.PrioritizedValue) bool {
		return p.Value == parser.NewHTMLBlockParser() || p.Value == parser.NewRawHTMLParser()
	}
	return parser.NewParser(
		parser.WithBlockParsers(slices.DeleteFunc(parser.DefaultBlockParsers(), isHTML)...),
		parser.WithInlineParsers(append(slices.DeleteFunc(parser.DefaultInlineParsers(), isHTML), util.Prioritized(texParser{}, 150))...),
		parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
		parser.WithASTTransformers(util.Prioritized(embedder(figures), 100)),
		parser.WithAutoHeadingID(),
	)
}

// embedder puts the figures into the page.
type embedder []plotout.Figure

func (figures embedder) Transform(document *ast.Document, _ text.Reader, _ parser.Context) {
	_ = ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) { // this walker never fails
		if image, ok := node.(*ast.Image); ok && entering {
			for _, figure := range figures {
				if string(image.Destination) == figurePath(figure) {
					image.Destination = base64.StdEncoding.AppendEncode([]byte("data:image/png;base64,"), figure.PNG)
				}
			}
		}
		return ast.WalkContinue, nil
	})
}
