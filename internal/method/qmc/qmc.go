// Package qmc takes a trial's points from a point set: a Latin hypercube (McKay, Beckman and Conover 1979), or a low-discrepancy sequence (Niederreiter 1992).
//
// Such points fill the cube more evenly than random ones. Each trial randomizes its set, so that every point alone is uniform.
// The estimate is then unbiased, and the spread of the trials gives its error.
package qmc

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/pointset"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Each set's construction has its own file in package pointset.
var (
	LHS = setKind("lhs", &pointset.LatinHypercube, nil,
		"Cuts every variable's range into n equally likely slices, and draws one point in each, paired at random. "+
			"That removes the variance which the variables cause one at a time.")
	Sobol = sequenceKind("sobol", &pointset.Sobol,
		"Takes the points of Sobol's sequence, which fill the cube far more evenly than random ones.")
	Halton = sequenceKind("halton", &pointset.Halton,
		"Takes the points of Halton's sequence, which mirrors the digits of 0, 1, 2, … in another prime base for each dimension.")
	Faure = sequenceKind("faure", &pointset.Faure,
		"Takes the points of Faure's sequence, which uses one prime base and mixes the digits differently for each dimension.")
	Niederreiter = sequenceKind("niederreiter", &pointset.Niederreiter,
		"Takes the points of Niederreiter's sequence in base 2, which is built from irreducible polynomials.")
	Lattice = sequenceKind("lattice", &pointset.Lattice,
		"Takes the points of a rank-1 lattice: the multiples of one vector, wrapped into the cube. It suits smooth, periodic integrands best.")
)

func sequenceKind(name string, family *pointset.Family, summary string) method.Kind {
	return setKind(name, family, []string{"randomize"}, summary+" Unless they are to be classical, each trial randomizes them afresh, and the spread of the trials gives the error.")
}

func setKind(name string, family *pointset.Family, options []string, summary string) method.Kind {
	return method.Kind{Name: name, Slot: method.PointsSlot, Options: append(options, "variation"), Summary: summary, Build: pipeline.Part(func(recipe *pipeline.Recipe) {
		randomize := recipe.Options.Get("randomize")
		s := &setSource{name: name, family: family, randomized: recipe.Read.Switch(randomize, "randomize", true)}
		recipe.Source, recipe.Checks = s, append(recipe.Checks, func() {
			if s.variations = readVariations(recipe); recipe.Learns() && !s.randomized {
				recipe.Log.Add(source.Errorf(randomize.At, "%s tunes itself on random draws, so it cannot be the classical, fixed sequence", recipe.Name).Fix("remove randomize = false"))
			}
		})
	})}
}

// setSource takes a trial's points from a point set.
type setSource struct {
	name       string
	family     *pointset.Family
	randomized bool
	variations []float64 // by row, or nil
}

func (s *setSource) Qualify(t *trial.Traits) { t.Deterministic, t.Independent = !s.randomized, false }

func (*setSource) Describe(a *typeset.Account, v *typeset.Average) {
	v.Points = `X_i = F^{-1}(u_i)`
	a.Define("u_i", "is a point of the set")
}

func (s *setSource) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	if len(e.Cube) > s.family.MaxAxes {
		return source.Errorf(recipe.At, "the integrand uses %d random numbers a point, over the limit of %d for %s", len(e.Cube), s.family.MaxAxes, s.name).
			Fix(`use kind = "lhs", which has no limit`)
	}
	if err := recipe.RequireUnseeded(e.Pipeline, recipe.At, "a classical sequence", "remove randomize = false"); err != nil && !s.randomized {
		return err
	}
	count := b.Main
	if b.Share > 0 && s.family.PowerOfTwo {
		// What a pilot leaves is cut down to two balanced sets at most, and the pilot gets the rest.
		count &^= 1<<max(0, bits.Len64(uint64(count))-2) - 1
	}
	e.Plan.Runs, e.Plan.Dependent = points.Even(1, count), true
	e.Plan.Set = s.family.New(max(1, len(e.Cube)), count, s.randomized)
	return s.requireMeasurable(recipe, len(e.Cube), count)
}

func (s *setSource) Annotate(_ *pipeline.Recipe, e *pipeline.Estimator, job *trial.Job) {
	if below := int64(1) << (bits.Len64(uint64(job.N)) - 1); s.family.PowerOfTwo && below != job.N && e.PilotSize == 0 {
		job.Warnings = append(job.Warnings, results.Warning{Code: results.UnbalancedN, Message: fmt.Sprintf(
			"The points of %s are evenly spread only if n is a power of two, and %s is not. The estimate is still valid, but n = %s may well be more accurate; the next is %s.",
			s.name, digits.Count(job.N), digits.Count(below), digits.Count(2*below))})
	}
	if s.variations != nil {
		job.Bound = s.bound(e, job.N)
	}
	if dimensions, count := len(e.Cube), min(job.N, shownPoints); dimensions > 0 {
		job.Illustrate = func(_ context.Context, key rng.Key, _ int) (results.MethodFigure, error) {
			return patternFigure(s.family.New(dimensions, count, s.randomized), dimensions, int(count), key), nil
		}
	}
}

const (
	shownPoints = 256
	// A discrepancy is the mean over measuredSets randomizations, in at most maxMeasured dimensions.
	measuredSets, maxMeasured = 8, 32
)

// patternFigure shows a small set beside as many random points.
func patternFigure(set points.Set, dimensions, count int, key rng.Key) (figure results.MethodFigure) {
	dimensions = min(dimensions, maxMeasured)
	name, measure := "star", pointset.StarDiscrepancy
	if dimensions > 2 {
		name, measure = "L2-star", func(columns [][]float64) float64 { return special.Exp(pointset.LogL2StarDiscrepancy(columns)) }
	}
	own, random, ownMean, randomMean := method.Grid(dimensions, count), method.Grid(dimensions, count), 0.0, 0.0
	var stream rng.Stream
	stream.Seed(key.Child(rng.FigureStreams))
	for replicate := range uint64(measuredSets) {
		for j := range own {
			set.Fill(own[j], j, 0, key.Child(replicate).Child(method.MainStreams))
			stream.Fill(random[j])
		}
		if ownMean, randomMean = ownMean+float64(measure(own)/measuredSets), randomMean+float64(measure(random)/measuredSets); replicate == 0 {
			figure.Pattern, figure.Scatter = project(own), project(random)
		}
	}
	figure.Discrepancy = &results.Discrepancy{Kind: name, Points: count, Dimensions: dimensions, Value: results.NumberOf(ownMean), Random: results.NumberOf(randomMean)}
	return figure
}

// project returns the first two coordinates. A point with only one is set against its place in the sequence.
func project(columns [][]float64) []results.Point {
	projected := make([]results.Point, len(columns[0]))
	for i, x := range columns[0] {
		if projected[i] = (results.Point{X: x, Y: (float64(i) + 0.5) / float64(len(projected))}); len(columns) > 1 {
			projected[i].Y = columns[1][i]
		}
	}
	return projected
}
