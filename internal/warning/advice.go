package warning

import (
	"slices"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/pkg/results"
)

// curableByAMethod are the warnings that a better method than plain sampling could lift.
var curableByAMethod = []results.Code{
	results.NoHits,
	results.FewHits,
	results.LowESS,
	results.Support,
	results.HeavyTail,
}

// suggestAuto adds a sentence to the first warning that a better method could lift.
//
// When: plain sampling is the run's only method, and auto has not chosen it.
// Why: its user may not know that there are others.
// What to do: write method = "auto".
func suggestAuto(_ *Checker, rivals []*summary.Row) {
	row := rivals[0]
	if len(rivals) > 1 || !row.Traits.Plain || row.Source.Choice != nil {
		return
	}

	for i, w := range row.Warnings {
		if slices.Contains(curableByAMethod, w.Code) {
			row.Warnings[i] = caution.WithAdvice(w,
				`Or write method = "auto", which looks for a method that suits the problem.`)
			return
		}
	}
}
