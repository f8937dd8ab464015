// Package failures says what has gone wrong in a run that has nevertheless come to its end.
package failures

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// Of returns a sentence for each method, figure and expectation that has failed.
// A method that has failed in several rows is named once.
func Of(r *results.Results) (sentences []string) {
	isNamed := map[string]bool{}
	for _, row := range r.Rows {
		if row.Error != nil && !isNamed[row.Method] {
			isNamed[row.Method] = true
			method := label.At(row.Method, row.Params, row.Labels)
			sentences = append(sentences, fmt.Sprintf("%s failed: %s", method, *row.Error))
		}
	}
	for _, histogram := range r.Histograms {
		if histogram.Error != nil {
			sentences = append(sentences, fmt.Sprintf("the histogram of %s failed: %s", histogram.Of, *histogram.Error))
		}
	}
	for _, plot := range r.Plots {
		if plot.Error != nil {
			sentences = append(sentences, fmt.Sprintf("plot %d failed: %s", plot.Number, *plot.Error))
		}
	}
	for _, claim := range r.Expectations {
		if !claim.Passed {
			sentences = append(sentences, fmt.Sprintf("expected %s, but found %s", claim.Text, claim.Found))
		}
	}
	return sentences
}
