// Package stratified is stratified sampling (Cochran 1977, chapter 5).
//
// The range of a uniform is cut into strata with probabilities p_k, and stratum k gets n_k points. The estimate
// Σ p_k · mean_k has the variance Σ p_k²·σ_k²/n_k: the differences between the strata's means have dropped out.
// Proportional allocation takes n_k ∝ p_k. The variance is least for n_k ∝ p_k·σ_k (Neyman 1934).
//
// For example, strata = 4 gives a quarter of the points to each of the ranges 0…¼, ¼…½, ½…¾ and ¾…1 of the uniform.
package stratified

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method/pipeline"
	"github.com/mcrun/mcrun/internal/trial"
)

const (
	// maxListedStrata bounds the strata that are sized one by one: those from breaks, or with a pilot.
	maxListedStrata = 100_000
	// leastMass is the probability under which a stratum counts as empty. It is near the least normal float64.
	leastMass = 1e-290
	// leastUnits in a stratum give it a variance.
	leastUnits = 2
)

// stratification is the source of a stratified method's points.
// With neither counts nor breaks, the strata follow n: each has one point, or else two.
type stratification struct {
	// at is the place of strata or breaks.
	at source.Pos
	// by names the stratified variables, and byAt is its place.
	by   []string
	byAt source.Pos
	// counts has the number of equally likely strata of each variable.
	counts []int64
	// mayHaveFewer says that the one count gives way to a smaller number of points.
	mayHaveFewer bool
	onePointEach bool
	// breaks are cut points in the variable's own units, and bands the ranges of its uniform between them.
	breaks []float64
	bands  []points.Band
	// optimal asks for Neyman's allocation, from a pilot that takes the share pilot of the points.
	optimal bool
	pilot   float64
}

// axisCount is the number of stratified variables. If by names none, there is one by default.
func (s *stratification) axisCount() int { return max(1, len(s.by)) }

// Fill implements pipeline.PointSource.
func (s *stratification) Fill(recipe *pipeline.Recipe, e *pipeline.Estimator, b pipeline.Budget) error {
	plan, err := s.plan(b, recipe.Paired)
	e.Plan = plan
	if s.optimal {
		e.Allocate = func(t *pipeline.Trial, plan *points.Plan) (*points.Plan, int64, error) {
			return neyman(t, plan, s.pilot)
		}
	}
	return err
}

// Annotate implements pipeline.PointSource.
func (*stratification) Annotate(*pipeline.Recipe, *pipeline.Estimator, *trial.Job) {}

// Qualify implements pipeline.PointSource.
func (*stratification) Qualify(t *trial.Traits) { t.Independent = false }

// Describe implements pipeline.PointSource.
func (s *stratification) Describe(a *typeset.Account, v *typeset.Average) {
	v.Sum = func(term func(string) string) string {
		return `\sum_k \frac{p_k}{n_k} ` + v.Series(term, "n_k", "{ki}")
	}
	a.Define("p_k", "is the probability of stratum "+typeset.Inline("k"))
	a.Define("n_k", "is its number of points")
	if v.Paired {
		a.Say("Each pair is mirrored within its own stratum.")
	}
	if s.optimal {
		v.Piloted = true
		a.Say("A pilot measures each stratum's standard deviation, " +
			"and the points are shared in proportion to that times its probability (Neyman).")
	}
}

// Axes implements pipeline.Stratifier. Of each variable it stratifies the first uniform that the program reads.
func (s *stratification) Axes(
	recipe *pipeline.Recipe, scope *compiler.Scope, p *schedule.Program,
) []compiler.Coordinate {
	firstUniform := map[string]compiler.Coordinate{}
	for _, input := range slices.Backward(p.Inputs()) {
		c := scope.Coordinate(input)
		if c.Role == points.Uniform {
			firstUniform[c.Variable] = c
		}
	}
	if len(s.by) == 0 {
		s.by = []string{firstRead(recipe.Model.VariableNames(), firstUniform)}
	}

	var axes []compiler.Coordinate
	for _, name := range s.by {
		axis, isRead := firstUniform[name]
		if !isRead && scope.IsCertain(name) {
			recipe.Log.Add(source.Errorf(s.byAt, "%s is a formula and not drawn, so it has no strata", name).
				Fix("stratify a variable that has a law"))
		} else if !isRead && len(firstUniform) > 0 {
			const message = "stratifying %s would change nothing, because the integrand does not use it"
			recipe.Log.Add(source.Errorf(s.byAt, message, name).Fix("stratify a variable that the integrand uses"))
		}
		axes = append(axes, axis)
	}

	if s.breaks != nil && !recipe.Failed() && recipe.Model.RequireVariable(s.by[0], s.at) != nil {
		recipe.Log.Add(source.Errorf(s.at,
			"breaks cut a variable of the target, and a process has no one value to cut").
			Fix("give strata, a count, instead"))
	}
	return axes
}

// firstRead returns the first of the variables that the program reads a uniform of, or else the first of all.
func firstRead(variables []string, firstUniform map[string]compiler.Coordinate) string {
	for _, name := range variables {
		if _, isRead := firstUniform[name]; isRead {
			return name
		}
	}
	return variables[0]
}

// CutVariable implements pipeline.Stratifier.
func (s *stratification) CutVariable() string {
	if s.breaks == nil {
		return ""
	}
	return s.by[0]
}

// LocateBreaks implements pipeline.Stratifier. It measures each band from its nearer tail, where the probabilities are
// small and so keep their digits.
func (s *stratification) LocateBreaks(scope *compiler.Scope) error {
	cuts, err := scope.Cuts(s.by[0], s.breaks, s.at)
	if err != nil {
		return err
	}
	cuts = slices.Concat([]compiler.Cut{{Lower: 0, Upper: 1}}, cuts, []compiler.Cut{{Lower: 1, Upper: 0}})
	ends := slices.Concat([]float64{math.Inf(-1)}, s.breaks, []float64{math.Inf(1)})

	for i, from := range cuts[:len(cuts)-1] {
		to := cuts[i+1]
		band := points.Band{Below: from.Lower, Mass: to.Lower - from.Lower, Above: to.Upper}
		if from.Upper < to.Lower {
			band.Mass = from.Upper - to.Upper
		}
		if band.Mass <= leastMass || math.IsNaN(band.Mass) {
			low := formula.FormatNumber(ends[i])
			high := formula.FormatNumber(ends[i+1])
			return source.Errorf(s.at, "%s is never drawn between %s and %s, so that stratum is empty", s.by[0], low,
				high).
				Fix("breaks are the interior cut points only; leave out the ends of the range")
		}
		s.bands = append(s.bands, band)
	}
	return nil
}

// plan lays out the strata for a budget, with proportional allocation. A unit is a point, or an antithetic pair.
func (s *stratification) plan(b pipeline.Budget, antithetic bool) (*points.Plan, error) {
	plan := &points.Plan{Antithetic: antithetic, Bands: s.bands}
	units := b.Main / plan.PointsPerUnit()
	plan.Axes = s.gridFor(units)
	strata := 1.0
	for _, cells := range plan.Axes {
		strata *= float64(cells)
	}

	if (s.optimal || s.bands != nil) && strata > maxListedStrata {
		const message = "%g strata are over the limit of %d for breaks or optimal allocation"
		return nil, source.Errorf(s.at, message, strata, maxListedStrata).Fix("use fewer strata")
	}
	least := s.unitsNeeded(strata)
	if float64(units) < least {
		reason := ""
		if s.optimal {
			reason = " and their pilot"
		}
		return nil, source.Errorf(s.at, "n = %d is too small for %.0f strata%s", b.N, strata, reason).
			Fix("raise n to at least %.0f, or use fewer strata", b.Needed(least*float64(plan.PointsPerUnit())))
	}

	if s.bands == nil {
		plan.Runs = points.Even(int64(strata), units)
	} else {
		plan.Runs = apportion(plan, masses(plan), units)
	}
	return plan, nil
}

// gridFor returns the number of strata along each axis, for a trial of so many units.
func (s *stratification) gridFor(units int64) []int64 {
	switch {
	case s.bands != nil:
		return []int64{int64(len(s.bands))}
	case s.onePointEach:
		return pipeline.LargestGrid(units, s.axisCount())
	case s.counts == nil, s.mayHaveFewer && units < s.counts[0]:
		return pipeline.LargestGrid(max(1, units/leastUnits), s.axisCount())
	}
	return s.counts
}

// unitsNeeded is the fewest that will do for so many strata.
func (s *stratification) unitsNeeded(strata float64) float64 {
	switch {
	case s.optimal: // the pilot and the rest must each reach every stratum
		return math.Ceil(leastUnits * strata / min(s.pilot, 1-s.pilot))
	case s.bands != nil:
		return leastUnits * strata
	}
	return strata
}
