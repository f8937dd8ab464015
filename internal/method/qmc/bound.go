package qmc

import (
	"github.com/mcrun/mcrun/internal/engine/pointset"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file is the Koksma–Hlawka inequality (Niederreiter 1992, chapter 2): the error of an average is at most V · D*,
// the variation of the integrand on the unit cube times the star discrepancy of the points. Nothing in it is random, but only the user knows V.

// maxBounded has the most points, by dimension, whose exact discrepancy takes a few seconds.
var maxBounded = [...]int64{1: 1 << 24, 2: 1 << 16}

// readVariations returns V for each row, or NaN, and nil if the method has none.
func readVariations(recipe *pipeline.Recipe) []float64 {
	v := recipe.Options.Get("variation")
	if v == nil {
		return nil
	}
	if recipe.Normalize || recipe.Controls != nil || recipe.Learns() {
		recipe.Log.Add(source.Errorf(v.At, "the Koksma–Hlawka bound is for a plain average, and %s divides, corrects or tunes its own", recipe.Name).Fix("remove variation"))
		return nil
	}
	variations := method.Unknown(len(recipe.Estimands))
	for i, own := range recipe.Read.ByIntegrand(v, "variation", recipe.Integrands()) {
		switch value, given := recipe.Read.Number(own, "variation"); {
		case !given:
		case value < 0:
			recipe.Log.Add(source.Errorf(own.At, "a variation cannot be negative").Fix("for a monotone g on (0, 1), it is |g(1) − g(0)|"))
		case !estimand.IsMean(recipe.Estimands[i]):
			recipe.Log.Add(source.Errorf(own.At, "the Koksma–Hlawka bound is for a mean, which %s is not", recipe.Integrands()[i].Name).Fix("remove variation"))
		default:
			variations[i] = value
		}
	}
	return variations
}

func (s *setSource) requireMeasurable(recipe *pipeline.Recipe, dimensions int, n int64) error {
	switch v := recipe.Options.Get("variation"); {
	case s.variations == nil:
	case dimensions > 2 || dimensions == 0:
		return source.Errorf(v.At, "the star discrepancy is computed in one or two dimensions, and the integrand uses %d random numbers", dimensions).Fix("remove variation")
	case n > maxBounded[dimensions]:
		return source.Errorf(v.At, "the star discrepancy of %s points would take too long", digits.Count(n)).Fix("lower n to %d, or remove variation", maxBounded[dimensions])
	}
	return nil
}

// bound returns what measures the points of a job's first trial.
func (s *setSource) bound(e *pipeline.Estimator, n int64) *trial.ErrorBound {
	return &trial.ErrorBound{Variations: s.variations, Discrepancy: func(first rng.Key) float64 {
		columns := method.Grid(len(e.Cube), int(n))
		for j, column := range columns {
			e.Plan.Set.Fill(column, j, 0, first.Child(method.MainStreams))
		}
		return pointset.StarDiscrepancy(columns)
	}}
}
