package render

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// diagnostics are the figures that only some methods have.
var diagnostics = []column{
	{"tuned", func(l line) string { return namedCell(l.Details.Tuned, 4) }},
	{"acceptance rate", func(l line) string {
		if !l.Details.AcceptanceRate.Known() {
			return digits.Missing
		}
		return digits.Percent(l.Details.AcceptanceRate.Float64(), 3)
	}},
	{"bound", func(l line) string {
		if d := l.Details; !d.Bound.Known() && d.LogBound.Known() {
			return "exp(" + digits.Supported(d.LogBound.Float64(), 0.01) + ")"
		}
		return digits.Short(l.Details.Bound.Float64(), 5)
	}},
	{"step for", func(l line) string { return namedCell(l.Details.Step, 2) }},
	{"effective sample size", essCell},
	{"R-hat", func(l line) string { return digits.Significant(l.Details.RHat.Float64(), 4) }},
	{"resample of", func(l line) string {
		if d := l.Details; d.Distinct.Known() && d.Resample.Known() {
			return countCell(d.Resample) + " with " + countCell(d.Distinct) + " distinct"
		}
		return digits.Missing
	}},
	{"normalizing constant", normalizingCell},
	{"control coefficients", func(l line) string {
		return listCell(l.Details.Coefficients, func(b float64) string { return digits.Short(b, 3) })
	}},
	{"points by stratum", func(l line) string {
		return listCell(l.Details.Allocation, func(count float64) string { return digits.Short(math.Round(count), 13) })
	}},
	{"nodes along each axis:", func(l line) string {
		if l.Details.Nodes == l.Evaluations { // there is one axis
			return digits.Missing
		}
		return countCell(l.Details.Nodes)
	}},
}

// diagnosis lists a row's diagnostics in words, and is empty if it has none.
func (l line) diagnosis() string {
	var parts []string
	labels := l.account.Labels
	if t := l.Details.Tournament; t != nil && t.Account != nil {
		parts, labels = []string{"chose " + chosenKind(l.Row)}, t.Account.Labels
	}
	for _, d := range diagnostics {
		if cell := d.cell(l); cell != digits.Missing {
			parts = append(parts, d.header+" "+cell)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		if value := l.Details.Named[name]; value.Known() {
			parts = append(parts, labels[name]+" "+digits.Short(value.Float64(), 3))
		}
	}
	return strings.Join(parts, "; ")
}

// diagnoses has a heading and a text for each row that has any, unless the first integrand's has said the same.
func (s *section) diagnoses() (all []note) {
	var told []note
	if s.first != s {
		told = s.first.diagnoses()
	}
	for _, l := range s.lines {
		budget := ""
		if len(s.experiment.N) > 1 {
			budget = "n = " + digits.Count(l.N)
		}
		if d := (note{heading: label.At(strings.TrimSpace(l.Method), l.Params, l.Labels, budget), text: l.diagnosis()}); d.text != "" && !slices.Contains(told, d) {
			all = append(all, d)
		}
	}
	return all
}

func countCell(count results.Number) string {
	if !count.Known() {
		return digits.Missing
	}
	return digits.Count(int64(math.Round(count.Float64())))
}

func namedCell(numbers map[string]results.Number, significant int) string {
	// By length first, so that mu[2] comes before mu[10].
	names := slices.SortedFunc(maps.Keys(numbers), func(a, b string) int {
		stemA, _, _ := strings.Cut(a, "[")
		stemB, _, _ := strings.Cut(b, "[")
		return cmp.Or(strings.Compare(stemA, stemB), len(a)-len(b), strings.Compare(a, b))
	})
	for i, name := range names {
		names[i] = name + " = " + digits.Short(numbers[name].Float64(), significant)
	}
	return shortList(names)
}

// essCell shows the effective sample size of a chain, or of self-normalized weights.
// That of ordinary weights would mislead: it is tiny for the best rare-event proposals.
func essCell(l line) string {
	if !l.Details.LogNormalizingConstant.Known() && !l.Details.RHat.Known() {
		return digits.Missing
	}
	return digits.Significant(l.Details.ESS.Float64(), 3)
}

func normalizingCell(l line) string {
	d := l.Details
	value, log, relative := d.NormalizingConstant.Float64(), d.LogNormalizingConstant.Float64(), d.NormalizingConstantError.Float64()
	switch {
	case d.NormalizingConstant.Known() && math.IsNaN(relative):
		return digits.Significant(value, 3)
	case d.NormalizingConstant.Known():
		return digits.WithError(value, value*relative)
	case d.LogNormalizingConstant.Known() && math.IsNaN(relative):
		return "exp(" + digits.Supported(log, 0.1) + ")"
	case d.LogNormalizingConstant.Known():
		return "exp(" + digits.WithError(log, relative) + ")"
	}
	return digits.Missing
}

func listCell(numbers []results.Number, format func(float64) string) string {
	var cells []string
	for _, n := range numbers {
		cells = append(cells, format(n.Float64()))
	}
	if len(cells) > 2 && len(slices.Compact(slices.Clone(cells))) == 1 {
		return cells[0] + " each"
	}
	return shortList(cells)
}

func shortList(cells []string) string {
	const shown = 8
	switch {
	case len(cells) == 0:
		return digits.Missing
	case len(cells) > shown:
		cells = append(cells[:shown], "…")
	}
	return strings.Join(cells, ", ")
}
