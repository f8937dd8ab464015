package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// fitAlarm is the p-value below which a fit is reported as rejected.
const fitAlarm = 0.01

func histogramName(h results.Histogram) string {
	name := strings.Join(strings.Fields(h.Of), " ")
	if h.Method != "" {
		name += " by " + h.Method
	}
	return label.At(name, h.Params, h.Labels)
}

// statisticsTable describes the draws of each histogram. Those that are held against several laws stand once.
func statisticsTable(histograms []results.Histogram) (t table) {
	for _, h := range histograms {
		if len(h.Quartiles) != 3 {
			continue
		}
		cell := func(x results.Number) string { return label.Statistic(x.Float64(), h.SD.Float64(), h.ESS.Float64()) }
		row := []string{histogramName(h), cell(h.Mean), cell(h.SD)}
		scale := label.QuartileScale(h.Quartiles[0].Float64(), h.Quartiles[2].Float64(), h.SD.Float64())
		for _, quartile := range h.Quartiles {
			row = append(row, label.Statistic(quartile.Float64(), scale, h.ESS.Float64()))
		}
		if !slices.ContainsFunc(t, func(other []string) bool { return slices.Equal(other, row) }) {
			t = append(t, row)
		}
	}
	if t == nil {
		return nil
	}
	return append(table{{"histogram of", "mean", "SD", "lower quartile", "median", "upper quartile"}}, t...)
}

// histogramTable lists the histograms with their tests, and the notes on them.
func histogramTable(histograms []results.Histogram) (t table, notes []string) {
	if len(histograms) == 0 {
		return nil, nil
	}
	t = table{{"histogram of", "against", "test", "p-value", "verdict"}}
	for _, h := range histograms {
		of := histogramName(h)
		row := []string{of, h.Against, h.Test, pValueCell(h.PValue), fitVerdict(h)}
		for j, cell := range row {
			if cell == "" {
				row[j] = digits.Missing
			}
		}
		for _, warning := range h.Warnings {
			notes = append(notes, fmt.Sprintf("The histogram of %s has the warning %s. %s", of, warning.Code, warning.Message))
		}
		switch t = append(t, row); {
		case h.Error != nil:
			notes = append(notes, fmt.Sprintf("The histogram of %s failed: %s.", of, *h.Error))
		case h.Note != "":
			notes = append(notes, fmt.Sprintf("%s against %s: %s", of, h.Against, h.Note))
		}
	}
	if !slices.ContainsFunc(histograms, func(h results.Histogram) bool { return h.Against != "" || h.Error != nil }) {
		return nil, notes
	}
	return t, notes
}

// histogramFinding says in Markdown which histograms are in doubt, and which do not fit.
func histogramFinding(histograms []results.Histogram) string {
	var doubted []string
	for _, h := range histograms {
		if len(h.Warnings) > 0 {
			doubted = append(doubted, label.At(plaintext.Code(h.Of), nil, nil, plaintext.Markdown(label.Point(h.Params, h.Labels))))
		}
	}
	if doubted == nil {
		return fitFinding(histograms)
	}
	return strings.TrimSpace("The histogram of " + source.Join(doubted, "and that of") + " **rests on too few draws to be trusted**. " + fitFinding(histograms))
}

// fitFinding says in Markdown which histograms do not fit their laws.
func fitFinding(histograms []results.Histogram) string {
	tested := 0
	var misfits []string
	for _, h := range histograms {
		if h.PValue.Known() {
			tested++
		}
		if h.PValue.Float64() < fitAlarm {
			misfits = append(misfits, label.At(plaintext.Code(h.Of)+" do not fit "+plaintext.Code(h.Against), nil, nil, plaintext.Markdown(label.Point(h.Params, h.Labels))))
		}
	}
	switch {
	case tested == 0:
		return ""
	case len(misfits) == 0:
		return "Every histogram that was tested is consistent with its law."
	}
	return fmt.Sprintf("The draws of %s (%d of the %d tested).", source.Join(misfits, "and those of"), len(misfits), tested)
}

func pValueCell(p results.Number) string {
	if p.Float64() < 1e-10 {
		return "< 1e-10"
	}
	return digits.Significant(p.Float64(), 2)
}

func fitVerdict(h results.Histogram) string {
	switch {
	case h.Error != nil:
		return failedHeading
	case !h.PValue.Known():
		return ""
	case h.PValue.Float64() < fitAlarm:
		return "does not fit"
	}
	return "consistent"
}
