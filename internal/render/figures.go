package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/pkg/plotout"
)

// figureElement returns a figure of mcrun's as a page shows it. Its caption says how to read it, or names an earlier
// figure that is read in the same way. What it says of a warning is never left to another.
func (e *experiment) figureElement(figure plotout.Figure, number int, path string) doc.Figure {
	title := doc.Concat(doc.Plain(figure.Title), marksText(e.book.marks(e.causesOf(figure))))
	caption := doc.Format("%s. %s", title, figure.Caption).TrimSpace()
	earlier, isRepeated := e.setting.firstFigures[figure.Caption]
	switch {
	case !isRepeated:
		e.setting.firstFigures[figure.Caption] = number
	case figure.Caption != "" && !speaksOfWarning(figure.Caption):
		caption = doc.Format("%s. Figure %s says how to read it.", title, earlier)
	}

	description := doc.Format("Figure %s. %s. %s", number, figure.Title, figure.Description)
	return doc.Figure{
		Number:  number,
		Content: doc.Text{doc.Image{Description: description, Path: path}},
		Caption: caption,
	}
}

// causesOf returns those of the notes on a plot or a histogram. The figures of rows show their warnings themselves.
func (e *experiment) causesOf(figure plotout.Figure) []*cause {
	for _, plot := range e.Plots {
		if figure.Name == fmt.Sprint("plot-", plot.Number) {
			return e.book.bySubject[plotSubject(plot)]
		}
	}
	for i, h := range e.Histograms {
		if figure.Name == fmt.Sprint("histogram-", i+1) {
			return doubtful(e.book.bySubject[histogramSubject(h)])
		}
	}
	return nil
}

func speaksOfWarning(caption string) bool {
	return strings.Contains(caption, " warning")
}

// isOfQuantity reports whether a figure shows rows, and is no plot or histogram of the file's own.
func isOfQuantity(figure plotout.Figure) bool {
	return !figure.Plot && !figure.Histogram
}

// stemOf returns the first word of a figure's name, which says its kind.
func stemOf(figure plotout.Figure) string {
	stem, _, _ := strings.Cut(figure.Name, "-")
	return stem
}

// comparisonStems are those of the figures that set all the methods side by side. The others are one method's own.
var comparisonStems = []string{
	"curve", "sweep", "rates", "draws", "running", "trials", "ratios", "efficiency", "coverage",
}

func isComparison(figure plotout.Figure) bool {
	return slices.Contains(comparisonStems, stemOf(figure))
}

// leadFigures names the figures of the rows that a first reader needs. The appendix has the others.
//
// They are those that show what the file has varied: an element, a swept name or n. Failing those it is the gain, or
// how a lone method settles. Where the draws fall, and a method's own figure, explain a gain, and come too if few.
func (e *experiment) leadFigures() map[string]bool {
	const fewOwnFigures = 2
	leads := map[string]bool{}
	if len(e.quantities) == 0 {
		return leads
	}

	var ofFirst, own []plotout.Figure
	for _, figure := range e.figures {
		isAnswer := stemOf(figure) == "curve" || startsWithWords(figure.Name, "sweep-estimate")
		switch {
		case !isOfQuantity(figure):
		case !isComparison(figure):
			own = append(own, figure)
		case figure.Integrand == e.quantities[0].name():
			ofFirst = append(ofFirst, figure)
		case isAnswer:
			leads[figure.Name] = true
		}
	}

	take := func(stems ...string) (isFound bool) {
		for _, figure := range ofFirst {
			if slices.Contains(stems, stemOf(figure)) {
				leads[figure.Name] = true
				isFound = true
			}
		}
		return isFound
	}
	for _, stems := range [][]string{{"curve", "sweep", "rates"}, {"ratios"}, {"running"}} {
		isFound := take(stems...)
		if isFound {
			break
		}
	}
	take("draws")

	if len(own) <= fewOwnFigures {
		for _, figure := range own {
			leads[figure.Name] = true
		}
	}
	return leads
}
