package plotout

import (
	"strconv"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

func pairsChart(s subject) *chart {
	c := s.scatterChart("value at u", "value at 1 − u", func(f results.MethodFigure) *results.Scatter { return f.Pairs })
	if c != nil {
		c.Name, c.Title = "pairs", "The two halves of an antithetic pair"
		c.Caption = "Each point is one pair's two values, with any weights. For a correlation ρ, pairing multiplies the variance at equal cost by 1 + ρ: " +
			"it helps if the points fall to the right, and hurts if they rise."
	}
	return c
}

func controlChart(s subject) *chart {
	c := s.scatterChart("first control", "integrand", func(f results.MethodFigure) *results.Scatter { return f.Control })
	if c != nil {
		c.Name, c.Title = "control", "The integrand against its control"
		c.Caption = "Each point is one draw, with any weight. For a correlation ρ, this control alone multiplies the variance by 1 − ρ² at best: " +
			"the closer the points lie to a straight line, the more it removes."
	}
	return c
}

func (s subject) scatterChart(across, up string, of func(results.MethodFigure) *results.Scatter) *chart {
	var shown []int
	for i, row := range s.rows {
		if of(row.Figures.Method) != nil {
			shown = append(shown, i)
		}
	}
	if shown == nil {
		return nil
	}
	c := &chart{sheet: sheet{columns: min(2, len(shown)), panelHeight: 225}}
	for _, i := range shown {
		scatter := of(s.rows[i].Figures.Method)
		p, frame := s.methodPanel(i, c.sheet.columns, "ρ = "+correlationText(scatter.Correlation)), seriesPanel(results.Series{Lines: [][]results.Point{scatter.Points}}, across, up)
		p.x, p.y = frame.x, frame.y
		for _, at := range scatter.Points {
			p.dot(faded(methodColour(i), 0x90), p.place(at), 1.8)
		}
		c.sheet.panels = append(c.sheet.panels, p)
	}
	return c
}

// correlationText has two decimals, and more where the distance from ±1 is what matters.
func correlationText(rho float64) string {
	decimals := 2
	for rest := 1 - max(rho, -rho); rest < 0.02 && decimals < 6; rest *= 10 {
		decimals++
	}
	return digits.Typeset(strconv.FormatFloat(rho, 'f', decimals, 64))
}
