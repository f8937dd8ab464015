// Package render shows results to people: as a table for a terminal, and as a report in Markdown, HTML and LaTeX. It sees results alone, and knows no method.
package render

import (
	"context"
	"errors"
	"io"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// Write makes dir a complete result folder. If rendering fails, the results are stored all the same.
func Write(dir folder.Dir, r *results.Results, extras Extras) error {
	files, err := r.Encode()
	if err != nil {
		return err
	}
	renderErr := render(r, files, extras)
	if errors.Is(renderErr, context.Canceled) { // the earlier report stays, with its PDF
		return renderErr
	}
	return errors.Join(renderErr, dir.Replace(files))
}

// Again renders a result folder from its stored results, which it leaves as they are.
func Again(dir folder.Dir, extras Extras) error {
	var renderErr error
	err := dir.Update(func() (map[string][]byte, error) {
		r, err := results.ReadFolder(dir)
		if err != nil {
			return nil, err
		}
		files := map[string][]byte{}
		if err = render(r, files, extras); len(files) > 0 {
			renderErr, err = err, nil
		}
		return files, err
	}, func(name string) bool { return !IsRendered(name) })
	return errors.Join(renderErr, err)
}

func render(r *results.Results, files map[string][]byte, extras Extras) (err error) {
	defer contain(&err)
	figures, err := plotout.Figures(r)
	if err != nil {
		return err
	}
	d, err := compose(r, figures)
	if err != nil {
		return err
	}
	return d.addTo(files, extras)
}

// Page returns report.html alone, with figures that have been drawn of the same rows.
func Page(r *results.Results, figures []plotout.Figure) (html []byte, err error) {
	defer contain(&err)
	d, err := compose(r, figures)
	if err != nil {
		return nil, err
	}
	return d.html(layout)
}

// Text returns those of a report without its figures, which take most of the time to render.
func Text(r *results.Results) (Texts, error) {
	d, err := compose(r, nil)
	if err != nil {
		return nil, err
	}
	return d.texts()
}

func figurePath(name string) string { return "figures/" + name + ".png" }

// Summary writes the main table, with its warnings, as plain text.
func Summary(w io.Writer, r *results.Results) error {
	_, err := io.WriteString(w, renderText(r))
	return err
}
