package printer

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
)

// HeadingIDs gives the headings of one document the names by which links reach them: "the-model" for "The model", and
// "the-model-1" for a second such heading.
type HeadingIDs struct {
	isTaken map[string]bool
}

// NewHeadingIDs returns those of a document with no heading yet.
func NewHeadingIDs() HeadingIDs {
	return HeadingIDs{isTaken: map[string]bool{}}
}

var notInHeadingID = regexp.MustCompile(`[^\pL\pN\pM_ -]`)

// Next returns the ID of the next heading. It follows GitHub's rule, so that one link serves in report.md and on the
// page. That keeps the letters of every language, which goldmark's rule drops.
func (h HeadingIDs) Next(heading doc.Text) string {
	words := strings.ToLower(heading.TrimSpace().String())
	words = notInHeadingID.ReplaceAllString(words, "")
	stem := cmp.Or(strings.ReplaceAll(words, " ", "-"), "heading")

	id := stem
	for repeat := 1; h.isTaken[id]; repeat++ {
		id = fmt.Sprint(stem, "-", repeat)
	}
	h.isTaken[id] = true
	return id
}
