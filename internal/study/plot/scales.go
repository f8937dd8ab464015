package plot

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/logscale"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file makes an axis logarithmic if a linear one would be flat, unless the file has chosen the scales.
// All the panels get the same scales. An axis that is chosen here has a place for every point, but for a field of 0
// or an estimate of 0 with a warning. Those are drawn on the lower edge.

// mayChooseScales reports whether the data decide. A matrix counts its rows and columns, and a correlation has a sign.
func (d *drawing) mayChooseScales() bool {
	return !d.HasScales && d.matrix() == nil && !d.hasLayer(model.Autocorrelation)
}

func (d *drawing) chooseScaleOfX(panels []*panel) {
	if !d.mayChooseScales() {
		return
	}
	spansRows := slices.ContainsFunc(d.Layers, func(layer model.Series) bool { return layer.X.SpansRows() })
	isFlat := false
	for _, p := range panels {
		xs := d.valuesOfX(p)
		if !arePositive(xs) {
			return
		}
		distinct := slices.Compact(slices.Sorted(slices.Values(xs)))
		if spansRows {
			isFlat = isFlat || logscale.IsGeometric(distinct)
		} else {
			isFlat = isFlat || logscale.IsFlat(distinct, d.flatShare())
		}
	}
	d.LogX = isFlat
}

func (d *drawing) chooseScaleOfY(panels []*panel) {
	if !d.mayChooseScales() {
		return
	}
	// Times are not known yet. But they are positive, and are compared by their ratios.
	isFlat := slices.ContainsFunc(d.Layers, func(layer model.Series) bool { return d.fieldOf(layer).IsTimed })

	var ofAllPanels []float64
	for _, p := range panels {
		// A function has far more points than the data beside it, and would outvote them.
		var ofData, ofAll []float64
		for i, layer := range p.Layers {
			ys := decidingValuesOfY(p.sources[i], layer)
			isBump := !p.sources[i].IsDrawn() && logscale.IsBump(ys)
			if !arePositive(ys) || isBump {
				return
			}
			ofAll = append(ofAll, ys...)
			if !reachesAcross(p.sources[i]) {
				ofData = append(ofData, ys...)
			}
		}
		if ofData == nil {
			ofData = ofAll
		}
		isFlat = isFlat || logscale.IsFlat(ofData, d.flatShare())
		ofAllPanels = append(ofAllPanels, ofData...)
	}
	if d.isSplit { // its lines keep the scale that they would have together
		isFlat = isFlat || logscale.IsFlat(ofAllPanels, d.flatShare())
	}
	// Errors are compared by their ratios too, and the few least ones matter most.
	hasWideErrors := slices.ContainsFunc(d.Layers, d.isSizeOfError) && logscale.IsWide(ofAllPanels)
	d.LogY = isFlat || hasWideErrors
}

// isSizeOfError reports whether a layer is a field that says how far estimates stray.
func (d *drawing) isSizeOfError(layer model.Series) bool {
	sizes := []string{"rmse", "sd", "variance", "std_error", "mean_std_error"}
	return layer.Kind == model.Field && slices.Contains(sizes, d.fieldOf(layer).Name)
}

func (d *drawing) flatShare() float64 {
	if d.hasLayer(model.Random) {
		return logscale.ForDraws
	}
	return logscale.ForLines
}

func arePositive(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return value <= 0 })
}

// decidingValuesOfY leaves out each 0 that must not keep the axis linear: one of a field, such as the error of a rule
// that is exact, or one in doubt, such as the estimate of an event that no trial has met.
func decidingValuesOfY(source model.Series, layer results.Layer) (ys []float64) {
	for _, at := range slices.Concat(layer.Lines...) {
		if !isZeroOfField(source, at) && !isDoubtedZero(layer, at) {
			ys = append(ys, at.Y)
		}
	}
	return ys
}

func isZeroOfField(source model.Series, at results.Point) bool {
	return at.Y == 0 && source.Kind == model.Field
}

func isDoubtedZero(layer results.Layer, at results.Point) bool {
	return at.Y == 0 && slices.Contains(layer.Doubted, at)
}

// fitToScales gives a panel its scales, and leaves out what they have no place for.
func (d *drawing) fitToScales(p *panel) {
	p.LogX = d.LogX
	p.LogY = d.LogY
	fits := func(at results.Point) bool { return (at.X > 0 || !d.LogX) && (at.Y > 0 || !d.LogY) }

	for i, layer := range p.Layers {
		fitted := &p.Layers[i]
		fitted.Lines = nil
		fitted.Shades = nil
		for k, line := range layer.Lines {
			pieces, leftOut := piecesOf(line, fits)
			d.notPositive += leftOut
			if layer.Shades == nil {
				fitted.Lines = append(fitted.Lines, pieces...)
			} else {
				addShaded(fitted, layer.Shades[k], pieces)
			}
		}

		if d.LogY {
			fitted.Zeros = d.moveZerosToEdge(p.sources[i], layer)
		}
		hasNoPlace := func(span results.Span) bool { return !fits(results.Point{X: span.X, Y: span.High}) }
		fitted.Band = slices.DeleteFunc(layer.Band, hasNoPlace)
	}
}

// moveZerosToEdge accounts for the points that a logarithmic y shows on its lower edge. It returns those that are not
// in doubt, since the layer lists the others already.
func (d *drawing) moveZerosToEdge(source model.Series, layer results.Layer) (sound []results.Point) {
	for _, at := range slices.Concat(layer.Lines...) {
		isOnEdge := isZeroOfField(source, at) || isDoubtedZero(layer, at)
		if !isOnEdge || d.LogX && at.X <= 0 {
			continue
		}

		d.notPositive-- // it is not left out after all
		d.addToCaption("A point on the lower edge stands for 0.")
		if !isDoubtedZero(layer, at) {
			sound = append(sound, at)
		}
	}
	return sound
}
