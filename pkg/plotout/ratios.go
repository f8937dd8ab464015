package plotout

import (
	"fmt"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// ratiosChart shows each method's variance ratio with its interval.
func ratiosChart(s subject) *chart {
	var values extent
	var names lanes
	borrowed, baseline := false, s.experiment.Baseline
	for _, row := range s.rows {
		names = append(names, shorten(row.Method, nameLength))
		if row.Method != baseline {
			values.include(shownRatio(row))
			borrowed = borrowed || row.VarianceRatio != nil && row.VarianceRatio.Basis == results.BasisWeights
		}
	}
	if !values.seen {
		return nil
	}
	values.include(1)
	x := logAxis("variance of "+shorten(baseline, nameLength)+" ÷ variance of the method (further right is better)", values, 0.05, 9)

	c := &chart{}
	var p *panel
	c.sheet, p = lanePanel(x, names, 34, 128)
	p.vertical(x.at(1), referenceLine)
	for i, row := range s.rows {
		y := names.at(i, 0.5)
		value, low, high := shownRatio(row)
		p.horizontal(y, gridLine)
		p.line(draw.LineStyle{Color: methodColour(i), Width: 2.2}, point{x.at(low), y}, point{x.at(high), y})
		p.dot(methodColour(i), point{x.at(value), y}, 3.2)
		p.note(y, ratioNote(row, baseline, s.remark(i)))
	}
	c.Name, c.Title = "ratios", "Variance ratios at equal cost in evaluations"
	c.Caption = fmt.Sprintf("A ratio of 10 means that %s needs ten times as many evaluations for the same accuracy.", baseline)
	if s.experiment.Replicates > 1 {
		c.Caption += fmt.Sprintf(" Bars are %s confidence intervals; one that crosses the dashed line at 1 shows no clear difference.",
			digits.Percent(s.experiment.Level, 6))
	}
	if borrowed {
		c.Caption += fmt.Sprintf(" The variance of %s is inferred from the best other method's draws, because its own trials have too few hits.", baseline)
	}
	return c
}

// shownRatio falls back on the pooled ratio, which is all that a single trial gives.
func shownRatio(row *results.Row) (value, low, high float64) {
	ratio := results.Ratio{Value: row.PooledVarianceRatio}
	if row.VarianceRatio != nil {
		ratio = *row.VarianceRatio
	}
	return ratio.Value.Float64(), ratio.Low.Float64(), ratio.High.Float64()
}

func ratioNote(row *results.Row, baseline, note string) string {
	value, interval := digits.Ratio(shownRatio(row))
	switch {
	case row.Method == baseline:
		return "the baseline"
	case row.Warns(results.ZeroVariance) && note == "":
		return "exact"
	case value == digits.Missing:
		return note
	case note != "":
		value += " (" + note + ")"
	}
	if row.VarianceRatio != nil {
		value += "\n" + interval
	}
	return digits.Typeset(value)
}
