package qmc

import (
	"github.com/mcrun/mcrun/internal/engine/pointset"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file is the Koksma–Hlawka inequality (Niederreiter 1992, chapter 2): the error of an average is at most V · D*,
// the variation of the integrand on the unit cube times the star discrepancy of the points. Nothing in it is random,
// but only the user knows V.

// maxStarDimensions is the most in which the star discrepancy is computed exactly.
const maxStarDimensions = 2

// maxBounded has the most points, by dimension, whose exact discrepancy takes a few seconds.
var maxBounded = [...]int64{1: 1 << 24, 2: 1 << 16}

// evaluateVariations returns V for each estimand, or NaN. It returns nil if the option is nil.
func evaluateVariations(recipe *pipeline.Recipe, option *setting.ByName) []float64 {
	if option == nil {
		return nil
	}
	if recipe.Normalize || recipe.Controls != nil || recipe.Learns() {
		const message = "the Koksma–Hlawka bound is for a plain average, and %s divides, corrects or tunes its own"
		recipe.Log.Add(source.Errorf(option.At, message, recipe.Name).Fix("remove variation"))
		return nil
	}

	integrands := recipe.Integrands()
	variations := method.Unknown(len(integrands))
	for i, given := range recipe.Eval.ByIntegrand(option, "variation", integrands) {
		value, ok := recipe.Eval.Number(given)
		if !ok {
			continue
		}
		switch {
		case value < 0:
			recipe.Log.Add(source.Errorf(given.At, "a variation cannot be negative").
				Fix("for a monotone g on (0, 1), it is |g(1) − g(0)|"))
		case !estimand.IsMean(recipe.Estimands[i]):
			const message = "the Koksma–Hlawka bound is for a mean, which %s is not"
			recipe.Log.Add(source.Errorf(given.At, message, integrands[i].Name).Fix("remove variation"))
		default:
			variations[i] = value
		}
	}
	return variations
}

// requireMeasurable refuses a bound for n points whose star discrepancy cannot be computed.
func (s *setSource) requireMeasurable(dimensions int, n int64) error {
	if s.variations == nil {
		return nil
	}
	if dimensions > maxStarDimensions || dimensions == 0 {
		const message = "the star discrepancy is computed in one or two dimensions, " +
			"and the integrand uses %d random numbers"
		return source.Errorf(s.variation.At, message, dimensions).Fix("remove variation")
	}
	if n > maxBounded[dimensions] {
		return source.Errorf(s.variation.At, "the star discrepancy of %s points would take too long", digits.Count(n)).
			Fix("lower n to %d, or remove variation", maxBounded[dimensions])
	}
	return nil
}

// bound returns what measures the points of a job's first trial.
func (s *setSource) bound(e *pipeline.Estimator, n int64) *trial.ErrorBound {
	discrepancy := func(first rng.Key) float64 {
		columns := method.Grid(len(e.Cube), int(n))
		for j, column := range columns {
			e.Plan.Set.Fill(column, j, 0, first.Child(method.MainStreams))
		}
		return pointset.StarDiscrepancy(columns)
	}
	return &trial.ErrorBound{Variations: s.variations, Discrepancy: discrepancy}
}
