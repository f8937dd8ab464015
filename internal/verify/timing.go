package verify

import (
	"maps"
	"math"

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

// efficiencyFollows reports whether a row's efficiency is its variance ratio × the baseline's time / its own time.
func efficiencyFollows(stored *results.Results, index int) bool {
	row := &stored.Rows[index]
	timing := stored.Timing.Rows[index]
	ratio := row.Gain()
	efficiency := timing.Efficiency

	baseline, hasBaseline := baselineOf(stored, row)
	if row.VarianceRatio == nil || !hasBaseline {
		return efficiency == nil
	}

	speed := stored.Timing.Rows[baseline].CPUSeconds.Float64() / timing.CPUSeconds.Float64()
	if stored.Experiment.Tolerance != nil { // the trials differ in length, so the times are taken for one evaluation
		speed *= row.Evaluations.Float64() / stored.Rows[baseline].Evaluations.Float64()
	}
	if efficiency == nil { // a coarse clock may give a time of 0
		return !(speed > 0) || math.IsInf(speed, 0)
	}
	return isProduct(efficiency.Value, ratio.Value, speed) &&
		isProduct(efficiency.Low, ratio.Low, speed) &&
		isProduct(efficiency.High, ratio.High, speed)
}

// baselineOf returns the index of the baseline's row for the same quantity, n and swept point.
func baselineOf(stored *results.Results, row *results.Row) (index int, found bool) {
	for i := range stored.Rows {
		other := &stored.Rows[i]
		isBeside := other.Integrand == row.Integrand && other.N == row.N && maps.Equal(other.Params, row.Params)
		if isBeside && other.Method == stored.Experiment.Baseline {
			return i, true
		}
	}
	return 0, false
}

// neededTimeFollows reports whether the time for the needed n is in proportion to that of the row's trials.
func neededTimeFollows(row *results.Row, timing results.RowTiming) bool {
	if !timing.NeededSeconds.Known() {
		return true
	}
	if row.Needed == nil {
		return false
	}
	scale := row.Needed.N.Float64() / row.Evaluations.Float64()
	if study.TimesLongerTrial(timing.CPUSeconds.Float64(), scale) { // it was measured, and not derived
		return true
	}
	return isProduct(timing.NeededSeconds, timing.CPUSeconds, scale)
}

func isProduct(product, n results.Number, factor float64) bool {
	wanted := results.NumberOf(n.Float64() * factor)
	if !wanted.Known() {
		return !product.Known()
	}
	return isNear(product, wanted, tenDigits*math.Abs(wanted.Float64()))
}
