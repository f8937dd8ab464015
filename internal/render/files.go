package render

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// Extras are the files that a report has only if they are asked for.
type Extras struct {
	// Figures lists formats beside PNG.
	Figures []string
	LaTeX   bool
	// Print, if set, turns report.html into report.pdf.
	Print func(html []byte) ([]byte, error)
	// LacksLetters, if set, is told of each text in a figure that has letters which no font has.
	LacksLetters func(text string, letters []rune)
	// NeedsUnicode, if set, is told of each table for LaTeX that has letters which pdfLaTeX cannot print.
	NeedsUnicode func(name string)
}

// Unprinted returns them without the PDF, which only a lab's own report gets, and not those of its blocks.
func (e Extras) Unprinted() Extras {
	e.Print = nil
	return e
}

// document is a report in Markdown, with what that refers to.
type document struct {
	title    string
	markdown []byte
	// heading counts the paragraphs that stand above the table of contents, the title included.
	heading int
	// tables has the name of each, by its number.
	tables []string
	// figures and images are by their paths.
	figures map[string]plotout.Figure
	images  map[string]Image
	// imageSizes has some CSS, or "", for each time that an image is shown.
	imageSizes map[string][]string
}

// Image is a file that a page embeds.
type Image struct {
	// Path is that in the report's folder.
	Path, MediaType string
	Content         []byte
}

// IsRendered reports whether a file of a result folder can be made again from the others.
func IsRendered(name string) bool {
	return slices.ContainsFunc([]string{"figures/", "tables/", "report."}, func(start string) bool { return strings.HasPrefix(name, start) })
}

// addTo adds the document's files. If only an extra fails, the others are added all the same. If the printing is interrupted, none is.
func (d *document) addTo(files map[string][]byte, extras Extras) error {
	page, err := d.html(layout)
	if err != nil {
		return err
	}
	var faults []error
	add := func(name string, content []byte, err error) {
		if faults = append(faults, err); err == nil {
			files[name] = content
		}
	}
	if extras.Print != nil {
		content, err := extras.Print(page)
		if errors.Is(err, context.Canceled) {
			return err
		}
		add("report.pdf", content, err)
	}
	files["report.md"], files["report.html"] = d.markdown, page
	for path, figure := range d.figures {
		files[path] = figure.PNG
		for _, format := range extras.Figures {
			content, err := figure.Draw(format)
			add(strings.TrimSuffix(path, "png")+format, content, err)
		}
	}
	if extras.LacksLetters != nil {
		d.tellOfMissingLetters(extras.LacksLetters)
	}
	if extras.LaTeX {
		d.addLaTeX(files, extras.NeedsUnicode)
	}
	return errors.Join(faults...)
}

func (d *document) addLaTeX(files map[string][]byte, tell func(name string)) {
	tables := d.latex()
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		files[name] = tables[name]
		if tell != nil && tex.NeedsUnicode(string(tables[name])) {
			tell(name)
		}
	}
}

func (d *document) tellOfMissingLetters(tell func(text string, letters []rune)) {
	missing := map[string][]rune{}
	for _, figure := range d.figures {
		maps.Copy(missing, figure.MissingLetters())
	}
	for _, text := range slices.Sorted(maps.Keys(missing)) {
		tell(text, missing[text])
	}
}

// contain is deferred, since a fault in rendering must not cost a long run its results.
func contain(err *error) {
	if recovered := recover(); recovered != nil {
		*err = fmt.Errorf("cannot render the report: %v; this is a fault in mcrun, unless the stored files were edited", recovered)
	}
}

// Texts are the files of a report that hold its numbers, by their paths. No figure is drawn for them.
type Texts map[string][]byte

// WholeText returns those of an experiment's report as it is stored, with the captions of its figures.
func WholeText(r *results.Results) (texts Texts, err error) {
	defer contain(&err)
	d, err := compose(r, plotout.Layout(r))
	if err != nil {
		return nil, err
	}
	return d.texts()
}

func (d *document) texts() (Texts, error) {
	texts := Texts(d.latex())
	page, err := d.html(layout)
	texts["report.md"], texts["report.html"] = d.markdown, page
	return texts, err
}
