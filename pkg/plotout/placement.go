package plotout

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// placementChart sets where each method draws beside the target and the ideal proposal: the reason that a proposal wins or loses.
func placementChart(s subject) *chart {
	const targetLane, idealLane, firstMethodLane = 0, 1, 2
	names := lanes{"target", "ideal proposal"}
	var shown []int
	for i, row := range s.rows {
		if p := row.Figures.Placement; p != nil && len(p.Draws) > 0 && len(p.Mass) > 0 && len(p.Contribution) > 0 {
			names, shown = append(names, s.name(i, nameLength)), append(shown, i)
		}
	}
	// Each grey shape comes from the draws that show it best.
	best := func(quality func(*results.Placement) float64) (*results.Placement, bool) {
		trusted := func(i int) bool { return s.remark(i) == "" && quality(s.rows[i].Figures.Placement) > 0 }
		candidates := slices.DeleteFunc(slices.Clone(shown), func(i int) bool { return !trusted(i) && slices.ContainsFunc(shown, trusted) })
		i := slices.MaxFunc(candidates, func(a, b int) int {
			return cmp.Compare(quality(s.rows[a].Figures.Placement), quality(s.rows[b].Figures.Placement))
		})
		return s.rows[i].Figures.Placement, trusted(i)
	}
	if shown == nil {
		return nil
	}
	ideal, sure := best(func(p *results.Placement) float64 {
		if p.Centred && !s.hasFactors() { // self-normalizing has an ideal of its own, which is a last resort here
			return p.Useful * 1e-9
		}
		return p.Useful
	})
	target, _ := best(func(p *results.Placement) float64 { return p.Evenness })
	if own := s.rows[shown[0]]; !s.hasFactors() && own.Figures.Placement.Evenness > 0.999 {
		target = own.Figures.Placement // plain sampling shows the target, whatever the integrand does to it
	}

	c := &chart{}
	var p *panel
	c.sheet, p = lanePanel(linearAxis(shorten(ideal.Variable, nameLength), extent{ideal.Low, ideal.High, true}, 0), names, 52, 84)
	last := p
	if w := ideal.Weights; w != nil {
		last = c.sheet.addLanePanel(logAxis("weight", extent{w.Low, w.High, true}, 0, 4), 0.6)
	}
	formula, values := "target ×\n|integrand|", "values g"
	if ideal.Centred {
		formula = "target ×\n|g − mean|"
	}
	if slices.ContainsFunc(shown, func(i int) bool { return s.rows[i].Figures.Placement.Centred }) {
		values += ", less their mean where the weights are self-normalized"
	}
	p.histogram(faded(muted, 0x90), names, targetLane, 0, 1, target.Mass, slices.Max(target.Mass))
	p.histogram(muted, names, idealLane, 0, 1, ideal.Contribution, slices.Max(ideal.Contribution))
	last.laneNote(names, idealLane, formula)
	for k, i := range shown {
		own, lane := s.rows[i].Figures.Placement, firstMethodLane+k
		p.histogram(methodColour(i), names, lane, 0, 1, own.Draws, slices.Max(own.Draws))
		if w := own.Weights; w != nil && last != p && len(w.Hits) > 0 && len(w.Hits) == len(w.Misses) {
			all, left, right := floats.AddTo(make([]float64, len(w.Hits)), w.Hits, w.Misses), last.x.at(w.Low), last.x.at(w.High)
			last.histogram(faded(methodColour(i), 0x50), names, lane, left, right, all, slices.Max(all))
			last.histogram(methodColour(i), names, lane, left, right, w.Hits, slices.Max(all))
		}
		last.laneNote(names, lane, digits.Typeset(digits.Percent(own.Useful, 2))+" of draws\nare effective")
	}
	c.Name, c.Title = "draws", "Where the draws fall, and where they are needed"
	c.Caption = fmt.Sprintf("Histograms of %s. The ideal proposal shows where the answer comes from, so the closer a method's draws are to it, the smaller its variance. ", ideal.Variable)
	if last != p {
		c.Caption += "On the right are the draws' weights, pale where the integrand is 0: only a wide spread of the others does harm. "
	}
	c.Caption += fmt.Sprintf("The effective share is (Σ|w·g|)² ÷ (n·Σ(w·g)²), for weights w and %s.", values)
	if !sure {
		c.Caption += " Every method here has a warning, so the grey shapes may lack a part."
	}
	return c
}

func (s subject) hasFactors() bool {
	return len(s.experiment.Factors) > 0 || slices.ContainsFunc(s.experiment.Processes, func(p results.Process) bool { return len(p.Factors) > 0 })
}
