package render

import (
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// WriteIndex writes dir/index.html, with the finding of each report in the folders of dir and a link to it.
// It replaces only an index that mcrun wrote.
func WriteIndex(dir string) error {
	markdown := []string{"# Reports"}
	for _, name := range folder.Reports(dir) {
		link := func(title string) string {
			return fmt.Sprintf("## [%s](<./%s/report.html>)", textWithMaths(strings.TrimSpace(title)), strings.ReplaceAll(url.PathEscape(name), "&", "%26"))
		}
		if stored, err := folder.ReadLab(filepath.Join(dir, name)); err == nil {
			markdown = append(markdown, link(stored.Title), "A lab. The folder is "+plaintext.Code(name)+".")
			continue
		}
		r := &results.Results{}
		if folder.ReadSummary(dir, name, r) != nil || len(r.Rows)+len(r.Values)+len(r.Histograms)+len(r.Plots) == 0 || len(r.Experiment.N) == 0 {
			continue // it is of another version, or damaged, and mcrun report or verify would say how
		}
		markdown = append(markdown, link(r.Experiment.Title))
		all := parts(r, 0)
		for _, s := range all {
			s.dropMarks()
			finding := strings.Join(s.finding(), " ")
			if len(all) > 1 {
				finding = "**" + plaintext.Markdown(strings.TrimSpace(s.name())) + "**: " + finding
			}
			markdown = append(markdown, finding)
		}
		markdown = append(markdown, paragraphs([]string{valueFinding(r.Values), fitFinding(r.Histograms), expectationSentence(r.Expectations), "The folder is " + plaintext.Code(name) + "."})...)
	}
	page, err := (&document{title: "Reports", heading: 1, markdown: []byte(strings.Join(markdown, "\n\n"))}).html(folder.IndexMark)
	if err != nil {
		return err
	}
	return folder.WriteIndex(dir, page)
}
