package stratified

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// floorShare is the least part of its proportional share that a stratum gets, because a pilot can miss a stratum's
// variance altogether.
const floorShare = 0.05

// masses returns the probability of each of a plan's strata.
func masses(plan *points.Plan) []float64 {
	if plan.Bands == nil {
		strata, _ := plan.Size()
		return slices.Repeat([]float64{plan.Runs[0].Mass}, int(strata))
	}
	var all []float64
	for _, band := range plan.Bands {
		all = append(all, band.Mass)
	}
	return all
}

// apportion deals out so many units. Each stratum gets leastUnits, for its variance, and the rest bring the strata as
// close to their shares as they can.
func apportion(plan *points.Plan, shares []float64, units int64) []points.Run {
	// wantedUpTo has the running total of what the strata want beyond the least.
	wantedUpTo := make([]float64, len(shares))
	wanted := 0.0
	totalShare := vec.Sum(shares)
	for k, share := range shares {
		wanted += max(0, float64(share/totalShare*float64(units))-leastUnits)
		wantedUpTo[k] = wanted
	}

	spare := units - leastUnits*int64(len(shares))
	runs := make([]points.Run, len(shares))
	given := int64(0)
	for k, mass := range masses(plan) {
		givenUpTo := spare
		if wanted > 0 { // rounding the running total makes the parts add up
			givenUpTo = int64(math.Round(wantedUpTo[k] / wanted * float64(spare)))
		}
		runs[k] = points.Run{First: int64(k), Strata: 1, Units: leastUnits + givenUpTo - given, Mass: mass}
		given = givenUpTo
	}
	return runs
}

// neyman spends a share of the plan as a pilot, evenly over the strata. It returns the plan that shares the rest in
// proportion to probability × standard deviation. The pilot stays out of the estimate, which it would bias.
func neyman(t *pipeline.Trial, plan *points.Plan, share float64) (tuned *points.Plan, spent int64, err error) {
	strata, units := plan.Size()
	pilotUnits := max(leastUnits, int64(share*float64(units))/strata) // in each stratum
	probabilities := masses(plan)
	first := t.Averagers[0]

	pilot := *plan
	byStratum := make([]stats.Moments, strata)
	whole := stats.NewMoments(first.Columns())
	for k, mass := range probabilities {
		pilot.Runs = []points.Run{{First: int64(k), Strata: 1, Units: pilotUnits, Mass: mass}}
		err := t.Sample(&pilot, t.Key.Child(method.PilotStreams), false, 0)
		if err != nil {
			return nil, 0, err
		}
		byStratum[k] = stats.NewMoments(first.Columns())
		byStratum[k].Add(&t.Totals[0].Closed)
		whole.Add(&t.Totals[0].Closed)
	}

	main := *plan
	main.Runs = apportion(plan, optimalShares(first, byStratum, &whole, probabilities), units-pilotUnits*strata)
	return &main, pilotUnits * strata * plan.PointsPerUnit(), nil
}

// optimalShares returns Neyman's shares from the pilot's moments, or the probabilities if the pilot has seen
// no variance.
func optimalShares(
	e *estimand.Averager,
	byStratum []stats.Moments,
	whole *stats.Moments,
	probabilities []float64,
) []float64 {
	// With controls or self-normalization, it is the linearized estimator that should vary little.
	estimate := e.Linearized(whole)
	spread := whole.SD(estimate.Gradient)
	if !estimate.Rounding(whole.Count()).Less(spread) {
		return probabilities
	}

	// A stratum's moments have its probability in them already.
	shares := make([]float64, len(byStratum))
	for k := range shares {
		shares[k] = byStratum[k].SD(estimate.Gradient).Div(spread).Float()
	}
	total := vec.Sum(shares)
	for k, mass := range probabilities {
		shares[k] = max(shares[k]/total, floorShare*mass)
	}
	return shares
}
