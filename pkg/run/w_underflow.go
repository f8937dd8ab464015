package run

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var underflow = kind{
	code: results.Underflow, gravity: 11, doubts: true, label: "underflow",
	one: "has an estimate too small to be stored", several: "have estimates too small to be stored",
}

// judgeUnderflow withdraws an estimate that is not 0 but too small for a float64.
func judgeUnderflow(s *summary) verdict {
	largest := slices.Max(s.column(func(o *trial.Outcome) float64 { return o.LogSize }))
	if math.IsInf(largest, -1) || largest > math.Log(special.SmallestNormal) {
		return passed
	}
	s.Estimate, s.TrialMean, s.Figures.Running = results.Number{}, results.Number{}, nil
	for i := range s.Trials {
		s.Trials[i].Estimate, s.Trials[i].StdError = results.Number{}, results.Number{}
	}
	s.warn(results.Underflow, "The estimate is about 1e%.0f, too small for a floating-point number. "+
		"Multiply the integrand by a large constant.", largest/math.Ln10)
	return unmeasurable
}
