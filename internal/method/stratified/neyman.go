package stratified

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/maths/vec"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

const (
	// floorShare is the least part of its proportional share that a stratum gets,
	// because a pilot can miss a stratum's variance altogether.
	floorShare = 0.05
)

// masses returns the probability of each of a plan's strata.
func masses(plan *points.Plan) []float64 {
	var all []float64
	for _, band := range plan.Bands {
		all = append(all, band.Mass)
	}
	if plan.Bands == nil {
		strata, _ := plan.Size()
		all = slices.Repeat([]float64{plan.Runs[0].Mass}, int(strata))
	}
	return all
}

// apportion gives each stratum two units, for its variance, and comes as close to the shares as the rest allows.
func apportion(plan *points.Plan, shares []float64, units int64) []points.Run {
	const least = 2
	wanted, total := make([]float64, len(shares)), vec.Sum(shares)
	for k, share := range shares {
		wanted[k] = wanted[max(0, k-1)] + max(0, float64(share/total*float64(units))-least)
	}
	spare, given := units-least*int64(len(shares)), int64(0)
	runs := make([]points.Run, len(shares))
	for k, mass := range masses(plan) {
		upTo := spare // rounding the running total makes the parts add up
		if all := wanted[len(wanted)-1]; all > 0 {
			upTo = int64(math.Round(wanted[k] / all * float64(spare)))
		}
		runs[k] = points.Run{First: int64(k), Strata: 1, Units: least + upTo - given, Mass: mass}
		given = upTo
	}
	return runs
}

// neyman spends the pilot evenly over the strata, and returns the plan that
// shares the rest in proportion to probability × standard deviation. The pilot
// stays out of the estimate, which it would bias.
func neyman(t *pipeline.Trial, plan *points.Plan, share float64) (tuned *points.Plan, spent int64, err error) {
	strata, units := plan.Size()
	each := max(2, int64(share*float64(units))/strata)
	first, probabilities := t.Averagers[0], masses(plan)

	pilot := *plan
	parts, whole := make([]stats.Moments, strata), stats.NewMoments(first.Columns())
	for k, mass := range probabilities {
		pilot.Runs = []points.Run{{First: int64(k), Strata: 1, Units: each, Mass: mass}}
		if err := t.Sample(&pilot, t.Key.Child(method.PilotStreams), false, 0); err != nil {
			return nil, 0, err
		}
		parts[k] = stats.NewMoments(first.Columns())
		parts[k].Add(&t.Totals[0].Closed)
		whole.Add(&t.Totals[0].Closed)
	}

	// With controls or self-normalization, it is the linearized estimator that should vary little.
	estimate := first.Linearized(&whole)
	shares := slices.Clone(probabilities)
	if spread := whole.SD(estimate.Gradient); estimate.Rounding(whole.Count()).Less(spread) {
		for k := range shares {
			shares[k] = parts[k].SD(estimate.Gradient).Div(spread).Float()
		}
		total := vec.Sum(shares)
		for k, mass := range probabilities {
			shares[k] = max(shares[k]/total, floorShare*mass)
		}
	}
	main := *plan
	main.Runs = apportion(plan, shares, units-each*strata)
	return &main, each * strata * plan.PointsPerUnit(), nil
}
