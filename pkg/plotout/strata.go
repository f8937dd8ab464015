package plotout

import (
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/mcrun/mcrun/pkg/results"
)

// strataChart shows how the methods with unequal strata share out their points.
func strataChart(s subject) *chart {
	var shown []int
	for i, row := range s.rows {
		if counts := row.Details.Allocation; slices.ContainsFunc(counts, func(n results.Number) bool {
			return n.Float64() > counts[0].Float64()+2 || n.Float64() < counts[0].Float64()-2
		}) {
			shown = append(shown, i)
		}
	}
	if shown == nil {
		return nil
	}
	c := &chart{sheet: sheet{columns: min(2, len(shown)), panelHeight: 190}}
	heights := extent{0, 0, true}
	for _, i := range shown {
		for _, count := range s.rows[i].Details.Allocation {
			heights.include(1.06 * count.Float64())
		}
	}
	for _, i := range shown {
		counts := s.rows[i].Details.Allocation
		p := s.methodPanel(i, c.sheet.columns, "")
		p.x, p.y = axis{title: "stratum, from the lowest", low: 0.4, high: float64(len(counts)) + 0.6}, linearAxis("points", heights, 0)
		stride := max(1, int(roundStep(float64(len(counts))/10)))
		for k, count := range counts {
			left, right, top := p.x.at(float64(k)+0.6), p.x.at(float64(k)+1.4), p.y.at(count.Float64())
			if p.area(methodColour(i), point{left, 0}, point{left, top}, point{right, top}, point{right, 0}); (k+1)%stride == 0 {
				p.x.ticks = append(p.x.ticks, plot.Tick{Value: p.x.at(float64(k + 1)), Label: strconv.Itoa(k + 1)})
			}
		}
		c.sheet.panels = append(c.sheet.panels, p)
	}
	c.Name, c.Title = "strata", "How the points are shared among the strata"
	c.Caption = "The mean number that a trial draws in each stratum, any pilot aside. Proportional allocation follows the strata's probabilities. " +
		"Optimal allocation follows probability × standard deviation, and so favours the strata in which the integrand varies most."
	return c
}
