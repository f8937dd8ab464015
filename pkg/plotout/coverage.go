package plotout

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// coverageChart shows the first trials' own intervals against the exact value, with those that miss it in black.
func coverageChart(s subject) *chart {
	shown := s.methodsWith(func(row *results.Row) bool {
		return len(row.Figures.Intervals) > 1 && !row.Warns(results.ZeroVariance)
	})
	if shown == nil {
		return nil
	}

	grid := sheet{columns: min(2, len(shown)), panelHeight: 175}
	c := newChart("coverage", "How often the trials' intervals hold the exact value", grid)
	for _, method := range shown {
		c.sheet.add(s.coveragePanel(method, grid.columns))
	}

	trials := len(s.rows[shown[len(shown)-1]].Figures.Intervals)
	c.Caption = fmt.Sprintf("The %s confidence intervals of the first %d trials, less the exact value. "+
		"Those that miss it are black; about %s should. The share above each panel is that of all the trials.",
		percent(s.experiment.Level), trials, percent(1-s.experiment.Level))
	return c
}

func (s subject) coveragePanel(method, columns int) *panel {
	row := s.rows[method]
	intervals := row.Figures.Intervals
	exact := s.integrand.Exact.Float64()
	deviations := between(0, 0)
	for _, interval := range intervals {
		deviations.include(interval.Low.Float64()-exact, interval.High.Float64()-exact)
	}

	p := s.methodPanel(method, columns, digits.Percent(row.Coverage.Float64(), 3)+" cover")
	p.x = linearAxis("trial", between(0, float64(len(intervals)+1)), 0)
	p.y = linearAxis("error", deviations, 0.05)

	for k, interval := range intervals {
		trial := float64(k + 1)
		low := interval.Low.Float64() - exact
		high := interval.High.Float64() - exact
		stroke := solid(methodColour(method), 1.1)
		covers := low <= 0 && 0 <= high
		if !covers {
			stroke.Color = ink
			p.dot(ink, p.at(trial, low/2+high/2), 1.9)
		}
		p.line(stroke, p.at(trial, low), p.at(trial, high))
	}
	p.horizontal(p.y.at(0), referenceLine)
	return p
}
