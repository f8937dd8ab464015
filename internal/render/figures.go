package render

import (
	"fmt"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/pkg/plotout"
	"github.com/mcrun/mcrun/pkg/results"
)

// figureElement returns a figure of mcrun's as a page shows it.
func figureElement(figure plotout.Figure, number int, path string) doc.Figure {
	description := doc.Format("Figure %s. %s. %s", number, figure.Title, figure.Description)
	return doc.Figure{
		Number:  number,
		Content: doc.Text{doc.Image{Description: description, Path: path}},
		Caption: doc.Format("%s. %s", figure.Title, figure.Caption),
	}
}

// isOfQuantity reports whether a figure shows rows, and is no plot or histogram of the file's own.
func isOfQuantity(figure plotout.Figure) bool {
	return !figure.Plot && !figure.Histogram
}

// plotNotes tell of the plots that have failed or have warnings.
func plotNotes(plots []results.Plot) []string {
	var notes []string
	for _, plot := range plots {
		if plot.Error != nil {
			notes = append(notes, fmt.Sprintf("Plot %d failed: %s.", plot.Number, *plot.Error))
		}
		for _, warning := range plot.Warnings {
			notes = append(notes, fmt.Sprintf("Plot %d has the warning %s. %s", plot.Number, warning.Code,
				warning.Message))
		}
	}
	return notes
}
