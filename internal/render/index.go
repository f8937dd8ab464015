package render

import (
	"net/url"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/render/prose"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/results"
)

// WriteIndex writes dir/index.html, with the finding of each report in the folders of dir and a link to it.
// It replaces only an index that mcrun wrote.
func WriteIndex(dir folder.Dir) (err error) {
	defer contain(&err)
	const title = "Reports"
	index := newReport(title)
	index.document.Generator = folder.IndexMark
	index.document.Header = titleElements(doc.Plain(title), nil, nil)

	names, linked := dir.Reports()
	for _, name := range names {
		index.document.Body = append(index.document.Body, indexEntry(dir.Sub(name), name)...)
	}
	for _, name := range linked {
		notRead := doc.Format("The folder %s is a link to another place, and was not read.", doc.Code(name))
		index.document.Body = append(index.document.Body, linkedEntry(name, name, notRead)...)
	}

	page, err := index.html()
	if err != nil {
		return err
	}
	return dir.WriteIndex(page)
}

// indexEntry tells of one folder. It is empty if that is of another version, or damaged; mcrun report or verify would
// say how.
func indexEntry(dir folder.Dir, name string) []doc.Element {
	place := doc.Format("The folder is %s.", doc.Code(name))
	lab, err := dir.ReadLab()
	if err == nil {
		return linkedEntry(lab.Title, name, doc.Sentences(doc.Plain("A lab."), place))
	}

	r := &results.Results{}
	err = folder.ReadSummary(dir, r)
	isEmpty := len(r.Rows)+len(r.Values)+len(r.Histograms)+len(r.Plots) == 0
	if err != nil || isEmpty || len(r.Experiment.N) == 0 {
		return nil
	}

	var findings []doc.Text
	quantities := newRun(r, "").quantities(&noteCounter{})
	for _, q := range quantities {
		q.dropMarks()
		finding := doc.Sentences(q.finding()...)
		if len(quantities) > 1 {
			finding = named(q, finding)
		}
		findings = append(findings, finding)
	}
	expectations := doc.Plain(expectationSentence(r.Expectations))
	findings = append(findings, doc.Sentences(constantFinding(r.Values), fitFinding(r.Histograms), expectations, place))
	return linkedEntry(r.Experiment.Title, name, findings...)
}

// linkedEntry puts some paragraphs under a title that links to the report in the folder of that name.
func linkedEntry(title, name string, texts ...doc.Text) []doc.Element {
	escaped := strings.ReplaceAll(url.PathEscape(name), "&", "%26")
	link := doc.Link{Text: prose.Line(strings.TrimSpace(title)), Address: "./" + escaped + "/report.html"}
	heading := doc.Heading{Level: sectionLevel, Text: doc.Text{link}}
	return append([]doc.Element{heading}, doc.Paragraphs(texts...)...)
}
