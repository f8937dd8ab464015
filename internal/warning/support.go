package warning

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var support = Kind{
	Code: results.Support, gravity: 4, Doubts: true, FarOff: true, Label: "misses a region",
	One: "leaves out a part of the integral", Several: "leave out a part of the integral",
}

// judgeSupport warns all of a method's rows if its proposal can never draw a part of the integral.
func judgeSupport(j *Judge, own []*summary.Row) {
	last := own[len(own)-1]
	method := last.Source.Method
	if method.SearchSupport == nil || last.Error != nil {
		return
	}
	if j.support[method] == nil {
		j.support[method] = method.SearchSupport(tuned(last))
	}
	for _, s := range own {
		if warning := j.support[method][s.Index]; warning != nil && s.Error == nil {
			s.Warnings = append(s.Warnings, *warning)
		}
	}
}

// judgeImproper warns if the target's factors have no finite integral. No method can be right then, however well its trials agree.
func judgeImproper(_ *Judge, s *summary.Row) {
	point := s.Source.Method.SearchImproper()
	if point == "" {
		return
	}
	s.Warn(results.Support, "The target is improper: by a search, its mass does not fade towards a pole or an end of a variable's range, near%s. "+
		"So it has no normalizing constant and no mean, and the estimate is only that of the part which the draws have reached. "+
		"Give that variable a proper prior, or a range that leaves that place out.", strings.TrimPrefix(point, " at"))
}

// judgeUnseen warns if what the trials have not met would move the estimate by more than its own error. It touches no other row.
func judgeUnseen(_ *Judge, s *summary.Row) {
	// A particle filter is run for processes that are too long for a search.
	filtered := s.Traits.Interacting && s.Source.Remedies == nil
	if !s.Measured() || filtered || s.Stepped() || !s.Extremes.Summands.Known || s.Warns(results.HeavyTail) || s.Warns(results.Support) {
		return
	}
	seen := seenBy(s)
	if !(seen.Limit > 0) {
		return
	}
	unseen := s.Source.Method.SearchUnseen(s.Index, seen)
	s.Missed, s.Unchecked = unseen.Missed, unseen.Unchecked
	place := strings.TrimPrefix(unseen.Point, " at")
	switch {
	case unseen.MissedShare > 0:
		s.Warn(results.Support, "The target has several modes, and the draws miss one, such as that near%s. By a search of the target, the normalizing constant "+
			"lacks about %s of its true value, and an estimate can be right only if it is the same in all modes. %s", place, digits.Percent(unseen.MissedShare, 2), partsRemedy(s))
	case unseen.Missed != 0 && unseen.Separate:
		s.Warn(results.Support, "The draws miss a separate part of the integral, or meet it too seldom, such as that near%s. %s %s", place, describeMiss(s, unseen), partsRemedy(s))
	case unseen.Missed != 0:
		s.Warn(results.Support, "The draws all but never come near a region that adds to the integral, such as%s. %s %s", place, describeMiss(s, unseen), unseenRemedy(s))
	}
	if unseen.FlatValue != 0 {
		judgeFlatIntegrand(s, unseen.FlatValue)
	}
}

// A row is held against the search's own estimate at this level, but allowed at least leastCritical standard errors.
const recountLevel, leastCritical = 0.995, 3.7

// seenBy returns what the search needs to know of a row.
func seenBy(s *summary.Row) model.Seen {
	// Even a sound row lacks about as much as its most extreme point has added.
	noise := max(s.StdError.Float64(), s.FarthestPull(), 1e-10*math.Abs(s.Pooled.Value))
	if isReplication(s) { // a handful of runs often lack a whole side of their law, and Student's t has allowed for that
		noise *= 2
	}
	seen := model.Seen{
		Extremes: s.Extremes, Estimate: s.MeanSummand(), Limit: stats.StudentCritical(0.95, max(s.Df, 3)) * noise,
		Evaluations: s.Evaluations.Float64() * float64(s.Replicates), LogNormalization: s.Details.LogNormalizingConstant.Float64(),
	}
	seen.StdError, seen.Critical = noise, max(leastCritical, stats.StudentCritical(recountLevel, s.Df))
	seen.ConstantError = constantOf(s).StdError
	if s.Traits.Even {
		seen.Extremes = unweightedExtremes(s)
	}
	for _, b := range s.Details.Coefficients {
		seen.Coefficients = append(seen.Coefficients, b.Float64())
	}
	for _, statistics := range s.Statistics {
		if settings := statistics.Get(trial.Tuned); settings != nil {
			seen.Settings = append(seen.Settings, settings)
		} else if edges := statistics.Get(trial.Edges); edges != nil {
			seen.Learnt = append(seen.Learnt, edges)
		} else if mixture := statistics.Get(trial.Mixture); mixture != nil {
			seen.Learnt = append(seen.Learnt, mixture)
		}
	}
	return seen
}

// describeMiss says how far off the search has found a row to be.
func describeMiss(s *summary.Row, unseen model.Unseen) string {
	way := "low"
	if s.Missed < 0 {
		way = "high"
	}
	amount := "about " + digits.Significant(math.Abs(s.Missed), 1)
	if !unseen.Separate { // a descent is rough, and more often too low than too high
		amount += " or more"
	}
	if math.Abs(s.Missed) > 1e6*math.Abs(s.Pooled.Value) {
		amount = "far more than its own size, if the mean exists at all"
	}
	return "By a search of the target, the estimate is too " + way + " by " + amount + ", which the standard error does not show."
}

// partsRemedy is for a row that lacks a mode or a cause.
func partsRemedy(s *summary.Row) string {
	searches := func(option results.Definition) bool {
		return option.Name == "search" && strings.EqualFold(option.Formula, "true")
	}
	if slices.ContainsFunc(s.Source.Method.Options, searches) {
		return "Raise n or pilot."
	}
	if s.Source.Method.SearchSupport != nil {
		return `Use a mixture with a component there, or kind = "adaptive" with search = true.`
	}
	return `Use kind = "adaptive" with search = true, which draws from each part that the search finds.`
}

func unseenRemedy(s *summary.Row) string {
	switch {
	case s.Source.Method.SearchSupport != nil:
		return "Use a wider proposal, or a mixture with a component there."
	case s.Traits.Even:
		return `Raise n, or use kind = "adaptive".`
	case s.Statistics != nil && s.Statistics[0].Get(trial.Mixture) != nil:
		return "Raise n or pilot."
	case s.Traits.Correlated:
		return "Raise n or the step, or let the chains start far apart."
	}
	return "Raise n, or use importance sampling with a proposal that draws there often."
}

// unweightedExtremes takes each trial's one weight out of its summands.
func unweightedExtremes(s *summary.Row) (all trial.Extremes) {
	for _, o := range s.Outcomes {
		if own, weight := o.Extremes.Summands, stats.FromLog(o.LogNormalization); own.Known {
			all.Summands.Include(stats.Range{Low: own.Low.Div(weight), High: own.High.Div(weight), Known: true})
		}
	}
	return all
}

// tuned returns the values that the first trial has given its proposal's parameters, if it has any.
func tuned(s *summary.Row) []float64 {
	if s.Statistics == nil {
		return nil
	}
	return s.Statistics[0].Get(trial.Tuned)
}

// Abandoned warns of a histogram that has left out the longest runs of a process.
func Abandoned(runs, all int) results.Warning {
	return results.Warning{Code: results.Support, Message: fmt.Sprintf(
		"%s of the %s runs had not ended after %s steps, and are left out, so the bars and the figures beside them lack that tail. To count them, give the process steps.",
		whole(float64(runs)), whole(float64(all)), whole(trial.FigurePatience))}
}
