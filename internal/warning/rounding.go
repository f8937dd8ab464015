package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

var rounding = Kind{
	Code: results.Rounding, gravity: 6, Doubts: true, Label: "rounding",
	One: "rests on comparisons that rounding decides", Several: "rest on comparisons that rounding decides",
}

// judgeTies warns those of a method's rows whose estimates rounding has moved by more than their error.
func judgeTies(j *Judge, own []*summary.Row) {
	last := own[len(own)-1]
	method := last.Source.Method
	if method.SearchTies == nil || last.Error != nil {
		return
	}
	if j.ties[method] == nil {
		j.ties[method] = method.SearchTies(tuned(last))
	}
	ties := j.ties[method][last.Index]
	for _, s := range own {
		// A row without a standard error, or a shift from no estimate at all, is NaN and so warned.
		if ties.Share == 0 || s.Error != nil || math.Abs(ties.Shift) <= s.StdError.Float64() {
			continue
		}
		effect := "change the estimate"
		if !math.IsNaN(ties.Shift) {
			effect += " by about " + digits.Significant(ties.Shift, 1)
		}
		s.Warn(results.Rounding, "In about %s of the draws the last bits of a number decide the result, as in %s. Taking such numbers for equal would %s. "+
			"Count in whole numbers, such as tenths or cents, or leave a margin, as in x <= 0.3 + 1e-9.", digits.Percent(ties.Share, 2), ties.Example, effect)
	}
}
