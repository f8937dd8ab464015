package plotout

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/store/rowfield"
	"github.com/mcrun/mcrun/pkg/results"
)

// withTimes returns a plot's chart with the lines that depend on the clock filled in.
func withTimes(data results.Chart, r *results.Results) results.Chart {
	hasTimedLayer := false
	data.Panels = slices.Clone(data.Panels)
	for i := range data.Panels {
		layers := slices.Clone(data.Panels[i].Layers)
		for k, layer := range layers {
			if layer.Timed != nil {
				hasTimedLayer = true
				layers[k] = timedLayer(layer, r)
			}
		}
		data.Panels[i].Layers = layers
	}

	switch {
	case hasTimedLayer && r.Timing == nil:
		data.Caption = strings.TrimSpace(data.Caption + " This run has stored no times, so those lines are missing.")
	case hasTimedLayer:
		data.Caption = strings.TrimSpace(data.Caption + " Times vary from run to run.")
	}
	return data
}

// timedLayer leaves out a row that has no such value.
func timedLayer(layer results.Layer, r *results.Results) results.Layer {
	field, _ := rowfield.Find(layer.Timed.Field, &r.Experiment, nil)
	if r.Timing == nil || !field.IsTimed {
		return layer
	}

	var line []results.Point
	for _, timed := range layer.Timed.Points {
		if timed.Row < 0 || timed.Row >= len(r.Timing.Rows) {
			continue
		}
		reading := field.Read(rowfield.Source{Timing: r.Timing.Rows[timed.Row]})
		at := results.Point{X: timed.X, Y: reading.Value.Float64()}
		line = append(line, at)
		if reading.Low.Known() && reading.High.Known() {
			span := results.Span{X: at.X, Low: reading.Low.Float64(), High: reading.High.Float64()}
			layer.Band = append(layer.Band, span)
		}
		if timed.Doubted {
			layer.Doubted = append(layer.Doubted, at)
		}
	}
	layer.Lines = [][]results.Point{line}
	return layer
}
