package plotout

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// placementChart sets where each method draws beside where the integral comes from: the reason that a proposal wins or loses.
func placementChart(s subject) *chart {
	names := lanes{"what matters"}
	var best *results.Placement
	var shown []int
	for i, row := range s.rows {
		placement := row.Figures.Placement
		if placement == nil || len(placement.Draws) == 0 {
			continue
		}
		names, shown = append(names, shorten(row.Method, nameLength)), append(shown, i)
		if s.remark(i) == "" && placement.Useful > 0 && (best == nil || placement.Useful > best.Useful) {
			best = placement
		}
	}
	if best == nil {
		return nil
	}
	x := linearAxis(shorten(best.Variable, nameLength), extent{best.Low, best.High, true}, 0)

	c := &chart{}
	var p *panel
	c.sheet, p = lanePanel(x, names, 58, 104)
	p.histogram(muted, names, 0, 0, 1, best.Contribution, slices.Max(best.Contribution))
	ideal, values := "target density\n× |integrand|", "values g"
	if len(s.experiment.Factors) > 0 {
		ideal, values = "target density ×\n|integrand − mean|", "values g less their mean"
	}
	p.note(names.at(0, 0.5), ideal)
	for lane, i := range shown {
		placement := s.rows[i].Figures.Placement
		p.histogram(methodColour(i), names, lane+1, 0, 1, placement.Draws, slices.Max(placement.Draws))
		p.note(names.at(lane+1, 0.5), digits.Typeset(digits.Percent(placement.Useful, 2))+" of its draws\nare effective")
	}
	c.Name, c.Title = "draws", "Where the draws fall, and where they are needed"
	c.Caption = fmt.Sprintf("The grey histogram shows which values of %s the answer comes from. The others show where each method draws %[1]s. "+
		"A draw that misses the grey region is wasted, so the closer a method's shape is to the grey one, the smaller its variance. "+
		"The effective share is (Σ|w·g|)² ÷ (n·Σ(w·g)²), for weights w and %[2]s.", best.Variable, values)
	return c
}
