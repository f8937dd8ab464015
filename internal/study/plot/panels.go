package plot

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/rowfield"
	"github.com/mcrun/mcrun/internal/text/label"
)

// This file shares a plot among its panels. There is only one, unless draws or a matrix change over a sweep, or the
// lines of all the methods would crowd it. Such a plot is there to compare the methods, so they stay together, and the
// swept values and the quantities move apart.

// everyQuantity is that of a panel which is not about a single one.
const everyQuantity = -1

// part is what one panel shows of the plot.
type part struct {
	title string
	// points are the numbers of those of the sweep.
	points []int
	// quantity is the number of the one whose fields it shows, or everyQuantity.
	quantity int
}

// parts returns one for each panel.
func (d *drawing) parts() []part {
	whole := part{quantity: everyQuantity}
	for point := range d.experiment.Points {
		whole.points = append(whole.points, point)
	}
	if len(whole.points) == 1 {
		whole = d.partAt(0)
	}

	switch {
	case d.hasLayer(model.Random) || d.hasLayer(model.Autocorrelation) || d.hasSweptMatrix():
		return d.partForEachPoint(whole.points)
	case d.isCrowded(whole):
		return d.partsThatCompareMethods(whole)
	}
	return []part{whole}
}

func (d *drawing) partAt(number int) part {
	point := d.experiment.Points[number]
	return part{title: label.Point(point.Params, point.Labels), points: []int{number}, quantity: everyQuantity}
}

func (d *drawing) partForEachPoint(points []int) (parts []part) {
	if len(points) > maxPanels {
		d.addToCaption("The panels are %d of the %d points of the sweep.", maxPanels, len(points))
	}
	for _, point := range evenSelection(points, maxPanels) {
		parts = append(parts, d.partAt(point))
	}
	return parts
}

// isCrowded reports whether some layer has no room there for all its methods.
func (d *drawing) isCrowded(within part) bool {
	for k, layer := range d.Layers {
		measured, isMeasured := d.measuredIn(layer)
		if !isMeasured || !d.shows(within, layer) {
			continue
		}
		methods := d.methodsWith(measured)
		families := d.families(k, within.points)
		if !d.haveRoom(within, len(methods), len(families)) {
			return true
		}
	}
	return false
}

// partsThatCompareMethods has one for each value of the swept names that are on no axis. It also has one for each
// quantity, if the panels are then few enough, or if the methods need the room.
func (d *drawing) partsThatCompareMethods(whole part) []part {
	groups := d.groupsOfPoints(whole.points)
	quantities := d.quantitiesOfFields()
	areFew := len(groups)*len(quantities) <= maxPanelsOfLines
	splitsQuantities := len(quantities) > 1 && (areFew || d.isCrowded(groups[0]))
	if !splitsQuantities {
		quantities = []int{everyQuantity}
	}
	if len(groups) == 1 && !splitsQuantities {
		return []part{whole}
	}

	mostGroups := max(1, maxPanelsOfLines/len(quantities))
	if len(groups) > mostGroups {
		d.addToCaption("The panels show %d of the sweep's %d cases.", mostGroups, len(groups))
	}
	d.addToCaption("Each panel has its own scale.")
	d.isSplit = true

	var parts []part
	for _, group := range evenSelection(groups, mostGroups) {
		for _, quantity := range quantities {
			one := group
			one.quantity = quantity
			if quantity != everyQuantity {
				one.title = joinNames(d.experiment.Description.Integrands[quantity].Name, group.title)
			}
			parts = append(parts, one)
		}
	}
	return parts
}

// groupsOfPoints puts together those that differ only in what goes along the x of some layer.
func (d *drawing) groupsOfPoints(points []int) (groups []part) {
	for _, number := range points {
		point := d.experiment.Points[number]
		others := maps.Clone(point.Params)
		for _, layer := range d.Layers {
			if layer.X != nil {
				delete(others, layer.X.Along)
			}
		}
		title := label.Point(others, point.Labels)

		i := slices.IndexFunc(groups, func(group part) bool { return group.title == title })
		if i < 0 {
			i = len(groups)
			groups = append(groups, part{title: title, quantity: everyQuantity})
		}
		groups[i].points = append(groups[i].points, number)
	}
	return groups
}

// isFieldOfQuantity reports whether a layer is a field that each quantity has for itself.
func (d *drawing) isFieldOfQuantity(layer model.Series) bool {
	return layer.Kind == model.Field && d.fieldOf(layer).SameFor&rowfield.ByQuantity == 0
}

func (d *drawing) quantitiesOfFields() (quantities []int) {
	for _, layer := range d.Layers {
		if d.isFieldOfQuantity(layer) && !slices.Contains(quantities, layer.Row) {
			quantities = append(quantities, layer.Row)
		}
	}
	return quantities
}

// shows reports whether a layer belongs in a part. All do, but for the fields of other quantities.
func (d *drawing) shows(within part, layer model.Series) bool {
	return within.quantity == everyQuantity || !d.isFieldOfQuantity(layer) || layer.Row == within.quantity
}

// measuredLayers counts those of a part that differ by method.
func (d *drawing) measuredLayers(within part) (count int) {
	for _, layer := range d.Layers {
		if d.differsByMethod(layer) && d.shows(within, layer) {
			count++
		}
	}
	return count
}

// linesForEachLayer shares the colours among the layers that differ by method, so that none is used twice.
func (d *drawing) linesForEachLayer(within part) int {
	return maxLines / max(1, d.measuredLayers(within))
}

// haveRoom reports whether a layer can have a line for each of so many methods in each of so many families.
func (d *drawing) haveRoom(within part, methods, families int) bool {
	mostLines := d.linesForEachLayer(within)
	if families > 1 { // lines that differ in two ways at once are harder to tell apart
		mostLines = min(mostLines, maxLines/2)
	}
	return methods <= 1 || methods*families <= mostLines
}
