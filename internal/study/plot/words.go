package plot

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has the words of a plot: its title, the titles of its axes, its legend and its caption.

// addToCaption adds a sentence, unless it is there already.
func (d *drawing) addToCaption(format string, args ...any) {
	sentence := fmt.Sprintf(format, args...)
	if !slices.Contains(d.caption, sentence) {
		d.caption = append(d.caption, sentence)
	}
}

// wholeCaption ends with what is left out, and which axes are logarithmic.
func (d *drawing) wholeCaption() string {
	if d.undefined > 0 {
		d.addToCaption("%s left out, for want of a finite value.", countAre(d.undefined, "point"))
	}
	if d.uncoloured > 0 {
		d.addToCaption("%s left out, for want of a finite colour.", countAre(d.uncoloured, "draw"))
	}

	switch {
	case d.LogX && d.LogY:
		d.addToCaption("Both axes are logarithmic.")
	case d.LogX:
		d.addToCaption("The horizontal axis is logarithmic.")
	case d.LogY:
		d.addToCaption("The vertical axis is logarithmic.")
	}
	if d.notPositive > 0 {
		d.addToCaption("%s left out, for not being positive.", countAre(d.notPositive, "point"))
	}
	return strings.Join(d.caption, " ")
}

// countAre starts a sentence: "1 point is", or "2 points are".
func countAre(count int, noun string) string {
	return plural.Count(count, noun) + plural.Choose(count, " is", " are")
}

// noteMethod records that the layers of a kind show a method. Its name is "" for plain sampling.
func (d *drawing) noteMethod(kind model.SeriesKind, name string) {
	d.methodsOf[kind] = appendNew(d.methodsOf[kind], methodWords(name))
}

func methodWords(name string) string {
	if name == "" || name == "plain" {
		return "plain sampling"
	}
	return name
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

// joinNames makes an entry of a legend from those of its parts that are not empty.
func joinNames(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// haveLongLegends reports whether an entry would be cut short, were the panels side by side.
func haveLongLegends(panels []results.Panel) bool {
	const roomSideBySide = 16
	for _, p := range panels {
		for _, layer := range p.Layers {
			if utf8.RuneCountInString(layer.Name) > roomSideBySide {
				return true
			}
		}
	}
	return false
}

// listed names a few things, and counts more: "a and b", or "5 methods".
func listed(names []string, nouns string) string {
	const mostNamed = 3
	if len(names) == 0 {
		return ""
	}
	if len(names) > mostNamed {
		return fmt.Sprint(len(names), " ", nouns)
	}
	return source.Join(names, "and")
}

// nameOf is that of a series, unless it has none but a list of numbers.
func nameOf(series model.Series, fallback string) string {
	_, isList := series.Root.(*formula.List)
	if isList && series.Kind == model.Constant && strings.HasPrefix(series.Name, "[") {
		return fallback
	}
	return series.Name
}

// meaningOf is the name of a series in a title. A field goes by its usual words there, since the file's name for the
// layer, as in { e = "rmse" }, need not say what it is.
func (d *drawing) meaningOf(series model.Series, fallback string) string {
	if series.Kind == model.Field {
		return d.fieldOf(series).Words
	}
	if series.Kind == model.PValue {
		return "p-value"
	}
	return nameOf(series, fallback)
}

// subjectOf names the quantity of a field, or the formula of a histogram. It is "" if that makes no difference.
func (d *drawing) subjectOf(series model.Series) string {
	switch {
	case series.Kind == model.PValue:
		histogram := d.histogramOf(series, 0)
		return histogram.Of + " tested as " + histogram.Against
	case d.isFieldOfQuantity(series):
		quantity := d.experiment.Description.Integrands[series.Row]
		return label.Quantity(quantity.Name, quantity.Formula)
	}
	return ""
}

// legendOf tells a series from the other layers: by its name, by its subject, or by both.
func (d *drawing) legendOf(series model.Series) string {
	var names, subjects []string
	for _, layer := range d.Layers {
		names = appendNew(names, layer.Name)
		if layer.Name == series.Name {
			subjects = appendNew(subjects, d.subjectOf(layer))
		}
	}
	switch {
	case len(subjects) <= 1:
		return series.Name
	case len(names) == 1:
		return d.subjectOf(series)
	}
	return series.Name + " of " + d.subjectOf(series)
}

// legendIn leaves out the quantity if the panel's title has it.
func (d *drawing) legendIn(within part, series model.Series) string {
	if within.quantity != everyQuantity && d.isFieldOfQuantity(series) {
		return series.Name
	}
	return d.legendOf(series)
}

// mainLayers are those that the plot is about: all of the first kind that is not theory, or else all.
func (d *drawing) mainLayers() []model.Series {
	isTheory := func(s model.Series) bool { return !s.IsDrawn() && !isOfRows(s) && s.Kind != model.PValue }
	for _, layer := range d.Layers {
		if !isTheory(layer) {
			return slices.DeleteFunc(slices.Clone(d.Layers), func(s model.Series) bool { return s.Kind != layer.Kind })
		}
	}
	return d.Layers
}

// defaultTitle says what is shown, of which quantity, by which methods, and as what varies. For example,
// "The variance ratio of sobol for tail, as n varies".
func (d *drawing) defaultTitle() string {
	main := d.mainLayers()
	first := main[0]
	if d.matrix() != nil {
		first = *d.matrix()
	}

	var subjects []string
	for _, layer := range main {
		if d.subjectOf(layer) != "" {
			subjects = appendNew(subjects, d.subjectOf(layer))
		}
	}

	title := d.whatIsShown(first, main)
	methods := listed(d.methodsOf[first.Kind], "methods")
	switch {
	case methods == "":
	case first.Kind == model.Field:
		title += " of " + methods
	default:
		title += " by " + methods
	}
	if subjects != nil {
		title += " for " + listed(subjects, "quantities")
	}
	if first.X.SpansRows() {
		title += ", as " + first.X.Name + " varies"
	}
	return title
}

func (d *drawing) whatIsShown(first model.Series, main []model.Series) string {
	var names, formulas []string
	if first.Kind == model.Random && first.X != nil && first.X.Kind == model.Random {
		formulas = append(formulas, first.X.Name)
	}
	for _, layer := range main {
		names = appendNew(names, d.meaningOf(layer, "the data"))
		formulas = appendNew(formulas, quantityOf(layer))
	}
	quantities := listed(formulas, "quantities")

	switch {
	case first.IsMatrix() && first.Kind == model.Random:
		return "One draw of " + first.Name
	case first.IsMatrix():
		return strings.TrimSpace("The matrix " + nameOf(first, ""))
	case first.Kind == model.Random && first.Length > 0:
		return "Paths of " + quantities
	case first.Kind == model.Random && first.X == nil && d.Traits.Correlated:
		return "Trace of " + quantities
	case first.Kind == model.Random:
		return "Draws of " + quantities
	case first.Kind == model.Autocorrelation:
		return "Autocorrelation of " + quantities
	case first.Kind == model.Estimated:
		return "Estimates of " + quantities
	case first.Kind == model.Field || first.Kind == model.PValue:
		return "The " + listed(names, "figures")
	}
	return "Values of " + listed(names, "formulas")
}

// quantityOf is the formula of a layer if that is one name, or has an x of its own to go with, and otherwise the
// layer's name. So { paths = "s" } is of s.
func quantityOf(layer model.Series) string {
	isFormula := layer.Kind != model.Field && layer.Kind != model.PValue
	if isFormula && (formula.IsName(layer.Text) || layer.HasOwnX) {
		return layer.Text
	}
	return layer.Name
}

func (d *drawing) labelOfX() string {
	if d.XLabel != "" {
		return d.XLabel
	}
	if d.matrix() != nil {
		return "column"
	}
	var names []string
	for _, layer := range d.Layers {
		if layer.X != nil && nameOf(*layer.X, "") != "" && !isMarker(layer) {
			names = appendNew(names, layer.X.Name)
		}
	}
	followsProcess := func(layer model.Series) bool { return layer.Open || strings.Contains(layer.Text, "path(") }

	switch {
	case names != nil:
		return source.Join(names, "and")
	case d.Layers[0].X != nil:
		return nameOf(*d.Layers[0].X, "x")
	case d.hasLayer(model.Random) && !d.hasPaths():
		return "draw"
	case d.hasLayer(model.Random) && slices.ContainsFunc(d.Layers, followsProcess):
		return "step"
	}
	return "element"
}

// isMarker reports whether a layer is constants with an x of their own, which mark places on the other layers' axes.
func isMarker(layer model.Series) bool {
	return layer.HasOwnX && layer.Kind == model.Constant && layer.X.Kind == model.Constant
}

func (d *drawing) labelOfY() string {
	switch {
	case d.YLabel != "":
		return d.YLabel
	case d.matrix() != nil:
		return "row"
	case d.hasLayer(model.Autocorrelation):
		return "autocorrelation"
	}

	var names []string
	for _, layer := range d.Layers {
		switch {
		case isMarker(layer):
		case layer.HasOwnX && layer.Kind != model.Field && layer.Kind != model.PValue:
			names = appendNew(names, quantityOf(layer))
		default:
			names = appendNew(names, d.meaningOf(layer, "y"))
		}
	}
	if names == nil {
		return "y"
	}
	return source.Join(names, "and")
}
