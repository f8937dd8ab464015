package plotout

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/study/verdict"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// ratiosChart shows each method's variance ratio with its interval.
func ratiosChart(s subject) *chart {
	var ratios []results.Ratio
	for _, row := range s.rows {
		ratios = append(ratios, shownRatio(row))
	}
	grid, hasRatios := s.ratioSheet("variance of the baseline ÷ that of the method", ratios, nil)
	if !hasRatios {
		return nil
	}

	c := newChart("ratios", "Variance ratios at equal cost in evaluations", grid)
	baseline := s.experiment.Baseline
	c.Caption = fmt.Sprintf("A ratio of 10 means that %s needs ten times as many evaluations for the same accuracy.",
		baseline)
	if s.experiment.Replicates > 1 {
		c.Caption += fmt.Sprintf(" Bars are %s confidence intervals; "+
			"one that crosses the dashed line at 1 shows no clear difference.", percent(s.experiment.Level))
	}

	isInferred := func(ratio results.Ratio) bool { return ratio.Basis == results.BasisWeights }
	isDoubtedBaseline := func(row *results.Row) bool { return row.Method == baseline && verdict.IsDoubted(row) }
	switch {
	case slices.ContainsFunc(ratios, isInferred):
		c.Caption += fmt.Sprintf(" The variance of %s is inferred from the best other method's draws, "+
			"because its own trials have too few hits.", baseline)
	case slices.ContainsFunc(s.rows, isDoubtedBaseline):
		c.Caption += fmt.Sprintf(" The warning on %s casts doubt on every ratio here.", baseline)
	}
	return c
}

// efficiencyChart counts time in place of evaluations.
func efficiencyChart(s subject) *chart {
	efficiencies := make([]results.Ratio, len(s.timings))
	varianceRatios := make([]float64, len(s.timings))
	for method, timing := range s.timings {
		varianceRatios[method] = math.NaN()
		if timing.Efficiency != nil {
			efficiencies[method] = *timing.Efficiency
			varianceRatios[method] = shownRatio(s.rows[method]).Value.Float64()
		}
	}
	grid, hasRatios := s.ratioSheet("variance × time, of the baseline ÷ of the method", efficiencies, varianceRatios)
	if !hasRatios {
		return nil
	}

	c := newChart("efficiency", "Efficiency at equal computing time", grid)
	c.Caption = fmt.Sprintf("An efficiency of 10 means that %s needs ten times as long for the same accuracy. "+
		"Hollow points are the variance ratios, so the gap is what a method's evaluations cost. "+
		"The bars allow for the error of the variances; the times vary with the machine and its load.",
		s.experiment.Baseline)
	return c
}

// shownRatio is the row's gain, and undefined if it has none.
func shownRatio(row *results.Row) results.Ratio {
	if gain := row.Gain(); gain != nil {
		return *gain
	}
	return results.Ratio{}
}

// ratioSheet lays out a ratio with its interval for each method, and any hollow values behind those. It reports
// whether a method other than the baseline has one.
func (s subject) ratioSheet(title string, ratios []results.Ratio, hollow []float64) (grid sheet, hasRatios bool) {
	var values extent
	for method, ratio := range ratios {
		if s.rows[method].Method != s.experiment.Baseline {
			values.include(ratio.Value.Float64(), ratio.Low.Float64(), ratio.High.Float64())
		}
	}
	if !values.seen {
		return sheet{}, false
	}
	values.include(hollow...)
	values.include(1)

	names := s.strips()
	x := logAxis(title+" (further right is better)", values, 0.05, 8)
	grid, p := stripSheet(x, names, 34, 140)
	p.vertical(x.at(1), referenceLine)

	for method, ratio := range ratios {
		colour := methodColour(method)
		y := names.middle(method)
		p.horizontal(y, gridLine)
		if hollow != nil {
			p.hollowDot(colour, point{x.at(hollow[method]), y})
		}
		p.line(solid(colour, 2.2), point{x.at(ratio.Low.Float64()), y}, point{x.at(ratio.High.Float64()), y})
		p.dot(colour, point{x.at(ratio.Value.Float64()), y}, 3.2)
		p.stripNote(names, method, s.ratioNote(method, ratio))
	}
	return grid, true
}

func (s subject) ratioNote(method int, ratio results.Ratio) string {
	row := s.rows[method]
	remark := s.remark(method)
	isBaseline := row.Method == s.experiment.Baseline
	switch {
	case isBaseline && remark != "":
		return "the baseline\n(" + remark + ")"
	case isBaseline:
		return "the baseline"
	case row.Warns(results.ZeroVariance) && remark == "":
		return "exact"
	case !ratio.Value.Known():
		return remark
	}

	note, low, high := digits.Ratio(ratio.Value.Float64(), ratio.Low.Float64(), ratio.High.Float64())
	if remark != "" {
		note += " (" + remark + ")"
	}
	if ratio.Low.Known() {
		note += "\n(" + low + " to " + high + ")"
	}
	return digits.Typeset(note)
}
