package run

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var support = kind{
	code: results.Support, gravity: 4, doubts: true, farOff: true, label: "misses a region",
	one: "leaves out a part of the integral", several: "leave out a part of the integral",
}

// judgeSupport warns all of a method's rows if its proposal can never draw a part of the integral.
func judgeSupport(j *judge, own []*summary) {
	last := own[len(own)-1]
	method := last.job.method
	if method.SearchSupport == nil || last.Error != nil {
		return
	}
	if j.support[method] == nil {
		j.support[method] = method.SearchSupport(tuned(last))
	}
	for _, s := range own {
		if warning := j.support[method][s.integrand]; warning != nil && s.Error == nil {
			s.Warnings = append(s.Warnings, *warning)
		}
	}
}

// judgeUnseen warns if the points beyond all that the trials have met would move the estimate by more than its own error.
// It touches no other row.
func judgeUnseen(_ *judge, s *summary) {
	if !s.measured() || !s.extremes.Summands.Known || s.Warns(results.HeavyTail) || s.Warns(results.Support) {
		return
	}
	// Even a sound row lacks about as much as its most extreme point has added.
	noise := max(s.StdError.Float64(), s.farthestPull(), 1e-10*math.Abs(s.pooled.Value))
	seen := model.Seen{
		Extremes: s.extremes, Estimate: s.pooled.Value, Limit: stats.StudentCritical(0.95, max(s.df, 3)) * noise,
		Evaluations: s.Evaluations.Float64() * float64(s.Replicates), LogNormalization: s.Details.LogNormalizingConstant.Float64(),
	}
	for _, b := range s.Details.Coefficients {
		seen.Coefficients = append(seen.Coefficients, b.Float64())
	}
	for _, statistics := range s.statistics {
		if settings := statistics.Get(trial.Tuned); settings != nil {
			seen.Settings = append(seen.Settings, settings)
		} else if edges := statistics.Get(trial.Edges); edges != nil {
			seen.Grids = append(seen.Grids, edges)
		}
	}
	if !(seen.Limit > 0) {
		return
	}
	unseen := s.job.method.SearchUnseen(s.integrand, seen)
	if unseen.Missed == 0 {
		return
	}
	way, size, remedy := "low", math.Abs(unseen.Missed), "Raise n, or use importance sampling with a proposal that draws there often."
	if unseen.Missed < 0 {
		way = "high"
	}
	if s.job.method.SearchSupport != nil {
		remedy = "Use a wider proposal, or a mixture with a component there."
	} else if s.traits.Correlated {
		remedy = "Raise n or the step, or let the chains start far apart."
	}
	amount := "about " + digits.Significant(size, 1)
	if size > 1e6*math.Abs(s.pooled.Value) {
		amount = "far more than its own size, if the mean exists at all"
	}
	s.warn(results.Support, "The draws all but never come near a region that adds to the integral, such as%s. "+
		"By a search of the target, the estimate is too %s by %s, which the standard error does not show. %s", unseen.Point[len(" at"):], way, amount, remedy)
}

// tuned returns the values that the first trial has given its proposal's parameters, if it has any.
func tuned(s *summary) []float64 {
	if s.statistics == nil {
		return nil
	}
	return s.statistics[0].Get(trial.Tuned)
}
