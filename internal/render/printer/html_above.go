package printer

import "strings"

// This file puts into a finished page the link to the page above it, and takes that out again.

// Above is what the folder above a report has for it to link to.
type Above int

// The pages that it may have.
const (
	NothingAbove Above = iota
	IndexAbove
	LabAbove
)

// linksAbove have no word of the user's, so that mcrun verify can pass over exactly these.
var linksAbove = map[Above]string{
	IndexAbove: navigation(`<a href="../index.html">← All reports</a>`),
	LabAbove:   navigation(`<a href="../report.html">← The lab</a>`),
}

// WithLinkAbove returns the page with that link at its top, in place of any that it had.
func WithLinkAbove(page string, above Above) string {
	const bodyStart = "</head>\n<body>\n"
	head, body, isPage := strings.Cut(page, bodyStart)
	if !isPage {
		return page
	}
	for _, link := range linksAbove {
		rest, hasLink := strings.CutPrefix(body, link)
		if hasLink {
			return head + bodyStart + linksAbove[above] + rest
		}
	}
	return head + bodyStart + linksAbove[above] + body
}
