// Package qmc takes a trial's points from a point set: a Latin hypercube (McKay, Beckman and Conover 1979), or a
// low-discrepancy sequence (Niederreiter 1992).
//
// Such points fill the cube more evenly than random ones: any 16 points of Sobol's sequence that start at a multiple of
// 16 put one point into each sixteenth of every axis. Each trial randomizes its set, so that every point alone is
// uniform. The estimate is then unbiased, and the spread of the trials gives its error.
package qmc

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// setSource takes a trial's points from a point set.
type setSource struct {
	options
	// variations has each estimand's variation, or NaN. It is nil if the file gives none.
	variations []float64
}

// Qualify implements pipeline.PointSource.
func (s *setSource) Qualify(t *trial.Traits) {
	t.Deterministic = !s.randomized
	t.Independent = false
}

// Describe implements pipeline.PointSource.
func (*setSource) Describe(a *typeset.Account, v *typeset.Average) {
	v.Points = `X_i = F^{-1}(u_i)`
	a.Define("u_i", "is a point of the set")
}

// Fill implements pipeline.PointSource.
func (s *setSource) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	dimensions := len(e.Cube)
	if dimensions > s.family.MaxAxes {
		const message = "the integrand uses %d random numbers a point, over the limit of %d for %s"
		return source.Errorf(recipe.At, message, dimensions, s.family.MaxAxes, s.name).
			Fix(`use kind = "lhs", which has no limit`)
	}
	if !s.randomized {
		err := recipe.RequireUnseeded(e.Pipeline, recipe.At, "a classical sequence", "remove randomize = false")
		if err != nil {
			return err
		}
	}

	count := b.Main
	if b.Share > 0 && s.family.PowerOfTwo {
		// What a pilot leaves is cut down to two balanced sets at most, and the pilot gets the rest.
		count = keepLeadingBits(count, 2)
	}
	e.Plan.Runs = points.Even(1, count)
	e.Plan.Dependent = true
	e.Plan.Set = s.family.New(max(1, dimensions), count, s.randomized)
	return s.requireMeasurable(dimensions, count)
}

// keepLeadingBits clears all but so many of the highest binary digits of x. With 2 it turns 13 into 12.
func keepLeadingBits(x int64, kept int) int64 {
	cleared := max(0, bits.Len64(uint64(x))-kept)
	return x >> cleared << cleared
}

// Annotate implements pipeline.PointSource.
func (s *setSource) Annotate(_ *pipeline.Recipe, e *pipeline.Estimator, job *trial.Job) {
	powerBelow := keepLeadingBits(job.N, 1)
	if s.family.PowerOfTwo && powerBelow != job.N && e.PilotSize == 0 {
		fact := fmt.Sprintf("The points of %s are evenly spread only if n is a power of two, and %s is not. "+
			"The estimate is still valid, but a power of two may well be more accurate.",
			s.name, digits.Count(job.N))
		advice := caution.Advicef("Use n = %s or %s.", digits.Count(powerBelow), digits.Count(2*powerBelow))
		job.Warnings = append(job.Warnings, caution.New(results.UnbalancedN, fact, advice))
	}
	if s.variations != nil {
		job.Bound = s.bound(e, job.N)
	}

	dimensions := len(e.Cube)
	count := min(job.N, shownPoints)
	if dimensions > 0 {
		job.Illustrate = func(_ context.Context, key rng.Key, _ int) (results.MethodFigure, error) {
			set := s.family.New(dimensions, count, s.randomized)
			return patternFigure(set, dimensions, int(count), key), nil
		}
	}
}
