// Package report renders results for people: as a table for a terminal, and as a report in Markdown and HTML.
package report

import (
	"io"

	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/results"
)

// Write makes dir a complete result folder: the stored results, figures/*.png,
// report.md and report.html. It replaces what mcrun wrote there before, and
// nothing else. If rendering fails, the results are stored all the same.
func Write(dir string, r *results.Results) error {
	return render.Write(folder.At(dir), r, render.Extras{})
}

// Render writes the figures and reports of a result folder again, from its stored results, which it leaves as they are.
func Render(dir string) error { return render.Again(folder.At(dir), render.Extras{}) }

// Text returns report.md and report.html without their figures, which take most of the time to render.
func Text(r *results.Results) (markdown, html []byte, err error) {
	texts, err := render.Text(r)
	return texts["report.md"], texts["report.html"], err
}

// Summary writes the main table, with its warnings, as plain text.
func Summary(w io.Writer, r *results.Results) error { return render.Summary(w, r) }

// WriteIndex writes dir/index.html, a table of the reports in the folders of dir, with a link to each.
// It replaces only an index that mcrun wrote.
// Each of those reports gets a link back to it.
func WriteIndex(dir string) error {
	err := render.WriteIndex(folder.At(dir))
	render.LinkReports(folder.At(dir))
	return err
}

// Comparison writes a table of changes, and its conclusion, as plain text.
func Comparison(w io.Writer, c *results.Comparison) error { return render.Comparison(w, c) }

// ComparisonMarkdown writes the same for a pull request.
func ComparisonMarkdown(w io.Writer, c *results.Comparison) error {
	return render.ComparisonMarkdown(w, c)
}
