package plotout

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// vectorChart is the one figure of a long curve, whose first element is given: each method's estimate with its band, and below that how the methods' errors compare.
func vectorChart(r *results.Results, first results.Integrand) *chart {
	e := &r.Experiment
	start := slices.IndexFunc(r.Rows, func(row results.Row) bool { return row.Integrand == first.Name })
	each := len(r.Rows) / len(e.Integrands)
	if start < 0 || start+each*first.Length > len(r.Rows) {
		return nil
	}
	last := r.Rows[start+each-1]
	estimates, errors := results.Panel{X: "element", Y: first.Curve}, results.Panel{X: "element", Y: "standard deviation of a trial", LogY: true}
	exact := results.Layer{Name: "exact", Style: results.StyleReference, Lines: make([][]results.Point, 1)}
	for _, method := range e.Methods {
		estimates.Layers = append(estimates.Layers, results.Layer{Name: method.Name, Style: results.StyleLines, Lines: make([][]results.Point, 1)})
		errors.Layers = append(errors.Layers, results.Layer{Name: method.Name, Style: results.StyleLines, Lines: make([][]results.Point, 1)})
	}
	caption := fmt.Sprintf("A band holds the %s interval of each element alone, and may be too thin to see.", digits.Percent(e.Level, 6))
	spreads, doubts := false, false
	for i := range each * first.Length {
		row, x := &r.Rows[start+i], float64(i/each+1)
		m := slices.IndexFunc(e.Methods, func(method results.Method) bool { return method.Name == row.Method })
		if m < 0 || row.N != last.N || !maps.Equal(row.Params, last.Params) {
			continue
		}
		at, layer := results.Point{X: x, Y: row.Estimate.Float64()}, &estimates.Layers[m]
		if layer.Lines[0] = append(layer.Lines[0], at); row.Interval != nil {
			layer.Band = append(layer.Band, results.Span{X: x, Low: row.Interval.Low.Float64(), High: row.Interval.High.Float64()})
		}
		if doubtful(row) {
			layer.Doubted, doubts = append(layer.Doubted, at), true
		}
		if row.SD.Float64() > 0 && !row.Warns(results.ZeroVariance) {
			errors.Layers[m].Lines[0], spreads = append(errors.Layers[m].Lines[0], results.Point{X: x, Y: row.SD.Float64()}), true
		}
		if m == 0 && row.Exact.Known() {
			exact.Lines[0] = append(exact.Lines[0], results.Point{X: x, Y: row.Exact.Float64()})
		}
	}
	if exact.Lines[0] != nil {
		estimates.Layers = append(estimates.Layers, exact)
	}
	if doubts {
		caption += " Hollow points have a warning."
	}
	c := &chart{sheet: sheet{columns: 1, panelHeight: 280, panels: []*panel{describedPanel(estimates, 0, 1)}}}
	if len(e.Methods) > 1 && spreads {
		c.sheet.panels, c.sheet.panelHeight = append(c.sheet.panels, describedPanel(errors, 0, 1)), 220
		c.sheet.panels[1].notes, caption = c.sheet.panels[0].notes, caption+" Below, lower is better."
	}
	c.Title, c.Caption, c.Integrand = label.At("The curve "+shorten(first.Curve, 40), last.Params, last.Labels), caption, first.Curve
	return c
}
