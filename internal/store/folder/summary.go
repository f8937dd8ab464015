package folder

import (
	"bytes"
	"slices"
)

// SummaryFile has the rows as a flat table. The folders of earlier releases lack it, and their users may have saved a
// table of their own under that name.
const SummaryFile = "summary.csv"

// summaryStart is that of every summary that mcrun writes.
const summaryStart = "method,integrand,n,"

// HasOwnSummary reports whether the folder has a summary that starts as mcrun's do.
func (d Dir) HasOwnSummary() bool {
	content, _ := d.ReadFile(SummaryFile) // one that cannot be read has no start
	return bytes.HasPrefix(content, []byte(summaryStart))
}

// HasForeignSummary reports whether it has one that mcrun has no record of writing.
func (d Dir) HasForeignSummary() bool {
	return d.Has(SummaryFile) && !slices.Contains(d.Written(), SummaryFile)
}
