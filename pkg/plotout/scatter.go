package plotout

import (
	"math"
	"strconv"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows the correlations on which antithetic pairs and control variates rest.

func pairsChart(s subject) *chart {
	pairsOf := func(row *results.Row) *results.Scatter { return row.Figures.Method.Pairs }
	grid := s.scatterSheet("value at u", "value at 1 − u", pairsOf)
	if grid.panels == nil {
		return nil
	}
	c := newChart("pairs", "The two halves of an antithetic pair", grid)
	c.Caption = "Each point is one pair's two values, with any weights. " +
		"For a correlation ρ, pairing multiplies the variance at equal cost by 1 + ρ."
	return c
}

func controlChart(s subject) *chart {
	controlOf := func(row *results.Row) *results.Scatter { return row.Figures.Method.Control }
	grid := s.scatterSheet("first control", "integrand", controlOf)
	if grid.panels == nil {
		return nil
	}
	c := newChart("control", "How closely the control follows the integrand", grid)
	c.Caption = "Each point is one draw, with any weight. " +
		"For a correlation ρ, this control alone multiplies the variance by 1 − ρ² at best."
	return c
}

// scatterSheet has a panel, with those titles on its axes, for each method that has such points.
func (s subject) scatterSheet(across, up string, scatterOf func(*results.Row) *results.Scatter) sheet {
	shown := s.methodsWith(func(row *results.Row) bool { return scatterOf(row) != nil })
	grid := sheet{columns: min(2, len(shown)), panelHeight: 225}
	for _, method := range shown {
		scatter := scatterOf(s.rows[method])
		frame := linesPanel([][]results.Point{scatter.Points}, across, up)

		p := s.methodPanel(method, grid.columns, "ρ = "+correlationText(scatter.Correlation))
		p.x = frame.x
		p.y = frame.y
		p.dots(faded(methodColour(method), halfOpacity), scatter.Points, 1.8)
		grid.add(p)
	}
	return grid
}

// correlationText has two decimals, and more where the distance from ±1 is what matters.
func correlationText(rho float64) string {
	const (
		visible      = 0.02 // at two decimals
		mostDecimals = 6
	)
	decimals := 2
	for distance := 1 - math.Abs(rho); distance < visible && decimals < mostDecimals; distance *= 10 {
		decimals++
	}
	return digits.Typeset(strconv.FormatFloat(rho, 'f', decimals, 64))
}
