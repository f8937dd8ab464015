package verify

import (
	"maps"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/study"
	"github.com/mcrun/mcrun/pkg/results"
)

// checkTiming holds what timing.json derives against the stored rows and times. The times themselves never repeat.
func (v *Verdict) checkTiming(stored *results.Results) {
	if stored.Timing == nil {
		return
	}
	for i, timing := range stored.Timing.Rows {
		row := &stored.Rows[i]
		if !efficiencyFollows(stored, i) {
			v.faultf("timing.json: the efficiency of %s does not follow from the variances and the times", rowName(row))
		}
		if !neededTimeFollows(row, timing) {
			v.faultf("timing.json: the time needed by %s does not follow from the time of its trials", rowName(row))
		}
	}
	v.noteChecked("what timing.json derives from its times")
	v.Unchecked = append(v.Unchecked, "times")
}

func efficiencyFollows(stored *results.Results, index int) bool {
	row, timing := &stored.Rows[index], stored.Timing.Rows[index]
	baseline := slices.IndexFunc(stored.Rows, func(other results.Row) bool {
		return other.Method == stored.Experiment.Baseline && other.Integrand == row.Integrand && other.N == row.N &&
			maps.Equal(other.Params, row.Params)
	})
	ratio, efficiency := row.VarianceRatio, timing.Efficiency
	if ratio == nil || baseline < 0 {
		return efficiency == nil
	}
	speed := stored.Timing.Rows[baseline].CPUSeconds.Float64() / timing.CPUSeconds.Float64()
	if stored.Experiment.Tolerance != nil {
		speed *= row.Evaluations.Float64() / stored.Rows[baseline].Evaluations.Float64()
	}
	if efficiency == nil { // a coarse clock may give a time of 0
		return !(speed > 0) || math.IsInf(speed, 0)
	}
	return isProduct(efficiency.Value, ratio.Value, speed) && isProduct(efficiency.Low, ratio.Low, speed) &&
		isProduct(efficiency.High, ratio.High, speed)
}

func neededTimeFollows(row *results.Row, timing results.RowTiming) bool {
	if !timing.NeededSeconds.Known() {
		return true
	}
	if row.Needed == nil {
		return false
	}
	scale := row.Needed.N.Float64() / row.Evaluations.Float64()
	return study.TimesLongerTrial(timing.CPUSeconds.Float64(), scale) || isProduct(timing.NeededSeconds, timing.CPUSeconds, scale)
}

func isProduct(product, n results.Number, factor float64) bool {
	wanted := results.NumberOf(n.Float64() * factor)
	if !wanted.Known() {
		return !product.Known()
	}
	return within(product, wanted, tenDigits*math.Abs(wanted.Float64()))
}
