package plotout

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// ratioLanes lays out a ratio with its interval for each method. It is nil if no method but the baseline has one.
// Those in behind, if any, are drawn hollow.
func (s subject) ratioLanes(title string, ratios []results.Ratio, behind []float64) *chart {
	var values extent
	for i, r := range ratios {
		if s.rows[i].Method != s.experiment.Baseline {
			values.include(r.Value.Float64(), r.Low.Float64(), r.High.Float64())
		}
	}
	if !values.seen {
		return nil
	}
	values.include(append(slices.Clone(behind), 1)...)
	c, names, x := &chart{}, s.lanes(), logAxis(title+" (further right is better)", values, 0.05, 8)
	var p *panel
	c.sheet, p = lanePanel(x, names, 34, 128)
	p.vertical(x.at(1), referenceLine)
	for i, r := range ratios {
		y := names.at(i, 0.5)
		if p.horizontal(y, gridLine); behind != nil {
			p.hollowDot(methodColour(i), point{x.at(behind[i]), y})
		}
		p.line(draw.LineStyle{Color: methodColour(i), Width: 2.2}, point{x.at(r.Low.Float64()), y}, point{x.at(r.High.Float64()), y})
		p.dot(methodColour(i), point{x.at(r.Value.Float64()), y}, 3.2)
		p.laneNote(names, i, s.ratioNote(i, r))
	}
	return c
}

// ratiosChart shows each method's variance ratio with its interval.
func ratiosChart(s subject) *chart {
	var ratios []results.Ratio
	borrowed, baseline := false, s.experiment.Baseline
	for _, row := range s.rows {
		ratios = append(ratios, shownRatio(row))
		borrowed = borrowed || shownRatio(row).Basis == results.BasisWeights
	}
	c := s.ratioLanes("variance of the baseline ÷ that of the method", ratios, nil)
	if c == nil {
		return nil
	}
	c.Name, c.Title = "ratios", "Variance ratios at equal cost in evaluations"
	c.Caption = fmt.Sprintf("A ratio of 10 means that %s needs ten times as many evaluations for the same accuracy.", baseline)
	if s.experiment.Replicates > 1 {
		c.Caption += fmt.Sprintf(" Bars are %s confidence intervals; one that crosses the dashed line at 1 shows no clear difference.",
			digits.Percent(s.experiment.Level, 6))
	}
	if borrowed {
		c.Caption += fmt.Sprintf(" The variance of %s is inferred from the best other method's draws, because its own trials have too few hits.", baseline)
	} else if slices.ContainsFunc(s.rows, func(row *results.Row) bool { return row.Method == baseline && doubtful(row) }) {
		c.Caption += fmt.Sprintf(" The warning on %s casts doubt on every ratio here.", baseline)
	}
	return c
}

// efficiencyChart counts time in place of evaluations.
func efficiencyChart(s subject) *chart {
	efficiencies, ratios := make([]results.Ratio, len(s.timings)), make([]float64, len(s.timings))
	for i, timing := range s.timings {
		if ratios[i] = math.NaN(); timing.Efficiency != nil {
			efficiencies[i], ratios[i] = *timing.Efficiency, shownRatio(s.rows[i]).Value.Float64()
		}
	}
	c := s.ratioLanes("variance × time, of the baseline ÷ of the method", efficiencies, ratios)
	if c != nil {
		c.Name, c.Title = "efficiency", "Efficiency at equal computing time"
		c.Caption = fmt.Sprintf("An efficiency of 10 means that %s needs ten times as long for the same accuracy. Hollow points are the variance ratios, "+
			"so the gap is what a method's evaluations cost. The bars allow for the error of the variances; the times vary with the machine and its load.", s.experiment.Baseline)
	}
	return c
}

// shownRatio falls back on the pooled ratio, which is all that a single trial gives.
func shownRatio(row *results.Row) results.Ratio {
	if row.VarianceRatio != nil {
		return *row.VarianceRatio
	}
	return results.Ratio{Value: row.PooledVarianceRatio}
}

func (s subject) ratioNote(method int, r results.Ratio) string {
	value, low, high := digits.Ratio(r.Value.Float64(), r.Low.Float64(), r.High.Float64())
	interval := low + " to " + high
	switch row, note := s.rows[method], s.remark(method); {
	case row.Method == s.experiment.Baseline && note != "":
		return "the baseline\n(" + note + ")"
	case row.Method == s.experiment.Baseline:
		return "the baseline"
	case row.Warns(results.ZeroVariance) && note == "":
		return "exact"
	case value == digits.Missing:
		return note
	case note != "":
		value += " (" + note + ")"
	}
	if r.Low.Known() {
		value += "\n" + interval
	}
	return digits.Typeset(value)
}
