package render

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// WriteIndex writes dir/index.html, with the finding of each report in the folders of dir and a link to it.
// It replaces only an index that mcrun wrote.
func WriteIndex(dir folder.Dir) (err error) {
	defer contain(&err)
	markdown := []string{"# Reports"}
	names, linked := dir.Reports()
	for _, name := range names {
		if stored, err := dir.Sub(name).ReadLab(); err == nil {
			markdown = append(markdown, indexHeading(stored.Title, name), "A lab. The folder is "+plaintext.Code(name)+".")
			continue
		}
		r := &results.Results{}
		if folder.ReadSummary(dir.Sub(name), r) != nil || len(r.Rows)+len(r.Values)+len(r.Histograms)+len(r.Plots) == 0 || len(r.Experiment.N) == 0 {
			continue // it is of another version, or damaged, and mcrun report or verify would say how
		}
		markdown = append(markdown, indexHeading(r.Experiment.Title, name))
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
	for _, name := range linked {
		markdown = append(markdown, indexHeading(name, name), "The folder "+plaintext.Code(name)+" is a link to another place, and was not read.")
	}
	page, err := (&document{title: "Reports", heading: 1, markdown: []byte(strings.Join(markdown, "\n\n"))}).html(folder.IndexMark)
	if err != nil {
		return err
	}
	return dir.WriteIndex(page)
}

// indexHeading links to the report in the folder of that name.
func indexHeading(title, name string) string {
	address := strings.ReplaceAll(url.PathEscape(name), "&", "%26")
	return fmt.Sprintf("## [%s](<./%s/report.html>)", textWithMaths(strings.TrimSpace(title)), address)
}
