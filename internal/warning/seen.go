package warning

import (
	"math"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file tells a method's search what a row's trials have seen, so that it can look for the rest.

const (
	// limitLevel is that of the interval whose half-width is the least missed part that matters.
	limitLevel = 0.95
	// leastLimitDF keeps the huge t of two or three trials from hiding any miss.
	leastLimitDF = 3
	// recountLevel is that at which a row is held against the search's own estimate.
	recountLevel = 0.995
	// leastRecountErrors is the least number of standard errors that the row is allowed then.
	leastRecountErrors = 3.7
	// fewRunsAllowance widens the noise of a handful of runs. They often lack a whole side of their law, and
	// Student's t has allowed for that.
	fewRunsAllowance = 2
	// outOfReach stretches a range so far that a search finds nothing beyond it.
	outOfReach = 1e12
)

// searchUnseen has a row's method look for what lies outside that which was seen.
func searchUnseen(row *summary.Row, seen model.Seen) model.Unseen {
	return row.Source.Method.Search.Unseen(row.Index, seen)
}

// hasUnevenParticles reports whether the row's summands have weights that depend on the other particles.
// A search computes one point at a time, and so cannot tell which points lie beyond their range.
func hasUnevenParticles(row *summary.Row) bool {
	return row.Traits.Interacting && !row.Traits.Even
}

// seenBy returns what the search needs to know of a row.
func seenBy(row *summary.Row) model.Seen {
	// Even a sound row lacks about as much as its most extreme point has added.
	noise := max(row.StdError.Float64(), row.ExtremeSummandEffect(), summary.TypedPrecision*math.Abs(row.Pooled.Value))
	if isFewLongRuns(row) {
		noise *= fewRunsAllowance
	}

	seen := model.Seen{
		Extremes:         row.Extremes,
		Estimate:         row.MeanSummand(),
		StdError:         noise,
		Limit:            stats.StudentCritical(limitLevel, max(row.DF, leastLimitDF)) * noise,
		Critical:         max(leastRecountErrors, stats.StudentCritical(recountLevel, row.DF)),
		Evaluations:      row.TotalEvaluations(),
		LogNormalization: row.Details.LogNormalizingConstant.Float64(),
		ConstantError:    logConstant(row).StdError,
	}
	if row.Traits.Even {
		seen.Extremes = unweightedExtremes(row)
	}
	for _, coefficient := range row.Details.Coefficients {
		seen.Coefficients = append(seen.Coefficients, coefficient.Float64())
	}

	// A proposal that is learnt is searched as the trials have left it.
	for _, statistics := range row.Statistics {
		settings := statistics.Get(trial.Tuned)
		if settings != nil {
			seen.Settings = append(seen.Settings, settings)
		} else {
			edges := statistics.Get(trial.Edges)
			if edges != nil {
				seen.Learnt = append(seen.Learnt, edges)
			} else {
				mixture := statistics.Get(trial.Mixture)
				if mixture != nil {
					seen.Learnt = append(seen.Learnt, mixture)
				}
			}
		}
	}
	return seen
}

// seenForSearchBeyond asks the search for only what lies beyond the range of a row's summands, whatever its weight.
func seenForSearchBeyond(row *summary.Row) model.Seen {
	seen := seenBy(row)
	seen.OnlyBeyond = true
	if seen.Weights.Known {
		seen.Weights.High = seen.Weights.High.Times(outOfReach)
	}
	return seen
}

// unweightedExtremes is for trials in which all the points have one weight. It takes that out of their summands.
func unweightedExtremes(row *summary.Row) trial.Extremes {
	var all trial.Extremes
	for _, o := range row.Outcomes {
		own := o.Extremes.Summands
		if !own.Known {
			continue
		}
		weight := stats.FromLog(o.LogNormalization)
		all.Summands.Include(stats.Range{Low: own.Low.Div(weight), High: own.High.Div(weight), Known: true})
	}
	return all
}

// tunedSettings returns the values that the first trial has given its proposal's parameters, if it has any.
func tunedSettings(row *summary.Row) []float64 {
	if row.Statistics == nil {
		return nil
	}
	return row.Statistics[0].Get(trial.Tuned)
}
