package render

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// Lab is all that the report of one is made from.
type Lab struct {
	*labtext.Document
	// Title is the front matter's, or else the file's name. Version is that of the mcrun which the report names as its writer.
	Title, Version string
	// Results are by label, and Images by the paths that the lab writes. A block without results is shown as still to come.
	Results map[string]*results.Results
	Images  map[string]Image
	// Counts has the whole number that a selector's value stands for, by its text: 16384 for the 2^14 of n=2^14.
	// A value that is no count has no entry. It takes the compiler to find them, which rendering does without.
	Counts map[string]int64
	// Drawn, if set, returns the PNGs of an experiment that are at hand already, by name. Those that get drawn are added.
	Drawn func(label string) map[string][]byte
}

// Check logs the faults that show before the run. The results need only their descriptions and the keys of their rows, and may lack a label.
func (l *Lab) Check(log *source.Log) {
	for _, q := range labtext.Each[*labtext.Quote](l.Document) {
		if r := l.Results[q.Label.Text]; r != nil {
			if _, _, problem := resolve(q, r); problem != nil {
				log.Add(problem)
			}
		}
	}
	for _, b := range labtext.Each[*labtext.Block](l.Document) {
		checkShown(b, l.Results[b.Label.Text], log)
	}
	l.checkReferences(log)
}

// AddTo adds the report's files. What the results turn out to lack goes to the log, and is marked in the report.
func (l *Lab) AddTo(files map[string][]byte, extras Extras, log *source.Log) (err error) {
	defer contain(&err)
	c := l.compose(log)
	for path, figure := range c.figures {
		drawn := map[string][]byte{}
		if l.Drawn != nil {
			drawn = l.Drawn(c.owners[path])
		}
		if drawn[figure.Name] == nil {
			if drawn[figure.Name], err = figure.Draw("png"); err != nil {
				return err
			}
		}
		figure.PNG = drawn[figure.Name]
		c.figures[path] = figure
	}
	return c.addTo(files, extras)
}

// Texts returns those of the report.
func (l *Lab) Texts() (texts Texts, err error) {
	defer contain(&err)
	return l.compose(&source.Log{}).texts()
}

// composer goes through a lab's text in order, and so numbers everything. It is the surroundings of that text.
type composer struct {
	*Lab
	*document
	numbering
	log *source.Log

	exhibits           map[string]*exhibit
	figureCount, notes int
	explained          memory
	owners             map[string]string // the label for the path of each figure
	pending            []string          // notes for the end of the passage
	noticedFor         memory

	// targets are by their IDs, and earlier has those of an earlier pass. looksAhead says that a reference has found none.
	targets, earlier map[string]target
	looksAhead       bool
	// counts has that of the equations and of each kind of theorem, and sections that of the headings at each depth.
	counts   map[string]int
	sections []int
	anchors  parser.IDs
	panels   *panels
}

// compose goes through the text a second time if a reference comes before its target, as LaTeX does.
func (l *Lab) compose(log *source.Log) *composer {
	var trial source.Log
	c := l.pass(&trial, nil)
	if c.looksAhead {
		return l.pass(log, c.targets)
	}
	for _, problem := range trial.Problems() {
		log.Add(&problem)
	}
	return c
}

func (l *Lab) pass(log *source.Log, earlier map[string]target) *composer {
	c := &composer{
		Lab: l, log: log, earlier: earlier,
		document: &document{title: l.Title, figures: map[string]plotout.Figure{}, images: map[string]Image{}, imageSizes: map[string][]string{}},
		exhibits: map[string]*exhibit{}, explained: memory{}, owners: map[string]string{}, noticedFor: memory{},
		targets: map[string]target{}, counts: map[string]int{}, anchors: parser.NewContext().IDs(),
	}
	paragraphs := c.titleBlock()
	c.heading = len(paragraphs)
	const belowTitle = 2
	if l.Abstract != nil {
		abstract := writeProse(l.Abstract, belowTitle, plainSurroundings{})
		paragraphs = append(paragraphs, "**Abstract**", abstract)
	}
	body := writeProse(l.Body, belowTitle, c)
	c.markdown = []byte(joinBlocks(append(paragraphs, body, c.closing(), hint(layout)+"\n")...))
	c.document.tables = c.numbering.tables
	return c
}

func (c *composer) titleBlock() []string {
	title := linesWithMaths(c.Title)
	c.anchors.Generate([]byte(title), ast.KindHeading)
	paragraphs := []string{"# " + title}
	if c.Subtitle != "" {
		paragraphs = append(paragraphs, "**"+linesWithMaths(c.Subtitle)+"**")
	}
	by := slices.DeleteFunc([]string{c.Author, c.Course, c.Date}, func(part string) bool { return part == "" })
	if len(by) > 0 {
		paragraphs = append(paragraphs, "*"+linesWithMaths(strings.Join(by, " · "))+"*")
	}
	return paragraphs
}

// linesWithMaths is textWithMaths that keeps the ends of lines.
func linesWithMaths(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = textWithMaths(line)
	}
	return strings.Join(lines, "<br>")
}

// notComputed takes the place of a value that another language was to compute.
const notComputed = "[not computed]"

func (c *composer) replace(node ast.Node) (string, bool) {
	switch mark := c.MarkOf(node).(type) {
	case *labtext.Block:
		return c.block(mark), true
	case *labtext.Quote:
		return c.quote(mark), true
	case *labtext.Reference:
		return c.reference(mark), true
	case *labtext.ForeignValue:
		if mark.InMaths {
			return `\text{` + notComputed + "}", true
		}
		return plaintext.Markdown(notComputed), true
	}
	return "", false
}

// imagePath returns that of the copy in the report's folder, unless the image is on the web.
func (c *composer) imagePath(node *ast.Image) string {
	image := c.MarkOf(node).(*labtext.Image)
	file, local := c.Images[image.Path.Text]
	if !local {
		return image.Path.Text
	}
	size := ""
	switch { // with both, the width counts, and the image keeps its shape
	case image.Width != "":
		size = "width: " + image.Width
	case image.Height != "" && !strings.HasSuffix(image.Height, "%"):
		size = "height: " + image.Height
	case image.Height != "": // a page on the screen has no height
		size = "width: " + image.Height
	}
	c.images[file.Path] = file
	c.imageSizes[file.Path] = append(c.imageSizes[file.Path], size)
	return file.Path
}
