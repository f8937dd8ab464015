package render

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file shows what has no trials: plain values, and the notes on plots.

// numbersText gives ten digits of each, and of a long vector only its ends.
func numbersText(numbers []float64) string {
	var cells []string
	for _, x := range numbers {
		cells = append(cells, digits.Short(x, 10))
	}
	if len(cells) > 2*listedElements {
		cells = slices.Concat(cells[:3], []string{"…"}, cells[len(cells)-1:])
	}
	return strings.Join(cells, ", ")
}

func valueTable(values []results.Value) (t table) {
	for _, v := range values {
		var exact []float64
		for _, x := range v.Exact {
			exact = append(exact, x.Float64())
		}
		if t = append(t, []string{label.At(v.Name, v.Params, v.Labels), strings.Join(strings.Fields(v.Formula), " "), numbersText(v.Numbers), numbersText(exact)}); exact == nil {
			t[len(t)-1][3] = digits.Missing
		}
	}
	if t == nil {
		return nil
	}
	if t = append(table{{"constant", "formula", "value", "exact"}}, t...); !slices.ContainsFunc(values, func(v results.Value) bool { return v.Exact != nil }) {
		return t.transposed()[:3].transposed()
	}
	return t
}

// valueFinding gives a few in Markdown.
func valueFinding(values []results.Value) string {
	if len(values) > listedElements {
		return fmt.Sprintf("The %d values with no random part are in their own table.", len(values))
	}
	var sentences []string
	for _, v := range values {
		sentence := plaintext.Markdown(label.At(strings.TrimSpace(v.Name), v.Params, v.Labels)) + " is **" + digits.Typeset(numbersText(v.Numbers)) + "**"
		for i, exact := range v.Exact {
			if math.Abs(exact.Float64()-v.Numbers[i]) > 1e-9*math.Abs(v.Numbers[i]) && !strings.HasSuffix(sentence, "value") {
				sentence += ", which is not quite its exact value"
			}
		}
		sentences = append(sentences, sentence)
	}
	if sentences == nil {
		return ""
	}
	return "With no random part, " + strings.Join(sentences, "; ") + "."
}

func plotNotes(plots []results.Plot) (notes []string) {
	for _, p := range plots {
		if p.Error != nil {
			notes = append(notes, fmt.Sprintf("Plot %d failed: %s.", p.Number, *p.Error))
		}
		for _, warning := range p.Warnings {
			notes = append(notes, fmt.Sprintf("Plot %d has the warning %s. %s", p.Number, warning.Code, warning.Message))
		}
	}
	return notes
}
