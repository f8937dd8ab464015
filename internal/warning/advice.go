package warning

import (
	"slices"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has advice. The methods raise its warnings themselves. They say how to do better, and cast no doubt.

var unbalancedN = Kind{
	Code: results.UnbalancedN, gravity: 13,
	One: "would do better with n a power of two", Several: "would do better with n a power of two",
}

// judgeBalance passes on a point set's advice on n, unless auto has chosen that set. It has then won at this very n.
func judgeBalance(j *Judge, own []*summary.Row) {
	chosen := func(s *summary.Row) bool { return s.Source.Choice != nil }
	fromJob(&unbalancedN)(j, slices.DeleteFunc(slices.Clone(own), chosen))
}

var largeResample = Kind{
	Code: results.LargeResample, gravity: 14,
	One: "resamples too large a share of its draws", Several: "resample too large a share of their draws",
}

// suggestAuto tells the user of plain sampling alone what to try, where a better method could lift its doubt.
func suggestAuto(_ *Judge, rivals []*summary.Row) {
	s := rivals[0]
	if len(rivals) > 1 || !s.Traits.Plain || s.Source.Choice != nil {
		return
	}
	curable := []results.Code{results.NoHits, results.FewHits, results.LowESS, results.Support, results.HeavyTail}
	if i := slices.IndexFunc(s.Warnings, func(w results.Warning) bool { return slices.Contains(curable, w.Code) }); i >= 0 {
		s.Warnings[i].Message += ` Or write method = "auto", which looks for a method that suits the problem.`
	}
}
