package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file stands in for the results that a lab still lacks, so that the preview can show its prose at once.

// pendingValue takes the place of an inline value, or of the number of a figure or a table.
const pendingValue = "…"

// isPending reports whether a block has yet to be run.
func (l *Lab) isPending(label string) bool {
	return l.Results[label] == nil
}

func (l *Lab) anyPending() bool {
	return slices.ContainsFunc(l.Labels(), l.isPending)
}

// pendingBlock takes the place of all that a block shows.
func pendingBlock(label string) string {
	return "*The results of " + plaintext.Code(label) + " are still to come.*"
}
