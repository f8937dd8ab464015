package plotout

import (
	"strconv"

	"gonum.org/v1/plot"

	"github.com/mcrun/mcrun/pkg/results"
)

// strataChart shows how the methods with unequal strata share out their points.
func strataChart(s subject) *chart {
	shown := s.methodsWith(hasUnequalStrata)
	if shown == nil {
		return nil
	}
	heights := between(0, 0)
	for _, method := range shown {
		for _, count := range s.rows[method].Details.Allocation {
			heights.include(headroom * count.Float64())
		}
	}

	grid := sheet{columns: min(2, len(shown)), panelHeight: 190}
	c := newChart("strata", "How the points are shared among the strata", grid)
	for _, method := range shown {
		p := s.methodPanel(method, grid.columns, "")
		p.y = linearAxis("points", heights, 0)
		p.allocation(s.rows[method].Details.Allocation, method)
		c.sheet.add(p)
	}
	c.Caption = "The mean number that a trial draws in each stratum, any pilot aside. " +
		"Proportional allocation follows the strata's probabilities. " +
		"Optimal allocation follows probability × standard deviation."
	return c
}

func hasUnequalStrata(row *results.Row) bool {
	const rounding = 2 // points, by which equal strata may differ: one pair
	counts := row.Details.Allocation
	for _, count := range counts {
		first := counts[0].Float64()
		if count.Float64() > first+rounding || count.Float64() < first-rounding {
			return true
		}
	}
	return false
}

// allocation draws a bar for each stratum, at its number from 1, and labels about ten of them.
func (p *panel) allocation(counts []results.Number, method int) {
	p.x = axis{title: "stratum, from the lowest", low: 0.4, high: float64(len(counts)) + 0.6}
	stride := max(1, int(roundStep(float64(len(counts))/10)))

	for k, count := range counts {
		left := p.x.at(float64(k) + 0.6)
		right := p.x.at(float64(k) + 1.4)
		p.area(methodColour(method), barOutline(left, right, p.y.at(count.Float64()))...)

		number := k + 1
		if number%stride == 0 {
			p.x.ticks = append(p.x.ticks, plot.Tick{Value: p.x.at(float64(number)), Label: strconv.Itoa(number)})
		}
	}
}
