package warning

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var underflow = Kind{
	Code: results.Underflow, gravity: 11, Doubts: true, Label: "underflow",
	One: "has an estimate too small to be stored", Several: "have estimates too small to be stored",
}

// judgeUnderflow withdraws an estimate that is not 0 but too small for a float64.
func judgeUnderflow(s *summary.Row) verdict {
	largest := slices.Max(s.Column(func(o *trial.Outcome) float64 { return o.LogSize }))
	if math.IsInf(largest, -1) || largest > math.Log(special.SmallestNormal) {
		return passed
	}
	s.Estimate, s.TrialMean, s.Figures.Running = results.Number{}, results.Number{}, nil
	for i := range s.Trials {
		s.Trials[i].Estimate, s.Trials[i].StdError = results.Number{}, results.Number{}
	}
	s.Warn(results.Underflow, "The estimate is about 1e%.0f, too small for a floating-point number. "+
		"Multiply the integrand by a large constant.", largest/math.Ln10)
	return unmeasurable
}
