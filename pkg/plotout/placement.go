package plotout

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/pkg/results"
)

// The strips of the figure, from the top.
const (
	targetStrip = iota
	idealStrip
	firstMethodStrip
)

// placementChart sets where each method draws beside the target and the ideal proposal: the reason that a proposal
// wins or loses.
func placementChart(s subject) *chart {
	shown := s.methodsWith(hasPlacement)
	if shown == nil {
		return nil
	}
	names := strips{"target", "ideal proposal"}
	for _, method := range shown {
		names = append(names, s.name(method, nameLength))
	}
	ideal, isTrusted := s.bestPlacement(shown, s.idealQuality)

	x := linearAxis(shorten(ideal.Variable, nameLength), between(ideal.Low, ideal.High), 0)
	grid, draws := stripSheet(x, names, 52, 84)
	c := newChart("draws", "Where the draws fall, and where they are needed", grid)
	rightmost := draws
	hasWeights := ideal.Weights != nil
	if hasWeights {
		rightmost = c.sheet.addStripPanel(logAxis("weight", between(ideal.Weights.Low, ideal.Weights.High), 0, 4), 0.6)
	}

	draws.shares(faded(muted, halfOpacity), names, targetStrip, s.targetPlacement(shown).Mass)
	draws.shares(muted, names, idealStrip, ideal.Contribution)
	formula := "target ×\n|integrand|"
	if ideal.Centred {
		formula = "target ×\n|g − mean|"
	}
	rightmost.stripNote(names, idealStrip, formula)

	for k, method := range shown {
		own := s.placement(method)
		strip := firstMethodStrip + k
		draws.shares(methodColour(method), names, strip, own.Draws)
		if hasWeights {
			rightmost.weights(methodColour(method), names, strip, own.Weights)
		}
		rightmost.stripNote(names, strip, digits.Typeset(digits.Percent(own.Useful, 2))+" of draws\nare effective")
	}

	c.Caption = s.placementCaption(shown, ideal)
	if !isTrusted {
		c.Caption += " Every method here has a warning, so the grey shapes may lack a part."
	}
	return c
}

func hasPlacement(row *results.Row) bool {
	p := row.Figures.Placement
	return p != nil && len(p.Draws) > 0 && len(p.Mass) > 0 && len(p.Contribution) > 0
}

func (s subject) placement(method int) *results.Placement {
	return s.rows[method].Figures.Placement
}

// bestPlacement returns that of some methods which has the greatest quality. It prefers one that can be trusted, and
// reports whether there was any. Each grey shape comes from the draws that show it best.
func (s subject) bestPlacement(methods []int, quality func(*results.Placement) float64) (*results.Placement, bool) {
	var all, trusted []*results.Placement
	for _, method := range methods {
		own := s.placement(method)
		all = append(all, own)
		if s.remark(method) == "" && quality(own) > 0 {
			trusted = append(trusted, own)
		}
	}

	byQuality := func(a, b *results.Placement) int { return cmp.Compare(quality(a), quality(b)) }
	if trusted == nil {
		return slices.MaxFunc(all, byQuality), false
	}
	return slices.MaxFunc(trusted, byQuality), true
}

// idealQuality says how well some draws show the ideal proposal. Self-normalizing has an ideal of its own, which is a
// last resort unless the target's factors make every method do that.
func (s subject) idealQuality(p *results.Placement) float64 {
	const lastResort = 1e-9
	if p.Centred && !s.hasFactors() {
		return p.Useful * lastResort
	}
	return p.Useful
}

// targetPlacement returns the one that shows the target best. Plain sampling does, whatever its warnings.
func (s subject) targetPlacement(methods []int) *results.Placement {
	const equalWeights = 0.999
	first := s.placement(methods[0])
	if !s.hasFactors() && first.Evenness > equalWeights {
		return first
	}
	best, _ := s.bestPlacement(methods, func(p *results.Placement) float64 { return p.Evenness })
	return best
}

func (s subject) hasFactors() bool {
	hasFactors := func(p results.Process) bool { return len(p.Factors) > 0 }
	return len(s.experiment.Factors) > 0 || slices.ContainsFunc(s.experiment.Processes, hasFactors)
}

// shares draws a histogram across the whole of a strip.
func (p *panel) shares(fill color.Color, names strips, strip int, shares []float64) {
	p.histogram(fill, names, strip, bins{left: 0, right: 1, counts: shares}, slices.Max(shares))
}

// weights draws those of all the draws pale, and over that those at which the integrand is not 0.
func (p *panel) weights(colour color.NRGBA, names strips, strip int, w *results.WeightBins) {
	if w == nil || len(w.Hits) == 0 || len(w.Hits) != len(w.Misses) {
		return
	}
	hits := bins{left: p.x.at(w.Low), right: p.x.at(w.High), counts: w.Hits}
	all := hits
	all.counts = floats.AddTo(make([]float64, len(w.Hits)), w.Hits, w.Misses)

	top := slices.Max(all.counts)
	p.histogram(faded(colour, 0x50), names, strip, all, top)
	p.histogram(colour, names, strip, hits, top)
}

func (s subject) placementCaption(shown []int, ideal *results.Placement) string {
	caption := fmt.Sprintf("Histograms of %s. The ideal proposal is the one with the least variance. ",
		ideal.Variable)
	if ideal.Weights != nil {
		caption += "On the right are the draws' weights, pale where the integrand is 0. "
	}

	caption += "The effective share is (Σ|w·g|)² ÷ (n·Σ(w·g)²), for weights w and values g"
	if slices.ContainsFunc(shown, func(method int) bool { return s.placement(method).Centred }) {
		caption += ", less their mean where the weights are self-normalized"
	}
	return caption + "."
}
