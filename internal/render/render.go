// Package render shows results to people: as a table for a terminal, and as a report in Markdown and HTML. It sees results alone, and knows no method.
package render

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// Write makes dir a complete result folder: the stored results, figures/*.png,
// report.md and report.html. It replaces what mcrun wrote there before, and
// nothing else. If rendering fails, the results are stored all the same.
func Write(dir string, r *results.Results) error {
	files, err := r.Encode()
	if err != nil {
		return err
	}
	renderErr := render(r, files)
	return errors.Join(renderErr, folder.Replace(dir, files))
}

// Render writes the figures and reports of a result folder again, from its stored results, which it leaves as they are.
func Render(dir string) error {
	return folder.Update(dir, func() (map[string][]byte, error) {
		r, err := results.Read(dir)
		if err != nil {
			return nil, err
		}
		files := map[string][]byte{}
		return files, render(r, files)
	}, func(name string) bool { return !strings.HasPrefix(name, "figures/") })
}

// render adds the figures and the reports to files, or nothing.
func render(r *results.Results, files map[string][]byte) (err error) {
	defer func() { // a fault here must not cost a long run its results
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("cannot render the report: %v; this is a fault in mcrun, unless the stored files were edited", recovered)
		}
	}()
	figures, err := plotout.Figures(r)
	if err != nil {
		return err
	}
	markdown, page, err := renderPages(r, figures)
	if err != nil {
		return err
	}
	for _, figure := range figures {
		files[figurePath(figure)] = figure.PNG
	}
	files["report.md"], files["report.html"] = markdown, page
	return nil
}

// Text returns report.md and report.html without their figures, which take most of the time to render.
func Text(r *results.Results) (markdown, html []byte, err error) { return renderPages(r, nil) }

func renderPages(r *results.Results, figures []plotout.Figure) (markdown, html []byte, err error) {
	if markdown, err = renderMarkdown(r, figures); err != nil {
		return nil, nil, err
	}
	html, err = renderHTML(htmlPage{Title: plaintext.Line(r.Experiment.Title), Generator: layout}, markdown, figures)
	return markdown, html, err
}

func figurePath(figure plotout.Figure) string { return "figures/" + figure.Name + ".png" }

// Summary writes the main table, with its warnings, as plain text.
func Summary(w io.Writer, r *results.Results) error {
	_, err := io.WriteString(w, renderText(r))
	return err
}
