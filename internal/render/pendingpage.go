package render

import (
	"strings"

	"github.com/mcrun/mcrun/pkg/results"
)

// PendingPage returns the page of an experiment that is still running. It has only the author's own words.
func PendingPage(e *results.Experiment) (html []byte, err error) {
	defer contain(&err)
	paragraphs := []string{"# " + textWithMaths(e.Title)}
	by := byline(e.Author, e.Course, e.Date)
	if by != "" {
		paragraphs = append(paragraphs, "*"+by+"*")
	}
	headingLength := len(paragraphs)

	paragraphs = append(paragraphs, "## Finding", "*The results are still to come.*")
	if e.Description != "" {
		paragraphs = append(paragraphs, "## Problem", prose(e.Description))
	}
	if e.Discussion != "" {
		paragraphs = append(paragraphs, "## Discussion", prose(e.Discussion))
	}
	d := &document{title: e.Title, markdown: []byte(strings.Join(paragraphs, "\n\n")), heading: headingLength}
	return d.html(layout)
}
