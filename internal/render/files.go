package render

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/printer"
	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/pkg/plotout"
)

// This file turns a finished document into the files of a result folder.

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

// Unprinted returns them without the PDF, which only a lab's own report gets, and not those of its code blocks.
func (e Extras) Unprinted() Extras {
	e.Print = nil
	return e
}

// Image is a file of an author's that a page embeds.
type Image struct {
	// Path is that in the report's folder.
	Path      string
	MediaType string
	Content   []byte
}

// Texts are the files of a report that hold its numbers, by their paths. No figure is drawn for them.
type Texts map[string][]byte

// IsRendered reports whether a file of a result folder can be made again from the others.
func IsRendered(name string) bool {
	for _, start := range []string{"figures/", "tables/", "report."} {
		if strings.HasPrefix(name, start) {
			return true
		}
	}
	return false
}

func figurePath(name string) string {
	return "figures/" + name + ".png"
}

// report is a document with the figures and images that it shows, by their paths.
type report struct {
	document doc.Document
	figures  map[string]plotout.Figure
	images   map[string]Image
}

func newReport(title string) *report {
	return &report{
		document: doc.Document{Title: title, Generator: layout},
		figures:  map[string]plotout.Figure{},
		images:   map[string]Image{},
	}
}

func (r *report) html() ([]byte, error) {
	page := r.document
	page.Pictures = map[string]doc.Picture{}
	for path, image := range r.images {
		page.Pictures[path] = doc.Picture{MediaType: image.MediaType, Content: image.Content, ByAuthor: true}
	}
	for path, figure := range r.figures {
		page.Pictures[path] = doc.Picture{MediaType: "image/png", Content: figure.PNG}
	}
	return printer.HTML(&page)
}

func (r *report) texts() (Texts, error) {
	page, err := r.html()
	texts := Texts(printer.LaTeX(&r.document))
	texts["report.md"] = printer.Markdown(&r.document)
	texts["report.html"] = page
	return texts, err
}

// addTo adds the report's files. If only an extra fails, the others are added all the same. If the printing is
// interrupted, none is.
func (r *report) addTo(files map[string][]byte, extras Extras) error {
	page, err := r.html()
	if err != nil {
		return err
	}

	var printErr error
	if extras.Print != nil {
		var pdf []byte
		pdf, printErr = extras.Print(printer.Unfolded(page))
		if errors.Is(printErr, context.Canceled) {
			return printErr
		}
		if printErr == nil {
			files["report.pdf"] = pdf
		}
	}

	files["report.md"] = printer.Markdown(&r.document)
	files["report.html"] = page
	figuresErr := r.addFigures(files, extras.Figures)
	if extras.LacksLetters != nil {
		r.tellOfMissingLetters(extras.LacksLetters)
	}
	if extras.LaTeX {
		r.addLaTeX(files, extras.NeedsUnicode)
	}
	return errors.Join(printErr, figuresErr)
}

// addFigures adds each as a PNG, and in some further formats.
func (r *report) addFigures(files map[string][]byte, formats []string) error {
	var faults []error
	for path, figure := range r.figures {
		files[path] = figure.PNG
		for _, format := range formats {
			content, err := figure.Draw(format)
			if err != nil {
				faults = append(faults, err)
				continue
			}
			files[strings.TrimSuffix(path, "png")+format] = content
		}
	}
	return errors.Join(faults...)
}

func (r *report) addLaTeX(files map[string][]byte, tellOfUnicode func(name string)) {
	tables := printer.LaTeX(&r.document)
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		files[name] = tables[name]
		if tellOfUnicode != nil && tex.NeedsUnicode(string(tables[name])) {
			tellOfUnicode(name)
		}
	}
}

func (r *report) tellOfMissingLetters(tell func(text string, letters []rune)) {
	missing := map[string][]rune{}
	for _, figure := range r.figures {
		maps.Copy(missing, figure.MissingLetters())
	}
	for _, text := range slices.Sorted(maps.Keys(missing)) {
		tell(text, missing[text])
	}
}

// contain turns a panic into an error. It is deferred, since a fault in rendering must not cost a long run its
// results.
func contain(err *error) {
	recovered := recover()
	if recovered != nil {
		const message = "cannot render the report: %v; this is a fault in mcrun, unless the stored files were edited"
		*err = fmt.Errorf(message, recovered)
	}
}
