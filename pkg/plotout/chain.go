package plotout

import (
	"slices"

	"github.com/mcrun/mcrun/pkg/results"
)

// chainChart has a row for each quantity that a chain has traced: its trace, and its autocorrelations.
func chainChart(row *results.Row, method int) *chart {
	f := row.Figures.Method
	if len(f.Traces) == 0 || len(f.Autocorrelations) != len(f.Traces) {
		return nil
	}

	c := newChart("chain", "Traces and autocorrelations", sheet{columns: 2, panelHeight: 165})
	for j, trace := range f.Traces {
		c.sheet.add(tracePanel(trace, float64(f.BurnIn), method), autocorrelationPanel(f.Autocorrelations[j], method))
	}
	c.Caption = "Left: states of the first trial's chain, over those of any next trials in grey. " +
		"The burn-in is shaded. Right: the first chain's autocorrelations after it."
	return c
}

func tracePanel(trace results.Series, burnIn float64, method int) *panel {
	p := linesPanel(trace.Lines, "evaluation", "")
	p.y = linearAxis(shorten(trace.Name, nameLength), settledExtent(trace, burnIn), 0.06)
	p.area(gridColour, barOutline(0, p.x.at(burnIn), 1)...)
	p.trialLines(trace.Lines, solid(methodColour(method), 0.6))
	return p
}

func autocorrelationPanel(correlations results.Series, method int) *panel {
	p := linesPanel(correlations.Lines, "lag", "")
	shown := between(-0.2, 1)
	for _, at := range slices.Concat(correlations.Lines...) { // NUTS may overshoot, and so have negative ones
		shown.include(at.Y)
	}
	p.y = linearAxis("autocorrelation", shown, 0.02)
	p.horizontal(p.y.at(0), referenceLine)
	p.trialLines(correlations.Lines, solid(methodColour(method), mainWidth))
	return p
}

// settledExtent covers the states after the burn-in, and as much before it as does not flatten those.
func settledExtent(trace results.Series, burnIn float64) extent {
	var all, settled extent
	for _, line := range trace.Lines {
		for _, at := range line {
			all.include(at.Y)
			if at.X > burnIn {
				settled.include(at.Y)
			}
		}
	}
	if settled.width() > 0 {
		all.low = max(all.low, settled.low-settled.width())
		all.high = min(all.high, settled.high+settled.width())
	}
	return all
}
