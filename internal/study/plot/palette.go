package plot

import (
	"cmp"
	"slices"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file gives a method's layer the colour that the method has in the report's other figures.
// Colours go by number here, from 0: that of a method is its place in the file, and after maxLines they repeat.

// noMethod is behind a layer that is not one method's, such as a line of theory.
const noMethod = -1

// methodCalled returns the number of a method, or noMethod. The name "" stands for plain sampling.
func (d *drawing) methodCalled(name string) int {
	name = cmp.Or(name, "plain")
	for number, method := range d.experiment.Description.Methods {
		if method.Name == name {
			return number
		}
	}
	return noMethod
}

// giveColours lets the first layer of each method take that method's colour. The other layers start with the colours
// that belong to no method, so that they are not taken for one.
func (d *drawing) giveColours(p *panel) {
	colourOf := map[int]int{} // by the index of the layer
	var isTaken [maxLines]bool
	for _, i := range p.claimants() {
		colour := p.methods[i] % maxLines
		if !isTaken[colour] {
			colourOf[i] = colour
			isTaken[colour] = true
		}
	}
	if len(colourOf) == 0 {
		return
	}

	var spare []int
	for step := range maxLines {
		colour := (len(d.experiment.Description.Methods) + step) % maxLines
		if !isTaken[colour] {
			spare = append(spare, colour)
		}
	}

	turn := 0
	for i, layer := range p.Layers {
		if layer.Style == results.StyleReference || layer.Shades != nil { // it is black, or goes by the colour bar
			continue
		}
		colour, hasColour := colourOf[i]
		if !hasColour && len(spare) > 0 {
			colour = spare[0]
			hasColour = true
			spare = spare[1:]
		}

		// The colour that a layer gets in its turn is not stored. A folder whose figure is right without it then still
		// has the data that verify expects.
		if hasColour && colour != turn {
			p.Layers[i].Colour = colour + 1
		}
		turn++
	}
}

// claimants returns the indices of the layers that are one method's, in the order in which they may take its colour.
// Where a panel compares methods, the lines that do so come before any draws.
func (p *panel) claimants() []int {
	var all, draws, lines []int
	for i, method := range p.methods {
		if method == noMethod {
			continue
		}
		all = append(all, i)
		if p.sources[i].Kind == model.Random {
			draws = append(draws, i)
		} else {
			lines = append(lines, i)
		}
	}

	comparesMethods := slices.ContainsFunc(all, func(i int) bool { return p.methods[i] != p.methods[all[0]] })
	if comparesMethods {
		return slices.Concat(lines, draws)
	}
	return all
}
