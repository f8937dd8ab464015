package plot

import (
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file draws a matrix as a heat map. The cell of row i and column j is centred at x = j and y = i.

// mostCellsInSight, along one side, have a pixel each even in one of several panels.
const mostCellsInSight = 450

// matrix returns the plot's one layer that is a matrix, or nil.
func (d *drawing) matrix() *model.Series {
	for k := range d.Layers {
		if d.Layers[k].IsMatrix() {
			return &d.Layers[k]
		}
	}
	return nil
}

// hasSweptMatrix reports whether a constant matrix differs between the points of the sweep.
func (d *drawing) hasSweptMatrix() bool {
	for point := range d.experiment.Points {
		for k, layer := range d.atPoint(point).Layers {
			first := d.Layers[k]
			if layer.IsMatrix() && (layer.Columns != first.Columns || !slices.Equal(layer.Numbers, first.Numbers)) {
				return true
			}
		}
	}
	return false
}

// addHeatMap gives a panel that of a matrix, whose numbers go row by row.
func (d *drawing) addHeatMap(p *panel, matrix model.Series, numbers []float64) {
	p.HeatMap = &results.HeatMap{
		XEdges:   edgesAround(matrix.Columns),
		YEdges:   edgesAround(len(numbers) / matrix.Columns),
		IsMatrix: true,
	}
	d.addToCaption("Each cell has the colour of one element, with the first row on top.")
	if max(matrix.Columns, len(numbers)/matrix.Columns) > mostCellsInSight {
		d.addToCaption("It is so long that the picture may skip some of its rows or columns.")
	}
	for row := range slices.Chunk(numbers, matrix.Columns) {
		cells := make([]results.Number, len(row))
		for j, number := range row {
			cells[j] = results.NumberOf(number)
			if !cells[j].Known() {
				d.addToCaption("A blank cell has no finite value.")
			}
		}
		p.HeatMap.Values = append(p.HeatMap.Values, cells)
	}
}

// edgesAround returns those of cells that are centred at 1, 2, and so on.
func edgesAround(cells int) []float64 {
	edges := make([]float64, cells+1)
	for i := range edges {
		edges[i] = float64(i) + 0.5
	}
	return edges
}

// knownCells lists the values of a heat map, which may be nil.
func knownCells(grid *results.HeatMap) (values []float64) {
	if grid == nil {
		return nil
	}
	for _, cell := range slices.Concat(grid.Values...) {
		if cell.Known() {
			values = append(values, cell.Float64())
		}
	}
	return values
}
